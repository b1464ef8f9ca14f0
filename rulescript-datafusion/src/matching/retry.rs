//! Runs a match program again where a step could have chosen otherwise.

use datafusion_expr::LogicalPlan;
use smallvec::SmallVec;

use super::Match;
use crate::Rule;
use crate::rule::{Decline, Step};
use crate::terms::Exprs;

/// The most times that one rule runs at one node.
const MAX_RUNS: usize = 12;

/// The choices of the current run. They advance like the digits of a counter.
#[derive(Default)]
pub(super) struct Choices {
    /// Which option each choice takes, and how many it has.
    digits: SmallVec<[(usize, usize); 4]>,
    made: usize,
    /// Lists whose order means nothing, since they were picked out by their form.
    pools: SmallVec<[Exprs; 8]>,
}

impl Choices {
    /// Which of so many options this run takes.
    pub fn choose(&mut self, options: usize) -> usize {
        if options < 2 {
            return 0;
        }
        if self.made == self.digits.len() {
            self.digits.push((0, options));
        }
        self.made += 1;
        self.digits[self.made - 1].0.min(options - 1)
    }

    pub fn is_pool(&self, list: Exprs) -> bool {
        self.pools.contains(&list)
    }

    pub fn rewind(&mut self) {
        self.made = 0;
        self.pools.clear();
    }

    /// Moves on to the next combination, if there is one.
    fn advance(&mut self) -> bool {
        while let Some((taken, options)) = self.digits.pop() {
            if taken + 1 < options {
                self.digits.push((taken + 1, options));
                return true;
            }
        }
        false
    }
}

impl Match<'_> {
    /// The result of a rule at this node. `explores` lets it undo what DataFusion's passes did.
    pub(crate) fn attempt(&mut self, rule: &dyn Rule, explores: bool) -> Step<LogicalPlan> {
        self.start(explores);
        let mut reason = Decline::Shape;
        for _ in 0..MAX_RUNS {
            match rule.apply(self) {
                Ok(result) => return Ok(result),
                Err(Decline::Shape) => {}
                Err(other) => reason = other,
            }
            if !self.repeats.take_change() {
                self.repeats.clear();
                if !self.choices.advance() {
                    break;
                }
            }
            self.rewind();
        }
        Err(reason)
    }

    /// Forgets the last rule's attempt.
    pub(crate) fn start(&mut self, explores: bool) {
        self.explores = explores;
        self.choices.digits.clear();
        self.repeats.clear();
        self.rewind();
    }

    /// A copy of the list from which `first` may take any expression.
    pub(super) fn pool(&mut self, list: Exprs) -> Exprs {
        if list.len() < 2 {
            return list;
        }
        let pool = self.terms.list(&self.terms.items(list));
        self.choices.pools.push(pool);
        pool
    }

    /// `part`, which is a pool if the list that it came from is one.
    pub(super) fn part_of(&mut self, list: Exprs, part: Exprs) -> Exprs {
        match self.choices.is_pool(list) {
            true => self.pool(part),
            false => part,
        }
    }
}

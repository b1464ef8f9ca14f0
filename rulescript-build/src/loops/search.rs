//! Looks for a way to go on rewriting a plan for ever.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Facts;
use super::machine;
use super::plan::Plan;
use crate::lower::Program;

/// So many rewrites in a row are taken never to end, though no plan has come back.
const MAX_REWRITES: usize = 48;
/// Likewise a plan that has grown to so many times its first size.
const MAX_GROWTH: usize = 64;
/// The search gives up after so many plans.
const MAX_PLANS: usize = 400;

/// Each rule that fires somewhere in a plan, with the whole plan that results.
type Rewrites = Rc<[(usize, Rc<Plan>)]>;

struct Search<'a> {
    programs: &'a [&'a Program],
    rules: &'a BTreeSet<usize>,
    facts: &'a mut Facts,
    max_size: usize,
    rewrites: FxHashMap<Rc<Plan>, Rewrites>,
    /// The plans on the way here, each with the number of rewrites before it.
    path: FxHashMap<Rc<Plan>, usize>,
    fired: Vec<usize>,
    visited: FxHashSet<Rc<Plan>>,
}

/// Some of the rules that, in some order, rewrite the plan without end, and that are all needed.
pub fn find_loop(
    programs: &[&Program],
    rules: &BTreeSet<usize>,
    plan: &Rc<Plan>,
    facts: &mut Facts,
) -> Option<BTreeSet<usize>> {
    let mut search = |rules: &BTreeSet<usize>, plan: &Rc<Plan>| {
        let mut search = Search {
            programs,
            rules,
            facts,
            max_size: plan.size * MAX_GROWTH,
            rewrites: FxHashMap::default(),
            path: FxHashMap::default(),
            fired: Vec::new(),
            visited: FxHashSet::default(),
        };
        search.visit(plan)
    };
    let (mut found, mut start) = search(rules, plan)?;
    for rule in found.clone() {
        if found.contains(&rule)
            && let Some(fewer) = search(
                &(&found - &BTreeSet::from([rule])),
                start.as_ref().unwrap_or(plan),
            )
        {
            (found, start) = (fewer.0, fewer.1.or(start));
        }
    }
    Some(found)
}

impl Search<'_> {
    fn rewrites(&mut self, plan: &Rc<Plan>) -> Rewrites {
        if let Some(known) = self.rewrites.get(plan) {
            return Rc::clone(known);
        }
        let mut found = Vec::new();
        for &rule in self.rules {
            let program = self.programs[rule];
            if program.root().is_none_or(|kind| plan.is(kind))
                && let Some(result) = machine::run(program, plan, self.facts)
            {
                found.push((rule, result));
            }
        }
        for (index, input) in plan.inputs.iter().enumerate() {
            let below = self.rewrites(input);
            found.extend(
                below
                    .iter()
                    .map(|(rule, result)| (*rule, plan.with_input(index, Rc::clone(result)))),
            );
        }
        Rc::clone(self.rewrites.entry(Rc::clone(plan)).or_insert(found.into()))
    }

    /// The rules of a loop, and the plan that comes back if one does. It may come back inside a
    /// larger one, so the search goes on to a plan's inputs as well as to what it is rewritten to.
    fn visit(&mut self, plan: &Rc<Plan>) -> Option<(BTreeSet<usize>, Option<Rc<Plan>>)> {
        if let Some(&since) = self.path.get(plan) {
            return Some((
                self.fired[since..].iter().copied().collect(),
                Some(Rc::clone(plan)),
            ));
        }
        if self.fired.len() >= MAX_REWRITES || plan.size > self.max_size {
            return Some((self.fired.iter().copied().collect(), None));
        }
        if self.visited.len() >= MAX_PLANS || !self.visited.insert(Rc::clone(plan)) {
            return None;
        }
        self.path.insert(Rc::clone(plan), self.fired.len());
        for input in &plan.inputs {
            if let found @ Some(_) = self.visit(input) {
                return found;
            }
        }
        for (rule, result) in self.rewrites(plan).iter() {
            self.fired.push(*rule);
            if let found @ Some(_) = self.visit(result) {
                return found;
            }
            self.fired.pop();
        }
        self.path.remove(plan);
        None
    }
}

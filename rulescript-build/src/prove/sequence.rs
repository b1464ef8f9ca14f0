//! The normal form of a plan with order: one slice of a sorted bag.

use super::bag::Bag;
use super::choices::{Address, address};
use super::limits::{Result, Work};
use super::logic::{
    add, and, apply, at_most, boolean, choose, equal, implies, less, or, real, subtract,
};
use super::term::{Function, Op, Sort, Term, Var};
use crate::ir::Plan;

/// The rows in key order, ties in any order, and then cut. The key is no part of the result.
#[derive(Clone, Debug)]
pub struct Sequence {
    /// Each row is its key, then its columns.
    pub rows: Bag,
    pub key: Vec<Sort>,
    pub columns: Vec<Sort>,
    pub cut: Option<Cut>,
}

/// Stacked `Limit`s and `Offset`s as one. Both numbers are natural.
#[derive(Clone, Debug)]
pub struct Cut {
    pub skipped: Term,
    /// The most rows that are kept after those.
    pub kept: Option<Term>,
    /// The plans that it was merged from.
    pub parts: Vec<Address>,
}

impl Sequence {
    pub fn unordered(rows: Bag, columns: Vec<Sort>) -> Sequence {
        Sequence {
            rows,
            key: vec![],
            columns,
            cut: None,
        }
    }

    /// The sorts of the leaves of `rows`.
    pub fn sorts(&self) -> Vec<Sort> {
        [&self.key[..], &self.columns].concat()
    }

    /// The columns alone, of a sequence that is not cut.
    pub fn without_order(self) -> Sequence {
        debug_assert!(self.cut.is_none());
        match self.key.len() {
            0 => self,
            start => Sequence::unordered(
                self.rows.select(start..start + self.columns.len()),
                self.columns,
            ),
        }
    }

    fn cut_by(&mut self, plan: &Plan) -> &mut Cut {
        let cut = self.cut.get_or_insert_with(Cut::nothing);
        cut.parts.push(address(plan));
        cut
    }

    pub fn limit(mut self, plan: &Plan, count: Term) -> Sequence {
        let cut = self.cut_by(plan);
        cut.kept = Some(match cut.kept.take() {
            Some(kept) => choose(less(kept.clone(), count.clone()), kept, count),
            None => count,
        });
        self
    }

    pub fn offset(mut self, plan: &Plan, count: Term) -> Sequence {
        let cut = self.cut_by(plan);
        cut.skipped = add([cut.skipped.clone(), count.clone()]);
        cut.kept = cut.kept.take().map(|kept| {
            choose(
                less(count.clone(), kept.clone()),
                subtract(kept, count),
                real(0),
            )
        });
        self
    }

    /// A leaf of the key in terms of these columns, if it is plainly one function of every row's.
    pub fn key_by_columns(&self, leaf: usize, columns: &[Var]) -> Option<Term> {
        let (start, summands) = (self.key.len(), &self.rows.0);
        let mut guesses = summands.iter().filter_map(|summand| {
            let column = |term: &Term| {
                summand.row[start..]
                    .iter()
                    .position(|column| column == term)
            };
            let guess =
                summand.row[leaf].rewrite(0, &mut |term, _| Some(columns[column(term)?].term()));
            (!guess.mentions_any(&summand.vars)).then_some(guess)
        });
        guesses.find(|guess| {
            summands
                .iter()
                .all(|s| guess.substitute(columns, &s.row[start..]) == s.row[leaf])
        })
    }

    /// The positions in the key that do not plainly hold one value on all rows.
    pub fn varying_key(&self) -> Vec<usize> {
        let summands = &self.rows.0;
        let varies = |&leaf: &usize| {
            summands
                .iter()
                .any(|s| s.row[leaf] != summands[0].row[leaf] || s.row[leaf].mentions_any(&s.vars))
        };
        (0..self.key.len()).filter(varies).collect()
    }

    /// Whether its results have a row. They all do or none does.
    pub fn is_inhabited(&self, work: &Work) -> Result<Term> {
        let Some(cut) = &self.cut else {
            return Ok(self.rows.is_inhabited());
        };
        let outlasts_offset = match cut.skipped.op() {
            Op::Real(0) => self.rows.is_inhabited(),
            _ => or([
                and([cut.skips_nothing(), self.rows.is_inhabited()]),
                less(cut.skipped.clone(), self.rows.count(work)?),
            ]),
        };
        Ok(and([cut.keeps_more_than(real(0)), outlasts_offset]))
    }
}

impl Cut {
    pub fn nothing() -> Cut {
        Cut {
            skipped: real(0),
            kept: None,
            parts: vec![],
        }
    }

    pub fn skips_nothing(&self) -> Term {
        equal(self.skipped.clone(), real(0))
    }

    /// Whether it has room for more than this many rows.
    pub fn keeps_more_than(&self, count: Term) -> Term {
        self.kept
            .clone()
            .map_or(boolean(true), |kept| less(count, kept))
    }

    /// How many rows of its input it looks at.
    pub fn end(&self) -> Option<Term> {
        Some(add([self.skipped.clone(), self.kept.clone()?]))
    }

    /// Whether it leaves `size` rows of `available`.
    pub fn leaves(&self, size: Term, available: Term) -> Term {
        let read = add([self.skipped.clone(), size.clone()]);
        let within_limit = self
            .kept
            .iter()
            .map(|kept| at_most(size.clone(), kept.clone()));
        let within_input = or([
            equal(size.clone(), real(0)),
            at_most(read.clone(), available.clone()),
        ]);
        let reads_on = implies(self.keeps_more_than(size.clone()), at_most(available, read));
        and(within_limit.chain([within_input, reads_on]))
    }

    /// Whether two cuts take different positions.
    pub fn differs_from(&self, other: &Cut) -> Term {
        let keeps_as_many = match (&self.kept, &other.kept) {
            (Some(a), Some(b)) => equal(a.clone(), b.clone()),
            (a, b) => boolean(a.is_none() && b.is_none()),
        };
        let starts_elsewhere = !equal(self.skipped.clone(), other.skipped.clone());
        or([
            !keeps_as_many,
            and([starts_elsewhere, self.keeps_more_than(real(0))]),
        ])
    }
}

/// Whether one key sorts strictly before another. Each sort has one total order, of which nothing
/// else is known.
pub fn sorts_before(a: &[Term], b: &[Term]) -> Term {
    let place = |leaf: &Term| apply(Function::Place, Sort::Real, vec![leaf.clone()]);
    a.iter().zip(b).rfold(boolean(false), |later, (a, b)| {
        choose(equal(a.clone(), b.clone()), later, less(place(a), place(b)))
    })
}

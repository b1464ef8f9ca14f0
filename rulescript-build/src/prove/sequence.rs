//! The normal form of a plan with order: one slice of a sorted bag.

use super::bag::Bag;
use super::limits::{Result, Work};
use super::logic::{add, and, apply, boolean, choose, equal, less, or, real, subtract};
use super::term::{Function, Op, Sort, Term};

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

    pub fn limit(mut self, count: Term) -> Sequence {
        let cut = self.cut.get_or_insert_with(Cut::nothing);
        cut.kept = Some(match cut.kept.take() {
            Some(kept) => choose(less(kept.clone(), count.clone()), kept, count),
            None => count,
        });
        self
    }

    pub fn offset(mut self, count: Term) -> Sequence {
        let cut = self.cut.get_or_insert_with(Cut::nothing);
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

//! SQL's values and scalar operators, at every width that a type symbol may have.
//!
//! A value is a list of terms, one for each leaf of its type.

use super::limits::{GaveUp, Result};
use super::logic::{
    add, all_equal, and, apply, choose, equal, less, multiply, null, num, or, real, subtract,
    truth, truth_literal, value,
};
use super::term::{Function, Sort, Term};
use crate::ir::{Arithmetic, Comparison, Rule, Test, Type, Width};

/// The sort of each leaf of a type.
pub fn leaf_sorts(ty: &Type) -> Vec<Sort> {
    match ty {
        Type::Bool => vec![Sort::Truth],
        Type::Num => vec![Sort::Num],
        Type::Symbol(id) => vec![Sort::Row(*id)],
        Type::Tuple(parts) => parts.iter().flat_map(leaf_sorts).collect(),
    }
}

/// The only leaf of a value.
pub fn only(leaves: &[Term]) -> Result<Term> {
    match leaves {
        [leaf] => Ok(leaf.clone()),
        _ => Err(GaveUp::Malformed("a tuple stands where one column must")),
    }
}

pub fn is_true(truth: &Term) -> Term {
    equal(truth.clone(), truth_literal(true))
}

pub fn is_false(truth: &Term) -> Term {
    equal(truth.clone(), truth_literal(false))
}

/// A formula as a `Truth` that is never NULL.
pub fn two_valued(formula: Term) -> Term {
    truth(formula.clone(), !formula)
}

pub fn sql_not(a: &Term) -> Term {
    truth(is_false(a), is_true(a))
}

pub fn sql_and(a: &Term, b: &Term) -> Term {
    truth(
        and([is_true(a), is_true(b)]),
        or([is_false(a), is_false(b)]),
    )
}

pub fn sql_or(a: &Term, b: &Term) -> Term {
    truth(
        or([is_true(a), is_true(b)]),
        and([is_false(a), is_false(b)]),
    )
}

/// Whether every column of a leaf is NULL.
pub fn is_null(leaf: &Term) -> Term {
    equal(leaf.clone(), null(leaf.sort()))
}

/// `yes` where the formula holds and `no` elsewhere, leaf by leaf.
pub fn choose_row(test: &Term, yes: Vec<Term>, no: Vec<Term>) -> Vec<Term> {
    yes.into_iter()
        .zip(no)
        .map(|(yes, no)| choose(test.clone(), yes, no))
        .collect()
}

pub fn arithmetic(operation: Arithmetic, a: Term, b: Term) -> Term {
    let either_null = or([is_null(&a), is_null(&b)]);
    let (a, b) = (value(a), value(b));
    let result = match operation {
        Arithmetic::Add => add([a, b]),
        Arithmetic::Subtract => subtract(a, b),
        Arithmetic::Multiply => multiply([a, b]),
    };
    num(either_null, result)
}

/// Whether one column comes before another, where neither is NULL.
pub fn precedes(a: &Term, b: &Term) -> Term {
    let rank = |leaf: &Term| match leaf.sort() {
        Sort::Num => value(leaf.clone()),
        Sort::Truth => choose(is_true(leaf), real(1), real(0)),
        _ => apply(Function::Rank, Sort::Real, vec![leaf.clone()]),
    };
    less(rank(a), rank(b))
}

/// The operators whose meaning depends on how many columns a type symbol may have.
#[derive(Clone, Copy)]
pub struct Columns<'r>(pub &'r Rule);

impl Columns<'_> {
    fn width(self, leaf: &Term) -> Width {
        match leaf.sort() {
            Sort::Row(id) => self.0.type_symbol(id).width,
            _ => Width::One,
        }
    }

    /// The only leaf of a value, which must be one column.
    pub fn single(self, leaves: &[Term]) -> Result<Term> {
        let leaf = only(leaves)?;
        match self.width(&leaf) {
            Width::One => Ok(leaf),
            _ => Err(GaveUp::Malformed(
                "a row of any width stands where one column must",
            )),
        }
    }

    /// Whether no column is NULL. A row of no columns is both this and all NULL.
    pub fn is_complete(self, leaves: &[Term]) -> Term {
        and(leaves.iter().map(|leaf| {
            let complete = || apply(Function::Complete, Sort::Bool, vec![leaf.clone()]);
            match self.width(leaf) {
                Width::One => !is_null(leaf),
                Width::AtLeastOne => and([!is_null(leaf), complete()]),
                Width::Any => complete(),
            }
        }))
    }

    /// Whether the leaves differ in a column where neither is NULL.
    fn clash(self, a: &Term, b: &Term) -> Term {
        let distinct = and([!equal(a.clone(), b.clone()), !is_null(a), !is_null(b)]);
        if self.width(a) == Width::One {
            return distinct;
        }
        let clash =
            |a: &Term, b: &Term| apply(Function::Clash, Sort::Bool, vec![a.clone(), b.clone()]);
        let both_complete = self.is_complete(&[a.clone(), b.clone()]);
        and([
            distinct,
            or([both_complete, and([clash(a, b), clash(b, a)])]),
        ])
    }

    pub fn test(self, test: Test, leaves: &[Term]) -> Result<Term> {
        Ok(two_valued(match test {
            Test::Null => and(leaves.iter().map(is_null)),
            Test::NotNull => self.is_complete(leaves),
            Test::True => is_true(&only(leaves)?),
            Test::NotTrue => !is_true(&only(leaves)?),
            Test::False => is_false(&only(leaves)?),
            Test::NotFalse => !is_false(&only(leaves)?),
        }))
    }

    pub fn compare(self, comparison: Comparison, a: &[Term], b: &[Term]) -> Result<Term> {
        Ok(match comparison {
            Comparison::NullSafeEqual => two_valued(all_equal(a, b)),
            Comparison::Equal => truth(
                and([all_equal(a, b), self.is_complete(a)]),
                or(a.iter().zip(b).map(|(a, b)| self.clash(a, b))),
            ),
            Comparison::Less => {
                let (a, b) = (self.single(a)?, self.single(b)?);
                let known = and([!is_null(&a), !is_null(&b)]);
                let before = precedes(&a, &b);
                truth(and([known.clone(), before.clone()]), and([known, !before]))
            }
            Comparison::NotEqual => sql_not(&self.compare(Comparison::Equal, a, b)?),
            Comparison::Greater => self.compare(Comparison::Less, b, a)?,
            Comparison::GreaterOrEqual => sql_not(&self.compare(Comparison::Less, a, b)?),
            Comparison::LessOrEqual => sql_not(&self.compare(Comparison::Less, b, a)?),
        })
    }
}

//! What is known of the counts of `Limit` and `Offset`.
//!
//! Every count is a whole number. Those on the left side are natural, as is a symbol that stands
//! alone as a count. One that the right side computes must be shown not to be negative or NULL.

use super::axiom::Axiom;
use super::limits::Result;
use super::logic::{and, apply, equal, less, or, real, value};
use super::scope::Scope;
use super::term::{Function, Sort, Term};
use super::values::{is_null, only};
use crate::ir::{Arithmetic, Expr, ExprKind, Part, Rule};

/// Each count, with whether it is known to be natural.
fn all(rule: &Rule) -> impl Iterator<Item = (&Expr, bool)> {
    let [from, to] = [&rule.expanded.from, &rule.expanded.to].map(|side| Part::Plan(side).counts());
    let to = to.map(|count| (count, matches!(count.kind, ExprKind::Apply(..))));
    let counts = from.map(|count| (count, true)).chain(to);
    counts.filter(|(count, _)| !matches!(count.kind, ExprKind::Number(_)))
}

fn is_negative_or_null(count: Term) -> Term {
    or([is_null(&count), less(value(count), real(0))])
}

pub fn axioms(scope: &Scope) -> Result<Vec<Axiom>> {
    let mut counts = Vec::new();
    for (count, is_natural) in all(scope.rule) {
        let count = (only(&scope.expr(count)?)?, is_natural);
        if !counts.contains(&count) {
            counts.push(count);
        }
    }
    let axiom = |(index, (count, is_natural)): (usize, (Term, bool))| {
        let whole = equal(
            value(count.clone()),
            apply(Function::Whole(index), Sort::Real, vec![]),
        );
        let natural = is_natural.then(|| !is_negative_or_null(count));
        Axiom::ground(and(natural.into_iter().chain([whole])))
    };
    Ok(counts.into_iter().enumerate().map(axiom).collect())
}

/// For each count that the right side computes, that it is negative or NULL.
pub fn flaws(scope: &Scope) -> Result<Vec<Term>> {
    let computed = all(scope.rule).filter(|(_, is_natural)| !is_natural);
    computed
        .map(|(count, _)| Ok(is_negative_or_null(only(&scope.expr(count)?)?)))
        .collect()
}

/// Whether the counts are plainly natural when each symbol in them gives 0.
pub fn hold_at_zero(rule: &Rule) -> bool {
    fn is_natural(count: &Expr) -> bool {
        match &count.kind {
            ExprKind::Number(_) | ExprKind::Apply(..) => true,
            ExprKind::Arithmetic(Arithmetic::Add | Arithmetic::Multiply, a, b)
            | ExprKind::If(_, a, b) => is_natural(a) && is_natural(b),
            _ => false,
        }
    }
    all(rule).all(|(count, _)| is_natural(count))
}

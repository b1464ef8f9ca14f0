//! Multiplication without nonlinear arithmetic, where a solver is slow and hard to stop.
//!
//! A product is multiplied out, and what remains is a function with a few axioms.

use std::cmp::Ordering;

use super::axiom::Axiom;
use super::limits::{Result, Work};
use super::logic::{add, and, apply, at_most, choose, equal, implies, less, multiply, or, real};
use super::term::{Function, Op, Sort, Term, fresh, terms};

/// The product of the factors, in which only literals are multiplied by the solver.
pub fn expand(factors: &[Term], work: &Work) -> Result<Term> {
    work.spend(16 * factors.len())?;
    let product = multiply(factors.iter().cloned());
    let (mut literals, mut unknowns): (Vec<Term>, Vec<Term>) = product
        .operands(&Op::Multiply)
        .iter()
        .cloned()
        .partition(Term::is_literal);
    if unknowns.len() < 2 {
        return Ok(product);
    }
    let compound = |f: &Term| matches!(f.op(), Op::Add | Op::If | Op::Apply(Function::Times));
    let Some(index) = unknowns.iter().position(compound) else {
        unknowns.sort_by(structural_order);
        literals.extend(unknowns.into_iter().reduce(times));
        return Ok(multiply(literals));
    };
    let factor = unknowns.remove(index);
    let with = |parts: &[Term]| expand(&[&literals, &unknowns, parts].concat(), work);
    match (factor.op(), factor.args()) {
        (Op::If, parts) => Ok(choose(
            parts[0].clone(),
            with(&parts[1..2])?,
            with(&parts[2..])?,
        )),
        (Op::Add, parts) => Ok(add(parts
            .chunks(1)
            .map(with)
            .collect::<Result<Vec<_>>>()?)),
        (_, parts) => with(parts),
    }
}

/// Orders factors so that equal products mostly look alike.
fn structural_order(a: &Term, b: &Term) -> Ordering {
    let args = a
        .args()
        .iter()
        .zip(b.args())
        .map(|(a, b)| structural_order(a, b));
    let first_difference = || args.clone().find(|order| order.is_ne());
    a.op()
        .cmp(b.op())
        .then_with(|| first_difference().unwrap_or(Ordering::Equal))
}

fn times(a: Term, b: Term) -> Term {
    apply(Function::Times, Sort::Real, vec![a, b])
}

/// The laws of multiplication. Those that relate two products are costly, and left out unless `all`.
pub fn laws(all: bool) -> Vec<Axiom> {
    let vars = fresh([Sort::Real; 3]);
    let var = terms(&vars);
    let (a, b, c) = (|| var[0].clone(), || var[1].clone(), || var[2].clone());
    let ab = || times(a(), b());
    let is = |term: Term, number| equal(term, real(number));
    let positive = |term: Term| less(real(0), term);
    let mut basic = vec![
        equal(ab(), times(b(), a())),
        implies(is(a(), 1), equal(ab(), b())),
        implies(is(a(), 0), is(ab(), 0)),
        implies(
            and([at_most(real(1), a()), positive(b())]),
            at_most(b(), ab()),
        ),
    ];
    let mut laws = Vec::new();
    if all {
        basic.extend([
            implies(is(ab(), 0), or([is(a(), 0), is(b(), 0)])),
            implies(and([positive(a()), positive(b())]), positive(ab())),
            implies(
                and([less(a(), real(0)), less(b(), real(0))]),
                positive(ab()),
            ),
            implies(
                and([less(a(), real(0)), positive(b())]),
                less(ab(), real(0)),
            ),
            implies(and([less(real(1), a()), positive(b())]), less(b(), ab())),
        ]);
        let ac = || times(a(), c());
        // Regrouping around a factor of 0 or 1 would yield new products without end.
        let trivial = var
            .iter()
            .flat_map(|factor| [0, 1].map(|n| is(factor.clone(), n)));
        let associative = or(trivial.chain([equal(times(ab(), c()), times(ac(), b()))]));
        let monotonic = implies(and([positive(a()), less(b(), c())]), less(ab(), ac()));
        laws.push(Axiom::ground(associative).generalize(&vars, &[times(ab(), c())]));
        laws.push(Axiom::ground(monotonic).generalize(&vars, &[ab(), ac()]));
    }
    laws.push(Axiom::ground(and(basic)).generalize(&vars[..2], &[ab()]));
    laws
}

//! What each constraint lets a proof assume.

use super::axiom::Axiom;
use super::bag::{Bag, any_row};
use super::limits::Result;
use super::logic::{and, apply, boolean, equal, real};
use super::scope::Scope;
use super::summand::Summand;
use super::term::{Function, Op, Term, terms};
use super::values::{is_true, leaf_sorts, only};
use crate::ir::{Constraint, Expr, Lambda, Part, Plan};

/// The axioms of the constraint that has this index in its rule.
pub fn axioms<'a>(
    scope: &Scope<'a>,
    index: usize,
    constraint: &'a Constraint,
) -> Result<Vec<Axiom>> {
    // Nothing ties the rows that such a constraint is about to those that either side chooses.
    if constraint.parts().into_iter().any(Part::has_slice) {
        return Ok(vec![]);
    }
    let values =
        |f: &'a Lambda<Expr>, plan: &'a Plan| scope.plan(plan)?.map(|row| scope.call(f, row));
    let known = |f, plan| values(f, plan)?.filter(|value| Ok(scope.columns().is_complete(value)));
    match constraint {
        Constraint::Key(f, plan) => Ok(no_repeats(index, &values(f, plan)?.0)),
        Constraint::Unique(f, plan) => Ok(no_repeats(index, &known(f, plan)?.0)),
        Constraint::Every(p, plan) => each_row(&scope.plan(plan)?, |row| scope.holds(p, row)),
        Constraint::References(sides) => {
            let [(f, child), (g, parent)] = &**sides;
            let targets = values(g, parent)?;
            each_row(&known(f, child)?, |value| {
                Ok(targets.at(value).is_inhabited())
            })
        }
        Constraint::Injective(f) => {
            let (vars, argument) = any_row(leaf_sorts(&f.parameter));
            let results = Summand::new(vars, boolean(true), scope.call(f, &argument)?);
            Ok(no_repeats(index, &[results]))
        }
        Constraint::Forall(p) => {
            let (vars, argument) = any_row(leaf_sorts(&p.parameter));
            Ok(Axiom::for_each(
                &vars,
                !scope.holds(p, &argument)?,
                boolean(false),
            ))
        }
        Constraint::Holds(p) => Ok(vec![Axiom::ground(is_true(&only(&scope.expr(p)?)?))]),
    }
}

fn each_row(bag: &Bag, claim: impl Fn(&[Term]) -> Result<Term>) -> Result<Vec<Axiom>> {
    let mut axioms = Vec::new();
    for summand in &bag.0 {
        axioms.extend(Axiom::for_each(
            &summand.vars,
            summand.guard.clone(),
            claim(&summand.row)?,
        ));
    }
    Ok(axioms)
}

/// Says that no row occurs twice: its weight is 1, and it tells which summand and which values
/// yielded it. An inverse function takes the solver one step a row, where comparing takes one a pair.
fn no_repeats(constraint: usize, summands: &[Summand]) -> Vec<Axiom> {
    let mut axioms = Vec::new();
    for (position, summand) in (0..).zip(summands) {
        let mut origin = terms(&summand.vars);
        if summands.len() > 1 {
            origin.insert(0, real(position));
        }
        let recovered = origin.into_iter().enumerate().map(|(leaf, part)| {
            let inverse = Function::Inverse(constraint, leaf);
            equal(apply(inverse, part.sort(), summand.row.clone()), part)
        });
        // The factors of a weight are positive integers.
        let factors = summand.weight.operands(&Op::Multiply).iter();
        let once = factors.map(|factor| equal(factor.clone(), real(1)));
        let conclusion = and(recovered.chain(once));
        axioms.extend(Axiom::for_each(
            &summand.vars,
            summand.guard.clone(),
            conclusion,
        ));
    }
    axioms
}

//! The lemmas that take a `Limit` or an `Offset` out of a plan.

use super::additive::{is_additive, trace};
use super::bag::any_row;
use super::choices::{Address, address};
use super::judge::Judge;
use super::limits::{GaveUp, Result};
use super::logic::{all_equal, and, less, or, real, value};
use super::order::Side;
use super::scope::Scope;
use super::sequence::{Cut, Sequence, sorts_before};
use super::slice::Slice;
use super::summand::Summand;
use super::term::{Function, Op, Term};
use super::translate::apply_symbol;
use super::values::only;
use crate::ir::{Constraint, Part, Plan, PlanKind, RowFunction, Rule};

/// Drops each cut that has nothing to remove, and says whether there was one.
pub fn drop_idle_cuts<'a>(judge: &mut Judge, scope: &Scope<'a>, plan: &'a Plan) -> bool {
    inside_out(scope, plan, &mut |scope, plan| {
        let is_idle = is_idle(judge, scope, plan).is_ok();
        if is_idle {
            scope.choices.drop_cuts(&[address(plan)]);
        }
        is_idle
    })
}

fn is_idle<'a>(judge: &mut Judge, scope: &Scope<'a>, plan: &'a Plan) -> Result<()> {
    let number = |count| Ok(value(only(&scope.expr(count)?)?));
    match &plan.kind {
        PlanKind::Offset(count, _) => judge.never(
            scope,
            "Can an offset skip a row?",
            less(real(0), number(count)?),
        ),
        PlanKind::Limit(count, input) => {
            let (rows, _) = scope.exactly(|scope| scope.plan(input))?;
            if rows
                .0
                .iter()
                .any(|summand| is_unbounded(scope.rule, summand))
            {
                return Err(GaveUp::NoProof);
            }
            let overflows = less(number(count)?, rows.count(scope.work)?);
            judge
                .counting()
                .never(scope, "Can a limit's input exceed it?", overflows)
        }
        _ => Err(GaveUp::NoProof),
    }
}

/// Whether it has a row for each of an input that no constraint is about, so that asking the solver
/// for a bound is a waste.
fn is_unbounded(rule: &Rule, summand: &Summand) -> bool {
    let constrained = rule
        .expanded
        .constraints
        .iter()
        .flat_map(Constraint::parts)
        .flat_map(Part::descendants);
    let constrained = Vec::from_iter(constrained.filter_map(Part::symbol));
    summand.memberships().any(|member| {
        matches!(member.op(), Op::Apply(Function::Member(input)) if input.0 < rule.symbols.len() && !constrained.contains(input))
    })
}

/// Drops each limit that an outer one covers, and says whether there was one. The left side gains
/// no result by this, and the right side loses none.
pub fn drop_covered_limits<'a>(
    judge: &mut Judge,
    scope: &Scope<'a>,
    plan: &'a Plan,
    side: Side,
) -> bool {
    inside_out(scope, plan, &mut |scope, outer| {
        if !matches!(outer.kind, PlanKind::Limit(..) | PlanKind::Let(..)) {
            return false;
        }
        let (mut tried, mut changed) = (Vec::new(), false);
        while let Some(inner) = next_covered(judge, scope, outer, side, &mut tried) {
            scope.choices.drop_cuts(&inner.parts);
            changed = true;
        }
        changed
    })
}

fn next_covered<'a>(
    judge: &mut Judge,
    scope: &Scope<'a>,
    outer: &'a Plan,
    side: Side,
    tried: &mut Vec<Address>,
) -> Option<Cut> {
    let (sequence, uses) = scope.choices.observe(|| scope.sequence(outer)).ok()?;
    let cut = sequence.cut.as_ref()?;
    let end = cut.end()?;
    uses.iter().find_map(|used| {
        let inner = used
            .within(outer)
            .filter(|inner| !tried.contains(&address(*inner)))?;
        // The lemma holds of each run of the inner limit, but all else must stand still.
        let mut others = uses
            .iter()
            .filter(|other| other.slice.symbol != used.slice.symbol);
        if others.any(|other| scope.repeats(other))
            || !is_additive(outer, inner, &cut.parts, scope.choices)
        {
            return None;
        }
        tried.push(address(inner));
        covers(judge, scope, (&sequence, &end), &used.slice, side)
            .ok()
            .map(|()| used.slice.cut())
    })
}

/// Shows that the first `end` rows of `outer`, which is additive in `inner`, need only rows that
/// `inner` keeps.
///
/// On the right side, each row made from a candidate that is cut off must have one no later than it
/// from each candidate that is kept. Those are at least `end`, so it may come after them all.
///
/// On the left side, the limit may choose whichever ties the result needs. It cannot pass over a
/// strictly earlier candidate, so each of those must make a strictly earlier row.
fn covers(
    judge: &mut Judge,
    scope: &Scope,
    (outer, end): (&Sequence, &Term),
    inner: &Slice,
    side: Side,
) -> Result<()> {
    let cut = inner.cut();
    let is_shorter = cut.kept.iter().map(|kept| less(kept.clone(), end.clone()));
    judge.never(
        scope,
        "Can an inner limit skip rows or end first?",
        or(is_shorter.chain([!cut.skips_nothing()])),
    )?;

    let precedes = |a: &[Term], b: &[Term]| match side {
        Side::From => sorts_before(a, b),
        Side::To => !sorts_before(b, a),
    };
    let arguments = any_row(inner.params.iter().map(|param| param.sort).collect()).1;
    let [earlier, later] = [(); 2].map(|()| any_row(inner.source.sorts()).1);
    let later_key = any_row(outer.key.clone()).1;
    let origin = arguments.len() + later.len();
    let made = trace(&outer.rows, inner, scope.work)?
        .rows
        .select(0..origin + later_key.len());
    let in_time = made.filter(|row| {
        let is_of_earlier = all_equal(&row[..origin], &[&arguments[..], &earlier].concat());
        Ok(and([is_of_earlier, precedes(&row[origin..], &later_key)]))
    })?;
    let key = ..inner.source.key.len();
    let overtakes = and([
        precedes(&earlier[key], &later[key]),
        inner.candidates(&arguments).has(&earlier),
        made.has(&[arguments, later, later_key].concat()),
        !in_time.is_inhabited(),
    ]);
    judge.never(
        scope,
        "Can a row that an inner limit drops be needed?",
        overtakes,
    )
}

/// Takes a step at each plan that holds a slice, inner ones first, and says whether any did something.
fn inside_out<'a>(
    scope: &Scope<'a>,
    plan: &'a Plan,
    step: &mut dyn FnMut(&Scope<'a>, &'a Plan) -> bool,
) -> bool {
    if !Part::Plan(plan).has_slice() {
        return false;
    }
    let mut changed = false;
    if let PlanKind::Let(variable, shared, body) = &plan.kind {
        changed |= inside_out(scope, shared, step);
        changed |= inside_out(&scope.sharing(variable, shared), body, step);
    } else {
        for input in plan.inputs() {
            changed |= inside_out(scope, input, step);
        }
        for function in plan.functions() {
            if function.body.has_slice()
                && let Ok(inner) = at_some_row(scope, plan, function)
            {
                for nested in function.body.outermost_plans() {
                    changed |= inside_out(&inner, nested, step);
                }
            }
        }
    }
    step(scope, plan) || changed
}

/// The scope of one of the plan's functions, called on an unknown row of its input.
fn at_some_row<'a>(
    scope: &Scope<'a>,
    plan: &'a Plan,
    function: RowFunction<'a>,
) -> Result<Scope<'a>> {
    let row = apply_symbol(scope.choices.new_symbol(), &[], function.parameter);
    let mut inner = scope.calling(function.pattern, function.parameter, &row)?;
    if let [input] = plan.inputs()[..]
        && let Ok((rows, _)) = scope.exactly(|scope| scope.plan(input))
    {
        inner.known = and([inner.known, rows.has(&row)]);
    }
    Ok(inner)
}

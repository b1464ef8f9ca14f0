//! Shows that every result of a rule's right side is a result of its left side.
//!
//! Cuts that change nothing are taken out (`prune`), the choices of the two sides are paired
//! (`pairing`), and what is left is a comparison of sorted bags (`judge`). A rule with no order is
//! just the last step, with no key.

use super::additive::is_additive;
use super::choices::Choices;
use super::counts;
use super::judge::Judge;
use super::limits::{GaveUp, Result, Work};
use super::pairing::pair_choices;
use super::prune::{drop_covered_limits, drop_idle_cuts};
use super::scope::Scope;
use super::solver::Solver;
use crate::ir::{Part, Plan, PlanKind, Rewrite, Rule, Signature, SymbolId};

/// The proof must hold for every choice of `To`, and for some choice of `From`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    From,
    To,
}

/// What two plans are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparing {
    /// The sides of the rule.
    Sides,
    /// The inner plans of two `Apply`s, whose order is lost.
    InnerPlans,
}

/// Proves the rule for inputs that yield their rows in any order.
pub fn prove(rule: &Rule, solver: &mut Solver) -> Result<()> {
    prove_sorted(rule, &[], solver)
}

/// The plan symbols of a proved rule with which, all sorted at once, it is still proved.
/// `is_refuted` may spare a proof that would fail.
pub fn sortable_inputs(
    rule: &Rule,
    solver: &mut Solver,
    budget: u32,
    is_refuted: impl Fn(&[SymbolId]) -> bool,
) -> Vec<SymbolId> {
    let inputs = (0..rule.symbols.len()).map(SymbolId);
    let inputs = inputs.filter(|id| matches!(rule.symbol(*id).signature, Signature::Plan(_)));
    // Sorting an input takes results away, so it matters only where the left side loses some.
    let (relied_on, ignored): (Vec<_>, Vec<_>) =
        inputs.partition(|id| relies_on_order(&rule.expanded.from, *id));
    let mut sorted = Vec::new();
    for input in relied_on {
        sorted.push(input);
        solver.refill(budget);
        if is_refuted(&sorted) || prove_sorted(rule, &sorted, solver).is_err() {
            sorted.pop();
        }
    }
    [sorted, ignored].concat()
}

/// Whether the order of an input may reach the plan's result, a cut, or a plan that is shared.
fn relies_on_order(plan: &Plan, input: SymbolId) -> bool {
    fn shows(plan: &Plan, input: SymbolId) -> bool {
        match &plan.kind {
            PlanKind::Symbol(symbol) => *symbol == input,
            PlanKind::Filter(_, next) | PlanKind::Project(_, next) | PlanKind::Let(_, _, next) => {
                shows(next, input)
            }
            _ => false,
        }
    }
    let read_in_order = Part::Plan(plan)
        .plans()
        .filter_map(|plan| match &plan.kind {
            PlanKind::Limit(_, read) | PlanKind::Offset(_, read) | PlanKind::Let(_, read, _) => {
                Some(&**read)
            }
            _ => None,
        });
    read_in_order.chain([plan]).any(|plan| shows(plan, input))
}

fn prove_sorted(rule: &Rule, sorted: &[SymbolId], solver: &mut Solver) -> Result<()> {
    let (from, to) = (&rule.expanded.from, &rule.expanded.to);
    if from.row.leaves() != to.row.leaves() {
        return Err(GaveUp::Malformed("its sides have different columns"));
    }
    let (work, choices) = (Work::default(), Choices::new(rule, sorted));
    let (scope, judge) = (&Scope::new(rule, &work, &choices), &mut Judge::new(solver));
    for flaw in counts::flaws(scope)? {
        judge
            .never(scope, "Can a count be negative or NULL?", flaw)
            .map_err(|_| GaveUp::Count)?;
    }

    let sides = [(scope, from), (scope, to)];
    let drop_covered = |judge: &mut Judge| {
        drop_covered_limits(judge, scope, from, Side::From)
            | drop_covered_limits(judge, scope, to, Side::To)
    };
    // Dropping a covered limit can lose a proof, where the other side has to keep its own.
    let attempt = |judge: &mut Judge| {
        let pruned = || drop_covered(judge) && compare(judge, sides, Comparing::Sides).is_ok();
        match choices.tentatively(pruned) {
            true => Ok(()),
            false => compare(judge, sides, Comparing::Sides),
        }
    };
    let Err(why) = attempt(judge) else {
        return Ok(());
    };
    let has_idle_cuts = drop_idle_cuts(judge, scope, from) | drop_idle_cuts(judge, scope, to);
    if has_idle_cuts && attempt(judge).is_ok() {
        return Ok(());
    }
    // Sizes are costly, and seldom help where each side ends in a cut of its own.
    let is_cut = |side| scope.sequence(side).is_ok_and(|side| side.cut.is_some());
    if !rule.expanded.has_slice() || is_cut(from) && is_cut(to) {
        return Err(why);
    }
    by_sizes(&mut judge.counting(), scope).map_err(|_| why)
}

/// The last resort, for a rule that depends on how many rows a slice has.
fn by_sizes(judge: &mut Judge, scope: &Scope) -> Result<()> {
    let Rewrite { from, to, .. } = &scope.rule.expanded;
    compare(judge, [(scope, from), (scope, to)], Comparing::Sides).or_else(|_| {
        let ((from, to), _) =
            scope.exactly(|scope| Ok((scope.sequence(from)?, scope.plan(to)?)))?;
        judge.may_pick(scope, &from, &to)
    })
}

/// Shows that every result of the second plan is a result of the first.
pub fn compare<'a>(
    judge: &mut Judge,
    plans: [(&Scope<'a>, &'a Plan); 2],
    comparing: Comparing,
) -> Result<()> {
    let [(from_scope, from_plan), (scope, to_plan)] = plans;
    scope.choices.tentatively(|| {
        pair_choices(judge, plans);
        let (from, _) = match comparing {
            // Nothing else is settled after this, so a slice in a function may choose as it likes.
            Comparing::Sides => scope.choices.observe(|| from_scope.settled(from_plan))?,
            Comparing::InnerPlans => {
                from_scope.exactly(|scope| Ok(scope.settled(from_plan)?.without_order()))?
            }
        };
        let (to, to_uses) = scope.choices.observe(|| scope.settled(to_plan))?;

        // Where runs with equal arguments choose apart, an additive plan yields a weighted mean of
        // the bags that it yields where they choose alike. Those are all about to be shown equal.
        match to_uses
            .iter()
            .filter(|used| scope.repeats(used))
            .collect::<Vec<_>>()[..]
        {
            [] => {}
            [used]
                if from.key.is_empty()
                    && used
                        .within(to_plan)
                        .is_some_and(|inner| is_additive(to_plan, inner, &[], scope.choices)) => {}
            _ => return Err(GaveUp::Repeated),
        }
        judge.refines(scope, &from, &to)
    })
}

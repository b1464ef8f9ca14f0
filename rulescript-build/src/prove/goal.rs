//! The questions about bags that decide a rule.

use super::axiom::Axiom;
use super::bag::{Bag, any_row};
use super::choices::Choices;
use super::counts;
use super::limits::{GaveUp, Result, Work};
use super::logic::{and, equal};
use super::pointwise::{at, shape};
use super::proof::Proof;
use super::query::Query;
use super::scope::Scope;
use super::solver::{Answer, Purpose, Solver};
use super::strategy::Strategy;
use super::summand::{Summand, holds_sum};
use super::term::{Binder, Function, Op, Sort, Term, Var, fresh};
use super::values::Columns;
use crate::ir::{Constraint, Part, Plan, PlanKind, Rule, TypeId};

/// A way for the rule to be wrong, which the solver must rule out.
enum Flaw {
    /// The sides have some row a different number of times.
    Multiplicities([Term; 2]),
    /// This formula holds.
    Case(Term),
}

/// For each strategy that a question is worth, why its query is asked.
pub type Asking<'q> = &'q dyn Fn(Strategy) -> Option<Purpose>;

/// Shows that two bags have each row equally often.
pub fn same_rows(
    proof: &mut Proof,
    bags: [&Bag; 2],
    sorts: Vec<Sort>,
    asking: Asking,
) -> Result<()> {
    let (columns, row) = any_row(sorts);
    let [from, to] = bags.map(|bag| bag.at(&row).tidy(proof.work));
    let (from, to) = (from?, to?);
    let multiplicities = [from.count(proof.work)?, to.count(proof.work)?];
    if let ([from], [to]) = (from.0.as_slice(), to.0.as_slice())
        && aggregates(&from.guard) >= 2
        && prove_by_column(proof, [from, to], &columns, asking).is_ok()
    {
        return Ok(());
    }
    rule_out(proof, &Flaw::Multiplicities(multiplicities), asking)
}

/// Shows that a formula is false, whatever its free variables are.
pub fn never(proof: &mut Proof, formula: Term, asking: Asking) -> Result<()> {
    rule_out(proof, &Flaw::Case(formula), asking)
}

/// Compares two summands one column at a time, since the solver's work grows steeply with the
/// aggregates in a query. This asks for more than the rule needs, so the whole may yet succeed.
fn prove_by_column(
    proof: &mut Proof,
    summands: [&Summand; 2],
    columns: &[Var],
    asking: Asking,
) -> Result<()> {
    for &strategy in Strategy::Representatives.normal_forms() {
        let [from, to] = summands.map(|summand| proof.reshape(vec![summand.clone()], strategy));
        if let ([from], [to]) = (from?.as_slice(), to?.as_slice())
            && shape(from) == shape(to)
        {
            let mut cases = cases_by_column([from, to], columns).into_iter();
            return cases.try_for_each(|case| never(proof, case, asking));
        }
    }
    Err(GaveUp::NoProof)
}

/// Tries each strategy in turn.
fn rule_out(proof: &mut Proof, flaw: &Flaw, asking: Asking) -> Result<()> {
    let mut failure = GaveUp::NoProof;
    let mut open_sizes = Vec::new();
    for strategy in Strategy::ALL {
        let Some(purpose) = asking(strategy) else {
            continue;
        };
        // Simplification alone may still settle the first.
        if strategy != Strategy::Direct && !proof.has_budget() {
            return Err(GaveUp::OverBudget);
        }
        let query = match pose(proof, flaw, strategy) {
            Ok(query) => query,
            Err(why) => {
                failure = why;
                continue;
            }
        };
        // A strategy that adds nothing would get the same answer.
        if open_sizes.contains(&query.size()) {
            continue;
        }
        match proof.check(&query, purpose) {
            Answer::Contradiction => return Ok(()),
            Answer::OverBudget => failure = GaveUp::OverBudget,
            Answer::Open => open_sizes.push(query.size()),
        }
    }
    Err(failure)
}

fn pose<'a>(proof: &mut Proof<'a>, flaw: &Flaw, strategy: Strategy) -> Result<Query<'a>> {
    let mut query = proof.query(strategy)?;
    proof
        .costly_assumptions
        .iter()
        .try_for_each(|axiom| query.assume(axiom))?;
    let formula = match flaw {
        Flaw::Multiplicities(sides) => proof.differ(sides, strategy, &mut query.witnesses, &[])?,
        Flaw::Case(formula) => formula.clone(),
    };
    query.assume(&Axiom::ground(formula))?;
    proof.relate_atoms(&mut query, strategy)?;
    Ok(query)
}

/// The ways for two summands of one shape to differ at a point.
fn cases_by_column(summands: [&Summand; 2], columns: &[Var]) -> Vec<Term> {
    let point = fresh(shape(summands[0]));
    let [from_guard, to_guard] = summands.map(|summand| at(summand, &summand.guard, &point));
    let [from_weight, to_weight] = summands.map(|summand| at(summand, &summand.weight, &point));
    let mut cases = vec![and([from_guard.clone(), !equal(from_weight, to_weight)])];
    for (holds, fails) in [(&from_guard, &to_guard), (&to_guard, &from_guard)] {
        let unshared = fails
            .conjuncts()
            .iter()
            .filter(|c| !holds.conjuncts().contains(c));
        cases.extend(unshared.map(|conjunct| and([holds.clone(), !conjunct.clone()])));
    }
    // Substituting the columns drops the aggregates that a case is not about.
    let narrow = |case| {
        Summand::new(columns.to_vec(), case, vec![])
            .solve_equations()
            .guard
    };
    cases
        .into_iter()
        .map(narrow)
        .flat_map(cases_by_argument)
        .collect()
}

/// Splits a case that ends in `F(a, b) ≠ F(c, d)` into one for `a ≠ c` and one for `b ≠ d`.
fn cases_by_argument(case: Term) -> Vec<Term> {
    if let [premises @ .., last] = case.conjuncts()
        && let (Op::Not, [equation]) = (last.op(), last.args())
        && let (Op::Equal, [a, b]) = (equation.op(), equation.args())
        && matches!(a.op(), Op::Apply(Function::Symbol(..)))
        && a.op() == b.op()
        && aggregates(a) >= 2
    {
        let differ = a
            .args()
            .iter()
            .zip(b.args())
            .map(|(a, b)| !equal(a.clone(), b.clone()));
        let cases = differ.map(|differ| and([and(premises.to_vec()), differ]));
        return cases.flat_map(cases_by_argument).collect();
    }
    vec![case]
}

/// The number of aggregates in a term, without those inside others.
fn aggregates(term: &Term) -> usize {
    match (term.op(), term.args()) {
        (Op::Bind(Binder::Min | Binder::Max | Binder::Bag, _), _) => 1,
        _ if holds_sum(term) => 1,
        (Op::Bind(..), _) => 0,
        (_, args) => args.iter().map(aggregates).sum(),
    }
}

/// Whether the constraints are shown to contradict each other, whatever the inputs hold.
pub fn is_vacuous(rule: &Rule, solver: &mut Solver) -> bool {
    let mut contradiction = || -> Result<bool> {
        let (work, choices) = (Work::default(), Choices::new(rule, &[]));
        let mut proof = Proof::new(&Scope::new(rule, &work, &choices), solver, vec![])?;
        let mut query = proof.query(Strategy::Keys)?;
        // No column's type has only NULL.
        for id in 0..rule.types.len() {
            let row = Var::fresh(Sort::Row(TypeId(id))).term();
            query.assume(&Axiom::ground(Columns(rule).is_complete(&[row])))?;
        }
        proof.relate_atoms(&mut query, Strategy::Keys)?;
        Ok(proof.check(&query, Purpose::Consistency) == Answer::Contradiction)
    };
    let is_plainly_met =
        rule.expanded.constraints.iter().all(holds_of_empty_inputs) && counts::hold_at_zero(rule);
    !is_plainly_met && contradiction() == Ok(true)
}

/// Whether the constraint plainly holds when every input is empty.
fn holds_of_empty_inputs(constraint: &Constraint) -> bool {
    let makes_rows = |part| {
        matches!(
            part,
            Part::Plan(Plan {
                kind: PlanKind::Values(_) | PlanKind::ScalarAggregate(..),
                ..
            })
        )
    };
    let plan = match constraint {
        Constraint::Key(_, plan) | Constraint::Unique(_, plan) | Constraint::Every(_, plan) => plan,
        Constraint::References(sides) => &sides[0].1,
        Constraint::Injective(_) | Constraint::Forall(_) | Constraint::Holds(_) => return false,
    };
    !Part::Plan(plan).descendants().any(makes_rows)
}

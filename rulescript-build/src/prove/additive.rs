//! Plans that treat each row of a slice apart from its other rows.

use super::bag::Bag;
use super::choices::{Address, Choices, address, inputs_in};
use super::limits::{GaveUp, Result, Work};
use super::logic::{and, multiply};
use super::slice::Slice;
use super::summand::Summand;
use super::term::{Function, Op, Term};
use crate::ir::{Part, Plan, PlanKind, SetOperation};

/// How a plan's rows depend on those of a plan inside it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Dependence {
    None,
    Additive,
    Other,
}

/// Whether `outer` has some rows of its own, and beside those some for each row of `inner` that
/// depend on no other row of it. The cuts in `ignored` are read as if they were not there.
pub fn is_additive(outer: &Plan, inner: &Plan, ignored: &[Address], choices: &Choices) -> bool {
    let mut analysis = Analysis {
        inner,
        ignored,
        choices,
        shared: vec![],
    };
    analysis.plan(outer) == Dependence::Additive
}

struct Analysis<'a> {
    inner: &'a Plan,
    ignored: &'a [Address],
    choices: &'a Choices,
    shared: Vec<(usize, Dependence)>,
}

impl Analysis<'_> {
    fn plan(&mut self, plan: &Plan) -> Dependence {
        if std::ptr::eq(plan, self.inner) {
            return Dependence::Additive;
        }
        match self.operator(plan) {
            Dependence::Additive if self.choices.fixed(plan).is_some() => Dependence::Other,
            dependence => dependence,
        }
    }

    fn operator(&mut self, plan: &Plan) -> Dependence {
        match &plan.kind {
            PlanKind::Shared(variable) => {
                let binding = self.shared.iter().rfind(|(id, _)| *id == variable.id);
                return binding.map_or(Dependence::None, |(_, dependence)| *dependence);
            }
            PlanKind::Let(variable, shared, body) => {
                let dependence = self.plan(shared);
                self.shared.push((variable.id, dependence));
                return self.plan(body);
            }
            _ => {}
        }
        let mut dependent = Vec::new();
        for child in Part::Plan(plan).children() {
            for inside in child.outermost_plans() {
                match (self.plan(inside), child) {
                    (Dependence::None, _) => {}
                    (dependence, Part::Plan(_)) => dependent.push(dependence),
                    _ => return Dependence::Other,
                }
            }
        }
        let passes_on = match &plan.kind {
            PlanKind::Filter(..)
            | PlanKind::Project(..)
            | PlanKind::Sort(..)
            | PlanKind::Set(SetOperation::Union, _) => true,
            PlanKind::Join(..) | PlanKind::Apply(..) => dependent.len() == 1,
            PlanKind::Limit(..) | PlanKind::Offset(..) => {
                self.choices.is_dropped(plan) || self.ignored.contains(&address(plan))
            }
            _ => false,
        };
        match dependent.into_iter().max() {
            None => Dependence::None,
            Some(dependence) if passes_on => dependence,
            Some(_) => Dependence::Other,
        }
    }
}

/// What an additive plan makes of each row that a slice could choose.
pub struct Trace {
    /// Each row is the slice's arguments, a candidate with its key, and a row made from that.
    pub rows: Bag,
    /// Whether the plan may also have rows that come from no row of the slice.
    pub has_others: bool,
}

/// Traces the rows of a plan that is additive in the slice.
pub fn trace(rows: &Bag, slice: &Slice, work: &Work) -> Result<Trace> {
    let (mut traced, mut others) = (Vec::new(), Bag::default());
    for summand in &rows.0 {
        let take = |terms: &[Term], function| -> (Vec<Term>, Vec<Term>) {
            terms
                .iter()
                .cloned()
                .partition(|term| *term.op() == Op::Apply(function))
        };
        let (members, guard) = take(summand.guard.conjuncts(), Function::Member(slice.symbol));
        let (copies, weight) = take(
            summand.weight.operands(&Op::Multiply),
            Function::Multiplicity(slice.symbol),
        );
        match (&members[..], &copies[..]) {
            ([member], [copies]) if member.args() == copies.args() => {
                let made = Bag(vec![Summand {
                    vars: summand.vars.clone(),
                    guard: and(guard),
                    weight: multiply(weight),
                    row: [member.args(), &summand.row].concat(),
                }]);
                let (arguments, origin) = member.args().split_at(slice.params.len());
                traced.extend(
                    made.pair(|_| Ok(slice.candidates(arguments).at(origin).select([])))?
                        .0,
                );
            }
            _ => others.0.push(summand.clone()),
        }
    }
    let rows = Bag(traced).tidy(work)?;
    if inputs_in(rows.terms().chain(others.terms())).contains(&slice.symbol) {
        return Err(GaveUp::NoProof);
    }
    Ok(Trace {
        rows,
        has_others: !others.0.is_empty(),
    })
}

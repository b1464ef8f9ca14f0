//! What a proof assumes without saying so, and a generated rule must check.

use std::collections::BTreeSet;

use super::exposure;
use super::program::{Op, Property};
use super::shape::{Node, Operator};
use super::writer::Writer;
use crate::ir::{
    AggregateKind, Constraint, ExprKind, Part, PlanKind, Rewrite, SetOperation, SymbolId, Type,
    TypeId,
};

/// The type symbols whose values the rule compares or groups. The proof takes equal values to be
/// identical, which `0.0` and `-0.0` are not.
pub fn compared_types(expanded: &Rewrite) -> BTreeSet<TypeId> {
    let of_parts = expanded.descendants().filter_map(|part| match part {
        Part::Plan(plan) => match &plan.kind {
            PlanKind::Distinct(_)
            | PlanKind::Set(SetOperation::IntersectAll | SetOperation::ExceptAll, _) => {
                Some(&plan.row)
            }
            PlanKind::Aggregate(key, ..) | PlanKind::Window(key, ..) => Some(&key.body.ty),
            _ => None,
        },
        Part::Expr(expr) => match &expr.kind {
            ExprKind::Compare(_, operand, _) => Some(&operand.ty),
            _ => None,
        },
        Part::Aggregate(aggregate) => matches!(
            aggregate.kind,
            AggregateKind::Min(_) | AggregateKind::Max(_)
        )
        .then_some(&aggregate.ty),
    });
    let of_constraints = expanded
        .constraints
        .iter()
        .flat_map(|constraint| match constraint {
            Constraint::Key(key, _) | Constraint::Unique(key, _) => vec![&key.body.ty],
            Constraint::References(sides) => vec![&sides[0].0.body.ty],
            Constraint::Injective(function) => vec![&function.parameter, &function.body.ty],
            _ => Vec::new(),
        });
    let symbols = of_parts
        .chain(of_constraints)
        .flat_map(Type::leaves)
        .filter_map(|leaf| match leaf {
            Type::Symbol(id) => Some(*id),
            _ => None,
        });
    symbols.collect()
}

/// The plan symbol whose order the plan keeps.
fn ordered_by(plan: &Node) -> Option<SymbolId> {
    match plan.operator {
        Operator::Filter(_) | Operator::Project(_) => ordered_by(&plan.inputs[0]),
        _ => plan.symbol(),
    }
}

/// The plan symbols that either side runs more than once.
fn rerun(side: &Node) -> BTreeSet<SymbolId> {
    let symbols = side.symbols();
    let repeated = symbols
        .iter()
        .filter(|symbol| symbols.iter().filter(|other| other == symbol).count() > 1);
    let applies = side
        .descendants()
        .into_iter()
        .filter(|node| matches!(node.operator, Operator::Apply));
    repeated
        .copied()
        .chain(applies.flat_map(|apply| apply.inputs[1].symbols()))
        .collect()
}

pub fn check(out: &mut Writer, from: &Node, to: &Node) {
    for symbol in rerun(from).union(&rerun(to)) {
        out.comment(format!(
            "{} runs more than once on one side.",
            out.symbol_name(*symbol)
        ));
        out.check(Op::Deterministic {
            plan: out.plans[symbol].plan,
        });
    }
    if let Some(symbol) = ordered_by(from)
        && ordered_by(to) != Some(symbol)
        && !matches!(to.operator, Operator::Empty)
    {
        out.comment(format!(
            "The result does not keep the order of {}.",
            out.symbol_name(symbol)
        ));
        out.check(Op::Unordered {
            plan: out.plans[&symbol].plan,
        });
    }
    for function in exposure::exposed(from, to) {
        if let Some(body) = out.functions.get(&function).map(|bound| bound.body) {
            out.comment(format!(
                "{} will see rows that it did not see before.",
                out.symbol_name(function.symbol)
            ));
            out.require(body, Property::Infallible);
        }
    }
}

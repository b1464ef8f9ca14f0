//! What a proof assumes without saying so, and a generated rule must check.

use std::collections::BTreeSet;

use super::exposure;
use super::program::{Op, Property};
use super::shape::{Node, Operator};
use super::writer::Writer;
use crate::ir::{
    AggregateKind, Constraint, Expr, ExprKind, Part, PlanKind, Rewrite, SetOperation, SymbolId,
    Type, TypeId,
};

/// The type symbols whose values the rule compares or groups. The proof takes equal values to be
/// identical, which `0.0` and `-0.0` are not.
pub fn compared_types(expanded: &Rewrite) -> BTreeSet<TypeId> {
    // Rows that an engine takes to be different are not identical either, which is all that a
    // proof can make of a key that the rule has no other use for.
    let is_any_key = |key: &Expr| {
        let symbol = Part::Expr(key).symbol();
        symbol.is_some()
            && expanded
                .descendants()
                .filter(|part| part.symbol() == symbol)
                .count()
                == 1
    };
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
        Part::Aggregate(aggregate) => match &aggregate.kind {
            AggregateKind::Min(_) | AggregateKind::Max(_) => Some(&aggregate.ty),
            AggregateKind::Distinct(call) => match Part::Aggregate(call).children()[..] {
                [Part::Expr(argument)] => Some(&argument.ty),
                _ => None,
            },
            _ => None,
        },
    });
    let of_constraints = expanded
        .constraints
        .iter()
        .flat_map(|constraint| match constraint {
            Constraint::Key(key, _) if is_any_key(&key.body) => Vec::new(),
            Constraint::Key(key, _) | Constraint::Unique(key, _) => vec![&key.body.ty],
            Constraint::References(sides) => vec![&sides[0].0.body.ty],
            Constraint::Injective(function) => vec![&function.parameter, &function.body.ty],
            _ => Vec::new(),
        });
    let symbols = of_parts
        .chain(of_constraints)
        .flat_map(Type::leaves)
        .chain(visible_sort_keys(expanded))
        .filter_map(|leaf| match leaf {
            Type::Symbol(id) => Some(*id),
            _ => None,
        });
    symbols.collect()
}

/// The types of the sort keys whose values reach a row or a function. The proof takes keys that tie
/// to be identical. For any other key that is harmless: read it as its class of tied values.
fn visible_sort_keys(expanded: &Rewrite) -> Vec<&Type> {
    let (mut keys, mut visible) = (Vec::new(), BTreeSet::new());
    for part in expanded.descendants() {
        match part {
            Part::Plan(plan) => {
                visible.extend(plan.row.leaves());
                if let PlanKind::Sort(key, _) = &plan.kind {
                    keys.extend(key.body.ty.leaves());
                }
            }
            _ if part.symbol().is_some() => {
                if let [Part::Expr(argument)] = part.children()[..] {
                    visible.extend(argument.ty.leaves());
                }
            }
            _ => {}
        }
    }
    keys.retain(|ty| visible.contains(ty));
    keys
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
        // Building reports a symbol that the pattern lacks.
        let Some(plan) = out.plans.get(symbol).map(|matched| matched.plan) else {
            continue;
        };
        out.comment(format!(
            "{} runs more than once on one side.",
            out.symbol_name(*symbol)
        ));
        out.check(Op::Deterministic { plan });
    }
    let constraints = out.rule.written.constraints.iter();
    let constrained: BTreeSet<SymbolId> = constraints
        .flat_map(Constraint::parts)
        .flat_map(Part::descendants)
        .filter_map(Part::symbol)
        .collect();
    let mut decisive = exposure::decisive(from, to);
    decisive.retain(|function| !constrained.contains(&function.symbol));
    for function in &exposure::exposed(from, to) - &decisive {
        if let Some(body) = out.functions.get(&function).map(|bound| bound.body) {
            out.comment(format!(
                "{} will see rows that it did not see before.",
                out.symbol_name(function.symbol)
            ));
            out.require(body, Property::Infallible);
        }
    }
}

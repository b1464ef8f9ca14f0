//! Keeps the orders that a plan relies on, where an engine promises less than a proof assumed.

use std::collections::{BTreeSet, HashMap};

use super::Lowered;
use super::program::{Kind, Op};
use super::shape::{Node, Operator};
use super::writer::Writer;
use crate::ir::{Call, Part, PlanKind, Rule, SymbolId, Type};

/// Writes the guards against sorted inputs, or says why no guard will do.
pub fn check(
    out: &mut Writer,
    allows_sorted: &dyn Fn(SymbolId) -> bool,
    from: &Node,
    to: &Node,
) -> Lowered<()> {
    check_directions(out.rule)?;
    let ordering = ordering_operators(out.rule);
    let is_sort = |node: &&Node| node.kind() == Some(Kind::Sort) || orders(node, &ordering);
    let shuffled = |observed: Vec<_>| -> Vec<&Node> {
        let sources = observed.into_iter().map(Node::order_source);
        sources
            .filter(|node| !is_sort(node))
            .flat_map(passed_on)
            .collect()
    };
    let (lost_at_root, lost_below) = (shuffled(vec![to]), shuffled(sliced(to, &ordering)));
    let root_is_sorted = sources(from).iter().any(is_sort);
    if lost_below.iter().any(is_sort) || (root_is_sorted && lost_at_root.iter().any(is_sort)) {
        return Err("it relies on a semi, anti or mark join, or on a user's operator, to keep the order of its input".into());
    }

    let lost: BTreeSet<SymbolId> = lost_at_root
        .into_iter()
        .chain(lost_below)
        .filter_map(Node::symbol)
        .collect();
    let observed = sliced(from, &ordering).into_iter().chain([from]);
    let relied_on: BTreeSet<SymbolId> = observed
        .flat_map(sources)
        .filter_map(Node::symbol)
        .collect();
    for symbol in relied_on {
        if !allows_sorted(symbol) || lost.contains(&symbol) {
            let name = out.symbol_name(symbol);
            out.comment(format!("The result does not keep to the order of {name}."));
            out.check(Op::Unordered {
                plan: out.plans[&symbol].plan,
            });
        }
    }
    Ok(())
}

/// The plans of which an operator takes some rows by their position.
fn sliced<'n>(plan: &'n Node, ordering: &BTreeSet<&str>) -> Vec<&'n Node> {
    let slices =
        |node: &&Node| matches!(node.operator, Operator::Slice(..)) || orders(node, ordering);
    let nodes = plan.descendants().into_iter().filter(slices);
    nodes.flat_map(|node| &node.inputs).collect()
}

/// The nodes whose order a real plan may have: a user's operator may keep that of any input.
fn sources(plan: &Node) -> Vec<&Node> {
    let mut found = vec![plan.order_source()];
    if let Operator::User(..) = found[0].operator {
        found.extend(found[0].inputs.iter().flat_map(sources));
    }
    found
}

/// The nodes whose order a proof may take this one to keep, though an engine's node need not. A
/// join may stand for a filter or a projection with `exists`.
fn passed_on(node: &Node) -> Vec<&Node> {
    let inputs = match node.operator {
        Operator::Join(Kind::SemiJoin | Kind::AntiJoin | Kind::MarkJoin, _) => &node.inputs[..1],
        Operator::Join(Kind::RightSemiJoin | Kind::RightAntiJoin, _) => &node.inputs[1..],
        Operator::User(..) => &node.inputs,
        _ => &[],
    };
    let sources = inputs.iter().map(Node::order_source);
    sources
        .flat_map(|source| [vec![source], passed_on(source)].concat())
        .collect()
}

fn orders(node: &Node, ordering: &BTreeSet<&str>) -> bool {
    matches!(&node.operator, Operator::User(name, _) if ordering.contains(name.as_str()))
}

fn plans<'r>(parts: impl Iterator<Item = Part<'r>>) -> impl Iterator<Item = &'r PlanKind> {
    parts.filter_map(|part| match part {
        Part::Plan(plan) => Some(&plan.kind),
        _ => None,
    })
}

fn definition(call: &Call) -> impl Iterator<Item = &PlanKind> {
    plans(Part::Plan(&call.operator.body).descendants())
}

/// The user's operators that sort or slice. Their handlers answer for the order.
fn ordering_operators(rule: &Rule) -> BTreeSet<&str> {
    let is_ordering = |plan: &PlanKind| {
        matches!(
            plan,
            PlanKind::Sort(..) | PlanKind::Limit(..) | PlanKind::Offset(..)
        )
    };
    let names = plans(rule.written.descendants()).filter_map(|plan| match plan {
        PlanKind::Call(call) if definition(call).any(is_ordering) => {
            Some(call.operator.name.as_str())
        }
        _ => None,
    });
    names.collect()
}

/// A handler neither gives nor takes directions, so an operator that sorts must have its keys'
/// types to itself.
fn check_directions(rule: &Rule) -> Lowered<()> {
    let mut sorters: HashMap<Type, &str> = HashMap::new();
    let key_of = |plan: &PlanKind| match plan {
        PlanKind::Sort(key, _) => Some(key.body.ty.clone()),
        _ => None,
    };
    for plan in plans(rule.written.descendants()) {
        let (name, keys): (&str, Vec<Type>) = match plan {
            PlanKind::Call(call) => {
                let here = |key: Type| key.substitute(&mut |id| call.types[id.0].clone());
                (
                    &call.operator.name,
                    definition(call).filter_map(key_of).map(here).collect(),
                )
            }
            _ => ("Sort", key_of(plan).into_iter().collect()),
        };
        for leaf in keys.iter().flat_map(Type::leaves) {
            let first = *sorters.entry(leaf.clone()).or_insert(name);
            if first != name {
                return Err(format!(
                    "`{first}` and `{name}` sort by one type, and a handler cannot pass on the directions"
                ));
            }
        }
    }
    Ok(())
}

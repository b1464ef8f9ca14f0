//! Finds how many columns each type symbol must have.

use crate::ir::{
    AggregateKind, Comparison, Constraint, ExprKind, Part, PlanKind, Rule, Test, Type, TypeSymbol,
    Width,
};

/// Sets the widths to just what the rule needs.
pub fn infer_widths(rule: &mut Rule) {
    rule.types.iter_mut().for_each(|ty| ty.width = Width::Any);
    tighten(
        &mut rule.types,
        rule.expanded.descendants(),
        &rule.expanded.constraints,
    );
}

/// Tightens the widths to what these expanded parts and constraints need.
pub fn tighten<'a>(
    types: &mut [TypeSymbol],
    parts: impl Iterator<Item = Part<'a>>,
    constraints: &'a [Constraint],
) {
    let of_constraints = constraints
        .iter()
        .filter_map(|constraint| match constraint {
            Constraint::Unique(key, _) => Some((&key.body.ty, Width::AtLeastOne)),
            Constraint::References(sides) => Some((&sides[0].0.body.ty, Width::AtLeastOne)),
            _ => None,
        });
    for (ty, width) in parts.filter_map(demand).chain(of_constraints) {
        for leaf in ty.leaves() {
            if let Type::Symbol(id) = leaf {
                types[id.0].width = types[id.0].width.max(width);
            }
        }
    }
}

fn demand(part: Part<'_>) -> Option<(&Type, Width)> {
    match part {
        Part::Plan(plan) => match &plan.kind {
            // Any one part of a longer key may be empty.
            PlanKind::Aggregate(key, ..) if key.body.ty.leaves().len() == 1 => {
                Some((&key.body.ty, Width::AtLeastOne))
            }
            _ => None,
        },
        Part::Expr(expr) => match &expr.kind {
            ExprKind::Compare(Comparison::NullSafeEqual, ..) => None,
            ExprKind::Compare(Comparison::Equal | Comparison::NotEqual, operand, _)
            | ExprKind::Is(Test::Null | Test::NotNull, operand)
            | ExprKind::Coalesce(operand, _) => Some((&operand.ty, Width::AtLeastOne)),
            ExprKind::Compare(_, operand, _) => Some((&operand.ty, Width::One)),
            _ => None,
        },
        Part::Aggregate(aggregate) => match &aggregate.kind {
            AggregateKind::Count(operand) => Some((&operand.ty, Width::AtLeastOne)),
            AggregateKind::Min(operand) | AggregateKind::Max(operand) => {
                Some((&operand.ty, Width::One))
            }
            _ => None,
        },
    }
}

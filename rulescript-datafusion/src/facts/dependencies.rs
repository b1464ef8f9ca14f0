//! Finds the aggregates to which DataFusion gives a functional dependency that does not hold.
//!
//! Where some of the grouping columns are a key of one joined input, it takes them to determine all
//! the others. Its passes then drop sort keys and grouping columns that matter.

use datafusion_common::Column;
use datafusion_expr::{Aggregate, Expr, LogicalPlan};

use super::determinism::any_node;

fn claims_too_much(aggregate: &Aggregate) -> bool {
    let schema = aggregate.input.schema();
    let position = |column: &Column| schema.maybe_index_of_column(column);
    let is_key = |index: &usize| {
        let is_it = |key: &Expr| match key {
            Expr::Alias(alias) => alias.expr.try_as_col().and_then(position) == Some(*index),
            _ => key.try_as_col().and_then(position) == Some(*index),
        };
        aggregate.group_expr.iter().any(is_it)
    };
    schema.functional_dependencies().iter().any(|dependency| {
        let (sources, targets) = (&dependency.source_indices, &dependency.target_indices);
        let is_determined = |key: &Expr| {
            let mut read = key.column_refs().into_iter().map(position);
            read.all(|at| at.is_some_and(|at| sources.contains(&at) || targets.contains(&at)))
        };
        sources.iter().all(is_key) && !aggregate.group_expr.iter().all(is_determined)
    })
}

pub fn has_false_dependency(node: &LogicalPlan) -> bool {
    matches!(node, LogicalPlan::Aggregate(own) if own.group_expr.len() > 1 && claims_too_much(own))
}

/// How many such aggregates there are, apart from one at the top, whose claim nothing uses.
pub fn false_dependencies(plan: &LogicalPlan) -> usize {
    let mut top = plan;
    while let LogicalPlan::Projection(node) = top {
        top = &node.input;
    }
    let mut count = 0;
    any_node(plan, |node| {
        count += usize::from(has_false_dependency(node) && !std::ptr::eq(node, top));
        false
    });
    count
}

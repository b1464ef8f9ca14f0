//! Finds the plans that DataFusion's own passes would go on to get wrong.
//!
//! `eliminate_cross_join` gathers the keys of adjacent inner joins, and the equalities of a filter
//! above them, and gives them all one NULL mode. A rewrite that is right by itself can bring such
//! nodes together, and other passes make outer joins inner and remove what lies between.

use datafusion_common::NullEquality;
use datafusion_common::tree_node::TreeNode;
use datafusion_expr::{Expr, Join, JoinType, LogicalPlan, Operator};

use super::determinism::any_node;

/// A join that is inner or may become so.
fn pairing_join(plan: &LogicalPlan) -> Option<&Join> {
    match plan {
        LogicalPlan::Join(join)
            if matches!(
                join.join_type,
                JoinType::Inner | JoinType::Left | JoinType::Right | JoinType::Full
            ) =>
        {
            Some(join)
        }
        _ => None,
    }
}

fn compares_columns(predicate: &Expr, operator: Operator) -> bool {
    let is_wanted = |part: &Expr| {
        Ok(
            matches!(part, Expr::BinaryExpr(binary) if binary.op == operator && binary.left.any_column_refs() && binary.right.any_column_refs()),
        )
    };
    predicate.exists(is_wanted).unwrap_or(true)
}

/// Whether the join's keys match NULLs, or will once they are taken from its residual.
fn matches_nulls(join: &Join) -> bool {
    match &join.filter {
        Some(residual) if join.on.is_empty() => {
            compares_columns(residual, Operator::IsNotDistinctFrom)
        }
        _ => join.null_equality == NullEquality::NullEqualsNull,
    }
}

fn nearest_join(mut plan: &LogicalPlan) -> Option<&Join> {
    loop {
        plan = match plan {
            LogicalPlan::Filter(node) => &node.input,
            LogicalPlan::Projection(node) => &node.input,
            LogicalPlan::SubqueryAlias(node) => &node.input,
            _ => return pairing_join(plan),
        }
    }
}

pub fn is_null_equal_join(plan: &LogicalPlan) -> bool {
    pairing_join(plan).is_some_and(matches_nulls)
}

/// Whether a join that matches NULLs is next to another join, or under a filter with an equality.
pub fn mixes_null_modes(plan: &LogicalPlan) -> bool {
    any_node(plan, |node| match (node, pairing_join(node)) {
        (LogicalPlan::Filter(filter), _) => {
            compares_columns(&filter.predicate, Operator::Eq)
                && nearest_join(node).is_some_and(matches_nulls)
        }
        (_, Some(join)) => {
            let mut neighbours = [&join.left, &join.right]
                .into_iter()
                .filter_map(|input| nearest_join(input));
            neighbours.any(|neighbour| matches_nulls(join) || matches_nulls(neighbour))
        }
        _ => false,
    })
}

//! Finds sorts that the physical planner may push into a union and then fail to recognize.
//!
//! It drops the keys that follow from another in each branch, and cannot always tell afterwards
//! that the branches are in one order. Whether it can depends on details that any rewrite may
//! change.

use datafusion_common::DFSchema;
use datafusion_expr::{Distinct, Expr, LogicalPlan};
use recursive::recursive;

use super::positions;

/// The position of the one column that an expression reads.
fn only_column(expr: &Expr, schema: &DFSchema) -> Option<usize> {
    if let Expr::Column(column) = expr {
        return schema.maybe_index_of_column(column);
    }
    match Vec::from_iter(expr.column_refs())[..] {
        [column] => schema.maybe_index_of_column(column),
        _ => None,
    }
}

/// Whether two of these columns come from one, in a branch of a union.
#[recursive]
fn repeat_in_branch(plan: &LogicalPlan, columns: &[usize], is_in_branch: bool) -> bool {
    if columns.len() < 2 {
        return false;
    }
    if is_in_branch && (1..columns.len()).any(|at| columns[..at].contains(&columns[at])) {
        return true;
    }
    let below = |input: &LogicalPlan| repeat_in_branch(input, columns, is_in_branch);
    let through = |outputs: &[Expr], input: &LogicalPlan| {
        let source = |at: &usize| only_column(outputs.get(*at)?, input.schema());
        let sources: Vec<usize> = columns.iter().filter_map(source).collect();
        repeat_in_branch(input, &sources, is_in_branch)
    };
    match plan {
        LogicalPlan::Projection(node) => through(&node.expr, &node.input),
        LogicalPlan::Aggregate(node) => through(&node.group_expr, &node.input),
        LogicalPlan::Filter(node) => below(&node.input),
        LogicalPlan::SubqueryAlias(node) => below(&node.input),
        LogicalPlan::Sort(node) => below(&node.input),
        LogicalPlan::Limit(node) => below(&node.input),
        LogicalPlan::Distinct(Distinct::All(input)) => below(input),
        LogicalPlan::Union(node) => {
            (node.inputs.iter()).any(|input| repeat_in_branch(input, columns, true))
        }
        LogicalPlan::Join(join) => {
            let mut sides = [&join.left, &join.right].into_iter().zip(positions(join));
            sides.any(|(input, range)| {
                let own = columns.iter().copied().filter(|at| range.contains(at));
                let own: Vec<usize> = own.map(|at| at - range.start).collect();
                repeat_in_branch(input, &own, is_in_branch)
            })
        }
        _ => false,
    }
}

pub fn sorts_union_by_repeated_key(node: &LogicalPlan) -> bool {
    let LogicalPlan::Sort(sort) = node else {
        return false;
    };
    let keys = sort.expr.iter();
    let keys = keys.filter_map(|key| only_column(&key.expr, sort.input.schema()));
    repeat_in_branch(&sort.input, &keys.collect::<Vec<_>>(), false)
}

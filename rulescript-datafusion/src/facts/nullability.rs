//! Finds aggregates that the physical planner would refuse.
//!
//! It fails where an aggregate's input column is `NOT NULL` in the logical plan and nullable in its
//! own. The two disagree on a `CASE` whose condition rules out a NULL result. An outer join hides
//! that, until a rule makes it inner.

use datafusion_common::DFSchema;
use datafusion_common::tree_node::TreeNode;
use datafusion_expr::{Aggregate, Distinct, Expr, ExprSchemable, LogicalPlan};
use recursive::recursive;

use super::determinism::any_node;
use super::{Shown, positions, shown};

/// Whether the expression has a `CASE` that is `NOT NULL` for some other reason than a test for NULL.
fn has_disputed_case(expr: &Expr, schema: &DFSchema) -> bool {
    let is_nullable = |expr: &Expr| expr.nullable(schema).unwrap_or(true);
    let is_disputed = |part: &Expr| {
        Ok(matches!(part, Expr::Case(case) if !is_nullable(part)
        && case.when_then_expr.iter().any(|(when, then)| {
            !matches!(&**when, Expr::IsNotNull(tested) if tested == then) && is_nullable(then)
        })))
    };
    expr.exists(is_disputed).unwrap_or(true)
}

fn outputs(plan: &LogicalPlan) -> Option<(&[Expr], &LogicalPlan)> {
    match plan {
        LogicalPlan::Projection(node) => Some((&node.expr, &node.input)),
        LogicalPlan::Aggregate(node) => Some((&node.group_expr, &node.input)),
        _ => None,
    }
}

#[recursive]
fn is_disputed(plan: &LogicalPlan, position: usize) -> bool {
    if let Some((exprs, input)) = outputs(plan) {
        return exprs.get(position).is_some_and(|expr| {
            let read = expr.column_refs().into_iter();
            let mut read = read.filter_map(|column| input.schema().maybe_index_of_column(column));
            has_disputed_case(expr, input.schema()) || read.any(|at| is_disputed(input, at))
        });
    }
    match plan {
        LogicalPlan::Join(join) => {
            let (ranges, shown) = (positions(join), shown(join.join_type));
            [&join.left, &join.right]
                .iter()
                .zip(0..)
                .any(|(input, side)| {
                    shown[side] == Shown::Real
                        && ranges[side].contains(&position)
                        && is_disputed(input, position - ranges[side].start)
                })
        }
        LogicalPlan::Filter(_)
        | LogicalPlan::SubqueryAlias(_)
        | LogicalPlan::Sort(_)
        | LogicalPlan::Limit(_)
        | LogicalPlan::Window(_)
        | LogicalPlan::Union(_)
        | LogicalPlan::Distinct(Distinct::All(_)) => plan
            .inputs()
            .into_iter()
            .any(|input| position < input.schema().fields().len() && is_disputed(input, position)),
        _ => false,
    }
}

pub fn computes_disputed_case(node: &LogicalPlan) -> bool {
    outputs(node).is_some_and(|(exprs, input)| {
        (exprs.iter()).any(|expr| has_disputed_case(expr, input.schema()))
    })
}

/// How many columns of aggregates' inputs the planners may disagree on.
pub fn disputed_columns(plan: &LogicalPlan) -> usize {
    let mut count = 0;
    let count_inputs = |node: &LogicalPlan| {
        if let LogicalPlan::Aggregate(Aggregate { input, .. })
        | LogicalPlan::Distinct(Distinct::All(input)) = node
        {
            let columns = 0..input.schema().fields().len();
            count += columns.filter(|at| is_disputed(input, *at)).count();
        }
        false
    };
    any_node(plan, count_inputs);
    count
}

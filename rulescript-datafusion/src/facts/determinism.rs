//! Whether a plan's rows, or their order, can be relied on.

use std::sync::Arc;

use datafusion_common::tree_node::{TreeNode, TreeNodeRecursion};
use datafusion_expr::{AggregateUDF, Distinct, Expr, LogicalPlan, TableScan};
use recursive::recursive;

use crate::driver::inputs;
use crate::matching::renamed_input;
use crate::subqueries;
use crate::terms::{ignores_ties, window_function};

/// Whether the result may differ between two orders of the same input.
pub fn depends_on_order(function: &AggregateUDF) -> bool {
    // `any_value` promises no particular row, yet takes the first.
    !function.order_sensitivity().is_insensitive() || function.name() == "any_value"
}

/// Whether any node of the plan or of its subqueries is like this.
pub fn any_node(plan: &LogicalPlan, mut is_wanted: impl FnMut(&LogicalPlan) -> bool) -> bool {
    has_node(plan, &mut is_wanted)
}

#[recursive]
fn has_node(plan: &LogicalPlan, is_wanted: &mut dyn FnMut(&LogicalPlan) -> bool) -> bool {
    if is_wanted(plan) {
        return true;
    }
    let visit = |subquery: &LogicalPlan| {
        Ok(match has_node(subquery, is_wanted) {
            true => TreeNodeRecursion::Stop,
            false => TreeNodeRecursion::Continue,
        })
    };
    let subqueries_lack_it = subqueries::has_none(plan)
        || matches!(
            plan.apply_subqueries(visit),
            Ok(TreeNodeRecursion::Continue)
        );
    !subqueries_lack_it || inputs(plan).any(|input| has_node(input, is_wanted))
}

pub fn has_outer_reference(plan: &LogicalPlan) -> bool {
    any_node(plan, LogicalPlan::contains_outer_reference)
}

fn varies(expr: &Expr) -> bool {
    let is_unordered_call = |part: &Expr| {
        Ok(matches!(part, Expr::AggregateFunction(call) if depends_on_order(&call.func)))
    };
    expr.is_volatile() || expr.exists(is_unordered_call).unwrap_or(true)
}

/// Whether two runs of the plan yield the same bag.
pub fn is_deterministic(plan: &LogicalPlan) -> bool {
    !any_node(plan, |node| {
        let is_steady = match node {
            LogicalPlan::TableScan(scan) => scan.fetch.is_none() && scan.skip.is_none(),
            LogicalPlan::Sort(sort) => sort.fetch.is_none(),
            // A sum of floats depends on the order in which partitions arrive.
            LogicalPlan::Aggregate(aggregate) => !aggregate
                .schema
                .fields()
                .iter()
                .any(|field| field.data_type().is_floating()),
            LogicalPlan::Window(window) => {
                let mut values = window.schema.fields().iter().rev();
                window.window_expr.iter().rev().all(|expr| {
                    window_function(expr).is_some_and(ignores_ties)
                        && values
                            .next()
                            .is_some_and(|field| !field.data_type().is_floating())
                })
            }
            LogicalPlan::Projection(_)
            | LogicalPlan::Filter(_)
            | LogicalPlan::Join(_)
            | LogicalPlan::Union(_)
            | LogicalPlan::Distinct(Distinct::All(_))
            | LogicalPlan::SubqueryAlias(_)
            | LogicalPlan::Subquery(_)
            | LogicalPlan::Values(_)
            | LogicalPlan::EmptyRelation(_)
            | LogicalPlan::Unnest(_)
            | LogicalPlan::Repartition(_) => true,
            _ => false,
        };
        let visit = |expr: &Expr| {
            Ok(if varies(expr) {
                TreeNodeRecursion::Stop
            } else {
                TreeNodeRecursion::Continue
            })
        };
        !is_steady
            || !matches!(
                node.apply_expressions(visit),
                Ok(TreeNodeRecursion::Continue)
            )
    })
}

/// Whether two plans yield the same rows, column for column, if they are deterministic.
pub fn same_rows(first: &LogicalPlan, second: &LogicalPlan) -> bool {
    let [first, second] = [first, second].map(|plan| {
        std::iter::successors(Some(plan), |plan| renamed_input(plan))
            .last()
            .unwrap_or(plan)
    });
    // Scans compare equal by name, though `DataFrame`s give different tables the same one.
    let sources = |plan| {
        let mut sources = Vec::new();
        any_node(plan, |node| {
            if let LogicalPlan::TableScan(TableScan { source, skip, .. }) = node {
                sources.push((Arc::as_ptr(source).cast::<()>(), *skip));
            }
            false
        });
        sources
    };
    first == second && sources(first) == sources(second)
}

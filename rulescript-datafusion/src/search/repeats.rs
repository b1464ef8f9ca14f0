//! Finds the joins whose two inputs may do the same work.

use std::sync::Arc;

use datafusion_common::NullEquality;
use datafusion_common::tree_node::{Transformed, TreeNode};
use datafusion_expr::{Expr, Filter, Join, JoinConstraint, JoinType, LogicalPlan, Projection};
use recursive::recursive;

use crate::facts::any_node;

/// The node as a join whose inputs read a common table, if it is one.
pub fn join_over_one_table(plan: &LogicalPlan) -> Option<LogicalPlan> {
    match plan {
        LogicalPlan::Join(join) => share_a_table(&join.left, &join.right).then(|| plan.clone()),
        LogicalPlan::Filter(filter) if filter.predicate.contains_scalar_subquery() => {
            as_join(filter)
        }
        _ => None,
    }
}

/// A plan that has the columns of `original` and perhaps more, with just those.
pub fn narrowed(plan: Arc<LogicalPlan>, original: &LogicalPlan) -> LogicalPlan {
    let schema = original.schema();
    if plan.schema().fields().len() == schema.fields().len() {
        return Arc::unwrap_or_clone(plan);
    }
    LogicalPlan::Projection(Projection::new_from_schema(plan, Arc::clone(schema)))
}

fn share_a_table(left: &LogicalPlan, right: &LogicalPlan) -> bool {
    let table = |node: &LogicalPlan| match node {
        LogicalPlan::TableScan(scan) => Some(scan.table_name.clone()),
        _ => None,
    };
    let mut tables = Vec::new();
    any_node(right, |node| {
        tables.extend(table(node));
        false
    });
    any_node(left, |node| {
        table(node).is_some_and(|own| tables.contains(&own))
    })
}

/// A filter that reads an uncorrelated aggregate in a subquery is DataFusion's form of a join with
/// that aggregate's one row. The join has the row's columns too.
fn as_join(filter: &Filter) -> Option<LogicalPlan> {
    let mut row = None;
    let substitute = |part: Expr| {
        if let Expr::ScalarSubquery(subquery) = &part
            && row.is_none()
            && subquery.outer_ref_columns.is_empty()
            && share_a_table(&filter.input, &subquery.subquery)
            && let Some((aggregate, values)) = over_one_row(&subquery.subquery)
            && let [value] = &values[..]
            && !value.is_volatile()
        {
            row = Some(aggregate);
            return Ok(Transformed::yes(value.clone()));
        }
        Ok(Transformed::no(part))
    };
    let predicate = filter.predicate.clone().transform_up(substitute).ok()?.data;
    let join = Join::try_new(
        Arc::clone(&filter.input),
        row?,
        Vec::new(),
        Some(predicate),
        JoinType::Inner,
        JoinConstraint::On,
        NullEquality::NullEqualsNothing,
        false,
    );
    let join = join.ok().filter(|join| join.schema.check_names().is_ok())?;
    Some(LogicalPlan::Join(join))
}

/// The keyless aggregate under a plan's projections, and the plan's columns as expressions over it.
#[recursive]
fn over_one_row(plan: &Arc<LogicalPlan>) -> Option<(Arc<LogicalPlan>, Vec<Expr>)> {
    match &**plan {
        LogicalPlan::Aggregate(node) if node.group_expr.is_empty() => {
            // The filter's input may well have an aggregate of the same name.
            let columns = node.schema.columns().into_iter().enumerate();
            let renamed = columns
                .map(|(index, column)| Expr::Column(column).alias(format!("__subquery_{index}")));
            let row = Projection::try_new(renamed.collect(), Arc::clone(plan)).ok()?;
            let columns = row.schema.columns().into_iter().map(Expr::Column).collect();
            Some((Arc::new(LogicalPlan::Projection(row)), columns))
        }
        LogicalPlan::SubqueryAlias(node) => over_one_row(&node.input),
        LogicalPlan::Projection(node) => {
            let (row, values) = over_one_row(&node.input)?;
            let inline = |part: Expr| match &part {
                Expr::Column(column) => Ok(Transformed::yes(
                    values[node.input.schema().index_of_column(column)?].clone(),
                )),
                _ => Ok(Transformed::no(part)),
            };
            let inlined = |expr: &Expr| {
                Some(
                    expr.clone()
                        .unalias_nested()
                        .data
                        .transform_up(inline)
                        .ok()?
                        .data,
                )
            };
            let exprs = node.expr.iter().map(inlined).collect::<Option<_>>()?;
            Some((row, exprs))
        }
        _ => None,
    }
}

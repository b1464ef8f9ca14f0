//! Whether some columns are a foreign key to the whole of a table.

use std::collections::BTreeSet;

use datafusion_expr::{Distinct, Expr, LogicalPlan, TableScan};

use super::{is_plain, positions, same_value};
use crate::Metadata;

/// The scan that all these columns come from, and their names in its table. `keeps_all` asks that
/// each row of the table reach the top.
fn origin<'p>(
    mut plan: &'p LogicalPlan,
    key: &[Expr],
    keeps_all: bool,
) -> Option<(&'p TableScan, Vec<&'p str>)> {
    let mut columns: Vec<usize> = key
        .iter()
        .map(|expr| same_value(expr, plan.schema()))
        .collect::<Option<_>>()?;
    loop {
        let (input, outputs) = match plan {
            LogicalPlan::TableScan(scan) => {
                let is_whole =
                    scan.filters.is_empty() && scan.fetch.is_none() && scan.skip.is_none();
                let names = columns
                    .iter()
                    .map(|index| scan.projected_schema.field(*index).name().as_str());
                return (is_whole || !keeps_all).then(|| (scan, names.collect()));
            }
            LogicalPlan::Projection(node) => (&node.input, Some(&node.expr)),
            LogicalPlan::Aggregate(node) if is_plain(node) => (&node.input, Some(&node.group_expr)),
            LogicalPlan::SubqueryAlias(node) => (&node.input, None),
            LogicalPlan::Distinct(Distinct::All(input)) => (input, None),
            LogicalPlan::Sort(node) if node.fetch.is_none() || !keeps_all => (&node.input, None),
            LogicalPlan::Filter(node) if !keeps_all => (&node.input, None),
            LogicalPlan::Limit(node) if !keeps_all => (&node.input, None),
            LogicalPlan::Join(join) if !keeps_all => {
                let mut sides = [&join.left, &join.right].into_iter().zip(positions(join));
                let (input, range) =
                    sides.find(|(_, range)| columns.iter().all(|index| range.contains(index)))?;
                columns.iter_mut().for_each(|index| *index -= range.start);
                (input, None)
            }
            _ => return None,
        };
        if let Some(outputs) = outputs {
            columns = columns
                .iter()
                .map(|index| same_value(outputs.get(*index)?, input.schema()))
                .collect::<Option<_>>()?;
        }
        plan = input;
    }
}

/// Whether each `foreign_key` of `child` that has no NULL is some row's `key` in `parent`.
pub fn references(
    child: &LogicalPlan,
    foreign_key: &[Expr],
    parent: &LogicalPlan,
    key: &[Expr],
    metadata: &dyn Metadata,
) -> bool {
    let (Some((child, columns)), Some((parent, referenced))) =
        (origin(child, foreign_key, false), origin(parent, key, true))
    else {
        return false;
    };
    let pairs: BTreeSet<(&str, &str)> = columns.into_iter().zip(referenced).collect();
    // Part of a foreign key promises nothing, since another of its columns may be NULL.
    metadata
        .foreign_keys(&child.table_name)
        .iter()
        .any(|declared| {
            let declared_pairs = declared
                .columns
                .iter()
                .zip(&declared.referenced_columns)
                .map(|(a, b)| (a.as_str(), b.as_str()));
            declared.referenced_table.resolved_eq(&parent.table_name)
                && declared_pairs.collect::<BTreeSet<_>>() == pairs
        })
}

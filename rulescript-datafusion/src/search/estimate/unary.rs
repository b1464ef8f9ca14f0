//! Estimates the nodes that have one input.

use std::sync::Arc;

use datafusion_common::tree_node::TreeNode;
use datafusion_expr::utils::split_conjunction;
use datafusion_expr::{
    Expr, FetchType, Filter, Limit, LogicalPlan, Projection, SkipType, Sort, Window,
};

use super::{Column, Estimate, Estimator, cost, each_column};

/// Whether the expression has a subquery that DataFusion has yet to turn into a join.
pub fn awaits_decorrelation(expr: &Expr) -> bool {
    let awaits = |part: &Expr| {
        Ok(match part {
            Expr::ScalarSubquery(subquery) => !subquery.outer_ref_columns.is_empty(),
            Expr::Exists(_)
            | Expr::InSubquery(_)
            | Expr::SetComparison(_)
            | Expr::OuterReferenceColumn(..) => true,
            _ => false,
        })
    };
    expr.exists(awaits).unwrap_or(true)
}

fn sorting(rows: f64) -> f64 {
    rows * rows.max(2.0).log2() * cost::COMPARE
}

impl Estimate {
    fn truncate(&mut self, rows: usize) {
        self.thin((rows as f64 / self.rows).min(1.0));
        self.believed_rows = self.believed_rows.min(rows.max(1) as f64);
    }
}

impl Estimator<'_> {
    pub(super) fn filter(&mut self, filter: &Filter) -> Option<Estimate> {
        if awaits_decorrelation(&filter.predicate) {
            return None;
        }
        let (mut output, schema) = (self.input(&filter.input)?, filter.input.schema());
        let conjuncts = split_conjunction(&filter.predicate);
        let (mut rows, mut untested) = (output.rows, conjuncts.clone());
        if let LogicalPlan::TableScan(scan) = &*filter.input {
            // The scan's estimate has these already, though it leaves most of the work to us.
            untested.retain(|conjunct| !scan.filters.contains(conjunct));
            rows = output.believed_rows;
        }
        output.read(&filter.predicate, schema);
        output.work += cost::NODE + rows * cost::evaluate(&filter.predicate);
        self.restrict(&mut output, &untested, schema);
        let share = output.rows / rows;
        output.believed_rows *= self.believed_share(&output, &conjuncts, schema, share);
        output.believed_rows = output.believed_rows.max(1.0);
        // Picking out rows costs more than copying them: all but the sparsest touch most of a column.
        output.copy(2.0 * output.rows + (2.0 * output.rows).min(0.2 * rows));
        if let LogicalPlan::TableScan(_) = &*filter.input {
            output.reading = output.cost();
        }
        Some(output)
    }

    pub(super) fn projection(&mut self, projection: &Projection) -> Option<Estimate> {
        let (mut output, schema) = (self.input(&projection.input)?, projection.input.schema());
        let mut columns = Vec::with_capacity(projection.expr.len());
        for expr in &projection.expr {
            let named = match expr {
                Expr::Alias(alias) => alias.expr.try_as_col(),
                _ => expr.try_as_col(),
            };
            columns.push(
                match named.and_then(|named| schema.maybe_index_of_column(named)) {
                    Some(index) => output.columns[index],
                    None if awaits_decorrelation(expr) => return None,
                    None => Column {
                        carried: output.rows * cost::evaluate(expr),
                        ..output.read(expr, schema)
                    },
                },
            );
        }
        output.columns = columns;
        Some(output)
    }

    pub(super) fn aggregate(
        &mut self,
        input: &Arc<LogicalPlan>,
        keys: &[Expr],
        calls: &[Expr],
    ) -> Option<Estimate> {
        let (mut output, schema) = (self.input(input)?, input.schema());
        let is_unknown =
            |expr: &Expr| matches!(expr, Expr::GroupingSet(_)) || awaits_decorrelation(expr);
        if keys.iter().chain(calls).any(is_unknown) {
            return None;
        }
        let mut columns = Vec::from_iter(keys.iter().map(|key| output.read(key, schema)));
        let rows = output.rows;
        let groups = self.combinations(&columns, |key| key.distinct).min(rows);
        let mut per_row: f64 = keys.iter().map(cost::evaluate).sum();
        if !keys.is_empty() {
            per_row += cost::find_group(groups, keys.len());
        }
        let key_width: f64 = columns.iter().map(|key| key.width).sum();
        output.work += cost::NODE + rows * per_row + groups * (cost::GROUP + 10.0 * key_width);
        for call in calls {
            let value = output.read(call, schema);
            output.work += (rows + 2.0 * groups) * (cost::ACCUMULATE + cost::evaluate(call));
            columns.push(Column::computed(groups, value.width));
        }
        (output.rows, output.columns) = (groups, columns);
        if keys.is_empty() {
            output.believed_rows = 1.0;
        }
        Some(output)
    }

    pub(super) fn window(&mut self, window: &Window) -> Option<Estimate> {
        let (mut output, schema) = (self.input(&window.input)?, window.input.schema());
        output.copy(4.0 * output.rows);
        output.work += cost::NODE + sorting(output.rows);
        for call in &window.window_expr {
            let mut keys = Vec::new();
            if let Expr::WindowFunction(function) = call.clone().unalias() {
                for key in &function.params.partition_by {
                    each_column(key, schema, |index| keys.push(output.columns[index]));
                }
            }
            let partitions = self
                .combinations(&keys, |key| key.distinct)
                .min(output.rows);
            let value = output.read(call, schema);
            output.work += partitions * cost::WINDOW_PARTITION + output.rows * cost::ACCUMULATE;
            output
                .columns
                .push(Column::computed(output.rows, value.width));
        }
        Some(output)
    }

    pub(super) fn sort(&mut self, sort: &Sort) -> Option<Estimate> {
        let mut output = self.input(&sort.input)?;
        for key in &sort.expr {
            output.read(&key.expr, sort.input.schema());
        }
        if let Some(fetch) = sort.fetch {
            output.work += output.rows * cost::PAIR;
            output.truncate(fetch);
        }
        output.work += cost::NODE + sorting(output.rows);
        output.copy(4.0 * output.rows);
        Some(output)
    }

    pub(super) fn limit(&mut self, limit: &Limit) -> Option<Estimate> {
        let (Ok(SkipType::Literal(skip)), Ok(FetchType::Literal(fetch))) =
            (limit.get_skip_type(), limit.get_fetch_type())
        else {
            return None;
        };
        let mut output = match (&*limit.input, fetch) {
            // The planner hands the limit on to the sort.
            (LogicalPlan::Sort(sort), Some(fetch)) if sort.fetch.is_none() => self.sort(&Sort {
                fetch: Some(fetch.saturating_add(skip)),
                ..sort.clone()
            })?,
            _ => self.input(&limit.input)?,
        };
        output.truncate(fetch.unwrap_or(usize::MAX));
        Some(output)
    }
}

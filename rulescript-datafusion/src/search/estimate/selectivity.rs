//! Estimates the share of rows that a filter keeps: by trying it on a sample, or else by its form.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use datafusion_common::arrow::array::{AsArray, RecordBatch};
use datafusion_common::hash_utils::QualityRandomState;
use datafusion_common::tree_node::TreeNode;
use datafusion_common::{DFSchema, ScalarValue};
use datafusion_expr::execution_props::ExecutionProps;
use datafusion_expr::physical_planning_context::PhysicalPlanningContext;
use datafusion_expr::utils::conjunction;
use datafusion_expr::{Expr, Operator, Volatility};
use datafusion_physical_expr::create_physical_expr;

use super::{Estimate, Estimator, each_column};
use crate::search::statistics::position;

/// The share that passes a test of which nothing is known.
const UNKNOWN: f64 = 1.0 / 3.0;
/// The share that equals a value, or fits a pattern, where the values are not counted.
const RARE: f64 = 0.1;

/// The share that passes `test`, going by its form. `distinct` counts the values of an operand.
pub fn guess(test: &Expr, distinct: &dyn Fn(&Expr) -> Option<f64>) -> f64 {
    let equal = |operands: &[&Expr]| {
        let counts = operands.iter().filter_map(|operand| distinct(operand));
        counts.reduce(f64::max).map_or(RARE, f64::recip)
    };
    let unless = |is_negated: bool, share: f64| if is_negated { 1.0 - share } else { share };
    let share = match test {
        Expr::BinaryExpr(binary) => {
            let operands = [&*binary.left, &*binary.right];
            let shares = || operands.map(|operand| guess(operand, distinct));
            match binary.op {
                Operator::And => shares().iter().product(),
                Operator::Or => 1.0 - shares().iter().map(|share| 1.0 - share).product::<f64>(),
                Operator::Eq | Operator::IsNotDistinctFrom => equal(&operands),
                Operator::NotEq | Operator::IsDistinctFrom => 1.0 - equal(&operands),
                // A threshold on a computed value, as in `HAVING`, mostly picks out the extremes.
                _ if binary.right.as_literal().is_some() && distinct(&binary.left).is_none() => {
                    RARE
                }
                _ => UNKNOWN,
            }
        }
        Expr::InList(list) => {
            let share = equal(&[&list.expr]) * list.list.len() as f64;
            unless(list.negated, share.min(1.0))
        }
        Expr::Like(like) | Expr::SimilarTo(like) => unless(like.negated, RARE),
        Expr::IsNull(_) => RARE,
        Expr::IsNotNull(_) | Expr::Literal(ScalarValue::Boolean(Some(true)), _) => 1.0,
        Expr::IsTrue(operand) | Expr::IsNotFalse(operand) => guess(operand, distinct),
        Expr::Not(operand) | Expr::IsNotTrue(operand) => 1.0 - guess(operand, distinct),
        _ => UNKNOWN,
    };
    share.clamp(1e-9, 1.0)
}

/// Whether evaluating the test while planning has no effect that anyone could see.
fn is_harmless(test: &Expr) -> bool {
    let is_risky = |part: &Expr| {
        Ok(match part {
            Expr::ScalarFunction(call) => call.func.signature().volatility != Volatility::Immutable,
            Expr::ScalarSubquery(_) | Expr::Placeholder(_) => true,
            _ => false,
        })
    };
    !test.exists(is_risky).unwrap_or(true)
}

impl Estimator<'_> {
    /// Thins the estimate to the rows that pass all the tests.
    pub(super) fn restrict(&mut self, estimate: &mut Estimate, tests: &[&Expr], schema: &DFSchema) {
        let tables = Vec::from_iter(tests.iter().map(|test| only_table(estimate, test, schema)));
        let mut share = 1.0;
        for (index, table) in tables.iter().enumerate() {
            if tables[..index].contains(table) {
                continue;
            }
            let of_table = tests.iter().zip(&tables).filter(|(_, own)| *own == table);
            let group = Vec::from_iter(of_table.map(|(test, _)| *test));
            let address = table.map(|table| Arc::as_ptr(&self.tables[table]));
            let identity = QualityRandomState::default().hash_one((address, &group));
            let sampled = table.and_then(|table| {
                let sample = self.tables[table].sample.as_ref()?;
                let known = self.sampled.entry(identity);
                *known.or_insert_with(|| try_out(&group, sample, estimate, schema))
            });
            share *= sampled.unwrap_or_else(|| self.by_form(estimate, &group, schema));
            // Not by the table's address, which would make plans vary from run to run.
            estimate.filters |= 1 << (QualityRandomState::default().hash_one(&group) % 64);
        }
        let mut read = Vec::new();
        for test in tests {
            each_column(test, schema, |index| read.push(index));
        }
        read.dedup();
        let whole_values = match read[..] {
            [only] => Some((only, (estimate.columns[only].distinct * share).max(1.0))),
            _ => None,
        };
        estimate.thin(share);
        if let Some((only, distinct)) = whole_values {
            estimate.columns[only].distinct = distinct;
        }
    }

    /// The share that passes, going by the tests' forms and the bounds of their columns.
    fn by_form(&self, estimate: &Estimate, tests: &[&Expr], schema: &DFSchema) -> f64 {
        let index = |expr: &Expr| schema.maybe_index_of_column(expr.try_as_col()?);
        let distinct = |expr: &Expr| {
            let column = estimate.columns[index(expr)?];
            column.domain.map(|_| column.distinct)
        };
        // The part of a column's range, from 0 to 1, that a comparison with a constant leaves.
        let range = |test: &Expr| {
            let Expr::BinaryExpr(test) = test else {
                return None;
            };
            let (column, value) = (index(&test.left)?, test.right.as_literal()?);
            let (table, at) = estimate.columns[column].source?;
            let (least, greatest) = self.tables[table].bounds(at)?;
            let length = position(greatest)? - position(least)?;
            let cut = (position(value)? - position(least)?) / length;
            match test.op {
                _ if value.data_type() != least.data_type() || !cut.is_finite() => None,
                Operator::Lt | Operator::LtEq => Some((column, 0.0, cut)),
                Operator::Gt | Operator::GtEq => Some((column, cut, 1.0)),
                _ => None,
            }
        };
        let (mut share, mut ranges) = (1.0, vec![(0.0_f64, 1.0_f64); estimate.columns.len()]);
        for test in tests {
            match range(test) {
                Some((at, from, to)) => ranges[at] = (ranges[at].0.max(from), ranges[at].1.min(to)),
                None => share *= guess(test, &distinct),
            }
        }
        let lengths = ranges.iter().map(|(from, to)| (to - from).max(0.001));
        share * lengths.product::<f64>()
    }
}

/// The one scan whose columns the test reads, if it may be tried on that table's sample.
fn only_table(estimate: &Estimate, test: &Expr, schema: &DFSchema) -> Option<usize> {
    let mut tables = Vec::new();
    each_column(test, schema, |index| {
        tables.push(estimate.columns[index].source.map(|(table, _)| table));
    });
    tables.dedup();
    match tables[..] {
        [table] if is_harmless(test) => table,
        _ => None,
    }
}

/// The share of the sample that passes the tests, which read only its table.
fn try_out(
    tests: &[&Expr],
    sample: &RecordBatch,
    estimate: &Estimate,
    schema: &DFSchema,
) -> Option<f64> {
    let predicate = conjunction(tests.iter().copied().cloned())?;
    let mut read = Vec::new();
    each_column(&predicate, schema, |index| read.push(index));
    read.sort_unstable();
    read.dedup();
    let field = |index: &usize| {
        let (qualifier, field) = schema.qualified_field(*index);
        (qualifier.cloned(), Arc::clone(field))
    };
    let schema = DFSchema::new_with_metadata(read.iter().map(field).collect(), HashMap::new());
    let column = |index: &usize| {
        let (_, position) = estimate.columns[*index].source?;
        sample.columns().get(position).cloned()
    };
    let (schema, columns) = (
        schema.ok()?,
        read.iter().map(column).collect::<Option<_>>()?,
    );
    let rows = RecordBatch::try_new(Arc::clone(schema.inner()), columns).ok()?;
    let (properties, context) = (ExecutionProps::new(), PhysicalPlanningContext::default());
    let test = create_physical_expr(&predicate, &schema, &properties, &context).ok()?;
    let passed = test
        .evaluate(&rows)
        .ok()?
        .into_array(rows.num_rows())
        .ok()?;
    // That no row of a sample passes only says that few of the table's do.
    let passed = (passed.as_boolean_opt()?.true_count() as f64).max(0.5);
    (rows.num_rows() > 0).then(|| passed / rows.num_rows() as f64)
}

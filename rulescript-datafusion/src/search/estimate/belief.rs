//! Predicts DataFusion's physical planner, which picks the input that a join hashes, and whether
//! it partitions both, by estimates of its own. They are rougher than ours, and a plan is only as
//! good as what the planner makes of it.

use datafusion_common::DFSchema;
use datafusion_common::arrow::datatypes::DataType;
use datafusion_expr::{Expr, ExprSchemable, JoinType, Operator};

use super::{Column, Estimate, Estimator, each_column};

/// The bytes in a typical row of a hashed input.
const ROW_BYTES: usize = 16;

/// How a hash join will run.
pub struct Method {
    pub hashes_left: bool,
    pub partitions: bool,
}

/// Whether interval arithmetic can follow the expression.
fn has_intervals(expr: &Expr, schema: &DFSchema) -> bool {
    use Operator::*;
    let is_plain = |ty: DataType| ty.is_integer() || ty.is_floating() || ty.is_temporal();
    match expr {
        Expr::BinaryExpr(binary) => {
            [Plus, Minus, Multiply, Divide, Eq, Lt, LtEq, Gt, GtEq].contains(&binary.op)
                && has_intervals(&binary.left, schema)
                && has_intervals(&binary.right, schema)
        }
        Expr::Column(_) | Expr::Literal(..) => expr.get_type(schema).is_ok_and(is_plain),
        _ => false,
    }
}

impl Estimator<'_> {
    fn span(&self, column: &Column) -> Option<f64> {
        let (table, position) = column.source?;
        self.tables[table].span(position)
    }

    /// The share of rows that the planner expects a filter to keep, where we expect `share`.
    pub(super) fn believed_share(
        &self,
        input: &Estimate,
        conjuncts: &[&Expr],
        schema: &DFSchema,
        share: f64,
    ) -> f64 {
        let default = f64::from(self.options.optimizer.default_filter_selectivity.get()) / 100.0;
        if !conjuncts.iter().all(|test| has_intervals(test, schema)) {
            let is_negated = match conjuncts {
                [Expr::Like(like)] => like.negated,
                [Expr::BinaryExpr(test)] => test.op == Operator::NotEq,
                _ => false,
            };
            return if is_negated { 1.0 - default } else { default };
        }
        let narrows = |test: &&Expr| {
            let (mut columns, mut bounded) = (0, 0);
            each_column(test, schema, |index| {
                columns += 1;
                bounded += usize::from(self.span(&input.columns[index]).is_some());
            });
            (columns, bounded) == (1, 1)
        };
        if conjuncts.iter().any(narrows) {
            share
        } else {
            1.0
        }
    }

    /// The rows that the planner expects of a join with these keys.
    pub(super) fn believed_join(
        &self,
        join_type: JoinType,
        [left, right]: [&Estimate; 2],
        keys: &[Vec<Column>; 2],
    ) -> f64 {
        let rows = [left.believed_rows, right.believed_rows];
        let distinct = |side: usize, key: usize| {
            let span = self.span(&keys[side][key]);
            span.map_or(rows[side], |span| span.min(rows[side]))
        };
        let each_key = 0..keys[0].len();
        let matched = |side: usize| {
            let is_bounded = |key: &usize| keys.iter().all(|own| self.span(&own[*key]).is_some());
            let shares = each_key.clone().filter(is_bounded);
            let shares = shares.map(|key| (distinct(1 - side, key) / distinct(side, key)).min(1.0));
            shares.reduce(|a, b| a * b).map(|share| share * rows[side])
        };
        let widest = each_key
            .clone()
            .map(|key| distinct(0, key).max(distinct(1, key)));
        let inner = rows[0] * rows[1] / widest.fold(1.0, f64::max);
        let believed = match join_type {
            JoinType::Inner => inner,
            JoinType::Left => inner.max(rows[0]),
            JoinType::Right => inner.max(rows[1]),
            JoinType::Full => inner.max(rows[0]).max(rows[1]),
            JoinType::LeftSemi => matched(0).unwrap_or(rows[0]),
            JoinType::RightSemi => matched(1).unwrap_or(rows[1]),
            JoinType::LeftAnti => rows[0] - matched(0).unwrap_or(0.0),
            JoinType::RightAnti => rows[1] - matched(1).unwrap_or(0.0),
            JoinType::LeftMark => rows[0],
            JoinType::RightMark => rows[1],
        };
        believed.max(1.0)
    }

    pub(super) fn method(&self, left: &Estimate, right: &Estimate) -> Method {
        let options = &self.options.optimizer;
        let hashes_left = !options.join_reordering || left.believed_rows <= right.believed_rows;
        let hashed = if hashes_left { left } else { right };
        let most_collected = options.hash_join_single_partition_threshold / ROW_BYTES;
        Method {
            hashes_left,
            partitions: options.repartition_joins
                && self.options.execution.target_partitions > 1
                && hashed.believed_rows >= most_collected as f64,
        }
    }
}

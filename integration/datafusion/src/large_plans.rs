//! Plans of any size, with work for the rules all through them.

use std::sync::Arc;

use datafusion::arrow::datatypes::{DataType, Field, Schema};
use datafusion::error::Result;
use datafusion::functions_aggregate::expr_fn::max;
use datafusion::logical_expr::{
    JoinType, LogicalPlan, LogicalPlanBuilder, Union, col, lit, table_scan,
};

/// Builds a plan from that many repetitions of one part.
pub type Shape = fn(usize) -> Result<LogicalPlan>;

/// Each shape, with its name.
pub const SHAPES: [(&str, Shape); 4] = [
    ("a union of filtered projections", wide_union),
    ("a tower of filtered aggregates", aggregate_tower),
    ("a chain of left joins", join_chain),
    ("a stack of filters", filter_stack),
];

fn scan(name: &str, columns: [&str; 2]) -> Result<LogicalPlanBuilder> {
    let fields = columns.map(|name| Field::new(name, DataType::Int64, true));
    table_scan(Some(name), &Schema::new(fields.to_vec()), None)
}

fn wide_union(size: usize) -> Result<LogicalPlan> {
    let branch = |index: usize| {
        let shifted = (col("v") + lit(index as i64)).alias("v");
        let plan = scan("t", ["k", "v"])?.project([col("k"), shifted])?;
        Ok(Arc::new(plan.filter(col("v").gt(lit(0_i64)))?.build()?))
    };
    let branches = (0..size).map(branch).collect::<Result<_>>()?;
    Ok(LogicalPlan::Union(Union::try_new(branches)?))
}

fn aggregate_tower(size: usize) -> Result<LogicalPlan> {
    let storey = |plan: LogicalPlanBuilder, index: usize| {
        plan.aggregate([col("k")], [max(col("v")).alias("top")])?
            .project([col("k"), (col("top") + lit(1_i64)).alias("v")])?
            .filter(col("v").not_eq(lit(index as i64)))
    };
    (0..size).try_fold(scan("t", ["k", "v"])?, storey)?.build()
}

fn join_chain(size: usize) -> Result<LogicalPlan> {
    let link = |plan: LogicalPlanBuilder, _| {
        let right = scan("u", ["j", "w"])?.build()?;
        plan.join(right, JoinType::Left, (vec!["k"], vec!["j"]), None)?
            .filter(col("w").gt(col("v")))?
            .project([col("j").alias("k"), col("w").alias("v")])
    };
    (0..size).try_fold(scan("t", ["k", "v"])?, link)?.build()
}

fn filter_stack(size: usize) -> Result<LogicalPlan> {
    let filter =
        |plan: LogicalPlanBuilder, index: usize| plan.filter(col("v").not_eq(lit(index as i64)));
    (0..size).try_fold(scan("t", ["k", "v"])?, filter)?.build()
}

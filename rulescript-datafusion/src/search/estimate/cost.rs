//! What DataFusion's operators cost, in rough nanoseconds of one core.

use datafusion_common::arrow::datatypes::DataType;
use datafusion_common::tree_node::{TreeNode, TreeNodeRecursion};
use datafusion_expr::Expr;

/// Planning and starting an operator, whatever its input.
pub const NODE: f64 = 20_000.0;
/// Hashing a row and sending it to a partition, apart from copying its columns.
pub const REPARTITION: f64 = 8.0;
/// Noting a pair of rows that match.
pub const MATCH: f64 = 4.0;
/// Trying a pair of rows in a join without keys.
pub const PAIR: f64 = 2.0;
/// Adding a row to one aggregate.
pub const ACCUMULATE: f64 = 4.0;
/// Making, passing on and merging a group.
pub const GROUP: f64 = 60.0;
/// One comparison of a sort.
pub const COMPARE: f64 = 6.0;
/// Setting up a window function for one partition.
pub const WINDOW_PARTITION: f64 = 1500.0;

/// Copying one value.
pub fn width(ty: &DataType) -> f64 {
    match ty.primitive_width() {
        Some(..=8) => 1.5,
        Some(_) => 2.5,
        None => 4.0,
    }
}

/// Reading one value of a table.
pub fn read(width: f64, in_memory: bool) -> f64 {
    if in_memory { 0.0 } else { 4.0 * width }
}

/// Finding a key in a hash table. The larger that is, the less of it is in a cache.
pub fn lookup(entries: f64, keys: usize) -> f64 {
    let misses = (entries / 4096.0).log2().max(0.0);
    (3.0 + 3.0 * keys as f64) * (1.0 + 0.25 * misses)
}

/// Putting a row into a join's hash table.
pub fn insert(entries: f64, keys: usize) -> f64 {
    2.5 * lookup(entries, keys)
}

/// Evaluating an expression on one row.
pub fn evaluate(expr: &Expr) -> f64 {
    let mut cost = 0.0;
    let add = |part: &Expr| {
        cost += match part {
            Expr::Column(_) | Expr::Literal(..) | Expr::Alias(_) => 0.0,
            Expr::Like(_) | Expr::SimilarTo(_) | Expr::ScalarFunction(_) => 15.0,
            Expr::Case(_) | Expr::InList(_) | Expr::Cast(_) => 4.0,
            _ => 1.0,
        };
        Ok(TreeNodeRecursion::Continue)
    };
    expr.apply(add).ok();
    cost
}

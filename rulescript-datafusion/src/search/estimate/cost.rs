//! What DataFusion's operators cost, in rough nanoseconds of one core.

use datafusion_common::arrow::datatypes::DataType;
use datafusion_common::tree_node::{TreeNode, TreeNodeRecursion};
use datafusion_expr::Expr;

/// Planning and starting an operator, whatever its input.
pub const NODE: f64 = 20_000.0;
/// Hashing a row and sending it to a partition, apart from copying its columns.
pub const REPARTITION: f64 = 3.0;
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

/// How often a table of this many entries has doubled since it fitted the nearest cache.
fn misses(entries: f64) -> f64 {
    (entries / 2048.0).log2().max(0.0)
}

/// What each row costs a join, by how the join finds its matches.
pub struct Lookup {
    /// Putting in a row of the hashed input.
    pub insert: f64,
    /// Looking up a row of the other.
    pub probe: f64,
    /// Passing on a pair with equal keys.
    pub pair: f64,
}

impl Lookup {
    /// A join without keys tries every pair.
    pub const LOOP: Lookup = Lookup {
        insert: 0.0,
        probe: 0.0,
        pair: PAIR,
    };

    pub fn in_hash_table(entries: f64, keys: usize) -> Lookup {
        let (misses, keys) = (misses(entries), keys as f64);
        Lookup {
            insert: 15.0 + 7.0 * misses,
            probe: 5.0 + 3.0 * keys + 1.5 * misses,
            pair: 4.0 + (4.0 + 2.0 * misses) * keys,
        }
    }

    /// Integers that lie close together are looked up in an array.
    pub fn in_array(entries: f64) -> Lookup {
        let misses = misses(entries);
        Lookup {
            insert: 10.0 + 6.0 * misses,
            probe: 2.5 + 0.5 * misses,
            pair: 3.0 + misses,
        }
    }
}

/// Finding a row's group among this many.
pub fn find_group(groups: f64, keys: usize) -> f64 {
    4.0 + 5.0 * keys as f64 + 7.0 * misses(groups).min(7.0)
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

//! What can be shown of a plan's rows. Each answer is `false` when in doubt.
//!
//! DataFusion's own functional dependencies are not used: they take a nullable `UNIQUE` column for
//! a key, and keep a key that a join repeats.

mod decorrelation;
mod dependencies;
mod determinism;
mod guards;
mod join_keys;
mod keys;
mod later_faults;
mod null_modes;
mod nullability;
mod order;
mod predicates;
mod references;
mod sorted_unions;
mod sorted_windows;

use datafusion_common::DFSchema;
use datafusion_expr::{Expr, ExprSchemable, JoinType, Operator};

pub use decorrelation::{hides_nullable_mark, may_gain_columns, may_gain_nulls};
pub use determinism::{
    any_node, depends_on_order, has_outer_reference, is_deterministic, same_rows,
};
pub use join_keys::has_room_for_keys;
pub use keys::{KeyColumn, is_key, may_have_key};
pub use later_faults::later_fault;
pub use null_modes::is_null_equal_join;
pub use order::{Slice, is_limited, is_ordered, keeps_order};
pub use predicates::Prover;
pub use references::references;

use crate::types;

/// How many nodes one question may visit, so that a deep plan costs no more than a shallow one.
const MAX_VISITS: usize = 64;

/// The position of the column that an expression merely renames or widens.
fn same_value(expr: &Expr, schema: &DFSchema) -> Option<usize> {
    match expr {
        Expr::Column(column) => schema.maybe_index_of_column(column),
        Expr::Alias(alias) => same_value(&alias.expr, schema),
        Expr::Cast(cast)
            if types::is_lossless(&cast.expr.get_type(schema).ok()?, cast.field.data_type()) =>
        {
            same_value(&cast.expr, schema)
        }
        _ => None,
    }
}

/// The position of the column whose value can be recovered from the expression's, and that is NULL
/// just where the expression is.
pub fn recoverable(expr: &Expr, schema: &DFSchema) -> Option<usize> {
    let is_offset = |expr: &Expr| {
        expr.as_literal()
            .is_some_and(|value| value.data_type().is_integer() && !value.is_null())
    };
    let index = match expr {
        Expr::Alias(alias) => recoverable(&alias.expr, schema),
        Expr::Negative(operand) | Expr::Not(operand) => recoverable(operand, schema),
        Expr::BinaryExpr(sum)
            if matches!(sum.op, Operator::Plus | Operator::Minus)
                && expr.get_type(schema).ok()?.is_integer() =>
        {
            match (is_offset(&sum.left), is_offset(&sum.right)) {
                (false, true) => recoverable(&sum.left, schema),
                (true, false) => recoverable(&sum.right, schema),
                _ => None,
            }
        }
        _ => same_value(expr, schema),
    };
    index.filter(|index| types::is_substitutable(schema.field(*index).data_type()))
}

/// How one input's rows show in a join's output.
#[derive(Clone, Copy, PartialEq)]
enum Shown {
    Hidden,
    /// Each output row has a real row of this input.
    Real,
    /// Some output rows have NULLs in its place.
    Padded,
}

fn shown(join_type: JoinType) -> [Shown; 2] {
    match join_type {
        JoinType::Inner => [Shown::Real, Shown::Real],
        JoinType::Left => [Shown::Real, Shown::Padded],
        JoinType::Right => [Shown::Padded, Shown::Real],
        JoinType::Full => [Shown::Padded, Shown::Padded],
        JoinType::LeftSemi | JoinType::LeftAnti | JoinType::LeftMark => {
            [Shown::Real, Shown::Hidden]
        }
        JoinType::RightSemi | JoinType::RightAnti | JoinType::RightMark => {
            [Shown::Hidden, Shown::Real]
        }
    }
}

/// The output positions of each input's columns.
pub fn positions(join: &datafusion_expr::Join) -> [std::ops::Range<usize>; 2] {
    let shown = shown(join.join_type);
    let [left, right] = [(&join.left, shown[0]), (&join.right, shown[1])].map(|(input, shown)| {
        if shown == Shown::Hidden {
            0
        } else {
            input.schema().fields().len()
        }
    });
    [0..left, left..left + right]
}

/// Whether an aggregate groups by a plain list of keys, or by none.
pub fn is_plain(aggregate: &datafusion_expr::Aggregate) -> bool {
    !aggregate
        .group_expr
        .iter()
        .any(|key| matches!(key, Expr::GroupingSet(_)))
}

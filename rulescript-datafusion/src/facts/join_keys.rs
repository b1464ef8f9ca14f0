//! Finds joins whose computed keys the physical planner cannot add to their inputs.
//!
//! It names each such key after its expression, and settles a clash between the inputs by giving
//! each one qualifier for all columns.

use datafusion_common::DFSchema;
use datafusion_expr::{Expr, LogicalPlan};

pub fn has_room_for_keys(on: &[(Expr, Expr)], inputs: [&DFSchema; 2]) -> bool {
    let count = |input: &DFSchema, name: &str| {
        (input.fields().iter().filter(|field| field.name() == name)).count()
    };
    let repeats = |input: &DFSchema| input.fields().iter().any(|f| count(input, f.name()) > 1);
    let keys = on.iter().flat_map(|(left, right)| [(0, left), (1, right)]);
    let named: Vec<(usize, &Expr, String)> = keys
        .filter(|(_, key)| !matches!(key, Expr::Column(_) | Expr::Cast(_) | Expr::TryCast(_)))
        .map(|(side, key)| (side, key, key.schema_name().to_string()))
        .collect();
    named.iter().all(|(side, key, name)| {
        // A name leaves out the casts in an expression.
        let is_namesake = |other: &(usize, &Expr, String)| {
            other.0 == *side && other.1 != *key && other.2 == *name
        };
        count(inputs[*side], name) == 0
            && !named.iter().any(is_namesake)
            && (count(inputs[1 - side], name) == 0 || !inputs.into_iter().any(repeats))
    })
}

pub fn is_crowded_join(node: &LogicalPlan) -> bool {
    matches!(node, LogicalPlan::Join(join)
        if !has_room_for_keys(&join.on, [join.left.schema(), join.right.schema()]))
}

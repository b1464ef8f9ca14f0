//! Finds windows that rest on a sort by a computed key.
//!
//! The physical planner spares the window a sort of its own, and then loses track of the order
//! when it moves the projection that computes the key again.

use datafusion_expr::LogicalPlan;

fn is_sorted_by_computed_key(mut plan: &LogicalPlan) -> bool {
    loop {
        plan = match plan {
            LogicalPlan::Projection(node) => &node.input,
            LogicalPlan::Filter(node) => &node.input,
            LogicalPlan::SubqueryAlias(node) => &node.input,
            LogicalPlan::Limit(node) => &node.input,
            LogicalPlan::Sort(sort) => {
                return sort.expr.iter().any(|key| key.expr.try_as_col().is_none());
            }
            _ => return false,
        }
    }
}

pub fn is_window_over_computed_order(node: &LogicalPlan) -> bool {
    matches!(node, LogicalPlan::Window(window) if is_sorted_by_computed_key(&window.input))
}

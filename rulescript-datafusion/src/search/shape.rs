//! What the search needs to know of a plan's nodes.

use std::sync::Arc;

use datafusion_expr::{Distinct, JoinType, LogicalPlan};

use crate::matching::selected_input;

/// The first node at or below this one that does more than select columns.
pub fn core(mut plan: &LogicalPlan) -> &LogicalPlan {
    while let Some(input) = selected_input(plan) {
        plan = input;
    }
    plan
}

pub fn filters_a_join(plan: &LogicalPlan) -> bool {
    matches!(core(plan), LogicalPlan::Filter(node) if matches!(core(&node.input), LogicalPlan::Join(_)))
}

/// The inputs whose rows a node may drop, and so may sink into.
pub fn thinned_inputs(plan: &LogicalPlan) -> Vec<&Arc<LogicalPlan>> {
    match plan {
        LogicalPlan::Join(join) => match join.join_type {
            JoinType::Inner => vec![&join.left, &join.right],
            JoinType::LeftSemi | JoinType::LeftAnti => vec![&join.left],
            JoinType::RightSemi | JoinType::RightAnti => vec![&join.right],
            _ => vec![],
        },
        _ => inputs(plan),
    }
}

/// The inputs that the search may improve.
pub fn inputs(plan: &LogicalPlan) -> Vec<&Arc<LogicalPlan>> {
    match plan {
        LogicalPlan::Limit(node) if node.fetch.is_some() && !reads_all_first(&node.input) => vec![],
        LogicalPlan::Limit(node) => vec![&node.input],
        LogicalPlan::Projection(node) => vec![&node.input],
        LogicalPlan::Filter(node) => vec![&node.input],
        LogicalPlan::Aggregate(node) => vec![&node.input],
        LogicalPlan::Window(node) => vec![&node.input],
        LogicalPlan::Sort(node) => vec![&node.input],
        LogicalPlan::SubqueryAlias(node) => vec![&node.input],
        LogicalPlan::Distinct(Distinct::All(input)) => vec![input],
        LogicalPlan::Join(node) => vec![&node.left, &node.right],
        LogicalPlan::Union(node) => node.inputs.iter().collect(),
        _ => vec![],
    }
}

/// Whether the plan does all its work before its first row. Otherwise a limit stops it early, and
/// its estimate says little.
fn reads_all_first(mut plan: &LogicalPlan) -> bool {
    loop {
        plan = match plan {
            LogicalPlan::Projection(node) => &node.input,
            LogicalPlan::Filter(node) => &node.input,
            LogicalPlan::SubqueryAlias(node) => &node.input,
            _ => return matches!(plan, LogicalPlan::Sort(_) | LogicalPlan::Aggregate(_)),
        }
    }
}

/// A rule keeps names and types and adds no NULLs, so the node's own schema stays valid.
pub fn with_inputs(plan: &LogicalPlan, inputs: Vec<Arc<LogicalPlan>>) -> LogicalPlan {
    let mut plan = plan.clone();
    let places = match &mut plan {
        LogicalPlan::Limit(node) => vec![&mut node.input],
        LogicalPlan::Projection(node) => vec![&mut node.input],
        LogicalPlan::Filter(node) => vec![&mut node.input],
        LogicalPlan::Aggregate(node) => vec![&mut node.input],
        LogicalPlan::Window(node) => vec![&mut node.input],
        LogicalPlan::Sort(node) => vec![&mut node.input],
        LogicalPlan::SubqueryAlias(node) => vec![&mut node.input],
        LogicalPlan::Distinct(Distinct::All(input)) => vec![input],
        LogicalPlan::Join(node) => vec![&mut node.left, &mut node.right],
        LogicalPlan::Union(node) => node.inputs.iter_mut().collect(),
        _ => vec![],
    };
    (places.into_iter().zip(inputs)).for_each(|(place, input)| *place = input);
    plan
}

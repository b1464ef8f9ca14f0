//! Schemas that DataFusion's decorrelation makes untrue, until its column pruning repairs them.

use datafusion_common::tree_node::{TreeNode, TreeNodeRecursion};
use datafusion_expr::{Expr, JoinType, LogicalPlan};
use smallvec::SmallVec;

/// How many nodes to look at, so that a deep plan costs no more than a shallow one.
const MAX_VISITS: usize = 256;

/// Whether a node near the top is like this. `descends` says which nodes to look below.
fn finds(
    plan: &LogicalPlan,
    descends: fn(&LogicalPlan) -> bool,
    is_wanted: fn(&LogicalPlan) -> bool,
) -> bool {
    let mut visits = 0;
    let visit = |node: &LogicalPlan| {
        visits += 1;
        Ok(if is_wanted(node) {
            TreeNodeRecursion::Stop
        } else if visits < MAX_VISITS && descends(node) {
            TreeNodeRecursion::Continue
        } else {
            TreeNodeRecursion::Jump
        })
    };
    matches!(plan.apply(visit), Ok(TreeNodeRecursion::Stop))
}

/// Whether the plan hands on all the columns of a lateral join, to which decorrelation adds some.
pub fn may_gain_columns(plan: &LogicalPlan) -> bool {
    finds_lateral(plan, false)
}

/// Whether the plan may hand on any column of a lateral join, which decorrelation may make nullable.
pub fn may_gain_nulls(plan: &LogicalPlan) -> bool {
    finds_lateral(plan, true)
}

fn finds_lateral(plan: &LogicalPlan, passes_projections: bool) -> bool {
    let (mut pending, mut visits) = (SmallVec::<[_; 8]>::from_slice(&[plan]), 0);
    while let Some(node) = pending.pop().filter(|_| visits < MAX_VISITS) {
        visits += 1;
        match node {
            LogicalPlan::Subquery(_) => return true,
            LogicalPlan::Projection(node) if passes_projections => pending.push(&node.input),
            LogicalPlan::Projection(_)
            | LogicalPlan::Aggregate(_)
            | LogicalPlan::Union(_)
            | LogicalPlan::TableScan(_) => {}
            LogicalPlan::Join(join) => pending.extend([&*join.left, &*join.right]),
            LogicalPlan::Filter(node) => pending.push(&node.input),
            LogicalPlan::SubqueryAlias(node) => pending.push(&node.input),
            other => pending.extend(other.inputs()),
        }
    }
    false
}

/// Whether the plan may hand on the outcome of a subquery test. Its column is `NOT NULL` until it
/// becomes a nullable mark, which the schemas above do not learn.
pub fn hides_nullable_mark(plan: &LogicalPlan) -> bool {
    let selects_mark = |node: &LogicalPlan| {
        let LogicalPlan::Projection(node) = node else {
            return false;
        };
        let is_marked =
            matches!(&*node.input, LogicalPlan::Join(join) if join.join_type == JoinType::LeftMark);
        let is_mark = |part: &Expr| match part {
            Expr::Column(column) => Ok(is_marked && column.name == "mark"),
            _ => Ok(matches!(part, Expr::Exists(_) | Expr::InSubquery(_))),
        };
        node.expr
            .iter()
            .any(|expr| expr.exists(is_mark).unwrap_or(true))
    };
    finds(
        plan,
        |node| !matches!(node, LogicalPlan::Aggregate(_)),
        selects_mark,
    )
}

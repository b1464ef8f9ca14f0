//! What is known of the order and the number of a plan's rows.

use datafusion_expr::{Distinct, FetchType, JoinType, LogicalPlan, SkipType};
use datafusion_optimizer::OptimizerConfig;
use recursive::recursive;

use super::{MAX_VISITS, is_key, is_plain};
use crate::matching::selected_input;

/// The rows that a node skips, and how many it then keeps.
#[derive(Clone, Copy)]
pub struct Slice {
    pub skip: usize,
    pub fetch: Option<usize>,
}

impl Slice {
    /// Of a sort, or of a limit whose bounds are literals.
    pub fn of(plan: &LogicalPlan) -> Option<Slice> {
        match plan {
            LogicalPlan::Sort(sort) => Some(Slice {
                skip: 0,
                fetch: sort.fetch,
            }),
            LogicalPlan::Limit(limit) => match (limit.get_skip_type(), limit.get_fetch_type()) {
                (Ok(SkipType::Literal(skip)), Ok(FetchType::Literal(fetch))) => {
                    Some(Slice { skip, fetch })
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// How many rows it reads.
    pub fn end(self) -> Option<usize> {
        Some(self.fetch?.saturating_add(self.skip))
    }

    /// This slice of another, as one.
    pub fn after(self, inner: Slice) -> Slice {
        let left = inner.fetch.map(|fetch| fetch.saturating_sub(self.skip));
        Slice {
            skip: inner.skip.saturating_add(self.skip).min(i64::MAX as usize),
            fetch: self.fetch.into_iter().chain(left).min(),
        }
    }
}

/// The input of a node that, in the language, keeps its order.
fn ordering_input(plan: &LogicalPlan) -> Option<&LogicalPlan> {
    match plan {
        LogicalPlan::Projection(node) => Some(&node.input),
        LogicalPlan::Filter(node) => Some(&node.input),
        LogicalPlan::Limit(node) => Some(&node.input),
        LogicalPlan::SubqueryAlias(node) => Some(&node.input),
        _ => None,
    }
}

/// Whether the plan hands on the order of a sort, or of a node that may have one.
pub fn is_ordered(plan: &LogicalPlan) -> bool {
    matches!(
        std::iter::successors(Some(plan), |plan| ordering_input(plan)).last(),
        Some(
            LogicalPlan::Sort(_)
                | LogicalPlan::Extension(_)
                | LogicalPlan::Distinct(Distinct::On(_))
        )
    )
}

/// Whether DataFusion runs the plan in the order that the language gives it. Its physical planner
/// deals batches out to several partitions under a filter or a projection that computes, and does
/// not merge them again for the sake of a sort below.
pub fn keeps_order(plan: &LogicalPlan, config: &dyn OptimizerConfig) -> bool {
    let (mut is_dealt_out, mut plan) = (false, plan);
    loop {
        let fetch = Slice::of(plan).and_then(|slice| slice.fetch);
        if is_dealt_out && (fetch.is_some() || matches!(plan, LogicalPlan::Sort(_))) {
            let options = config.options();
            let is_one_batch = matches!(plan, LogicalPlan::Sort(_))
                && fetch.is_some_and(|rows| rows <= options.execution.batch_size.get());
            return options.execution.target_partitions == 1 || is_one_batch || !is_ordered(plan);
        }
        let Some(input) = ordering_input(plan) else {
            return true;
        };
        is_dealt_out |= selected_input(plan).is_none() && !matches!(plan, LogicalPlan::Limit(_));
        plan = input;
    }
}

/// Whether the plan yields at most so many rows, or holds such a limit where one would be pushed.
pub fn is_limited(plan: &LogicalPlan, rows: usize) -> bool {
    holds_limit(plan, rows, &mut 0) || (rows > 0 && is_key(plan, &[]))
}

#[recursive]
fn holds_limit(plan: &LogicalPlan, rows: usize, visits: &mut usize) -> bool {
    *visits += 1;
    let is_within = |fetch: Option<usize>| fetch.is_some_and(|fetch| fetch <= rows);
    // To be in doubt here would be to push the limit for ever.
    if *visits > MAX_VISITS || is_within(Slice::of(plan).and_then(|slice| slice.fetch)) {
        return true;
    }
    let mut below = |input: &LogicalPlan| holds_limit(input, rows, visits);
    match plan {
        LogicalPlan::EmptyRelation(empty) => usize::from(empty.produce_one_row) <= rows,
        LogicalPlan::Values(values) => values.values.len() <= rows,
        LogicalPlan::TableScan(scan) => is_within(scan.fetch),
        LogicalPlan::Sort(node) => below(&node.input),
        LogicalPlan::Window(node) => below(&node.input),
        LogicalPlan::Distinct(Distinct::All(input)) => below(input),
        LogicalPlan::Aggregate(node) if node.group_expr.is_empty() => rows > 0,
        LogicalPlan::Aggregate(node) => is_plain(node) && below(&node.input),
        LogicalPlan::Union(node) => node.inputs.iter().all(|input| below(input)),
        LogicalPlan::Join(join) => match join.join_type {
            JoinType::Left | JoinType::LeftSemi | JoinType::LeftAnti | JoinType::LeftMark => {
                below(&join.left)
            }
            JoinType::Right | JoinType::RightSemi | JoinType::RightAnti | JoinType::RightMark => {
                below(&join.right)
            }
            JoinType::Inner | JoinType::Full => below(&join.left) || below(&join.right),
        },
        _ => ordering_input(plan).is_some_and(below),
    }
}

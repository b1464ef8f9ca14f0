//! Chooses the parts of a plan to search, and when.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::Arc;

use datafusion_common::hash_utils::QualityRandomState;
use datafusion_expr::utils::split_conjunction;
use datafusion_expr::{BinaryExpr, Expr, Join, LogicalPlan, Operator};
use recursive::recursive;

use super::climb::Climb;
use super::repeats;
use super::shape::core;
use crate::driver::{changed, rewrite_below};
use crate::facts::any_node;

/// A walk over one plan.
pub struct Parts<'a, 'c> {
    pub climb: &'c mut Climb<'a>,
    pub least_saving: f64,
    /// The budget for lifting filters, which is apart from the climb's.
    pub tries_to_lift: usize,
    /// See [`Findings::costs`](super::memory::Findings::costs).
    pub costs: &'c mut Vec<(u64, f64)>,
}

impl Parts<'_, '_> {
    /// A cheaper plan, if there is one.
    pub fn search(&mut self, plan: &LogicalPlan) -> Option<LogicalPlan> {
        if awaits_join_keys(plan) {
            return None;
        }
        let shared = self.share(plan);
        let climbed = self.walk(shared.as_ref().unwrap_or(plan), false).or(shared);
        self.climb.budget = self.tries_to_lift;
        self.lift(climbed.as_ref().unwrap_or(plan)).or(climbed)
    }

    /// Lets a join that drops most rows run before a costly filter. DataFusion's passes undo that,
    /// so it comes last and is done in each pass.
    #[recursive]
    fn lift(&mut self, plan: &LogicalPlan) -> Option<LogicalPlan> {
        let mut plan = Cow::Borrowed(plan);
        rewrite_below(&mut plan, &mut |below| self.lift(below));
        let is_filter = |input: &LogicalPlan| matches!(core(input), LogicalPlan::Filter(_));
        if let LogicalPlan::Join(join) = &*plan
            && (is_filter(&join.left) || is_filter(&join.right))
            && let Some(lifted) = self.climb.lift_filter(&plan, self.least_saving)
        {
            return Some(Arc::unwrap_or_clone(lifted));
        }
        changed(plan)
    }

    /// Lets rules do once what both inputs of a join do. This goes first, and from the top down,
    /// since improving the inputs would make them differ.
    #[recursive]
    fn share(&mut self, plan: &LogicalPlan) -> Option<LogicalPlan> {
        let join = repeats::join_over_one_table(plan);
        let mut plan = match join.and_then(|join| self.climb.shorten(&join, self.least_saving)) {
            Some(shorter) => Cow::Owned(repeats::narrowed(shorter, plan)),
            None => Cow::Borrowed(plan),
        };
        rewrite_below(&mut plan, &mut |below| self.share(below));
        changed(plan)
    }

    /// Searches each largest part of the plan that has an estimate. A subquery is a part of its own.
    #[recursive]
    fn walk(&mut self, plan: &LogicalPlan, is_covered: bool) -> Option<LogicalPlan> {
        let is_covered = is_covered && !matches!(plan, LogicalPlan::Subquery(_));
        let is_part = !is_covered && self.climb.estimate(plan).is_some();
        let mut plan = Cow::Borrowed(plan);
        rewrite_below(&mut plan, &mut |below| {
            self.walk(below, is_covered || is_part)
        });
        let improved = is_part.then(|| self.improve(&plan));
        improved.flatten().or_else(|| changed(plan))
    }

    /// DataFusion runs its passes up to three times. A part is searched again only if they have
    /// changed its cost.
    fn improve(&mut self, plan: &LogicalPlan) -> Option<LogicalPlan> {
        let part = QualityRandomState::default().hash_one(plan.schema());
        let estimate = self.climb.estimate(plan)?;
        let slack = self.least_saving / 2.0 * estimate.avoidable_cost();
        let is_alike =
            |(known, cost): &(u64, f64)| *known == part && (estimate.cost() - cost).abs() <= slack;
        if self.costs.iter().any(is_alike) {
            return None;
        }
        let result = self.climb.improve(plan, self.least_saving);
        let left_at = self.climb.estimate(result.as_ref().unwrap_or(plan))?;
        self.costs.push((part, left_at.cost()));
        result
    }
}

/// Whether a join has equalities that DataFusion's next pass will make its keys.
fn awaits_join_keys(plan: &LogicalPlan) -> bool {
    let awaits = |join: &Join| {
        let reads = |expr: &Expr, input: &LogicalPlan| {
            let columns = expr.column_refs();
            !columns.is_empty()
                && columns
                    .iter()
                    .all(|column| input.schema().has_column(column))
        };
        let is_key = |test: &&Expr| match test {
            Expr::BinaryExpr(BinaryExpr {
                left,
                op: Operator::Eq,
                right,
            }) => [(left, right), (right, left)]
                .iter()
                .any(|(left, right)| reads(left, &join.left) && reads(right, &join.right)),
            _ => false,
        };
        let residual = join.filter.as_ref().filter(|_| join.on.is_empty());
        residual.is_some_and(|residual| split_conjunction(residual).iter().any(is_key))
    };
    any_node(
        plan,
        |node| matches!(node, LogicalPlan::Join(join) if awaits(join)),
    )
}

//! A cost-based search over the `#[explore]` rules.

mod analyze;
mod climb;
mod estimate;
mod repeats;
mod sketch;
mod statistics;

use std::borrow::Cow;
use std::collections::VecDeque;
use std::fmt;
use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};

use datafusion_common::Result;
use datafusion_common::hash_utils::QualityRandomState;
use datafusion_common::tree_node::Transformed;
use datafusion_expr::utils::split_conjunction;
use datafusion_expr::{BinaryExpr, Expr, Join, LogicalPlan, Operator};
use datafusion_optimizer::optimize_projections::OptimizeProjections;
use datafusion_optimizer::{OptimizerConfig, OptimizerRule};
use recursive::recursive;

pub use analyze::Analyzed;
pub use statistics::{ProviderStatistics, Statistics, TableStatistics};

use crate::driver::{Rewritten, changed, rewrite_below};
use crate::facts::{any_node, later_fault};
use crate::{LOG_TARGET, RuleSet};
use climb::Climb;

/// An optimizer pass that tries a set's rules, the `#[explore]` ones among them, and keeps a plan
/// only if it is estimated to be clearly cheaper. Each step is a proved rule.
///
/// ```text
/// let statistics = Analyzed::of(&ctx.state()).await?;
/// ctx.add_optimizer_rule(Arc::new(rule_set()));
/// ctx.add_optimizer_rule(Arc::new(Search::new(rule_set(), statistics)));
/// ```
pub struct Search {
    rules: RuleSet,
    statistics: Box<dyn Statistics>,
    budget: usize,
    least_saving: f64,
    recent: Mutex<VecDeque<Outcome>>,
}

/// The cost at which a search left part of a query's plan. DataFusion runs its passes up to three
/// times, and a part that still costs about as much needs no second search.
struct Outcome {
    /// A hash of the query's start time and the part's schema.
    part: u64,
    cost: f64,
}

/// How many outcomes are kept, over the queries that are being planned at one time.
const RECENT_OUTCOMES: usize = 64;

impl Search {
    /// A search with every `#[explore]` rule of the set, and the normalizing rules that are on.
    pub fn new(rules: RuleSet, statistics: impl Statistics + 'static) -> Search {
        Search {
            rules: rules.enable(|rule, was_on| was_on || rule.explores()),
            statistics: Box::new(statistics),
            budget: 250,
            least_saving: 0.15,
            recent: Mutex::default(),
        }
    }

    /// Leaves out the rules or instances with these names.
    pub fn without(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Search> {
        self.rules = self.rules.without(names)?;
        Ok(self)
    }

    /// Sets how many other plans one pass may build, whatever the query's size. The default is 250.
    pub fn with_budget(mut self, plans: usize) -> Search {
        self.budget = plans;
        self
    }

    /// Sets the share of a plan's estimated cost, apart from that of reading its tables, that
    /// another must save to replace it. The default is 0.15.
    pub fn with_least_saving(mut self, share: f64) -> Search {
        self.least_saving = share;
        self
    }

    /// Lets rules do once what both inputs of a join do. This goes first, and from the top down,
    /// since improving the inputs would make them differ.
    #[recursive]
    fn share(&self, plan: &LogicalPlan, climb: &mut Climb) -> Option<LogicalPlan> {
        let join = repeats::join_over_one_table(plan);
        let mut plan = match join.and_then(|join| climb.shorten(join, self.least_saving)) {
            Some(shorter) => Cow::Owned(repeats::narrowed(shorter, plan)),
            None => Cow::Borrowed(plan),
        };
        rewrite_below(&mut plan, &mut |below| self.share(below, climb));
        changed(plan)
    }

    /// Searches each largest part of the plan that has an estimate. A subquery is a part of its own.
    #[recursive]
    fn walk(&self, plan: &LogicalPlan, is_covered: bool, climb: &mut Climb) -> Option<LogicalPlan> {
        let is_covered = is_covered && !matches!(plan, LogicalPlan::Subquery(_));
        let is_part = !is_covered && climb.cost(plan).is_some();
        let mut plan = Cow::Borrowed(plan);
        let below = &mut |below: &LogicalPlan| self.walk(below, is_covered || is_part, climb);
        rewrite_below(&mut plan, below);
        let improved = is_part.then(|| self.improve(&plan, climb));
        improved.flatten().or_else(|| changed(plan))
    }

    fn improve(&self, plan: &LogicalPlan, climb: &mut Climb) -> Option<LogicalPlan> {
        let start = climb.config().query_execution_start_time();
        let part = QualityRandomState::default().hash_one((start, plan.schema()));
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let cost = climb.cost(plan)?;
        let is_alike = |known: &Outcome| {
            known.part == part && (cost / known.cost - 1.0).abs() < self.least_saving / 2.0
        };
        if start.is_some() && recent().iter().any(is_alike) {
            return None;
        }
        let result = climb.improve(plan, self.least_saving);
        let cost = result
            .as_ref()
            .map_or(Some(cost), |result| climb.cost(result))?;
        let mut recent = recent();
        recent.push_front(Outcome { part, cost });
        recent.truncate(RECENT_OUTCOMES);
        result
    }

    fn run(&self, plan: &LogicalPlan, config: &dyn OptimizerConfig) -> Option<LogicalPlan> {
        let options = config.options();
        let estimator = estimate::Estimator::new(&*self.statistics, &options);
        let mut climb = Climb::new(&self.rules, config, estimator, self.budget);
        let shared = self.share(plan, &mut climb);
        let found = (self.walk(shared.as_ref().unwrap_or(plan), false, &mut climb)).or(shared)?;
        let steps = climb.into_steps();
        // Rules drop the projections that they look through, and no stock pass may follow this one.
        let pruned = OptimizeProjections::new().rewrite(found, config);
        let pruned = pruned.inspect_err(
            |error| log::debug!(target: LOG_TARGET, "the search's plan cannot be pruned: {error}"),
        );
        let pruned = pruned.ok()?.data;
        if let Some(reason) = later_fault(plan, &pruned) {
            log::debug!(target: LOG_TARGET, "the search leaves the plan alone: {reason}");
            return None;
        }
        for name in steps.iter().map(|rule| rule.name()) {
            log::debug!(target: LOG_TARGET, "{name} fired in the search");
            (self.rules.hooks.on_fire.iter()).for_each(|observer| observer(name));
        }
        Some(pruned)
    }
}

impl OptimizerRule for Search {
    fn name(&self) -> &str {
        "rulescript_search"
    }

    fn rewrite(&self, plan: LogicalPlan, config: &dyn OptimizerConfig) -> Rewritten {
        if awaits_join_keys(&plan) {
            return Ok(Transformed::no(plan));
        }
        let result = self.run(&plan, config);
        Ok(result.map_or(Transformed::no(plan), Transformed::yes))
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

impl fmt::Debug for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Search").field(&self.rules).finish()
    }
}

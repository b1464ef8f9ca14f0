//! Sequences of optimizer passes, with and without our rules.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, mem};

use chrono::{DateTime, Utc};
use datafusion::common::alias::AliasGenerator;
use datafusion::common::tree_node::Transformed;
use datafusion::config::ConfigOptions;
use datafusion::error::Result;
use datafusion::execution::{FunctionRegistry, SessionState};
use datafusion::logical_expr::LogicalPlan;
use datafusion::optimizer::{ApplyOrder, Optimizer, OptimizerConfig, OptimizerRule};
use rulescript_datafusion::{RuleSet, Search};

use crate::guard::guarded;
use crate::speed::Imagined;
use crate::{Answer, Query};

/// The stock passes without which some query does not execute. `simplify_expressions` is one
/// because functions such as `coalesce` and `now` have no other implementation,
/// `extract_equijoin_predicate` because `NOT IN` only runs as a hash join, and `eliminate_limit`
/// because a sort panics on `LIMIT 0`.
const NEEDED_TO_EXECUTE: [&str; 8] = [
    "rewrite_set_comparison",
    "simplify_expressions",
    "replace_distinct_aggregate",
    "decorrelate_predicate_subquery",
    "scalar_subquery_to_join",
    "decorrelate_lateral_join",
    "extract_equijoin_predicate",
    "eliminate_limit",
];

/// Where our rules run, and beside which of DataFusion's passes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// After all the stock passes, where `add_optimizer_rule` puts them.
    Added,
    /// Before the few stock passes that are needed to execute.
    Alone,
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Mode::Added => "added",
            Mode::Alone => "alone",
        })
    }
}

/// An optimizer that records what our rules do.
pub struct Pipeline {
    mode: Mode,
    optimizer: Optimizer,
    activity: SharedActivity,
}

/// What a [`Pipeline`] made of a query.
#[derive(Debug)]
pub struct Optimized {
    /// The final plan, or why there is none.
    pub plan: Result<LogicalPlan>,
    /// The name of each rule instance, each time that it fired.
    pub fired: Vec<String>,
    /// The passes in which our rules handed on another plan than they were given.
    pub changes: usize,
}

impl Pipeline {
    /// DataFusion as it comes.
    pub fn stock() -> Pipeline {
        Pipeline::new(Mode::Added, [])
    }

    /// Only the passes that are needed to execute.
    pub fn unoptimized() -> Pipeline {
        Pipeline::new(Mode::Alone, [])
    }

    /// Runs each of `sets` in turn, in every pass. Only the last set is recorded.
    pub fn new(mode: Mode, sets: impl IntoIterator<Item = RuleSet>) -> Pipeline {
        let activity = SharedActivity::default();
        let mut sets: Vec<_> = sets.into_iter().collect();
        let watched = sets.pop().map(|rules| Watched::new(rules, &activity));
        let ours = (sets.into_iter().map(|rules| Arc::new(rules) as _))
            .chain(watched.map(|rules| Arc::new(rules) as _));
        let stock = Optimizer::new().rules.into_iter();
        let passes = match mode {
            Mode::Added => stock.chain(ours).collect(),
            Mode::Alone => ours
                .chain(stock.filter(|pass| NEEDED_TO_EXECUTE.contains(&pass.name())))
                .collect(),
        };
        Pipeline {
            mode,
            optimizer: Optimizer::with_rules(passes),
            activity,
        }
    }

    /// Stock, the default set and then a search that believes random statistics and takes any
    /// saving. Only the search is recorded.
    pub fn searching(rules: &RuleSet, seed: u64) -> Pipeline {
        let mut pipeline = Pipeline::stock();
        let watched = Watched::new(rules.clone(), &pipeline.activity).rules;
        let search = Search::new(watched, Imagined(seed)).with_least_saving(0.0);
        pipeline.optimizer.rules.push(Arc::new(rules.clone()));
        pipeline.optimizer.rules.push(Arc::new(search));
        pipeline
    }

    /// Where it runs our rules.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// Optimizes and executes `query`.
    pub fn answer(&self, query: &Query) -> Result<Answer> {
        query.execute(self.mode, &self.optimize(query).plan?)
    }

    /// Optimizes `query`.
    pub fn optimize(&self, query: &Query) -> Optimized {
        self.optimize_from(query, query.plan.clone())
    }

    /// The plan at the start, and after each round of passes. A rule that fires on none of these
    /// would change nothing if it were put before or after the passes.
    pub(crate) fn rounds(&self, query: &Query) -> Vec<LogicalPlan> {
        let config = FreshAliases {
            state: &query.state,
            aliases: Arc::default(),
        };
        let last = self.optimizer.rules.last().map(|pass| pass.name());
        let mut plans = vec![query.plan.clone()];
        let observe = |plan: &LogicalPlan, pass: &dyn OptimizerRule| {
            if Some(pass.name()) == last {
                plans.push(plan.clone());
            }
        };
        guarded(|| {
            self.optimizer
                .optimize(query.plan.clone(), &config, observe)
        })
        .ok();
        plans.dedup();
        plans
    }

    /// Optimizes `plan`, which is some form of `query`.
    pub fn optimize_from(&self, query: &Query, plan: LogicalPlan) -> Optimized {
        let config = FreshAliases {
            state: &query.state,
            aliases: Arc::default(),
        };
        let plan = guarded(|| self.optimizer.optimize(plan, &config, |_, _| {}));
        let Activity { fired, changes } = mem::take(&mut *self.activity.lock());
        Optimized {
            plan,
            fired,
            changes,
        }
    }
}

/// The session's settings, but with subqueries numbered from 1 in each run, so that the plans of
/// two runs can be compared.
struct FreshAliases<'a> {
    state: &'a SessionState,
    aliases: Arc<AliasGenerator>,
}

impl OptimizerConfig for FreshAliases<'_> {
    fn query_execution_start_time(&self) -> Option<DateTime<Utc>> {
        self.state.query_execution_start_time()
    }

    fn alias_generator(&self) -> &Arc<AliasGenerator> {
        &self.aliases
    }

    fn options(&self) -> Arc<ConfigOptions> {
        self.state.options()
    }

    fn function_registry(&self) -> Option<&dyn FunctionRegistry> {
        Some(self.state)
    }
}

#[derive(Debug, Default)]
struct Activity {
    fired: Vec<String>,
    changes: usize,
}

#[derive(Debug, Default, Clone)]
struct SharedActivity(Arc<Mutex<Activity>>);

impl SharedActivity {
    fn lock(&self) -> MutexGuard<'_, Activity> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A rule set whose claim to have changed the plan is checked against the plan.
#[derive(Debug)]
struct Watched {
    rules: RuleSet,
    activity: SharedActivity,
}

impl Watched {
    fn new(rules: RuleSet, activity: &SharedActivity) -> Watched {
        let shared = activity.clone();
        Watched {
            rules: rules.on_fire(move |name| shared.lock().fired.push(name.to_owned())),
            activity: activity.clone(),
        }
    }
}

impl OptimizerRule for Watched {
    fn name(&self) -> &str {
        self.rules.name()
    }

    fn apply_order(&self) -> Option<ApplyOrder> {
        self.rules.apply_order()
    }

    fn rewrite(
        &self,
        plan: LogicalPlan,
        config: &dyn OptimizerConfig,
    ) -> Result<Transformed<LogicalPlan>> {
        let result = self.rules.rewrite(plan.clone(), config)?;
        if result.transformed && result.data != plan {
            self.activity.lock().changes += 1;
        }
        Ok(result)
    }
}

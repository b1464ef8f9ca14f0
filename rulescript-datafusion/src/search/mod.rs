//! A cost-based search over the `#[explore]` rules.

mod analyze;
mod climb;
mod estimate;
mod memory;
mod parts;
mod repeats;
mod shape;
mod sketch;
mod statistics;

use std::fmt;
use std::hash::BuildHasher;

use datafusion_common::Result;
use datafusion_common::hash_utils::QualityRandomState;
use datafusion_common::tree_node::Transformed;
use datafusion_expr::LogicalPlan;
use datafusion_optimizer::optimize_projections::OptimizeProjections;
use datafusion_optimizer::{OptimizerConfig, OptimizerRule};

pub use analyze::Analyzed;
pub use statistics::{ProviderStatistics, Statistics, TableStatistics};

use crate::driver::Rewritten;
use crate::facts::later_fault;
use crate::rule::Step;
use crate::{LOG_TARGET, RuleSet};
use climb::Climb;
use estimate::Estimator;
use memory::{Findings, Memory};
use parts::Parts;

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
    memory: Memory,
}

impl Search {
    /// A search with every `#[explore]` rule of the set, and the normalizing rules that are on.
    pub fn new(rules: RuleSet, statistics: impl Statistics + 'static) -> Search {
        Search {
            rules: rules.enable(|rule, was_on| was_on || rule.explores()),
            statistics: Box::new(statistics),
            budget: 250,
            least_saving: 0.1,
            memory: Memory::default(),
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
    /// another must save to replace it. The default is 0.1.
    pub fn with_least_saving(mut self, share: f64) -> Search {
        self.least_saving = share;
        self
    }

    /// A cheaper plan, and the rules that led to it.
    fn find(
        &self,
        plan: &LogicalPlan,
        config: &dyn OptimizerConfig,
        findings: &mut Findings,
    ) -> Option<(LogicalPlan, Vec<String>)> {
        let options = config.options();
        let estimator = Estimator::new(&*self.statistics, &options, &mut findings.sampled);
        let mut climb = Climb::new(&self.rules, config, estimator, self.budget);
        let mut parts = Parts {
            climb: &mut climb,
            least_saving: self.least_saving,
            tries_to_lift: self.budget / 16,
            costs: &mut findings.costs,
        };
        let found = parts.search(plan)?;
        let steps = climb.into_steps().into_iter();
        Some((found, steps.map(|rule| rule.name().to_owned()).collect()))
    }
}

/// The plan that was found, ready to execute, or why it cannot replace the original.
fn finish(
    original: &LogicalPlan,
    found: LogicalPlan,
    config: &dyn OptimizerConfig,
) -> Step<LogicalPlan> {
    // Rules drop the projections that they look through, and no stock pass may follow this one.
    let pruned = OptimizeProjections::new().rewrite(found, config)?.data;
    later_fault(original, &pruned).map_or(Ok(pruned), |reason| Err(reason.into()))
}

impl OptimizerRule for Search {
    fn name(&self) -> &str {
        "rulescript_search"
    }

    fn rewrite(&self, plan: LogicalPlan, config: &dyn OptimizerConfig) -> Rewritten {
        let start = config.query_execution_start_time();
        let query = start.map(|start| QualityRandomState::default().hash_one(start));
        let mut findings = query
            .map(|query| self.memory.take(query))
            .unwrap_or_default();
        let found = self.find(&plan, config, &mut findings);
        if let Some(query) = query {
            self.memory.keep(query, findings);
        }
        let Some((found, steps)) = found else {
            return Ok(Transformed::no(plan));
        };
        match finish(&plan, found, config) {
            Ok(result) => {
                for name in &steps {
                    log::debug!(target: LOG_TARGET, "{name} fired in the search");
                    (self.rules.hooks.on_fire.iter()).for_each(|observer| observer(name));
                }
                Ok(Transformed::yes(result))
            }
            Err(reason) => {
                log::debug!(target: LOG_TARGET, "the search leaves the plan alone: {reason}");
                Ok(Transformed::no(plan))
            }
        }
    }
}

impl fmt::Debug for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Search").field(&self.rules).finish()
    }
}

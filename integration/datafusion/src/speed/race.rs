//! Runs one query on stock DataFusion and on ours, in turns.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use datafusion::common::tree_node::Transformed;
use datafusion::execution::SessionStateBuilder;
use datafusion::logical_expr::LogicalPlan;
use datafusion::optimizer::{OptimizerConfig, OptimizerRule};
use datafusion::prelude::SessionContext;
use rulescript_datafusion::{Analyzed, RuleSet, Search};

use crate::answer::{Answer, rows};

/// Two sessions over the same tables.
pub struct Race {
    /// DataFusion as it comes.
    pub stock: SessionContext,
    /// The same with the rules and the search.
    pub ours: SessionContext,
    activity: Shared,
}

/// The least time that each contestant took, planning included.
#[derive(Debug)]
pub struct Timing {
    /// Stock DataFusion's.
    pub stock: Duration,
    /// Ours.
    pub ours: Duration,
    /// Stock DataFusion's again, which shows the noise.
    pub control: Duration,
    /// The search's part of ours, over all of the optimizer's passes.
    pub search: Duration,
    /// The rules that the search applied.
    pub steps: BTreeSet<String>,
}

impl Timing {
    /// How many times as fast as stock ours is.
    pub fn gain(&self) -> f64 {
        self.stock.as_secs_f64() / self.ours.as_secs_f64()
    }

    /// The same for stock against itself.
    pub fn noise(&self) -> f64 {
        self.stock.as_secs_f64() / self.control.as_secs_f64()
    }
}

impl Race {
    /// Gathers the statistics of `stock`'s tables, which only our search sees.
    pub async fn new(stock: SessionContext, rules: &RuleSet) -> Result<Race> {
        let activity = Shared::default();
        let seen = activity.clone();
        let watched = (rules.clone()).on_fire(move |name| {
            seen.lock().steps.insert(name.to_owned());
        });
        let search = Timed {
            search: Search::new(watched, Analyzed::of(&stock.state()).await?),
            activity: activity.clone(),
        };
        let ours = SessionStateBuilder::new_from_existing(stock.state()).build();
        let ours = SessionContext::new_with_state(ours);
        ours.add_optimizer_rule(Arc::new(rules.clone()));
        ours.add_optimizer_rule(Arc::new(search));
        Ok(Race {
            stock,
            ours,
            activity,
        })
    }

    /// Times `runs` turns, and fails if any answer of ours differs from stock's.
    pub async fn run(&self, sql: &str, runs: usize) -> Result<Timing> {
        let mut least = [Duration::MAX; 3];
        let (mut search, mut steps) = (Duration::MAX, BTreeSet::new());
        for turn in 0..runs {
            let mut answers = [None, None, None];
            // Each goes first in turn, since a run leaves the allocator warm for the next.
            for index in (0..3).map(|offset| (turn + offset) % 3) {
                let context = [&self.stock, &self.ours, &self.stock][index];
                let start = Instant::now();
                let frame = context.sql(sql).await?;
                let schema = Arc::clone(frame.schema().inner());
                let batches = frame.collect().await?;
                least[index] = least[index].min(start.elapsed());
                answers[index] = Some(Answer::new(&schema, rows(&batches)?, false));
            }
            if let [Some(stock), Some(ours), _] = &answers
                && let Some(difference) = ours.difference(stock)
            {
                bail!("with the rules, this query {difference}:\n{sql}");
            }
            let activity = std::mem::take(&mut *self.activity.lock());
            (search, steps) = (search.min(activity.time), activity.steps);
        }
        let [stock, ours, control] = least;
        Ok(Timing {
            stock,
            ours,
            control,
            search,
            steps,
        })
    }

    /// The least time that the search takes on a query, which is not executed.
    pub async fn search_time(&self, sql: &str, runs: usize) -> Result<Duration> {
        let mut least = Duration::MAX;
        for _ in 0..runs {
            self.ours.sql(sql).await?.into_optimized_plan()?;
            least = least.min(std::mem::take(&mut *self.activity.lock()).time);
        }
        Ok(least)
    }
}

#[derive(Debug, Default)]
struct Activity {
    time: Duration,
    steps: BTreeSet<String>,
}

#[derive(Debug, Default, Clone)]
struct Shared(Arc<Mutex<Activity>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Activity> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Debug)]
struct Timed {
    search: Search,
    activity: Shared,
}

impl OptimizerRule for Timed {
    fn name(&self) -> &str {
        self.search.name()
    }

    fn rewrite(
        &self,
        plan: LogicalPlan,
        config: &dyn OptimizerConfig,
    ) -> datafusion::error::Result<Transformed<LogicalPlan>> {
        let start = Instant::now();
        let result = self.search.rewrite(plan, config);
        self.activity.lock().time += start.elapsed();
        result
    }
}

//! An in-memory DataFusion session behind a blocking interface.

use std::cell::{OnceCell, RefCell};
use std::sync::{Arc, PoisonError, RwLock};

use anyhow::{Context, Result, anyhow};
use datafusion::arrow::datatypes::SchemaRef;
use datafusion::common::TableReference;
use datafusion::error::DataFusionError;
use datafusion::execution::{SessionState, SessionStateBuilder};
use datafusion::logical_expr::LogicalPlan;
use datafusion::physical_plan::collect;
use datafusion::prelude::{SessionConfig, SessionContext};
use rulescript_datafusion::{ForeignKey, Metadata, RuleSet};
use tokio::runtime::{Builder, Runtime};

use crate::answer::{self, Row};
use crate::guard::guarded;
use crate::ties::{self, Ranking};
use crate::{Answer, Mode, Script, Statement, Step};

/// Tables, and the foreign keys between them that DataFusion cannot hold.
pub struct Database {
    context: SessionContext,
    foreign_keys: ForeignKeys,
    /// Made when first needed, and again after a statement that may have changed a setting.
    literal_state: RefCell<Option<SessionState>>,
    runtime: Arc<Runtime>,
}

/// A query that is planned and analyzed, but not yet optimized.
pub struct Query {
    /// The plan that an optimizer starts from.
    pub plan: LogicalPlan,
    /// One snapshot serves every run, so that they agree on `now()`.
    pub(crate) state: SessionState,
    literal_state: SessionState,
    /// Worked out only if two answers are not the same.
    ranking: OnceCell<Option<Ranking>>,
    has_inner_choice: OnceCell<bool>,
    runtime: Arc<Runtime>,
}

impl Database {
    /// A database with no tables.
    pub fn new() -> Result<Database> {
        Database::customized(|builder| builder)
    }

    /// A database whose session `customize` may change, say to plan extension nodes.
    pub fn customized(
        customize: impl FnOnce(SessionStateBuilder) -> SessionStateBuilder,
    ) -> Result<Database> {
        // One partition on one thread makes a run repeatable.
        let config = SessionConfig::new().with_target_partitions(1);
        let builder = SessionStateBuilder::new_with_default_features().with_config(config);
        Ok(Database {
            context: SessionContext::new_with_state(customize(builder).build()),
            foreign_keys: ForeignKeys::default(),
            literal_state: RefCell::default(),
            runtime: Arc::new(Builder::new_current_thread().enable_all().build()?),
        })
    }

    /// The session itself.
    pub fn context(&self) -> &SessionContext {
        &self.context
    }

    /// Lets `rules` see this database's foreign keys, including those declared later.
    pub fn inform(&self, rules: &RuleSet) -> RuleSet {
        rules.clone().with_metadata(self.foreign_keys.clone())
    }

    /// Takes the steps of `script` in order, and hands each query to `visit`.
    pub fn play(
        &self,
        script: &Script,
        mut visit: impl FnMut(&Statement) -> Result<()>,
    ) -> Result<()> {
        script.steps.iter().try_for_each(|step| match step {
            Step::SetUp(Statement { place, sql, .. }) => self.execute(sql).context(place.clone()),
            Step::ForeignKey { place, table, key } => {
                self.declare(table, key).context(place.clone())
            }
            Step::Query(statement) => visit(statement),
        })
    }

    /// Runs a statement for its effect, on stock DataFusion.
    pub fn execute(&self, sql: &str) -> Result<()> {
        self.literal_state.take();
        let run = async { self.context.sql(sql).await?.collect().await };
        guarded(|| self.runtime.block_on(run)).map_err(plain)?;
        Ok(())
    }

    /// Plans and analyzes a query.
    pub fn query(&self, sql: &str) -> Result<Query, DataFusionError> {
        let state = self.context.state();
        let plan = guarded(|| self.runtime.block_on(state.create_logical_plan(sql)))?;
        let options = state.config_options();
        let plan = guarded(|| state.analyzer().execute_and_check(plan, options, |_, _| {}))?;
        let mut literal_state = self.literal_state.borrow_mut();
        Ok(Query {
            literal_state: literal_state.get_or_insert_with(|| literal(&state)).clone(),
            ranking: OnceCell::new(),
            has_inner_choice: OnceCell::new(),
            plan,
            state,
            runtime: Arc::clone(&self.runtime),
        })
    }

    fn declare(&self, table: &TableReference, key: &ForeignKey) -> Result<()> {
        for (table, columns) in [
            (table, &key.columns),
            (&key.referenced_table, &key.referenced_columns),
        ] {
            let provider = self.context.table_provider(table.clone());
            let schema = self.runtime.block_on(provider).map_err(plain)?.schema();
            for column in columns {
                let found = schema.column_with_name(column);
                found.with_context(|| format!("`{table}` has no column `{column}`"))?;
            }
        }
        let keys = self.foreign_keys.0.write();
        let mut keys = keys.unwrap_or_else(PoisonError::into_inner);
        keys.push((table.clone(), key.clone()));
        Ok(())
    }
}

impl Query {
    /// Executes `plan`, which a pipeline in `mode` made of this query.
    pub fn execute(&self, mode: Mode, plan: &LogicalPlan) -> Result<Answer, DataFusionError> {
        let (schema, rows) = self.rows(mode, plan)?;
        Ok(Answer::new(&schema, rows, ties::is_sorted(&self.plan)))
    }

    /// How `answer` departs from `expected`, unless `ORDER BY` or `LIMIT` leaves the query a choice
    /// between them.
    pub fn difference(&self, answer: &Answer, expected: &Answer) -> Option<String> {
        let difference = answer.difference(expected)?;
        if answer.shape_difference(expected).is_some() {
            return Some(difference);
        }
        if *(self.has_inner_choice).get_or_init(|| ties::has_inner_choice(self)) {
            return None;
        }
        match self.ranking.get_or_init(|| Ranking::of(self, &self.plan)) {
            Some(ranking) if ranking.objection(expected).is_none() => {
                let objection = ranking.objection(answer)?;
                Some(format!("{difference}; it {objection}"))
            }
            _ => Some(difference),
        }
    }

    /// Whether two answers were let differ because a subquery's `LIMIT` cuts through ties.
    pub(crate) fn was_excused(&self) -> bool {
        self.has_inner_choice.get() == Some(&true)
    }

    pub(crate) fn rows(
        &self,
        mode: Mode,
        plan: &LogicalPlan,
    ) -> Result<(SchemaRef, Vec<Row>), DataFusionError> {
        let state = match mode {
            Mode::Added => &self.state,
            Mode::Alone => &self.literal_state,
        };
        let run = async {
            let planner = state.query_planner();
            let physical = planner.create_physical_plan(plan, state).await?;
            let schema = physical.schema();
            let batches = collect(physical, state.task_ctx()).await?;
            Ok((schema, answer::rows(&batches)?))
        };
        guarded(|| self.runtime.block_on(run))
    }
}

/// A session that runs filters and projections where the logical plan has them. Physical passes
/// would otherwise move them again, and hide what a rule did or did not do.
fn literal(state: &SessionState) -> SessionState {
    let mut passes = state.physical_optimizers().to_vec();
    passes.retain(|pass| {
        !pass.name().starts_with("FilterPushdown") && pass.name() != "ProjectionPushdown"
    });
    let builder = SessionStateBuilder::new_from_existing(state.clone());
    builder.with_physical_optimizer_rules(passes).build()
}

/// DataFusion's message already includes its causes, which a chain of errors would repeat.
fn plain(error: DataFusionError) -> anyhow::Error {
    anyhow!("{error}")
}

#[derive(Debug, Clone, Default)]
struct ForeignKeys(Arc<RwLock<Vec<(TableReference, ForeignKey)>>>);

impl Metadata for ForeignKeys {
    fn foreign_keys(&self, table: &TableReference) -> Vec<ForeignKey> {
        let keys = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let of_table = keys.iter().filter(|(owner, _)| owner.resolved_eq(table));
        of_table.map(|(_, key)| key.clone()).collect()
    }
}

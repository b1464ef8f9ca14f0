//! Runs RuleScript rules in DataFusion's optimizer.
//!
//! A build script proves the rules with `rulescript_build::compile`. [`include_rules!`] then
//! defines a type for each rule, and `rule_set()`, which one call adds to a session:
//!
//! ```text
//! rulescript_datafusion::include_rules!();
//!
//! ctx.add_optimizer_rule(Arc::new(rule_set()));
//! ```
//!
//! The `rulescript` log target names each rule that fires at `debug` level, and says why a rule
//! declined at `trace` level.

mod dispatch;
mod driver;
mod facts;
mod handler;
#[cfg(feature = "interpreter")]
pub mod interpreter;
mod last_plan;
#[allow(
    missing_docs,
    reason = "`rulescript_build::lower::Op` specifies the steps"
)]
mod matching;
mod metadata;
mod rule;
mod rule_set;
mod search;
mod subqueries;
mod terms;
mod types;

pub use handler::{OperatorHandler, Parts};
pub use metadata::{ForeignKey, Metadata};
pub use rule::Rule;
pub use rule_set::RuleSet;
pub use search::{Analyzed, ProviderStatistics, Search, Statistics, TableStatistics};

const LOG_TARGET: &str = "rulescript";

/// Includes the rules that the crate's build script generated.
///
/// This defines an `OptimizerRule` for each deployed rule, `rule_set()` with all of them as one
/// [`RuleSet`], and `rules()` with the normalizing ones as separate passes.
#[macro_export]
macro_rules! include_rules {
    () => {
        include!(concat!(env!("OUT_DIR"), "/rulescript/datafusion/rules.rs"));
    };
}

/// What generated code calls. Its contents follow the compiler's version.
#[doc(hidden)]
pub mod support {
    use std::sync::Arc;

    pub use datafusion_expr::LogicalPlan;
    pub use datafusion_optimizer::{OptimizerConfig, OptimizerRule};

    pub use crate::driver::{Rewritten, rewrite};
    pub use crate::matching::{Function, Kind, Match, Node, Place, Plan, Property};
    pub use crate::rule::{Decline, Step};
    pub use crate::terms::{Exprs, Form};
    pub use crate::{Rule, RuleSet};

    /// A pass, as a session holds it.
    pub type SharedOptimizerRule = Arc<dyn OptimizerRule + Send + Sync>;

    /// A rule, as a [`RuleSet`] holds it.
    pub fn shared(rule: impl Rule + 'static) -> Arc<dyn Rule> {
        Arc::new(rule)
    }
}

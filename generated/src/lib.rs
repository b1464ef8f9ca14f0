//! The RuleScript rule library as DataFusion optimizer rules.
//!
//! ```text
//! ctx.add_optimizer_rule(Arc::new(rulescript_rules::rule_set()));
//! ```

mod not_in;

mod generated {
    rulescript_datafusion::include_rules!();
}

use std::sync::Arc;

use datafusion_optimizer::OptimizerRule;
use rulescript_datafusion::RuleSet;

pub use generated::*;
pub use not_in::NotIn;

/// Every rule, as one optimizer pass. The `#[explore]` rules are off until chosen.
pub fn rule_set() -> RuleSet {
    generated::rule_set().with_operator("NotIn", NotIn)
}

/// The normalizing rules, each as an optimizer pass of its own.
pub fn rules() -> Vec<Arc<dyn OptimizerRule + Send + Sync>> {
    rule_set().split()
}

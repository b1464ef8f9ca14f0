//! Connects a user's `operator` to the plan node that stands for it.

use std::sync::Arc;

use datafusion_common::Result;
use datafusion_expr::{Expr, LogicalPlan};

/// Takes apart and builds the node that stands for an `operator`.
///
/// A proof uses the operator's definition, so it holds only if the node computes just that. The
/// node's columns are those of the operator's row type, from left to right.
pub trait OperatorHandler: Send + Sync {
    /// The operator's arguments, if this node is the operator.
    fn take_apart<'a>(&self, plan: &'a LogicalPlan) -> Option<Parts<'a>>;

    /// The node with these arguments, which are as in [`Parts`]. After an error the plan stays as
    /// it was.
    fn build(
        &self,
        arguments: Vec<Vec<Expr>>,
        inputs: Vec<Arc<LogicalPlan>>,
    ) -> Result<LogicalPlan>;
}

/// The arguments of an operator, in the order of its parameters.
#[derive(Debug)]
pub struct Parts<'a> {
    /// For each parameter that is no plan, an expression for each column of its result. They read
    /// the inputs whose rows the parameter takes. An aggregate's are aggregate calls.
    pub arguments: Vec<Vec<Expr>>,
    /// The plans.
    pub inputs: Vec<&'a Arc<LogicalPlan>>,
}

//! A user's own operator, end to end.
//!
//! `rules/oversample.rules` defines `Oversample` and three rules about it. `node` and `execution`
//! are an ordinary DataFusion extension. The [`Handler`] below is all that ties the two together.

mod execution;
mod node;

use std::sync::Arc;

use datafusion::common::plan_err;
use datafusion::error::Result;
use datafusion::logical_expr::{Expr, Extension, LogicalPlan};
use rulescript_datafusion::{OperatorHandler, Parts};

pub use execution::Planner;
pub use node::Oversample;

rulescript_datafusion::include_rules!();

/// Takes an [`Oversample`] node apart, and builds one.
#[derive(Debug)]
pub struct Handler;

impl OperatorHandler for Handler {
    fn take_apart<'a>(&self, plan: &'a LogicalPlan) -> Option<Parts<'a>> {
        let LogicalPlan::Extension(Extension { node }) = plan else {
            return None;
        };
        let node: &Oversample = node.as_any().downcast_ref()?;
        Some(Parts {
            arguments: vec![vec![node.predicate.clone()]],
            inputs: vec![&node.input],
        })
    }

    fn build(
        &self,
        arguments: Vec<Vec<Expr>>,
        inputs: Vec<Arc<LogicalPlan>>,
    ) -> Result<LogicalPlan> {
        let arguments = arguments.concat();
        let ([predicate], [input]) = (&arguments[..], &inputs[..]) else {
            return plan_err!("Oversample takes one predicate and one input");
        };
        let node = Arc::new(Oversample::new(predicate.clone(), Arc::clone(input))?);
        Ok(LogicalPlan::Extension(Extension { node }))
    }
}

//! The logical node.

use std::fmt;
use std::sync::Arc;

use datafusion::common::{DFSchemaRef, FunctionalDependencies, plan_err};
use datafusion::error::Result;
use datafusion::logical_expr::{Expr, LogicalPlan, UserDefinedLogicalNodeCore};

/// Yields every row of `input`, and a second copy of those on which `predicate` is true.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Oversample {
    /// Picks the rows to copy.
    pub predicate: Expr,
    /// Where the rows come from.
    pub input: Arc<LogicalPlan>,
    schema: DFSchemaRef,
}

impl Oversample {
    /// A node with the columns of `input`, but none of its keys, since rows now repeat.
    pub fn new(predicate: Expr, input: Arc<LogicalPlan>) -> Result<Oversample> {
        let schema = input.schema().as_ref().clone();
        let schema = schema.with_functional_dependencies(FunctionalDependencies::empty())?;
        Ok(Oversample {
            predicate,
            input,
            schema: Arc::new(schema),
        })
    }
}

impl PartialOrd for Oversample {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        (&self.predicate, &self.input).partial_cmp(&(&other.predicate, &other.input))
    }
}

impl UserDefinedLogicalNodeCore for Oversample {
    fn name(&self) -> &str {
        "Oversample"
    }

    fn inputs(&self) -> Vec<&LogicalPlan> {
        vec![&self.input]
    }

    fn schema(&self) -> &DFSchemaRef {
        &self.schema
    }

    fn expressions(&self) -> Vec<Expr> {
        vec![self.predicate.clone()]
    }

    fn fmt_for_explain(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Oversample: {}", self.predicate)
    }

    fn with_exprs_and_inputs(
        &self,
        mut exprs: Vec<Expr>,
        mut inputs: Vec<LogicalPlan>,
    ) -> Result<Self> {
        match (exprs.pop(), inputs.pop()) {
            (Some(predicate), Some(input)) => Oversample::new(predicate, Arc::new(input)),
            _ => plan_err!("Oversample takes one predicate and one input"),
        }
    }
}

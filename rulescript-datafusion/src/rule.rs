//! What generated and interpreted rules have in common.

use std::fmt;

use datafusion_common::DataFusionError;
use datafusion_expr::LogicalPlan;
use datafusion_optimizer::OptimizerRule;

use crate::matching::{Kind, Match};

/// A proved rule. The compiler and the interpreter implement this.
pub trait Rule: OptimizerRule + Send + Sync {
    /// Whether the rule is marked `#[explore]`, and so is off until chosen.
    fn explores(&self) -> bool;

    /// The users' operators that it needs a handler for.
    fn operators(&self) -> Vec<&str> {
        Vec::new()
    }

    /// The kind of node that it starts at, unless that is a user's operator.
    #[doc(hidden)]
    fn root(&self) -> Option<Kind>;

    /// The kinds that it tests the root's first two inputs for.
    #[doc(hidden)]
    fn inputs(&self) -> [Option<Kind>; 2] {
        [None, None]
    }

    /// Whether it can fire only where [`Metadata`](crate::Metadata) is supplied.
    #[doc(hidden)]
    fn needs_metadata(&self) -> bool {
        false
    }

    /// Runs its match program.
    #[doc(hidden)]
    fn apply(&self, cx: &mut Match<'_>) -> Step<LogicalPlan>;
}

/// The result of a step of a match program.
pub type Step<T> = Result<T, Decline>;

/// Why a rule leaves a plan alone.
#[derive(Debug)]
pub enum Decline {
    /// The plan has other nodes than the pattern.
    Shape,
    /// The nodes fit, but something else does not.
    Because(&'static str),
    /// DataFusion or a handler refused to build the result.
    Failed(Box<DataFusionError>),
}

impl From<DataFusionError> for Decline {
    fn from(error: DataFusionError) -> Decline {
        Decline::Failed(Box::new(error))
    }
}

impl From<&'static str> for Decline {
    fn from(reason: &'static str) -> Decline {
        Decline::Because(reason)
    }
}

impl fmt::Display for Decline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Decline::Shape => f.write_str("the nodes do not match"),
            Decline::Because(reason) => f.write_str(reason),
            Decline::Failed(error) => write!(f, "it could not build its result: {error}"),
        }
    }
}

/// Declines for this reason unless the condition holds.
pub fn ensure(condition: bool, otherwise: &'static str) -> Step<()> {
    if condition {
        Ok(())
    } else {
        Err(otherwise.into())
    }
}

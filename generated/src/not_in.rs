//! The handler of the library's `NotIn` operator.

use std::sync::Arc;

use datafusion_common::{NullEquality, Result};
use datafusion_expr::{Expr, Join, JoinConstraint, JoinType, LogicalPlan};
use rulescript_datafusion::{OperatorHandler, Parts};

/// `NotIn(K, J, L, R)`, which DataFusion plans as a null-aware anti join.
#[derive(Clone, Copy, Debug)]
pub struct NotIn;

impl OperatorHandler for NotIn {
    fn take_apart<'a>(&self, plan: &'a LogicalPlan) -> Option<Parts<'a>> {
        let LogicalPlan::Join(Join {
            left,
            right,
            on,
            filter: None,
            join_type: JoinType::LeftAnti,
            join_constraint: _,
            schema: _,
            null_equality: NullEquality::NullEqualsNothing,
            null_aware: true,
            null_aware_value_keys,
        }) = plan
        else {
            return None;
        };
        // Any further keys correlate the subquery.
        (on.len() == 1.max(*null_aware_value_keys)).then(|| {
            let (values, candidates) = on.iter().cloned().unzip();
            Parts {
                arguments: vec![values, candidates],
                inputs: vec![left, right],
            }
        })
    }

    fn build(
        &self,
        arguments: Vec<Vec<Expr>>,
        inputs: Vec<Arc<LogicalPlan>>,
    ) -> Result<LogicalPlan> {
        let ([values, candidates], [left, right]) = (&arguments[..], &inputs[..]) else {
            return datafusion_common::plan_err!("NotIn takes two keys and two plans");
        };
        let on = values
            .iter()
            .cloned()
            .zip(candidates.iter().cloned())
            .collect();
        let (left, right) = (Arc::clone(left), Arc::clone(right));
        let join = Join::try_new(
            left,
            right,
            on,
            None,
            JoinType::LeftAnti,
            JoinConstraint::On,
            NullEquality::NullEqualsNothing,
            true,
        )?;
        Ok(LogicalPlan::Join(
            join.with_null_aware_value_keys(values.len()),
        ))
    }
}

//! Takes `DISTINCT` off aggregate calls, and puts it on.

use std::borrow::Cow;

use datafusion_expr::Expr;
use datafusion_expr::expr::{AggregateFunction, AggregateFunctionParams};

use super::{Exprs, Term, Terms};
use crate::rule::{Step, ensure};

/// Whether the call has `DISTINCT`, if it has no other clause.
pub fn is_distinct(call: &AggregateFunction) -> Option<bool> {
    match &call.params {
        AggregateFunctionParams {
            args: _,
            distinct,
            filter: None,
            order_by,
            null_treatment: None,
        } if order_by.is_empty() => Some(*distinct),
        _ => None,
    }
}

impl Terms<'_> {
    /// The call with or without `DISTINCT`. It must now be the other way.
    pub fn with_distinct(&mut self, term: Term, distinct: bool) -> Step<Term> {
        let mut call = match self.shell(term) {
            Some(Expr::AggregateFunction(call)) if is_distinct(call) == Some(!distinct) => {
                call.clone()
            }
            _ => return Err("an aggregate call has other clauses than the pattern".into()),
        };
        call.params.distinct = distinct;
        let arguments = self.items(self.children(term));
        Ok(self.wrap(Cow::Owned(Expr::AggregateFunction(call)), &arguments))
    }

    /// The arguments that all the calls have. A cast that keeps each value, such as the one that
    /// DataFusion puts in `sum`, does not change which are distinct.
    pub fn shared_arguments(&mut self, calls: Exprs) -> Step<Exprs> {
        let calls = self.items(calls);
        let first = self.children(*calls.first().ok_or("no aggregate call has DISTINCT")?);
        if (calls.iter()).all(|call| self.same_lists(self.children(*call), first)) {
            return Ok(first);
        }
        let shared = self.map(first, Terms::uncast)?;
        for call in calls {
            self.require_arguments(call, shared)?;
        }
        Ok(shared)
    }

    fn require_arguments(&mut self, call: Term, arguments: Exprs) -> Step<()> {
        let own = self.map(self.children(call), Terms::uncast)?;
        let wanted = self.map(arguments, Terms::uncast)?;
        ensure(
            self.same_lists(own, wanted),
            "aggregate calls have different arguments",
        )
    }

    pub fn make_distinct(&mut self, calls: Exprs, arguments: Exprs) -> Step<Exprs> {
        self.map(calls, |terms, call| {
            terms.require_arguments(call, arguments)?;
            // Other functions refuse DISTINCT when they run, or ignore it.
            let is_numeric = terms.type_of(call)?.is_numeric();
            let runs = matches!(terms.shell(call), Some(Expr::AggregateFunction(call))
                if ["count", "min", "max"].contains(&call.func.name())
                    || (is_numeric && ["sum", "avg"].contains(&call.func.name())));
            ensure(
                runs && arguments.len() == 1,
                "DataFusion cannot run this call with DISTINCT",
            )?;
            terms.with_distinct(call, true)
        })
    }
}

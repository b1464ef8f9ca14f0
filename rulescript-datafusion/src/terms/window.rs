//! Converts between window functions and terms, which leave the partition key to the node.

use std::borrow::Cow;
use std::sync::Arc;

use datafusion_expr::expr::{
    AggregateFunction, AggregateFunctionParams, WindowFunction, WindowFunctionParams,
};
use datafusion_expr::{Expr, Volatility, WindowFrame, WindowFrameUnits, WindowFunctionDefinition};

use super::{Scope, Term, TermList, Terms};
use crate::facts::depends_on_order;
use crate::rule::{Decline, Step, ensure};

/// The built-in window functions that give rows which tie the same value.
const RANKINGS: [&str; 4] = ["rank", "dense_rank", "percent_rank", "cume_dist"];

/// The call that an expression of a window node names.
pub fn window_function(expr: &Expr) -> Option<&WindowFunction> {
    match expr {
        Expr::WindowFunction(call) => Some(call),
        Expr::Alias(alias) if alias.metadata.is_none() => window_function(&alias.expr),
        _ => None,
    }
}

fn covers_partition(frame: &WindowFrame) -> bool {
    frame.start_bound.is_unbounded() && frame.end_bound.is_unbounded()
}

/// Whether the call's value is fixed by the row and by the bag of its partition.
pub fn ignores_ties(call: &WindowFunction) -> bool {
    let frame = &call.params.window_frame;
    match &call.fun {
        WindowFunctionDefinition::WindowUDF(function) => RANKINGS.contains(&function.name()),
        WindowFunctionDefinition::AggregateUDF(function) => {
            function.signature().volatility != Volatility::Volatile
                && !depends_on_order(function)
                && (frame.units != WindowFrameUnits::Rows || covers_partition(frame))
        }
    }
}

/// An aggregate call or a window call, over the partitions with this key.
pub fn over_partition(call: Expr, partition_by: Vec<Expr>) -> Step<WindowFunction> {
    match call {
        Expr::WindowFunction(mut call) => {
            call.params.partition_by = partition_by;
            Ok(*call)
        }
        Expr::AggregateFunction(AggregateFunction { func, params }) => {
            let AggregateFunctionParams {
                args,
                distinct,
                filter,
                order_by,
                null_treatment,
            } = params;
            ensure(order_by.is_empty(), "a window cannot order an aggregate")?;
            Ok(WindowFunction {
                fun: WindowFunctionDefinition::AggregateUDF(func),
                params: WindowFunctionParams {
                    args,
                    partition_by,
                    order_by,
                    window_frame: WindowFrame::new(None),
                    filter,
                    null_treatment,
                    distinct,
                },
            })
        }
        _ => Err("a window's value is no call".into()),
    }
}

impl<'a> Terms<'a> {
    /// Reads an expression of a window node.
    pub fn import_window(&mut self, mut expr: &'a Expr, scope: Scope) -> Step<Term> {
        let call = window_function(expr).ok_or(Decline::Shape)?;
        ensure(ignores_ties(call), "a window call depends on how ties fall")?;
        let WindowFunctionParams {
            args,
            partition_by: _,
            order_by,
            window_frame,
            filter,
            null_treatment,
            distinct,
        } = &call.params;
        let (shell, order_by) = match &call.fun {
            WindowFunctionDefinition::AggregateUDF(function) if covers_partition(window_frame) => {
                let aggregate = AggregateFunction::new_udf(
                    Arc::clone(function),
                    vec![Expr::default(); args.len()],
                    *distinct,
                    filter.as_ref().map(|_| Box::default()),
                    Vec::new(),
                    *null_treatment,
                );
                (Cow::Owned(Expr::AggregateFunction(aggregate)), &[][..])
            }
            _ => {
                while let Expr::Alias(alias) = expr {
                    expr = &alias.expr;
                }
                (Cow::Borrowed(expr), &order_by[..])
            }
        };
        let keys = order_by.iter().map(|key| &key.expr);
        let children = args.iter().chain(keys).chain(filter.as_deref());
        let children = children.map(|child| self.import(child, scope));
        let children = children.collect::<Step<TermList>>()?;
        Ok(self.wrap(shell, &children))
    }
}

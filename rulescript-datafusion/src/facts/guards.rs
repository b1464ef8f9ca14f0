//! Finds predicates that `push_down_filter` would move past their guards.
//!
//! That pass merges a division into the filter or join that keeps zeros from it. An aggregate, a
//! limit or an outer join in between stops it, until a rule removes that node.

use std::collections::BTreeSet;

use datafusion_common::DFSchema;
use datafusion_expr::utils::split_conjunction;
use datafusion_expr::{Distinct, Expr, Join, LogicalPlan};
use recursive::recursive;

use super::determinism::any_node;
use super::{Shown, is_plain, positions, shown};
use crate::terms::{may_fail, window_function};

/// A conjunct on its way down.
struct Sinking {
    /// The positions of the columns that it reads.
    reads: BTreeSet<usize>,
    may_fail: bool,
}

impl Sinking {
    fn new<'e>(exprs: impl IntoIterator<Item = &'e Expr>, schema: &DFSchema) -> Option<Sinking> {
        let (mut reads, mut fails) = (BTreeSet::new(), false);
        for expr in exprs {
            fails |= may_fail(expr, schema);
            for column in expr.column_refs() {
                reads.insert(schema.maybe_index_of_column(column)?);
            }
        }
        Some(Sinking {
            reads,
            may_fail: fails,
        })
    }

    /// Whether it passes a guard once its columns are replaced by these expressions over `input`.
    fn passes_below(&self, outputs: &[Expr], input: &LogicalPlan) -> bool {
        let inlined: Option<Vec<_>> = self.reads.iter().map(|at| outputs.get(*at)).collect();
        let below = inlined.and_then(|exprs| Sinking::new(exprs, input.schema()));
        below.is_some_and(|mut below| {
            below.may_fail |= self.may_fail;
            below.passes_guard(input)
        })
    }

    #[recursive]
    fn passes_guard(&self, plan: &LogicalPlan) -> bool {
        match plan {
            LogicalPlan::Filter(node) => self.may_fail || self.passes_guard(&node.input),
            LogicalPlan::SubqueryAlias(node) => self.passes_guard(&node.input),
            LogicalPlan::Distinct(Distinct::All(input)) => self.passes_guard(input),
            LogicalPlan::Sort(node) => node.fetch.is_none() && self.passes_guard(&node.input),
            LogicalPlan::Union(node) => node.inputs.iter().any(|input| self.passes_guard(input)),
            LogicalPlan::Projection(node) => self.passes_below(&node.expr, &node.input),
            LogicalPlan::Aggregate(node) => {
                is_plain(node) && self.passes_below(&node.group_expr, &node.input)
            }
            LogicalPlan::Window(node) => {
                let call = node.window_expr.first().and_then(window_function);
                let keys = call.map_or(&[][..], |call| &call.params.partition_by);
                Sinking::new(keys, node.input.schema())
                    .is_some_and(|keys| self.reads.is_subset(&keys.reads))
                    && self.passes_guard(&node.input)
            }
            LogicalPlan::Join(join) => self.passes_join(join),
            _ => false,
        }
    }

    fn passes_join(&self, join: &Join) -> bool {
        let (ranges, shown) = (positions(join), shown(join.join_type));
        let real = || (0..2).filter(|side| shown[*side] == Shown::Real);
        if !(self.reads.iter()).all(|at| real().any(|side| ranges[side].contains(at))) {
            return false;
        }
        let passes_side = |side: usize| {
            let reads = self.reads.iter().map(|at| at - ranges[side].start);
            self.reads.iter().all(|at| ranges[side].contains(at))
                && Sinking {
                    reads: reads.collect(),
                    may_fail: false,
                }
                .passes_input(join, side)
        };
        self.may_fail || real().any(passes_side)
    }

    /// It enters one input of a join, and a copy of it enters the other if it reads only keys.
    fn passes_input(&self, join: &Join, side: usize) -> bool {
        let inputs = [&join.left, &join.right];
        let partner = |at: &usize| {
            let mut keys = join.on.iter().map(|(left, right)| [left, right]);
            let position = |key: &Expr| {
                inputs[side]
                    .schema()
                    .maybe_index_of_column(key.try_as_col()?)
            };
            Some(keys.find(|key| position(key[side]) == Some(*at))?[1 - side])
        };
        let partners: Option<Vec<_>> = self.reads.iter().map(partner).collect();
        self.passes_guard(inputs[side])
            || partners
                .and_then(|keys| Sinking::new(keys, inputs[1 - side].schema()))
                .is_some_and(|copy| copy.passes_guard(inputs[1 - side]))
    }
}

pub fn holds_fallible(node: &LogicalPlan) -> bool {
    let any = |exprs: &[Expr], input: &LogicalPlan| {
        exprs.iter().any(|expr| may_fail(expr, input.schema()))
    };
    match node {
        LogicalPlan::Filter(node) => any(std::slice::from_ref(&node.predicate), &node.input),
        LogicalPlan::Projection(node) => any(&node.expr, &node.input),
        LogicalPlan::Aggregate(node) => any(&node.group_expr, &node.input),
        LogicalPlan::Join(join) => any(join.filter.as_slice(), node),
        _ => false,
    }
}

/// Whether pushing the plan's predicates down would let one that can fail see more rows.
pub fn loses_guard(plan: &LogicalPlan) -> bool {
    let sinks = |predicate: &Expr, input: &LogicalPlan| {
        let conjuncts = split_conjunction(predicate).into_iter();
        let mut conjuncts = conjuncts.filter_map(|part| Sinking::new([part], input.schema()));
        conjuncts.any(|conjunct| conjunct.passes_guard(input))
    };
    any_node(plan, holds_fallible)
        && any_node(plan, |node| match node {
            LogicalPlan::Filter(node) => sinks(&node.predicate, &node.input),
            LogicalPlan::Join(join) => (join.filter.iter())
                .any(|residual| sinks(residual, &join.left) || sinks(residual, &join.right)),
            _ => false,
        })
}

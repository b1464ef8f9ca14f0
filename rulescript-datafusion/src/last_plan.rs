//! Remembers the plan that a rule set last left at its fixed point.
//!
//! DataFusion repeats its passes until a whole round changes nothing, so a set's last call for a
//! statement is usually on the plan that it returned before. A wrong guess here misses a rewrite,
//! and changes no row.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::sync::atomic::{AtomicU64, Ordering};

use datafusion_common::tree_node::TreeNodeRecursion;
use datafusion_expr::{Expr, LogicalPlan};
use datafusion_optimizer::OptimizerConfig;
use recursive::recursive;
use rustc_hash::FxHasher;

use crate::driver::inputs;

/// A plan's hash. Holding the plan itself would make each stock pass copy its nodes.
#[derive(Clone, Copy)]
pub struct Fingerprint(u64);

impl Fingerprint {
    /// The start time tells statements apart, between which a table may have gained a key.
    pub fn of(plan: &LogicalPlan, config: &dyn OptimizerConfig) -> Fingerprint {
        let mut hasher = FxHasher::default();
        config.query_execution_start_time().hash(&mut hasher);
        hash(plan, &mut hasher);
        Fingerprint(hasher.finish() | 1)
    }
}

/// A plan's own `Hash` does not guard the stack, and spends its time on schemas.
#[recursive]
fn hash(plan: &LogicalPlan, hasher: &mut FxHasher) {
    discriminant(plan).hash(hasher);
    match plan {
        LogicalPlan::TableScan(scan) => {
            (&scan.table_name, &scan.projection, scan.fetch).hash(hasher)
        }
        LogicalPlan::Join(join) => (join.join_type, join.null_equality).hash(hasher),
        LogicalPlan::Sort(sort) => sort.fetch.hash(hasher),
        LogicalPlan::Union(union) => union.inputs.len().hash(hasher),
        _ => {}
    }
    let visit = |expr: &Expr| {
        expr.hash(hasher);
        Ok(TreeNodeRecursion::Continue)
    };
    plan.apply_expressions(visit).ok();
    inputs(plan).for_each(|input| hash(input, hasher));
}

#[derive(Default)]
pub struct LastPlan(AtomicU64);

/// A copy of a set may go on to have other rules.
impl Clone for LastPlan {
    fn clone(&self) -> LastPlan {
        LastPlan::default()
    }
}

impl LastPlan {
    /// Whether this is the plan remembered, which is then forgotten.
    pub fn take_if(&self, plan: Fingerprint) -> bool {
        self.0.swap(0, Ordering::Relaxed) == plan.0
    }

    pub fn set(&self, plan: Fingerprint) {
        self.0.store(plan.0, Ordering::Relaxed);
    }
}

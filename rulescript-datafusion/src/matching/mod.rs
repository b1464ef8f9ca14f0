//! The steps of a match program, for DataFusion. `rulescript_build::lower::Op` specifies each.

mod build;
mod check;
mod finish;
mod join;
mod kind;
mod nodes;
mod read;
mod select;

use std::sync::Arc;

use datafusion_expr::LogicalPlan;
use datafusion_optimizer::OptimizerConfig;
use smallvec::SmallVec;

pub use check::Property;
pub use join::join_conjuncts;
pub use kind::{Kind, Kinds, renamed_input};
pub use nodes::{Node, Place};
pub use select::Function;

use crate::rule_set::Hooks;
use crate::terms::{Exprs, Terms};

/// What a match needs beside the plan.
#[derive(Clone, Copy)]
pub struct Environment<'a> {
    pub hooks: &'a Hooks,
    pub config: &'a dyn OptimizerConfig,
}

/// A plan that a match has bound or built.
#[derive(Clone, Copy)]
pub struct Plan(usize);

/// Plans with the same columns, which stand for their union. There is more than one where a
/// pattern's last input takes the rest of a union's.
type Branches = SmallVec<[Arc<LogicalPlan>; 1]>;

#[derive(Clone)]
enum Body {
    Built(Branches),
    /// A projection of the plan's defined columns. It is built once it is known whether it must
    /// also restore the root's names.
    Projection(Plan),
}

#[derive(Clone)]
struct PlanEntry {
    body: Body,
    columns: Exprs,
    /// Where its first input stood in the matched plan, so that a union can keep that order.
    origin: SmallVec<[usize; 4]>,
}

/// One attempt to apply a rule at one node. It allocates nothing until the nodes have matched.
pub struct Match<'a> {
    root: &'a LogicalPlan,
    environment: Environment<'a>,
    explores: bool,
    nodes: SmallVec<[nodes::Tested<'a>; 4]>,
    /// The numbers of the root's columns, once the columns are numbered.
    root_columns: Option<Exprs>,
    terms: Terms<'a>,
    functions: SmallVec<[(Exprs, Exprs); 8]>,
    plans: SmallVec<[PlanEntry; 4]>,
    matched: SmallVec<[&'a Arc<LogicalPlan>; 4]>,
    /// The most conjuncts that a matched node has.
    most_conjuncts: usize,
    /// Whether a matched predicate has an equality that can fail and is no join key.
    has_guarded_equality: bool,
}

impl<'a> Match<'a> {
    pub(crate) fn new(
        root: &'a LogicalPlan,
        environment: Environment<'a>,
        explores: bool,
    ) -> Match<'a> {
        Match {
            root,
            environment,
            explores,
            nodes: SmallVec::new(),
            root_columns: None,
            terms: Terms::default(),
            functions: SmallVec::new(),
            plans: SmallVec::new(),
            matched: SmallVec::new(),
            most_conjuncts: 0,
            has_guarded_equality: false,
        }
    }

    /// The subplans that plan symbols stand for.
    pub(crate) fn matched_plans(&self) -> impl Iterator<Item = &'a Arc<LogicalPlan>> {
        self.matched.iter().copied()
    }

    fn entry(&self, plan: Plan) -> &PlanEntry {
        &self.plans[plan.0]
    }

    fn add(&mut self, entry: PlanEntry) -> Plan {
        self.plans.push(entry);
        Plan(self.plans.len() - 1)
    }

    /// Records a node built over `input`.
    fn add_over(&mut self, input: Plan, node: LogicalPlan, columns: Exprs) -> Plan {
        let body = Body::Built(SmallVec::from_buf([Arc::new(node)]));
        self.add(PlanEntry {
            body,
            columns,
            origin: self.entry(input).origin.clone(),
        })
    }
}

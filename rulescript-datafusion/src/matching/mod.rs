//! The steps of a match program, for DataFusion. `rulescript_build::lower::Op` specifies each.

mod aggregate;
mod build;
mod check;
mod finish;
mod join;
mod kind;
mod nodes;
mod order;
mod read;
mod repeat;
mod retry;
mod select;
mod unify;
mod window;

use std::sync::Arc;

use datafusion_common::DFSchemaRef;
use datafusion_expr::LogicalPlan;
use datafusion_optimizer::OptimizerConfig;
use smallvec::SmallVec;

pub use check::Property;
pub use join::join_conjuncts;
pub use kind::{Kind, Kinds, renamed_input, selected_input};
pub use nodes::{Node, Place};
pub use order::inner_layer;
pub use select::Function;

use crate::rule_set::Hooks;
use crate::terms::{Exprs, TermList, Terms};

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
    /// The root again. It is copied only if something is built over it.
    Root,
}

#[derive(Clone)]
struct PlanEntry {
    body: Body,
    columns: Exprs,
    /// Where its first input stood in the matched plan, so that a union can keep that order: the
    /// position at each level in 16 bits, from the top down.
    origin: u128,
}

/// The attempts to apply rules at one node. They share the columns' numbers and the expressions
/// read, and allocate nothing unless those are many.
pub struct Match<'a> {
    root: &'a LogicalPlan,
    environment: Environment<'a>,
    explores: bool,
    nodes: SmallVec<[nodes::Tested<'a>; 4]>,
    /// Whether `nodes` have their numbers.
    is_numbered: bool,
    root_columns: Option<Exprs>,
    numberings: SmallVec<[nodes::Numbering<'a>; 8]>,
    terms: Terms<'a>,
    /// Each body and its arguments. Many rules bind the same ones.
    functions: SmallVec<[(Exprs, Exprs); 32]>,
    /// The definitions read so far, by numbering and columns.
    definitions: SmallVec<[(usize, Exprs, Exprs); 16]>,
    /// Matched plans, their columns, and expressions that have turned out not to be unique there.
    non_keys: SmallVec<[(*const LogicalPlan, Exprs, Exprs); 4]>,
    plans: SmallVec<[PlanEntry; 4]>,
    matched: SmallVec<[&'a Arc<LogicalPlan>; 4]>,
    /// The most conjuncts that a matched node has.
    most_conjuncts: usize,
    /// The matched conjuncts that are no join keys.
    residuals: SmallVec<[Exprs; 4]>,
    /// The computed expressions that have been put into others.
    inlined: TermList,
    choices: retry::Choices,
    repeats: repeat::Repeats,
    /// A node some way down a stack of filters, and their schema. A filter has none of its own, so
    /// each look at it would walk to the bottom.
    stack: Option<(&'a LogicalPlan, &'a DFSchemaRef)>,
}

impl<'a> Match<'a> {
    #[inline(always)] // Returning it would copy the inline arenas.
    pub(crate) fn new(root: &'a LogicalPlan, environment: Environment<'a>) -> Match<'a> {
        Match {
            root,
            environment,
            explores: false,
            nodes: SmallVec::new(),
            is_numbered: false,
            root_columns: None,
            numberings: SmallVec::new(),
            terms: Terms::default(),
            functions: SmallVec::new(),
            definitions: SmallVec::new(),
            non_keys: SmallVec::new(),
            plans: SmallVec::new(),
            matched: SmallVec::new(),
            most_conjuncts: 0,
            residuals: SmallVec::new(),
            inlined: TermList::new(),
            choices: retry::Choices::default(),
            repeats: repeat::Repeats::default(),
            stack: None,
        }
    }

    /// Forgets the last run of a match program.
    fn rewind(&mut self) {
        self.nodes.clear();
        self.choices.rewind();
        if std::mem::take(&mut self.is_numbered) {
            self.repeats.rewind();
            self.plans.clear();
            self.matched.clear();
            self.residuals.clear();
            self.inlined.clear();
            self.most_conjuncts = 0;
        }
    }

    /// The subplans that plan symbols stand for.
    pub(crate) fn matched_plans(&self) -> impl Iterator<Item = &'a Arc<LogicalPlan>> {
        self.matched.iter().copied()
    }

    /// Whether a tested node is of a kind that can stop a predicate on its way down.
    pub(crate) fn has_barrier(&self) -> bool {
        use Kind::{Filter, Join, Project, Union};
        let is_open = |kind| matches!(kind, Some(Filter | Project | Join | Union));
        !self.nodes.iter().all(|node| is_open(node.kind))
    }

    fn schema<'p>(&self, mut plan: &'p LogicalPlan) -> &'p DFSchemaRef
    where
        'a: 'p,
    {
        while let (Some((known, schema)), LogicalPlan::Filter(filter)) = (self.stack, plan) {
            if std::ptr::eq(plan, known) {
                return schema;
            }
            plan = &filter.input;
        }
        plan.schema()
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
            origin: self.entry(input).origin,
        })
    }
}

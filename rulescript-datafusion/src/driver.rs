//! Applies rules throughout a plan. A node is cloned only if it or something below it changes.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use datafusion_common::Result;
use datafusion_common::tree_node::{Transformed, TreeNode, TreeNodeRecursion};
use datafusion_expr::{Distinct, Expr, LogicalPlan, WriteOp};
use datafusion_optimizer::OptimizerConfig;
use recursive::recursive;

use crate::dispatch::Inputs;
use crate::facts::{is_null_equal_join, later_fault};
use crate::matching::{Environment, Kinds, Match};
use crate::rule::Decline;
use crate::rule_set::{Hooks, missing_handler};
use crate::{LOG_TARGET, Rule, subqueries};

/// How often rules may fire for each node of a plan before they are taken to loop.
const FIRINGS_PER_NODE: usize = 16;

/// What an optimizer pass returns.
pub type Rewritten = Result<Transformed<LogicalPlan>>;

/// A rule that is on.
#[derive(Clone, Copy)]
pub struct Active {
    pub index: usize,
    roots: Kinds,
    inputs: Inputs,
    needs_metadata: bool,
    /// Whether it fires at most once at a node, instead of until nothing changes.
    pub once: bool,
}

impl Active {
    pub fn new(index: usize, rule: &dyn Rule) -> Active {
        Active {
            index,
            roots: Kinds::starting_at(rule.root()),
            inputs: Inputs::wanted_by(rule),
            needs_metadata: rule.needs_metadata(),
            once: rule.explores(),
        }
    }

    /// Whether it is worth trying at a node of these kinds.
    pub fn fits(&self, kinds: Kinds, inputs: Inputs, hooks: &Hooks) -> bool {
        self.roots.intersects(kinds)
            && inputs.offer(self.inputs)
            && (hooks.metadata.is_some() || !self.needs_metadata)
    }
}

/// Runs one rule as an optimizer pass.
pub fn rewrite(rule: &dyn Rule, plan: LogicalPlan, config: &dyn OptimizerConfig) -> Rewritten {
    for operator in rule.operators() {
        log::warn!(target: LOG_TARGET, "{}", missing_handler(rule, operator));
    }
    Ok(run(
        &|_| rule,
        &[Active::new(0, rule)],
        &Hooks::default(),
        plan,
        config,
    ))
}

pub fn run<'r>(
    rule: &dyn Fn(usize) -> &'r dyn Rule,
    active: &[Active],
    hooks: &Hooks,
    plan: LogicalPlan,
    config: &dyn OptimizerConfig,
) -> Transformed<LogicalPlan> {
    let mut active = Cow::Borrowed(active);
    let (result, fired, needs_check) = loop {
        let environment = Environment { hooks, config };
        let mut pass = Pass {
            rule,
            active: &active,
            environment,
            original: &plan,
            budget: 0,
            fired: Vec::new(),
            settled: HashMap::new(),
            may_mislead_stock: false,
        };
        let normalized = pass.normalize(&plan);
        let Some(culprit) = pass.looping_rule() else {
            let explores = active.iter().any(|rule| rule.once);
            let explored = if explores {
                pass.explore(normalized.as_ref().unwrap_or(&plan))
            } else {
                None
            };
            let needs_check = pass.may_mislead_stock || explored.is_some();
            break (explored.or(normalized), pass.fired, needs_check);
        };
        log::warn!(target: LOG_TARGET, "{} does not reach a fixed point, so it fires once at each node; mark it #[explore]", rule(culprit).name());
        active
            .to_mut()
            .iter_mut()
            .for_each(|rule| rule.once |= rule.index == culprit);
    };
    if let Some(result) = result.as_ref().filter(|_| needs_check)
        && let Some(fault) = later_fault(&plan, result)
    {
        log::debug!(target: LOG_TARGET, "the plan is left alone: {fault}");
        return Transformed::no(plan);
    }
    for name in fired.into_iter().map(|index| rule(index).name()) {
        log::debug!(target: LOG_TARGET, "{name} fired");
        hooks.on_fire.iter().for_each(|observer| observer(name));
    }
    result.map_or(Transformed::no(plan), Transformed::yes)
}

struct Pass<'a, 'r> {
    rule: &'a dyn Fn(usize) -> &'r dyn Rule,
    active: &'a [Active],
    environment: Environment<'a>,
    original: &'a LogicalPlan,
    budget: usize,
    fired: Vec<usize>,
    /// Subplans in which no rule fires. Holding them keeps their addresses unique.
    settled: HashMap<*const LogicalPlan, Arc<LogicalPlan>>,
    /// Whether it met a node, or made a change, that `later_fault` is concerned with.
    may_mislead_stock: bool,
}

impl Pass<'_, '_> {
    fn is_over_budget(&mut self) -> bool {
        // Most plans never get as far as having their nodes counted.
        if self.budget == 0 && self.fired.len() > 2 * FIRINGS_PER_NODE {
            self.budget = 2 * FIRINGS_PER_NODE;
            let count = |_: &LogicalPlan| {
                self.budget += FIRINGS_PER_NODE;
                Ok(TreeNodeRecursion::Continue)
            };
            self.original.apply_with_subqueries(count).ok();
        }
        self.budget > 0 && self.fired.len() > self.budget
    }

    /// The rule that fired most, if the rules did not come to an end.
    fn looping_rule(&mut self) -> Option<usize> {
        if !self.is_over_budget() {
            return None;
        }
        let indices = self.active.iter().map(|rule| rule.index);
        indices.max_by_key(|index| self.fired.iter().filter(|fired| *fired == index).count())
    }

    fn attempt(
        &mut self,
        index: usize,
        cx: &mut Match,
        inputs_are_settled: bool,
    ) -> Option<LogicalPlan> {
        let rule = (self.rule)(index);
        match cx.attempt(rule, rule.explores()) {
            Ok(result) => {
                self.fired.push(index);
                self.may_mislead_stock |= cx.has_barrier();
                if inputs_are_settled {
                    self.settled.extend(
                        cx.matched_plans()
                            .map(|plan| (Arc::as_ptr(plan), Arc::clone(plan))),
                    );
                }
                return Some(result);
            }
            Err(Decline::Shape) => {}
            Err(reason @ Decline::Because(_)) => {
                log::trace!(target: LOG_TARGET, "{} declined: {reason}", rule.name())
            }
            Err(reason @ Decline::Failed(_)) => {
                log::debug!(target: LOG_TARGET, "{} declined: {reason}", rule.name())
            }
        }
        None
    }

    /// The result of the first normalizing rule that fires at this node.
    #[inline(never)] // A `Match` is large, and must stay out of the recursion's frames.
    fn fire(&mut self, plan: &LogicalPlan, inputs_are_settled: bool) -> Option<LogicalPlan> {
        if self.is_over_budget() {
            return None;
        }
        self.may_mislead_stock |= is_null_equal_join(plan)
            || matches!(plan, LogicalPlan::Sort(sort) if sort.expr.len() > 1);
        let (kinds, inputs) = (Kinds::of(plan), Inputs::of(plan));
        let has_metadata = self.environment.hooks.metadata.is_some();
        let candidates = self.active.iter().filter(|rule| {
            rule.roots.intersects(kinds)
                && !rule.once
                && inputs.offer(rule.inputs)
                && (has_metadata || !rule.needs_metadata)
        });
        let mut candidates = candidates.peekable();
        candidates.peek()?;
        let mut cx = Match::new(plan, self.environment);
        candidates.find_map(|rule| self.attempt(rule.index, &mut cx, inputs_are_settled))
    }

    #[inline(never)]
    fn fire_once(&mut self, index: usize, plan: &LogicalPlan) -> Option<LogicalPlan> {
        self.attempt(index, &mut Match::new(plan, self.environment), false)
    }

    /// Works from the top down, and comes back to a node when something below it has changed.
    #[recursive]
    fn normalize(&mut self, plan: &LogicalPlan) -> Option<LogicalPlan> {
        if !self.settled.is_empty() && self.settled.contains_key(&std::ptr::from_ref(plan)) {
            return None;
        }
        let mut plan = Cow::Borrowed(plan);
        loop {
            while let Some(result) = self.fire(&plan, false) {
                plan = Cow::Owned(result);
            }
            if !rewrite_below(&mut plan, &mut |input| self.normalize(input)) {
                break;
            }
            match self.fire(&plan, true) {
                Some(result) => plan = Cow::Owned(result),
                None => break,
            }
        }
        changed(plan)
    }

    /// Works from the bottom up, so that no rule meets its own output.
    #[recursive]
    fn explore(&mut self, plan: &LogicalPlan) -> Option<LogicalPlan> {
        let mut plan = Cow::Borrowed(plan);
        rewrite_below(&mut plan, &mut |input| self.explore(input));
        for rule in self.active.iter().filter(|rule| rule.once) {
            if rule.roots.intersects(Kinds::of(&plan))
                && let Some(result) = self.fire_once(rule.index, &plan)
            {
                plan = Cow::Owned(result);
            }
        }
        changed(plan)
    }
}

pub fn changed(plan: Cow<LogicalPlan>) -> Option<LogicalPlan> {
    match plan {
        Cow::Borrowed(_) => None,
        Cow::Owned(plan) => Some(plan),
    }
}

/// An input of a common kind of node. `LogicalPlan::inputs` would allocate.
macro_rules! input {
    ($plan:expr, $index:expr, $get:ident $(, $mutability:tt)?) => {
        match ($plan, $index) {
            (LogicalPlan::Projection(node), 0) => Some(&$($mutability)? node.input),
            (LogicalPlan::Filter(node), 0) => Some(&$($mutability)? node.input),
            (LogicalPlan::Aggregate(node), 0) => Some(&$($mutability)? node.input),
            (LogicalPlan::Window(node), 0) => Some(&$($mutability)? node.input),
            (LogicalPlan::Sort(node), 0) => Some(&$($mutability)? node.input),
            (LogicalPlan::Limit(node), 0) => Some(&$($mutability)? node.input),
            (LogicalPlan::SubqueryAlias(node), 0) => Some(&$($mutability)? node.input),
            (LogicalPlan::Distinct(Distinct::All(input)), 0) => Some(input),
            (LogicalPlan::Join(node), 0) => Some(&$($mutability)? node.left),
            (LogicalPlan::Join(node), 1) => Some(&$($mutability)? node.right),
            (LogicalPlan::Union(node), index) => node.inputs.$get(index),
            _ => None,
        }
    };
}

/// A node's inputs, without allocating if it is of a common kind.
pub fn inputs(plan: &LogicalPlan) -> impl Iterator<Item = &LogicalPlan> {
    let common = (0..).map_while(move |index| input!(plan, index, get));
    let other = input!(plan, 0, get).is_none().then(|| plan.inputs());
    (common.map(|input| &**input)).chain(other.into_iter().flatten())
}

type Rewrite<'a> = dyn FnMut(&LogicalPlan) -> Option<LogicalPlan> + 'a;

/// Rewrites a node's inputs and subqueries, and says whether any changed. A rule keeps names and
/// types and adds no NULLs, so the node's own schema stays valid.
pub fn rewrite_below(plan: &mut Cow<LogicalPlan>, rewrite: &mut Rewrite) -> bool {
    match &**plan {
        // DataFusion executes and decorrelates these only in the shapes that its planner makes.
        LogicalPlan::RecursiveQuery(_) => return false,
        LogicalPlan::Dml(statement)
            if !matches!(statement.op, WriteOp::Insert(_) | WriteOp::Ctas) =>
        {
            return false;
        }
        LogicalPlan::Subquery(subquery) if !subquery.outer_ref_columns.is_empty() => return false,
        _ => {}
    }
    let (mut index, mut has_changed) = (0, false);
    while let Some(input) = input!(&**plan, index, get) {
        if let Some(result) = rewrite(input)
            && let Some(input) = input!(plan.to_mut(), index, get_mut, mut)
        {
            *input = Arc::new(result);
            has_changed = true;
        }
        index += 1;
    }
    if index == 0 {
        let results = plan.inputs().into_iter().map(&mut *rewrite).collect();
        has_changed |= replace(plan, results, |plan, next| plan.map_children(next));
    }
    if subqueries::has_none(plan) {
        return has_changed;
    }
    let mut results = Vec::new();
    let visit = |subquery: &LogicalPlan| {
        results.push(if searches_subquery(plan) {
            None
        } else {
            rewrite(subquery)
        });
        Ok(TreeNodeRecursion::Continue)
    };
    plan.apply_subqueries(visit).ok();
    has_changed | replace(plan, results, |plan, next| plan.map_subqueries(next))
}

/// Whether the node has an `IN`, `ANY` or `ALL` subquery. DataFusion looks for the column to search
/// in the shapes that its planner makes, so the rules wait until it has turned these into joins.
fn searches_subquery(plan: &LogicalPlan) -> bool {
    let is_search = |part: &Expr| Ok(matches!(part, Expr::InSubquery(_) | Expr::SetComparison(_)));
    let found = plan.apply_expressions(|expr| match expr.exists(is_search)? {
        true => Ok(TreeNodeRecursion::Stop),
        false => Ok(TreeNodeRecursion::Continue),
    });
    matches!(found, Ok(TreeNodeRecursion::Stop))
}

/// Puts each result in the place that `map` visits at its position.
fn replace(
    plan: &mut Cow<LogicalPlan>,
    results: Vec<Option<LogicalPlan>>,
    map: fn(LogicalPlan, &mut dyn FnMut(LogicalPlan) -> Rewritten) -> Rewritten,
) -> bool {
    if results.iter().all(Option::is_none) {
        return false;
    }
    let mut results = results.into_iter();
    let mut next = |old| {
        Ok(results
            .next()
            .flatten()
            .map_or(Transformed::no(old), Transformed::yes))
    };
    match map((**plan).clone(), &mut next) {
        Ok(mapped) => *plan = Cow::Owned(mapped.data),
        Err(error) => {
            log::debug!(target: LOG_TARGET, "a node refused its rewritten inputs: {error}");
            return false;
        }
    }
    true
}

//! Improves a plan from its leaves upwards.
//!
//! A rule's result can replace the node that it matched, so two plans are compared where they
//! differ. Before that, the new nodes inside a result are improved in turn. That is how a join
//! sinks through five others, or a semi join is added and pushed down, though no one step pays.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use datafusion_expr::LogicalPlan;
use datafusion_optimizer::OptimizerConfig;
use recursive::recursive;

use super::estimate::{Estimate, Estimator};
use super::shape::{filters_a_join, inputs, thinned_inputs, with_inputs};
use crate::matching::{Environment, Match, selected_input};
use crate::rule::Decline;
use crate::{LOG_TARGET, Rule, RuleSet};

/// A result that costs more than this many times its input is not worth improving.
const MAX_DETOUR: f64 = 2.0;
/// The share of the whole plan's cost that a change must save.
const LEAST_STEP: f64 = 0.005;
/// A plan earns one try for each so much of the cost that could be saved. That is ten times what a
/// try takes, so a quick query gets a quick search.
const COST_PER_TRY: f64 = 300_000.0;
/// The tries that any plan gets.
const LEAST_TRIES: usize = 40;

/// A plan, and the rules that led to it.
struct Found<'a> {
    plan: Arc<LogicalPlan>,
    steps: Vec<&'a dyn Rule>,
}

/// What a node that drops rows could save, if it did so before an input does its work.
struct Promise {
    saving: f64,
    /// The number of nodes in that input.
    distance: usize,
}

/// A node is sunk further only if it has less far to go than before, so that sinking ends.
#[derive(Clone, Copy)]
struct Reach {
    /// The bound on the distance of the result's top node, under any projections.
    top: usize,
    /// That for the nodes further down.
    lower: usize,
}

impl Reach {
    fn below(self, plan: &LogicalPlan) -> Reach {
        match plan {
            LogicalPlan::Projection(_) => self,
            _ => Reach {
                top: self.lower,
                ..self
            },
        }
    }
}

/// One pass of the search.
pub struct Climb<'a> {
    rules: &'a RuleSet,
    environment: Environment<'a>,
    estimator: Estimator<'a>,
    /// How many more plans it may build.
    pub budget: usize,
    least_step: f64,
    /// Subplans that no rule improves. Holding them keeps their addresses unique.
    settled: HashMap<*const LogicalPlan, Arc<LogicalPlan>>,
    steps: Vec<&'a dyn Rule>,
}

impl<'a> Climb<'a> {
    pub fn new(
        rules: &'a RuleSet,
        config: &'a dyn OptimizerConfig,
        estimator: Estimator<'a>,
        budget: usize,
    ) -> Climb<'a> {
        let hooks = &rules.hooks;
        Climb {
            rules,
            environment: Environment { hooks, config },
            estimator,
            budget,
            least_step: 0.0,
            settled: HashMap::new(),
            steps: Vec::new(),
        }
    }

    pub fn estimate(&mut self, plan: &LogicalPlan) -> Option<Estimate> {
        self.estimator.node(plan)
    }

    /// The rules behind the plans that [`Climb::improve`] returned.
    pub fn into_steps(self) -> Vec<&'a dyn Rule> {
        self.steps
    }

    /// A plan that saves this share of the cost, not counting that of reading the tables.
    pub fn improve(&mut self, plan: &LogicalPlan, least_saving: f64) -> Option<LogicalPlan> {
        let plan = Arc::new(plan.clone());
        let current = self.estimator.estimate(&plan)?;
        let before = current.cost();
        self.least_step = LEAST_STEP * before;
        let earned = LEAST_TRIES.max((current.avoidable_cost() / COST_PER_TRY) as usize);
        let (total, allowed) = (self.budget, self.budget.min(earned));
        self.budget = allowed;
        let found = self.settle(&plan);
        let tried = allowed - self.budget;
        self.budget = total - tried;
        let after = self.estimator.estimate(&found.plan)?.cost();

        log::debug!(target: LOG_TARGET, "the search tried {tried} plans, and took the cost from {before:.0} to {after:.0}");
        if found.steps.is_empty() || before - after <= least_saving * current.avoidable_cost() {
            return None;
        }
        self.steps.extend(found.steps);
        Some(Arc::unwrap_or_clone(found.plan))
    }

    /// The cheapest result of one rule that has fewer nodes, if it saves this share of the cost.
    pub fn shorten(&mut self, plan: &LogicalPlan, least_saving: f64) -> Option<Arc<LogicalPlan>> {
        let nodes = self.estimator.node(plan)?.nodes;
        self.one_step(plan, least_saving, |_, own| own.nodes < nodes)
    }

    /// The same for a result that filters after the join at the top of this plan.
    pub fn lift_filter(
        &mut self,
        plan: &LogicalPlan,
        least_saving: f64,
    ) -> Option<Arc<LogicalPlan>> {
        self.one_step(plan, least_saving, |result, _| filters_a_join(result))
    }

    fn one_step(
        &mut self,
        plan: &LogicalPlan,
        least_saving: f64,
        is_wanted: impl Fn(&LogicalPlan, &Estimate) -> bool,
    ) -> Option<Arc<LogicalPlan>> {
        let to_beat = self.estimator.node(plan)?.cost() * (1.0 - least_saving);
        let results = self.results(plan, true).into_iter();
        let wanted =
            results.filter(|(_, result, own)| own.cost() < to_beat && is_wanted(result, own));
        let (rule, result, _) = wanted.min_by(|a, b| a.2.cost().total_cmp(&b.2.cost()))?;
        self.steps.push(rule);
        Some(result)
    }

    fn is_settled(&self, plan: &Arc<LogicalPlan>) -> bool {
        self.settled.contains_key(&Arc::as_ptr(plan))
    }

    /// Improves the inputs of a plan and then its top node, for as long as a rule does.
    #[recursive]
    fn settle(&mut self, plan: &Arc<LogicalPlan>) -> Found<'a> {
        let mut found = Found::as_is(plan);
        while self.budget > 0 && !self.is_settled(&found.plan) {
            found.extend(self.map_inputs(&found.plan, Climb::settle));
            match self.best_step(&found.plan, false) {
                Some(better) => found.extend(better),
                None => {
                    drop((self.settled).insert(Arc::as_ptr(&found.plan), Arc::clone(&found.plan)))
                }
            }
        }
        found
    }

    fn map_inputs(
        &mut self,
        plan: &Arc<LogicalPlan>,
        mut improve: impl FnMut(&mut Self, &Arc<LogicalPlan>) -> Found<'a>,
    ) -> Found<'a> {
        let (mut results, mut steps) = (Vec::new(), Vec::new());
        for input in inputs(plan) {
            let found = improve(self, input);
            results.push(found.plan);
            steps.extend(found.steps);
        }
        if steps.is_empty() {
            return Found::as_is(plan);
        }
        let plan = Arc::new(with_inputs(plan, results));
        Found { plan, steps }
    }

    /// What is to be had from sinking this node into an input, if it drops rows.
    fn promise(&mut self, plan: &Arc<LogicalPlan>) -> Option<Promise> {
        let own = self.estimator.estimate(plan)?;
        let estimates = thinned_inputs(plan)
            .into_iter()
            .filter_map(|input| self.estimator.estimate(input));
        let promises = estimates.map(|input| Promise {
            saving: (1.0 - own.rows / input.rows) * input.avoidable_cost(),
            distance: input.nodes,
        });
        let best = promises.max_by(|a, b| a.saving.total_cmp(&b.saving));
        best.filter(|promise| promise.saving > self.least_step)
    }

    /// The most that could be saved by sinking the nodes that a rule has just built.
    #[recursive]
    fn promised_saving(&mut self, plan: &Arc<LogicalPlan>, reach: Reach) -> f64 {
        if self.is_settled(plan) {
            return 0.0;
        }
        let own = self
            .promise(plan)
            .filter(|promise| promise.distance < reach.top);
        let below = inputs(plan)
            .into_iter()
            .map(|input| self.promised_saving(input, reach.below(plan)));
        below.sum::<f64>() + own.map_or(0.0, |promise| promise.saving)
    }

    /// Sinks each promising node that a rule has just built, the lowest first.
    #[recursive]
    fn sink(&mut self, plan: &Arc<LogicalPlan>, reach: Reach) -> Found<'a> {
        if self.is_settled(plan) {
            return Found::as_is(plan);
        }
        let mut found = self.map_inputs(plan, |climb, input| climb.sink(input, reach.below(plan)));
        if self
            .promise(&found.plan)
            .is_some_and(|promise| promise.distance < reach.top)
            && let Some(better) = self.best_step(&found.plan, true)
        {
            found.extend(better);
        }
        found
    }

    /// The cheapest of the rules' results at this node, if it is an improvement.
    fn best_step(&mut self, plan: &Arc<LogicalPlan>, is_sinking: bool) -> Option<Found<'a>> {
        let current = self.estimator.estimate(plan)?;
        // Estimates already take unread columns to be pruned.
        if current.avoidable_cost() <= self.least_step || selected_input(plan).is_some() {
            return None;
        }
        let top = self.promise(plan).map_or(0, |promise| promise.distance);
        let lower = if is_sinking { top } else { usize::MAX };
        let reach = Reach { top, lower };
        let mut results = self.results(plan, is_sinking);
        // DataFusion's next pass would undo a mere lifting of a filter, so nothing is built on one.
        results.retain(|(_, result, own)| {
            own.nodes != current.nodes || !filters_a_join(result) || filters_a_join(plan)
        });
        // The budget may run out, so the cheapest go first.
        results.sort_by(|a, b| a.2.cost().total_cmp(&b.2.cost()));
        let (mut best, mut to_beat) = (None, current.cost() - self.least_step);
        for (rule, result, estimate) in results {
            let is_promising = estimate.cost() <= MAX_DETOUR * current.cost()
                && estimate.cost() - self.promised_saving(&result, reach) < to_beat;
            let mut found = match is_promising {
                true => self.sink(&result, reach),
                false => Found::as_is(&result),
            };
            found.steps.insert(0, rule);
            let Some(estimate) = self.estimator.estimate(&found.plan) else {
                continue;
            };
            let saving = current.cost() - estimate.cost();
            log::trace!(target: LOG_TARGET, "{}{} saves {:.1} of {:.1} ms", if is_sinking { "  " } else { "" }, rule.name(), saving / 1e6, current.cost() / 1e6);
            let is_plainer = estimate.mirrored_joins < current.mirrored_joins && saving > -1.0;
            if estimate.cost() < to_beat || (is_plainer && best.is_none()) {
                (best, to_beat) = (Some(found), to_beat.min(estimate.cost()));
            }
        }
        best
    }

    /// What each rule makes of this node. Only one that looks into an input can sink it.
    #[inline(never)] // A `Match` is large, and must stay out of the recursion's frames.
    fn results(
        &mut self,
        plan: &LogicalPlan,
        is_sinking: bool,
    ) -> Vec<(&'a dyn Rule, Arc<LogicalPlan>, Rc<Estimate>)> {
        let (mut cx, mut results) = (Match::new(plan, self.environment), Vec::new());
        let rules = self.rules.candidates(plan);
        for rule in rules.filter(|rule| !is_sinking || rule.inputs() != [None, None]) {
            if self.budget == 0 {
                break;
            }
            // Moving DataFusion's own projections about would gain nothing.
            match cx.attempt(rule, false).map(Arc::new) {
                Ok(result) => {
                    self.budget -= 1;
                    let estimate = self.estimator.estimate(&result);
                    results.extend(estimate.map(|estimate| (rule, result, estimate)));
                }
                Err(Decline::Shape) => {}
                Err(reason) => {
                    log::trace!(target: LOG_TARGET, "{} declined in the search: {reason}", rule.name())
                }
            }
        }
        results
    }
}

impl Found<'_> {
    fn extend(&mut self, next: Self) {
        self.plan = next.plan;
        self.steps.extend(next.steps);
    }

    fn as_is(plan: &Arc<LogicalPlan>) -> Self {
        Found {
            plan: Arc::clone(plan),
            steps: Vec::new(),
        }
    }
}

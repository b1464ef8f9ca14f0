//! Several rules as one optimizer pass.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Once};

use datafusion_common::tree_node::Transformed;
use datafusion_common::{Result, plan_err};
use datafusion_expr::LogicalPlan;
use datafusion_optimizer::{OptimizerConfig, OptimizerRule};

use crate::dispatch::Inputs;
use crate::driver::{self, Active, Rewritten};
use crate::last_plan::{Fingerprint, LastPlan};
use crate::matching::Kinds;
use crate::{LOG_TARGET, Metadata, OperatorHandler, Rule};

const MANY_RULES: usize = 16;

type Observer = dyn Fn(&str) + Send + Sync;

/// What the user supplies beside the rules.
#[derive(Clone, Default)]
pub(crate) struct Hooks {
    pub handlers: HashMap<String, Arc<dyn OperatorHandler>>,
    pub metadata: Option<Arc<dyn Metadata>>,
    pub on_fire: Option<Arc<Observer>>,
}

/// Rules that run as one optimizer pass.
///
/// The normalizing rules run to a fixed point in one traversal. An `#[explore]` rule is off until
/// it is chosen by name, and then fires once at each node where it matches, whatever the cost.
#[derive(Clone)]
pub struct RuleSet {
    rules: Vec<Arc<dyn Rule>>,
    enabled: Vec<Active>,
    pub(crate) hooks: Hooks,
    warned: Arc<Once>,
    last_plan: LastPlan,
}

/// Whether `name` is this instance, such as `UnionMerge[Union]`, or its rule.
fn is_named(rule: &dyn Rule, name: &str) -> bool {
    rule.name()
        .strip_prefix(name)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
}

pub(crate) fn missing_handler(rule: &dyn Rule, operator: &str) -> String {
    format!(
        "rule {} cannot fire: its operator {operator} has no handler; add one with RuleSet::with_operator(\"{operator}\", ...)",
        rule.name()
    )
}

impl RuleSet {
    /// A set of these rules, with the normalizing ones on. An earlier rule is tried first.
    pub fn new(rules: impl IntoIterator<Item = Arc<dyn Rule>>) -> RuleSet {
        let rules = rules.into_iter().collect();
        let set = RuleSet {
            rules,
            enabled: Vec::new(),
            hooks: Hooks::default(),
            warned: Arc::new(Once::new()),
            last_plan: LastPlan::default(),
        };
        set.enable(|rule, _| !rule.explores())
    }

    /// Also turns on the rules or instances with these names.
    pub fn with(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<RuleSet> {
        self.choose(names, |is_named, was_on| is_named || was_on)
    }

    /// Turns on the rules or instances with these names, and no others.
    pub fn only(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<RuleSet> {
        self.choose(names, |is_named, _| is_named)
    }

    /// Turns off the rules or instances with these names.
    pub fn without(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<RuleSet> {
        self.choose(names, |is_named, was_on| was_on && !is_named)
    }

    fn choose(
        self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
        decide: fn(bool, bool) -> bool,
    ) -> Result<RuleSet> {
        let names: Vec<String> = names
            .into_iter()
            .map(|name| name.as_ref().to_owned())
            .collect();
        if let Some(unknown) = names
            .iter()
            .find(|name| !self.all().any(|rule| is_named(&**rule, name)))
        {
            return plan_err!("no rule named {unknown} is deployed on DataFusion");
        }
        Ok(self
            .enable(|rule, was_on| decide(names.iter().any(|name| is_named(rule, name)), was_on)))
    }

    /// The rules that are on and may match this node.
    pub(crate) fn candidates<'s>(
        &'s self,
        plan: &LogicalPlan,
    ) -> impl Iterator<Item = &'s dyn Rule> + use<'s> {
        let (kinds, inputs) = (Kinds::of(plan), Inputs::of(plan));
        let fitting = self
            .enabled
            .iter()
            .filter(move |rule| rule.fits(kinds, inputs, &self.hooks));
        fitting.map(|active| &*self.rules[active.index])
    }

    pub(crate) fn enable(mut self, decide: impl Fn(&dyn Rule, bool) -> bool) -> RuleSet {
        let was_on = |index| self.enabled.iter().any(|active| active.index == index);
        let chosen = self
            .rules
            .iter()
            .enumerate()
            .filter(|(index, rule)| decide(&***rule, was_on(*index)));
        self.enabled = chosen
            .map(|(index, rule)| Active::new(index, &**rule))
            .collect();
        self.warned = Arc::new(Once::new());
        self.last_plan = LastPlan::default();
        self
    }

    /// Supplies the handler of an `operator`.
    pub fn with_operator(mut self, name: &str, handler: impl OperatorHandler + 'static) -> RuleSet {
        self.hooks
            .handlers
            .insert(name.to_owned(), Arc::new(handler));
        self
    }

    /// Supplies facts about tables, such as their foreign keys.
    pub fn with_metadata(mut self, metadata: impl Metadata + 'static) -> RuleSet {
        self.hooks.metadata = Some(Arc::new(metadata));
        self
    }

    /// Calls `observer` with a rule's name each time that it changes a plan.
    pub fn on_fire(mut self, observer: impl Fn(&str) + Send + Sync + 'static) -> RuleSet {
        self.hooks.on_fire = Some(Arc::new(observer));
        self
    }

    /// Every rule in the set, on or off.
    pub fn all(&self) -> impl Iterator<Item = &Arc<dyn Rule>> {
        self.rules.iter()
    }

    /// A message for each rule that is on but lacks a handler. They are also logged as warnings
    /// when the set first runs.
    pub fn missing_handlers(&self) -> Vec<String> {
        let rules = self.enabled.iter().map(|active| &*self.rules[active.index]);
        let needs = rules.flat_map(|rule| {
            rule.operators()
                .into_iter()
                .map(move |operator| (rule, operator))
        });
        let missing = needs.filter(|(_, operator)| !self.hooks.handlers.contains_key(*operator));
        missing
            .map(|(rule, operator)| missing_handler(rule, operator))
            .collect()
    }

    /// Each rule that is on as a pass of its own, which `EXPLAIN VERBOSE` shows by the rule's name.
    /// That costs a traversal for each.
    pub fn split(&self) -> Vec<Arc<dyn OptimizerRule + Send + Sync>> {
        let passes = self.enabled.iter().map(|active| {
            let rule = Arc::clone(&self.rules[active.index]);
            let set = RuleSet {
                hooks: self.hooks.clone(),
                ..RuleSet::new([rule])
            };
            Arc::new(set.enable(|_, _| true)) as _
        });
        passes.collect()
    }
}

impl OptimizerRule for RuleSet {
    fn name(&self) -> &str {
        match &self.enabled[..] {
            [only] => self.rules[only.index].name(),
            _ => "rulescript",
        }
    }

    fn rewrite(&self, plan: LogicalPlan, config: &dyn OptimizerConfig) -> Rewritten {
        if log::log_enabled!(target: LOG_TARGET, log::Level::Warn) {
            self.warned.call_once(|| {
                self.missing_handlers()
                    .iter()
                    .for_each(|message| log::warn!(target: LOG_TARGET, "{message}"))
            });
        }
        // With few rules a traversal costs less than a hash, and `#[explore]` ones never settle.
        let remembers = self.enabled.len() >= MANY_RULES && !self.enabled.iter().any(|on| on.once);
        let before = remembers.then(|| Fingerprint::of(&plan, config));
        if before.is_some_and(|plan| self.last_plan.take_if(plan)) {
            return Ok(Transformed::no(plan));
        }
        let rule = |index: usize| &*self.rules[index];
        let result = driver::run(&rule, &self.enabled, &self.hooks, plan, config);
        if let Some(before) = before {
            self.last_plan.set(match result.transformed {
                true => Fingerprint::of(&result.data, config),
                false => before,
            });
        }
        Ok(result)
    }
}

impl fmt::Debug for RuleSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set()
            .entries(
                self.enabled
                    .iter()
                    .map(|active| self.rules[active.index].name()),
            )
            .finish()
    }
}

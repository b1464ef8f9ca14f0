//! Decides whether the rules changed a query's answer.
//!
//! Stock DataFusion is the reference until it is caught out, by a `-- rows` comment or by its own
//! unoptimized plan. From then on only the runs without its rewrites are judged.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use anyhow::Result;
use datafusion::error::DataFusionError;
use datafusion::logical_expr::LogicalPlan;
use datafusion::optimizer::OptimizerRule;
use rulescript_datafusion::RuleSet;

use crate::guard::guarded;
use crate::{Answer, Mode, Pipeline, Query};

/// An answer, or the message of the error in its place.
type Outcome = Result<Answer, String>;

/// Runs a query in several ways and compares the answers.
pub struct Judge {
    stock: Pipeline,
    unoptimized: Pipeline,
    trials: Vec<Trial>,
}

struct Trial {
    label: String,
    runs: Runs,
    /// The only rules that it adds, if it is worth asking first whether they fire.
    probe: Option<RuleSet>,
    pipeline: Pipeline,
}

#[derive(Clone, Copy, PartialEq)]
enum Runs {
    DefaultSet,
    OneRule,
    Search,
}

/// What a [`Judge`] found on one query.
#[derive(Debug, Default)]
pub struct Judgement {
    /// The default rules that fired when added to stock.
    pub added: BTreeSet<String>,
    /// The default rules that fired when alone.
    pub alone: BTreeSet<String>,
    /// The rules that fired when tried by themselves.
    pub singly: BTreeSet<String>,
    /// The rules by which the cost-based search reached another plan.
    pub searched: BTreeSet<String>,
    /// Each run that the rules made wrong or made fail.
    pub differences: Vec<String>,
    /// What stock DataFusion gets wrong by itself.
    pub stock_fault: Option<String>,
    /// Why the query has no answer even without the rules.
    pub failure: Option<String>,
    /// Whether only the answers' shapes were compared: the same plan gave two answers, or a
    /// subquery's `LIMIT` cuts through ties.
    pub varies: bool,
}

impl Judgement {
    /// Every rule that fired in some run.
    pub fn fired(&self) -> BTreeSet<&str> {
        let names = self.added.iter().chain(&self.alone).chain(&self.singly);
        names.chain(&self.searched).map(String::as_str).collect()
    }
}

impl Judge {
    /// Tries the default set and each `#[explore]` rule by itself, both added and alone, and the
    /// search.
    pub fn new(rules: &RuleSet) -> Result<Judge> {
        let mut judge = Judge::of_default_set(rules);
        judge.add_search(rules, 0);
        for rule in rules.all().filter(|rule| rule.explores()) {
            judge.add_single(rules, rule.name(), Mode::Added)?;
            judge.add_single(rules, rule.name(), Mode::Alone)?;
        }
        Ok(judge)
    }

    /// Tries only the default set, both added and alone.
    pub fn of_default_set(rules: &RuleSet) -> Judge {
        let trial = |mode| Trial {
            label: format!("with the rules {mode}"),
            runs: Runs::DefaultSet,
            probe: None,
            pipeline: Pipeline::new(mode, [rules.clone()]),
        };
        Judge {
            stock: Pipeline::stock(),
            unoptimized: Pipeline::unoptimized(),
            trials: vec![trial(Mode::Added), trial(Mode::Alone)],
        }
    }

    /// Also tries the cost-based search, with statistics drawn from `seed`.
    pub fn add_search(&mut self, rules: &RuleSet, seed: u64) {
        self.trials.push(Trial {
            label: "with the search".to_owned(),
            runs: Runs::Search,
            probe: None,
            pipeline: Pipeline::searching(rules, seed),
        });
    }

    /// Also tries the rule `name` by itself.
    pub fn add_single(&mut self, rules: &RuleSet, name: &str, mode: Mode) -> Result<()> {
        self.add_after(rules, &[], name, mode)
    }

    /// Also tries the rule `name` by itself, on what the rules `after` leave.
    pub fn add_after(
        &mut self,
        rules: &RuleSet,
        after: &[String],
        name: &str,
        mode: Mode,
    ) -> Result<()> {
        let first = (!after.is_empty()).then(|| rules.clone().only(after));
        let single = rules.clone().only([name])?;
        let sets = first.into_iter().chain([Ok(single.clone())]);
        self.trials.push(Trial {
            label: format!("with {name} {mode}"),
            runs: Runs::OneRule,
            probe: after.is_empty().then_some(single),
            pipeline: Pipeline::new(mode, sets.collect::<Result<Vec<_>, _>>()?),
        });
        Ok(())
    }

    /// Judges `query`, which must give `rows` rows if that is known.
    pub fn judge(&self, query: &Query, rows: Option<usize>) -> Judgement {
        let mut judgement = Judgement::default();
        let runs = self.run_trials(query, &mut judgement);
        let run = |pipeline: &Pipeline| pipeline.answer(query).map_err(one_line);
        let stock = run(&self.stock);
        if stock.is_ok()
            && miscount(&stock, rows).is_none()
            && runs.iter().all(|(_, outcome)| *outcome == stock)
        {
            return judgement;
        }

        let varies = match (&stock, run(&self.stock)) {
            (Ok(first), Ok(second)) => query.difference(&second, first).is_some(),
            (first, _) => first.is_ok(),
        };
        let departure = |outcome: &Outcome, expected: &Answer| match outcome {
            Ok(answer) if varies => answer.shape_difference(expected),
            Ok(answer) => query.difference(answer, expected),
            Err(error) => Some(format!("fails: {error}")),
        };
        let unoptimized = LazyCell::new(|| run(&self.unoptimized));
        judgement.stock_fault = miscount(&stock, rows).or_else(|| {
            let expected = unoptimized
                .as_ref()
                .ok()
                .filter(|_| rows_agree(&unoptimized, rows))?;
            let difference = departure(&stock, expected)?;
            Some(format!("{difference}, unlike its unoptimized plan"))
        });
        let trust_stock = judgement.stock_fault.is_none();
        let reference = if trust_stock { &stock } else { &*unoptimized };
        if rows.is_none() {
            judgement.failure = reference.as_ref().err().cloned();
        }

        for (trial, outcome) in &runs {
            let excused = match trial.pipeline.mode() {
                Mode::Added => !trust_stock,
                // What goes just as wrong without our rules is for want of a stock pass.
                Mode::Alone => trust_stock && alike(outcome, &unoptimized),
            };
            let expected = reference
                .as_ref()
                .ok()
                .filter(|_| rows_agree(reference, rows));
            let difference = miscount(outcome, rows)
                .or_else(|| departure(outcome, expected?))
                .filter(|_| !excused);
            let difference = difference.map(|what| format!("{} it {what}", trial.label));
            judgement.differences.extend(difference);
        }
        judgement.varies = varies || query.was_excused();
        judgement
    }

    /// Executes each trial whose plan is worth executing, and notes the rules that fired.
    fn run_trials(&self, query: &Query, judgement: &mut Judgement) -> Vec<(&Trial, Outcome)> {
        let mut runs = Vec::new();
        let added = LazyCell::new(|| self.stock.rounds(query));
        let alone = LazyCell::new(|| self.unoptimized.rounds(query));
        for trial in &self.trials {
            let mode = trial.pipeline.mode();
            if let Some(rules) = &trial.probe {
                let plans = if mode == Mode::Added {
                    &*added
                } else {
                    &*alone
                };
                let is_idle = |plan: &LogicalPlan| {
                    let result = guarded(|| rules.rewrite(plan.clone(), &query.state));
                    result.is_ok_and(|result| !result.transformed)
                };
                if plans.iter().all(is_idle) {
                    continue;
                }
            }
            let optimized = trial.pipeline.optimize(query);
            // The rules alone answer for a `-- rows` comment even when none of them fires.
            let always = trial.runs == Runs::DefaultSet && mode == Mode::Alone;
            if always || !optimized.fired.is_empty() || optimized.plan.is_err() {
                let answer = optimized.plan.and_then(|plan| query.execute(mode, &plan));
                runs.push((trial, answer.map_err(one_line)));
            }
            let fired = match (trial.runs, mode) {
                (Runs::DefaultSet, Mode::Added) => &mut judgement.added,
                (Runs::DefaultSet, Mode::Alone) => &mut judgement.alone,
                (Runs::OneRule, _) => &mut judgement.singly,
                (Runs::Search, _) => &mut judgement.searched,
            };
            fired.extend(optimized.fired);
        }
        runs
    }
}

fn one_line(error: DataFusionError) -> String {
    error.to_string().replace('\n', " ")
}

/// How `outcome` misses the number of rows that the script promises.
fn miscount(outcome: &Outcome, rows: Option<usize>) -> Option<String> {
    let rows = rows?;
    match outcome {
        Ok(answer) if answer.row_count() == rows => None,
        Ok(answer) => Some(format!("gives {} rows, not {rows}", answer.row_count())),
        Err(error) => Some(format!("fails: {error}")),
    }
}

fn rows_agree(outcome: &Outcome, rows: Option<usize>) -> bool {
    miscount(outcome, rows).is_none()
}

fn alike(one: &Outcome, other: &Outcome) -> bool {
    one == other || (one.is_err() && other.is_err())
}

//! Tries a rule on one instance, first mending the instance where it breaks a constraint.

use std::collections::BTreeSet;

use super::constraints::Violation;
use super::eval::{Evaluator, GaveUp};
use super::instance::{Instance, Read};
use super::outcome::Outcome;
use super::sampler::Sampler;
use super::survey::Survey;
use super::value::Value;
use crate::ir::{Signature, SymbolId, Type};

/// The most steps that one instance may take, its repairs included.
const FUEL_PER_TRIAL: usize = 100_000;

/// The most rounds of repair for one instance.
const ROUNDS: usize = 40;

/// What it costs to set up a round, in steps, beside a step for each row, symbol and type.
const OVERHEAD: usize = 30;

/// Both sides' rows on an instance that meets the constraints.
pub struct Trial {
    pub instance: Instance,
    pub outcome: Outcome,
    /// What the two sides and the constraints on rows depend on.
    pub reads: Vec<Read>,
    /// What the constraints on all values depend on.
    pub exhaustive_reads: Vec<Read>,
}

/// Runs trials until its fuel is gone.
pub struct Bench<'a> {
    pub survey: &'a Survey<'a>,
    pub sampler: Sampler<'a>,
    pub fuel: usize,
}

struct Run {
    outcome: Outcome,
    exhaustive_reads: Vec<Read>,
}

/// Why an instance yields no trial.
enum Failure {
    Violates(Vec<Violation>),
    GaveUp,
}

impl Trial {
    pub fn refutes(&self) -> bool {
        self.outcome.is_wrong
    }

    /// Each call that the sides or the constraints on rows make, once, with its result.
    pub fn calls(&self) -> BTreeSet<(SymbolId, &Value, &Value)> {
        self.instance.calls_in(&self.reads).collect()
    }

    /// Forgets results left over from earlier forms of the instance, so that edits draw afresh.
    pub fn without_unread_results(self) -> Trial {
        let reads = [&self.reads[..], &self.exhaustive_reads].concat();
        Trial {
            instance: self.instance.restricted_to(&reads),
            ..self
        }
    }

    /// Runs a finished instance from scratch, with no way to choose or mend anything.
    pub fn replay(survey: &Survey<'_>, mut instance: Instance) -> Option<Trial> {
        let mut evaluator = Evaluator::new(survey.rule, &mut instance, None, FUEL_PER_TRIAL);
        let Run {
            outcome,
            exhaustive_reads,
        } = run(survey, &mut evaluator).ok()?;
        Some(Trial {
            outcome,
            exhaustive_reads,
            reads: evaluator.reads,
            instance,
        })
    }
}

impl<'a> Bench<'a> {
    pub fn new(survey: &'a Survey<'a>, seed: u64, fuel: usize) -> Bench<'a> {
        Bench {
            survey,
            sampler: Sampler::new(survey, seed),
            fuel,
        }
    }

    pub fn spend(&mut self, steps: usize) {
        self.fuel = self.fuel.saturating_sub(steps * self.survey.step_cost);
    }

    pub fn random_trial(&mut self, rows: usize) -> Option<Trial> {
        let instance = self.sampler.instance(rows);
        self.trial(instance)
    }

    /// Redraws something that each violation depends on, until none is left. That finds instances
    /// that drawing everything again until it fits never would.
    pub fn trial(&mut self, mut instance: Instance) -> Option<Trial> {
        // One instance that will not mend must leave fuel for others.
        let mut allowance = (self.fuel / 8).clamp(2_000, FUEL_PER_TRIAL);
        for _ in 0..ROUNDS {
            let overhead =
                OVERHEAD + instance.row_count() + instance.tables.len() + instance.domains.len();
            let mut evaluator = Evaluator::new(
                self.survey.rule,
                &mut instance,
                Some(&mut self.sampler),
                allowance,
            );
            let outcome = run(self.survey, &mut evaluator);
            let Evaluator { fuel, reads, .. } = evaluator;
            self.spend(allowance - fuel + overhead);
            allowance = fuel;
            match outcome {
                Ok(Run {
                    outcome,
                    exhaustive_reads,
                }) => {
                    return Some(Trial {
                        instance,
                        outcome,
                        reads,
                        exhaustive_reads,
                    });
                }
                Err(Failure::Violates(violations)) => {
                    for violation in violations {
                        self.mend(&mut instance, &violation)?;
                    }
                }
                Err(Failure::GaveUp) => return None,
            }
        }
        None
    }

    /// The type of a symbol's rows or results.
    fn yield_type(&self, symbol: SymbolId) -> &'a Type {
        let (Signature::Plan(ty)
        | Signature::Value(ty)
        | Signature::Function(_, ty)
        | Signature::Aggregate(_, ty)
        | Signature::Window(_, ty)) = &self.survey.rule.symbol(symbol).signature;
        ty
    }

    fn mend(&mut self, instance: &mut Instance, violation: &Violation) -> Option<()> {
        let culprit = self.sampler.rng.choice(violation)?;
        let lender = self.sampler.rng.choice(violation)?;
        let (Read::Table(symbol) | Read::Row(symbol, _) | Read::Call(symbol, _)) = *culprit;
        let ty = self.yield_type(symbol);
        // A foreign key is mended by a value that another row has, which chance seldom finds.
        let lends = |other: SymbolId| other != symbol && self.yield_type(other) == ty;
        let borrowed = match lender {
            Read::Row(other, row) if lends(*other) => Some(row),
            Read::Call(other, argument) if lends(*other) => instance.result(*other, argument),
            _ => None,
        };
        let fresh = match borrowed {
            Some(value) if self.sampler.rng.bool() => value.clone(),
            _ => self.sampler.unusual_value(ty, instance),
        };
        let (rng, table) = (&mut self.sampler.rng, &mut instance.tables[symbol.0]);
        let position = match culprit {
            Read::Call(_, argument) => {
                instance.define(symbol, argument, fresh);
                return Some(());
            }
            // An earlier repair in this round may have taken the row already.
            Read::Row(_, row) => table.iter().position(|other| other == row),
            Read::Table(_) if table.is_empty() || rng.u8(..6) == 0 => {
                table.push(fresh);
                return Some(());
            }
            // Fewer rows meet most constraints more easily, so tables shrink more often than they grow.
            Read::Table(_) => Some(rng.usize(..table.len())),
        };
        match position {
            Some(position) if rng.u8(..3) == 0 => drop(table.swap_remove(position)),
            Some(position) => table[position] = fresh,
            None => {}
        }
        Some(())
    }
}

fn run(survey: &Survey<'_>, evaluator: &mut Evaluator<'_, '_>) -> Result<Run, Failure> {
    let rewrite = &survey.rule.expanded;
    let mut violations = Vec::new();
    // A constraint on a plan that has several results must hold of them all.
    for constraint in &survey.exhaustive {
        violations.extend(
            evaluator
                .every_way(|run| run.violations_on_all_values(constraint))?
                .concat(),
        );
    }
    let exhaustive_reads = std::mem::take(&mut evaluator.reads);
    for constraint in &rewrite.constraints {
        violations.extend(
            evaluator
                .every_way(|run| run.violations_on_rows(constraint))?
                .concat(),
        );
    }
    violations.extend(evaluator.violations_by_counts(&survey.counts)?);
    if !violations.is_empty() {
        return Err(Failure::Violates(violations));
    }
    let outcome = Outcome::of(survey, evaluator)?;
    // Only now has each symbol met all its arguments.
    for (symbol, result) in &survey.one_to_one {
        violations.extend(evaluator.violations_on_calls(*symbol, result)?);
    }
    if !violations.is_empty() {
        return Err(Failure::Violates(violations));
    }
    Ok(Run {
        outcome,
        exhaustive_reads,
    })
}

impl From<GaveUp> for Failure {
    fn from(_: GaveUp) -> Failure {
        Failure::GaveUp
    }
}

//! Finds counterexamples to wrong rules.
//!
//! The search draws small instances, mends them until they meet the rule's constraints, and runs
//! both sides with a plain evaluator. It shares no logic with the prover, so each checks the other.

mod choices;
mod collation;
mod constraints;
mod eval;
mod example;
mod grid;
mod instance;
mod landmarks;
mod listing;
mod number;
mod outcome;
mod print;
mod sampler;
mod shrink;
mod survey;
mod trial;
mod value;

use std::fmt;

use serde::Serialize;

use crate::ir::{Rule, SymbolId};
pub use example::Example;
use shrink::{Size, shrink};
use survey::Survey;
use trial::{Bench, Trial};

/// How long to search. It is counted in evaluation steps, so the outcome is the same on any machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// About a millisecond: enough for most mistakes, and cheap enough to spend before a proof.
    Quick,
    /// A few hundred times that, for a rule that has no proof.
    Full,
    /// This many steps, where `Quick` is 20,000.
    Steps(usize),
}

impl Effort {
    fn fuel(self) -> usize {
        match self {
            Effort::Quick => 20_000,
            Effort::Full => 6_000_000,
            Effort::Steps(steps) => steps,
        }
    }
}

/// The steps that each stage of making a counterexample smaller may take.
const SHRINK_FUEL: usize = 500_000;

/// The steps spent looking for a counterexample with fewer rows than shrinking left.
const SECOND_LOOK_FUEL: usize = 30_000;

/// An [`Example`] on which the two sides of a rule differ.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Counterexample(Box<Example>);

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Searches for a counterexample, shrinks it and replays it.
///
/// `None` does not mean that the rule is right.
pub fn refute(rule: &Rule, effort: Effort) -> Option<Counterexample> {
    refute_sorted(rule, &[], effort)
}

/// As [`refute`], where these plan symbols are sorted by keys that their rows need not show.
pub fn refute_sorted(rule: &Rule, sorted: &[SymbolId], effort: Effort) -> Option<Counterexample> {
    let survey = Survey::of(rule, sorted)?;
    let mut bench = Bench::new(&survey, 0, effort.fuel());
    let found = search(&mut bench, usize::MAX)?;

    bench.fuel = SHRINK_FUEL;
    let mut best = shrink(&mut bench, found);
    // Shrinking keeps to one way of going wrong, and another may need fewer rows.
    bench.fuel = SECOND_LOOK_FUEL;
    if let Some(other) = search(&mut bench, best.instance.row_count()) {
        bench.fuel = SHRINK_FUEL;
        best = std::cmp::min_by_key(best, shrink(&mut bench, other), Size::of);
    }

    let replayed = Trial::replay(&survey, best.instance).filter(Trial::refutes)?;
    Some(Counterexample(Box::new(Example::new(rule, &replayed))))
}

/// Whether [`refute_sorted`] would find a counterexample. Most of its time goes into shrinking one.
pub fn is_refuted(rule: &Rule, sorted: &[SymbolId], effort: Effort) -> bool {
    Survey::of(rule, sorted).is_some_and(|survey| {
        search(&mut Bench::new(&survey, 0, effort.fuel()), usize::MAX).is_some()
    })
}

/// Runs both sides on a random instance that meets the constraints, whether or not they differ.
///
/// This lets a test compare the evaluator with a database. `None` means that the seed gave no
/// such instance.
pub fn sample(rule: &Rule, seed: u64) -> Option<Example> {
    let survey = Survey::of(rule, &[])?;
    let mut bench = Bench::new(&survey, seed, Effort::Full.fuel());
    let rows = bench.sampler.rng.usize(2..=5);
    Some(Example::new(rule, &bench.random_trial(rows)?))
}

/// The first refuting trial that has fewer than `row_limit` input rows in all.
fn search(bench: &mut Bench<'_>, row_limit: usize) -> Option<Trial> {
    /// The most rows per table in successive trials. Small tables are cheap and usually enough.
    const ROWS: [usize; 16] = [1, 2, 2, 3, 1, 2, 3, 4, 2, 3, 1, 5, 2, 4, 3, 7];
    for (number, usual) in ROWS.into_iter().cycle().enumerate() {
        if bench.fuel == 0 || row_limit == 0 {
            break;
        }
        let special = if number % 25 == 24 {
            bench.sampler.size_near_literal()
        } else {
            None
        };
        let trial = bench.random_trial(special.unwrap_or(usual).min(row_limit - 1));
        if let Some(trial) = trial.filter(|t| t.refutes() && t.instance.row_count() < row_limit) {
            return Some(trial.without_unread_results());
        }
    }
    None
}

//! Puts one rule to both the prover and the evaluator.

use std::fmt::{self, Display, Formatter};
use std::thread;

use rulescript_build::ir::{Rule, SymbolId};
use rulescript_build::prove::Prover;
use rulescript_build::refute::{Effort, is_refuted, refute_sorted, sample};

use crate::setting;

/// Twice `Effort::Quick`. A full search of each proved rule would leave time for few rules.
const STEPS: usize = 40_000;

/// A twentieth of the usual. Most proofs take less, and one that fails takes all that it is given.
const BUDGET: u32 = 150_000;

pub enum Verdict {
    Proved,
    Refuted,
    Unknown,
    /// The prover or the evaluator is wrong.
    Faulty(String),
}

/// Runs a job with a new prover, on a thread that has room for it.
pub fn with_prover<T: Send>(job: impl FnOnce(&mut Prover) -> T + Send) -> T {
    let budget = setting("RULESCRIPT_FUZZ_BUDGET").map_or(BUDGET, |steps| {
        steps.try_into().expect("the budget is too large")
    });
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(256 << 20);
        let thread = builder.spawn_scoped(scope, || job(&mut Prover::new(budget)));
        thread.unwrap().join().unwrap()
    })
}

/// The rule in the source, if it is well-typed and wanted. One that changes nothing, or whose
/// constraints nothing meets, would only pad the count.
pub fn testable(source: &str, is_wanted: impl FnOnce(&Rule) -> bool) -> Option<Rule> {
    let rule = rulescript_build::check_text(source).ok()?.pop()?;
    let [from, to] = [&rule.written.from, &rule.written.to].map(|side| rule.show(side).to_string());
    let is_testable =
        from != to && is_wanted(&rule) && (0..4).any(|seed| sample(&rule, seed).is_some());
    is_testable.then_some(rule)
}

/// A rule that is known to be right must not be refuted either.
pub fn judge(prover: &mut Prover, rule: &Rule, is_right: bool) -> Verdict {
    let steps = setting("RULESCRIPT_FUZZ_STEPS").map_or(STEPS, |steps| steps as usize);
    let search = |sorted: &[SymbolId], steps| is_refuted(rule, sorted, Effort::Steps(steps));
    let fault = |why: &str, sorted: &[SymbolId]| {
        let example = refute_sorted(rule, sorted, Effort::Steps(steps));
        Verdict::Faulty(format!(
            "{why}\n{}",
            example.map_or("which does not replay".into(), |example| example
                .to_string())
        ))
    };
    match (prover.prove(rule), search(&[], steps)) {
        (None, false) => Verdict::Unknown,
        (None, true) if is_right => fault("REFUTED, THOUGH A CASE OF A RIGHT RULE", &[]),
        (None, true) => Verdict::Refuted,
        (Some(_), true) => fault("PROVED AND REFUTED", &[]),
        (Some(sorted), false) if !sorted.is_empty() && search(&sorted, steps / 4) => {
            fault("PROVED AND REFUTED, OVER SORTED INPUTS", &sorted)
        }
        (Some(_), false) => Verdict::Proved,
    }
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub proved: u64,
    pub refuted: u64,
    pub unknown: u64,
    pub faulty: u64,
}

impl Tally {
    pub const HEADING: &str = "   proved  refuted  unknown   faulty";

    pub fn add(&mut self, verdict: &Verdict) {
        *match verdict {
            Verdict::Proved => &mut self.proved,
            Verdict::Refuted => &mut self.refuted,
            Verdict::Unknown => &mut self.unknown,
            Verdict::Faulty(_) => &mut self.faulty,
        } += 1;
    }
}

impl Display for Tally {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let counts = [self.proved, self.refuted, self.unknown, self.faulty];
        counts.iter().try_for_each(|count| write!(f, "{count:>9}"))
    }
}

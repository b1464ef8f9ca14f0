//! Runs Z3 within a budget.

use std::fmt::Write;

use z3::{Params, SatResult, StatisticsValue};

use super::axiom::Axiom;
use super::encode::{Datatypes, Encoder, GENERATION_COST};
use super::strategy::Strategy;
use crate::ir::Rule;

/// Axioms can feed each other for ever. This is how many times in a row they may.
const GENERATIONS: u32 = 10;

/// Fewer steps than any useful instance of an axiom takes.
const STEPS_PER_INSTANCE: u32 = 20;

/// Z3 does not count all its work, so the clock stops a query that has run for a minute and is
/// dozens of times slower than its steps explain.
const LAST_RESORT_MILLIS: u32 = 60_000;
const STEPS_PER_SLOW_MILLI: u32 = 50;

/// Why a query is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Can the two sides differ?
    Goal(Strategy),
    /// One of the many questions that a rule with `Limit` or `Offset` comes down to.
    Condition(&'static str, Strategy),
    /// Can two values meet a guard?
    Uniqueness,
    /// Can the constraints hold?
    Consistency,
}

impl Purpose {
    fn question(self) -> String {
        match self {
            Purpose::Goal(strategy) => {
                format!("Can the two sides differ? (strategy: {strategy:?})")
            }
            Purpose::Condition(question, strategy) => {
                format!("{question} (strategy: {strategy:?})")
            }
            Purpose::Uniqueness => "Can two values of a variable meet its guard?".into(),
            Purpose::Consistency => "Can the constraints hold together?".into(),
        }
    }

    /// Which side of a case Z3 tries first. One strategy differs from the rest, so that a proof is
    /// not lost to one unlucky search.
    fn phase(self) -> u32 {
        const ALWAYS_TRUE: u32 = 1;
        const AS_LAST_TIME: u32 = 3;
        match self {
            Purpose::Goal(Strategy::Keys) => ALWAYS_TRUE,
            _ => AS_LAST_TIME,
        }
    }

    /// The most that one query may use of a rule's budget, so that some is left for the next.
    fn share(self, budget: u32) -> u32 {
        match self {
            Purpose::Goal(Strategy::Direct) => budget / 8,
            Purpose::Goal(Strategy::Keys | Strategy::Representatives) => budget / 4,
            Purpose::Goal(Strategy::Bounds) => budget,
            Purpose::Condition(..) => budget / 16,
            Purpose::Uniqueness | Purpose::Consistency => budget / 50,
        }
    }
}

/// What the solver made of a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The axioms cannot all hold.
    Contradiction,
    /// It found no contradiction, and has nothing left to try.
    Open,
    /// It was stopped.
    OverBudget,
}

/// The value of one of Z3's options.
#[derive(Clone, Copy, PartialEq)]
enum Setting {
    Flag(bool),
    Count(u32),
    Cost(f64),
}

/// Z3, started when it is first needed, in the context of the current thread.
pub struct Solver {
    z3: Option<(z3::Solver, Datatypes)>,
    budget: u32,
    remaining: u32,
    /// Z3's count of its steps after the last query.
    steps: u32,
    has_clock: bool,
    /// The options that Z3 has now. Setting them takes as long as a small query.
    settings: Option<Settings>,
    /// The queries so far in SMT-LIB, if they are wanted.
    pub transcript: Option<String>,
}

impl Solver {
    pub fn new(budget: u32) -> Solver {
        Solver {
            z3: None,
            budget,
            remaining: budget,
            steps: 0,
            has_clock: true,
            settings: None,
            transcript: None,
        }
    }

    /// With a clock, each query waits for a timer's thread, which is slow on a busy machine.
    pub fn without_clock(budget: u32) -> Solver {
        Solver {
            has_clock: false,
            ..Solver::new(budget)
        }
    }

    /// Starts on another question with this budget.
    pub fn refill(&mut self, budget: u32) {
        (self.budget, self.remaining) = (budget, budget);
    }

    pub fn has_budget(&self) -> bool {
        self.remaining > 0
    }

    pub fn check(&mut self, rule: &Rule, axioms: &[Axiom], purpose: Purpose) -> Answer {
        if axioms
            .iter()
            .any(|axiom| axiom.body.as_bool() == Some(false))
        {
            let text = "; Simplification alone settles this.\n(assert false)\n";
            self.record(purpose, &[], text, SatResult::Unsat);
            return Answer::Contradiction;
        }
        // To Z3, a limit of 0 is no limit.
        let limit = purpose.share(self.budget).min(self.remaining);
        if limit == 0 {
            return Answer::OverBudget;
        }
        let (solver, datatypes) = self
            .z3
            .get_or_insert_with(|| (z3::Solver::new(), Datatypes::new()));
        let settings = settings(purpose, limit, self.has_clock);
        if self.settings.replace(settings) != Some(settings) {
            solver.set_params(&params(&settings));
        }
        solver.push();
        let mut encoder = Encoder::new(rule, datatypes);
        for axiom in axioms {
            // Leaving an axiom out can lose a proof, but never make one.
            let formula = encoder.axiom(axiom);
            debug_assert!(formula.is_some(), "ill-sorted: {axiom:?}");
            formula.inspect(|formula| solver.assert(formula));
        }
        let text = self.transcript.is_some().then(|| solver.to_string());
        let result = solver.check();
        let steps = match solver.get_statistics().value("rlimit count") {
            Some(StatisticsValue::UInt(steps)) => steps,
            _ => self.steps.wrapping_add(limit),
        };
        solver.pop(1);
        let used = steps.wrapping_sub(std::mem::replace(&mut self.steps, steps));
        self.remaining = self.remaining.saturating_sub(used);
        self.record(purpose, &settings, &text.unwrap_or_default(), result);
        match result {
            SatResult::Unsat => Answer::Contradiction,
            SatResult::Unknown if used >= limit => Answer::OverBudget,
            _ => Answer::Open,
        }
    }

    fn record(
        &mut self,
        purpose: Purpose,
        settings: &[(&str, Setting)],
        text: &str,
        result: SatResult,
    ) {
        if let Some(transcript) = &mut self.transcript {
            transcript.push_str(&script(purpose, settings, text, result));
        }
    }
}

type Settings = [(&'static str, Setting); 9];

fn settings(purpose: Purpose, limit: u32, has_clock: bool) -> Settings {
    let timeout = match has_clock {
        true => LAST_RESORT_MILLIS.max(limit / STEPS_PER_SLOW_MILLI),
        false => u32::MAX,
    };
    [
        ("rlimit", Setting::Count(limit)),
        // Matching axioms against terms takes time that `rlimit` does not count.
        (
            "smt.qi.max_instances",
            Setting::Count(limit / STEPS_PER_INSTANCE),
        ),
        ("timeout", Setting::Count(timeout)),
        ("smt.auto_config", Setting::Flag(false)),
        // A proof's axioms say when to use them. Constraints alone give the solver no term to start
        // from, so there it must search for models.
        ("smt.mbqi", Setting::Flag(purpose == Purpose::Consistency)),
        (
            "smt.qi.lazy_threshold",
            Setting::Cost(f64::from(GENERATIONS * GENERATION_COST)),
        ),
        // Splits cases in the formula's own order. By activity, the default, the steps that a hard
        // rule takes differ tenfold and more between versions of Z3.
        ("smt.case_split", Setting::Count(3)),
        ("smt.phase_selection", Setting::Count(purpose.phase())),
        // The simplex solver: all the arithmetic is linear, and it proved more than the newer one.
        ("smt.arith.solver", Setting::Count(2)),
    ]
}

fn params(settings: &[(&str, Setting)]) -> Params {
    let mut params = Params::new();
    for &(name, setting) in settings {
        // Z3 reads some options only as it makes the solver, and then only by their short names.
        let name = name.trim_start_matches("smt.");
        match setting {
            Setting::Flag(value) => params.set_bool(name, value),
            Setting::Count(value) => params.set_u32(name, value),
            Setting::Cost(value) => params.set_f64(name, value),
        }
    }
    params
}

/// One query as input for the `z3` command.
fn script(purpose: Purpose, settings: &[(&str, Setting)], text: &str, result: SatResult) -> String {
    let answer = format!("{result:?}").to_lowercase();
    let mut script = format!(
        "; {}\n; The prover's answer: {answer}\n",
        purpose.question()
    );
    for (name, setting) in settings {
        let value = match setting {
            Setting::Flag(value) => value.to_string(),
            Setting::Count(value) => value.to_string(),
            Setting::Cost(value) => format!("{value:?}"),
        };
        let _ = writeln!(script, "(set-option :{name} {value})");
    }
    script + "(push)\n" + text + "(check-sat)\n(reset)\n\n"
}

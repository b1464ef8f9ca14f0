//! Decides whether rules are right.
//!
//! A plan becomes a sum over rows (`translate`, `bag`, `summand`), variables are eliminated from
//! it (`eliminate`), and Z3 shows that two sums are equal addend by addend (`pointwise`,
//! `congruence`). Lemmas first reduce order to such questions (`order`). `docs/prover.md` describes the procedure.

mod additive;
mod advice;
mod atom;
mod axiom;
mod bag;
mod cache;
mod choices;
mod congruence;
mod constraints;
mod counts;
mod eliminate;
mod encode;
mod goal;
mod judge;
mod limits;
mod logic;
mod order;
mod pairing;
mod pointwise;
mod product;
mod proof;
mod prune;
mod query;
mod scope;
mod sequence;
mod slice;
mod solver;
mod strategy;
mod summand;
mod term;
mod translate;
mod values;

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use std::{env, fs, io, thread};

use self::cache::{Entry, Record};
use self::solver::Solver;
use crate::ir::{Rule, SymbolId};
use crate::refute::{Counterexample, Effort, is_refuted, refute};

const DEFAULT_BUDGET: u32 = 3_000_000;

/// Terms are walked by recursion. Only the pages that are used cost memory.
const STACK_BYTES: usize = 256 << 20;

/// How to prove rules.
#[derive(Clone, Debug)]
pub struct Options {
    /// The directory that remembers proofs. If it cannot be written, rules are proved again.
    pub cache: Option<PathBuf>,
    /// The directory for each rule's queries, as `NAME.smt2`. The cache is then not read.
    pub emit_smt: Option<PathBuf>,
    /// How many steps Z3 may take to prove one rule, in the unit of its `rlimit`.
    pub budget: u32,
    /// How many rules to prove at once.
    pub jobs: usize,
}

impl Default for Options {
    /// No cache, and as many jobs as Cargo may run.
    fn default() -> Options {
        let jobs = ["NUM_JOBS", "CARGO_BUILD_JOBS"]
            .iter()
            .find_map(|name| env::var(name).ok()?.trim().parse().ok())
            .or_else(|| thread::available_parallelism().ok())
            .map_or(1, NonZero::get);
        Options {
            cache: None,
            emit_smt: None,
            budget: DEFAULT_BUDGET,
            jobs,
        }
    }
}

/// What became of one rule.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Whether the rule is right.
    pub verdict: Verdict,
    /// The time that it took, advice included.
    pub elapsed: Duration,
    /// Whether the verdict came from the cache.
    pub cached: bool,
    /// What the author could improve in a proved rule.
    pub warnings: Vec<String>,
}

/// Whether a rule is right.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It is, for every choice of symbols, at every width and table size.
    Proved(ProvedRule),
    /// It is not.
    Refuted {
        /// A case in which the sides differ.
        counterexample: Counterexample,
        /// One constraint under which the rule is proved, such as `key(G, L)`.
        suggestion: Option<String>,
    },
    /// Neither was shown, for this reason.
    Unknown(String),
    /// Its constraints contradict each other.
    Vacuous,
}

/// A rule that was proved. Nothing but the prover can make one.
#[derive(Clone, Debug)]
pub struct ProvedRule {
    rule: Arc<Rule>,
    sorted: Vec<SymbolId>,
}

impl ProvedRule {
    /// The rule.
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// Whether the rule is also proved where this plan symbol yields its rows in an order that
    /// something above relies on. All the symbols for which this holds may be sorted at once.
    pub fn allows_sorted(&self, input: SymbolId) -> bool {
        self.sorted.contains(&input)
    }
}

/// Decides each rule, and returns the outcomes in the same order.
///
/// A verdict depends on the rule, the budget and Z3's version, and not on the load, the number of
/// jobs or the other rules.
///
/// # Errors
///
/// Only if [`Options::emit_smt`] cannot be written.
pub fn prove_all(rules: &[Rule], options: &Options) -> io::Result<Vec<Outcome>> {
    prove_observed(rules, options, &|_| {})
}

/// [`prove_all`], with a call after each rule.
pub(crate) fn prove_observed(
    rules: &[Rule],
    options: &Options,
    on_done: &(dyn Fn(&Rule) + Sync),
) -> io::Result<Vec<Outcome>> {
    if let Some(directory) = &options.emit_smt {
        fs::create_dir_all(directory)?;
    }
    let next = AtomicUsize::new(0);
    let work = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let claimed = indices.map_while(|index| Some((index, rules.get(index)?)));
        claimed
            .map(|(index, rule)| (index, outcome(rule, options)))
            .inspect(|(index, _)| on_done(&rules[*index]))
            .collect::<Vec<_>>()
    };
    let mut outcomes = thread::scope(|scope| {
        // This thread works too, so a helper that cannot start only costs time.
        let helpers: Vec<_> = (1..options.jobs.min(rules.len()))
            .filter_map(|_| thread::Builder::new().spawn_scoped(scope, work).ok())
            .collect();
        let mut outcomes = work();
        for helper in helpers {
            outcomes.extend(
                helper
                    .join()
                    .unwrap_or_else(|bug| std::panic::resume_unwind(bug)),
            );
        }
        outcomes
    });
    outcomes.sort_by_key(|(index, _)| *index);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}

/// Whether a proof is found within the default budget, with no cache, refuter or advice.
/// Contradictory constraints prove anything.
pub fn proves(rule: &Rule) -> bool {
    isolated(|| order::prove(rule, &mut Solver::new(DEFAULT_BUDGET)).is_ok()).unwrap_or(false)
}

/// As [`proves`] for many rules on one thread, which spares each the start of Z3. What is found
/// within the budget may then depend on the rules before it. No clock stops a query.
///
/// Terms are walked by recursion, so a large rule needs a thread with a large stack.
pub struct Prover {
    solver: Solver,
    budget: u32,
}

impl Prover {
    /// The budget is for each proof, as [`Options::budget`] is.
    pub fn new(budget: u32) -> Prover {
        Prover {
            solver: Solver::without_clock(budget),
            budget,
        }
    }

    /// If there is a proof, the plan symbols that may be sorted as well.
    pub fn prove(&mut self, rule: &Rule) -> Option<Vec<SymbolId>> {
        self.solver.refill(self.budget);
        order::prove(rule, &mut self.solver).ok()?;
        Some(order::sortable_inputs(
            rule,
            &mut self.solver,
            self.budget,
            |_| false,
        ))
    }
}

fn outcome(rule: &Rule, options: &Options) -> io::Result<Outcome> {
    let start = Instant::now();
    let entry = options
        .cache
        .as_ref()
        .map(|cache| Entry::new(cache, rule, options.budget));
    let hit = entry
        .as_ref()
        .filter(|_| options.emit_smt.is_none())
        .and_then(Entry::load);
    let cached = hit.is_some();
    let decision = match hit {
        Some(record) => Ok(record),
        None => {
            let (decision, transcript) = isolated(|| decide_and_record(rule, options))
                .unwrap_or_else(|why| (Err(Box::new(Verdict::Unknown(why))), None));
            if let (Some(directory), Some(transcript)) = (&options.emit_smt, transcript) {
                fs::write(smt_path(directory, rule), transcript)?;
            }
            if let (Some(entry), Ok(record)) = (&entry, &decision) {
                // Without the entry, the next build only takes longer.
                let _ = entry.store(record);
            }
            decision
        }
    };
    let (verdict, warnings) = match decision {
        Ok(record) => (
            Verdict::Proved(ProvedRule {
                rule: Arc::new(rule.clone()),
                sorted: record.sorted.iter().copied().map(SymbolId).collect(),
            }),
            warnings(rule, &record),
        ),
        Err(verdict) => (*verdict, vec![]),
    };
    Ok(Outcome {
        verdict,
        elapsed: start.elapsed(),
        cached,
        warnings,
    })
}

/// The record of a proof, or the verdict on a rule that has none.
type Decision = Result<Record, Box<Verdict>>;

fn decide_and_record(rule: &Rule, options: &Options) -> (Decision, Option<String>) {
    let mut solver = Solver::new(options.budget);
    solver.transcript = options
        .emit_smt
        .as_ref()
        .map(|_| format!("; {}\n\n", rule.name));
    let examination = examine(rule, &mut solver);
    // The queries behind advice are about other rules.
    let transcript = solver.transcript.take();
    // Without a slice, the proof is as quick to fail as the search.
    let is_refuted =
        |sorted: &[SymbolId]| rule.expanded.has_slice() && is_refuted(rule, sorted, Effort::Quick);
    let decision = match examination {
        Ok(()) => Ok(Record {
            sorted: order::sortable_inputs(rule, &mut solver, options.budget, is_refuted)
                .iter()
                .map(|input| input.0)
                .collect(),
            unneeded: advice::unneeded_constraints(rule, &mut solver, options.budget),
        }),
        Err(mut verdict) => {
            if let Verdict::Refuted { suggestion, .. } = &mut *verdict {
                *suggestion = advice::suggest_constraint(rule, &mut solver, options.budget);
            }
            Err(verdict)
        }
    };
    (decision, transcript)
}

/// Proves the rule, or gives the verdict on it without advice.
fn examine(rule: &Rule, solver: &mut Solver) -> Result<(), Box<Verdict>> {
    let refuted = |counterexample| {
        Box::new(Verdict::Refuted {
            counterexample,
            suggestion: None,
        })
    };
    // A short search spares most wrong rules a proof that fails slowly, and it is a second
    // opinion on every rule that is proved.
    if let Some(counterexample) = refute(rule, Effort::Quick) {
        if solver.transcript.is_some() {
            // Whoever asks for the queries wants those of a wrong rule too.
            let _ = order::prove(rule, solver);
        }
        return Err(refuted(counterexample));
    }
    if goal::is_vacuous(rule, solver) {
        return Err(Box::new(Verdict::Vacuous));
    }
    order::prove(rule, solver).map_err(|why| match refute(rule, Effort::Full) {
        Some(counterexample) => refuted(counterexample),
        None => Box::new(Verdict::Unknown(why.to_string())),
    })
}

fn warnings(rule: &Rule, record: &Record) -> Vec<String> {
    let unneeded = record
        .unneeded
        .iter()
        .filter_map(|index| rule.written.constraints.get(*index));
    unneeded
        .map(|c| format!("the proof does not need the constraint `{}`", rule.show(c)))
        .collect()
}

/// `UnionMerge[Union]` goes in `UnionMerge.Union.smt2`, which a shell takes without quotes.
fn smt_path(directory: &Path, rule: &Rule) -> PathBuf {
    let words = rule.name.split(|c: char| !c.is_alphanumeric() && c != '_');
    let words: Vec<_> = words
        .filter(|word| !word.is_empty())
        .chain(["smt2"])
        .collect();
    directory.join(words.join("."))
}

/// Runs a job on a thread of its own. Z3 keeps a context for each thread, so the job's queries
/// take the same steps whatever was proved before, and their memory is freed at its end.
fn isolated<T: Send>(job: impl FnOnce() -> T + Send) -> Result<T, String> {
    thread::scope(|scope| {
        let thread = thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, job);
        let thread = thread.map_err(|error| format!("the prover could not start: {error}"))?;
        thread
            .join()
            .map_err(|_| "the prover failed; this is a bug in RuleScript".to_owned())
    })
}

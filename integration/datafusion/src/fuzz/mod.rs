//! A seeded fuzzer: random SQL over small tables, compared with and without the rules.
//!
//! Queries come in rounds, each with tables of its own. A round is an ordinary script, and
//! depends on nothing but its number, so it can be replayed alone or given to another engine.

mod expression;
mod generator;
mod idioms;
mod mutation;
mod order;
mod query;
mod rows;
mod source;
mod tables;

use std::collections::BTreeMap;
use std::fmt;
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use fastrand::Rng;
use rulescript_datafusion::RuleSet;

use crate::compare::{self, Totals};
use crate::{Database, Expectations, Judge, Mode, Script};
use generator::Generator;

const QUERIES_PER_ROUND: usize = 25;

/// One round in so many mutates the library's cases.
const MUTATING_ROUNDS: u64 = 4;

/// One round in so many runs on several partitions, in batches so small that rows are shuffled.
const PARALLEL_ROUNDS: u64 = 5;

/// Which queries to generate.
#[derive(Debug, Clone, Copy)]
pub struct Campaign {
    /// The number of the first round.
    pub seed: u64,
    /// How many queries there are in all.
    pub queries: usize,
}

/// What a campaign found.
#[derive(Debug, Default)]
pub struct Report {
    /// The totals over all rounds.
    pub totals: Totals,
    /// The queries whose plan the cost-based search changed.
    pub searched: usize,
    /// For each rule instance, the number of queries on which it fired.
    pub firings: BTreeMap<String, Firings>,
}

/// On how many queries one rule fired, in each kind of run.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Firings {
    added: usize,
    alone: usize,
    singly: usize,
    searched: usize,
}

impl Campaign {
    /// Each round's number and script.
    pub fn rounds(self) -> impl Iterator<Item = (u64, String)> {
        let starts = (0..self.queries).step_by(QUERIES_PER_ROUND).zip(0..);
        starts.map(move |(start, index)| {
            let round = self.seed.wrapping_add(index);
            let queries = QUERIES_PER_ROUND.min(self.queries - start);
            (round, script(round, queries))
        })
    }

    /// Compares every query, and writes out those that differ or that stock gets wrong.
    pub fn run(self, rules: &RuleSet, out: &mut dyn Write) -> Result<Report> {
        let mut report = Report::default();
        for rule in rules.all() {
            report.firings.entry(rule.name().to_owned()).or_default();
        }
        for (round, text) in self.rounds() {
            let script = Script::parse(Path::new(&format!("seed-{round}.sql")), &text)?;
            let database = Database::new()?;
            let rules = database.inform(rules);
            let shared = judge(&rules, round)?;
            database.play(&script, |statement| {
                let Ok(query) = database.query(&statement.sql) else {
                    report.totals.unsupported += 1;
                    return Ok(());
                };
                let own = judge_of_case(&rules, &statement.expect, round);
                let judgement = own.as_ref().unwrap_or(&shared).judge(&query, None);
                if judgement.failure.is_some() {
                    report.totals.unsupported += 1;
                    return Ok(());
                }
                if !judgement.differences.is_empty() || judgement.stock_fault.is_some() {
                    compare::report(statement, &judgement, out)?;
                }
                report.totals.count(&judgement);
                report.searched += usize::from(!judgement.searched.is_empty());
                for (name, firings) in &mut report.firings {
                    firings.added += usize::from(judgement.added.contains(name));
                    firings.alone += usize::from(judgement.alone.contains(name));
                    firings.searched += usize::from(judgement.searched.contains(name));
                    firings.singly += usize::from(judgement.singly.contains(name));
                }
                Ok(())
            })?;
        }
        Ok(report)
    }
}

impl Report {
    /// The rules that fired on no query.
    pub fn idle_rules(&self) -> Vec<&str> {
        let idle = self
            .firings
            .iter()
            .filter(|(_, n)| **n == Firings::default());
        idle.map(|(name, _)| name.as_str()).collect()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "| Rule | Added | Alone | By itself | In the search |\n| --- | ---: | ---: | ---: | ---: |"
        )?;
        for (name, firings) in &self.firings {
            let Firings {
                added,
                alone,
                singly,
                searched,
            } = firings;
            writeln!(
                f,
                "| `{name}` | {added} | {alone} | {singly} | {searched} |"
            )?;
        }
        match &self.idle_rules()[..] {
            [] => writeln!(f, "\nEvery rule fired.")?,
            idle => writeln!(f, "\nNever fired: {}", idle.join(", "))?,
        }
        writeln!(f, "The search changed {} plans.", self.searched)?;
        write!(f, "{}", self.totals)
    }
}

/// In the default set one rule can hide another by always firing first, so any rule is also tried
/// by itself. Rounds take turns at that, which keeps each one cheap.
fn judge(rules: &RuleSet, round: u64) -> Result<Judge> {
    let mut judge = Judge::of_default_set(rules);
    judge.add_search(rules, round);
    let mut rng = Rng::with_seed(!round);
    for rule in rules.all() {
        if rng.u8(0..if rule.explores() { 10 } else { 30 }) == 0 {
            let mode = if rng.u8(0..4) == 0 {
                Mode::Added
            } else {
                Mode::Alone
            };
            judge.add_single(rules, rule.name(), mode)?;
        }
    }
    Ok(judge)
}

/// Tries the rules that a mutated case was about, if the set has them all.
fn judge_of_case(rules: &RuleSet, case: &Expectations, round: u64) -> Option<Judge> {
    let mut judge = Judge::of_default_set(rules);
    judge.add_search(rules, round);
    for name in &case.tries {
        judge
            .add_after(rules, &case.after, name, Mode::Alone)
            .ok()?;
        judge.add_single(rules, name, Mode::Added).ok()?;
    }
    (!case.tries.is_empty()).then_some(judge)
}

fn script(round: u64, queries: usize) -> String {
    let mut rng = Rng::with_seed(round);
    let mutates = round % MUTATING_ROUNDS == MUTATING_ROUNDS - 1;
    let mutated = mutates.then(|| mutation::script(round, queries, &mut rng));
    let body = (mutated.flatten()).unwrap_or_else(|| generated(round, queries, &mut rng));
    if round % PARALLEL_ROUNDS != PARALLEL_ROUNDS - 1 {
        return body;
    }
    let set = |partitions: usize, batch: usize| {
        let settings = [("target_partitions", partitions), ("batch_size", batch)];
        let set = |(name, value)| {
            format!("-- engines: datafusion\nSET datafusion.execution.{name} = {value};\n")
        };
        settings.map(set).concat()
    };
    set(3, 2) + &body + &set(1, 8192)
}

fn generated(round: u64, queries: usize, rng: &mut Rng) -> String {
    let mut script = tables::set_up(round, rng);
    for _ in 0..queries {
        let mut generator = Generator::new(rng.fork(), round);
        let depth = *generator.pick(&[0, 1, 1, 1, 2]);
        let query = generator.statement(depth);
        if !generator.portable {
            script += "-- engines: datafusion\n";
        }
        script += &format!("{};\n", query.sql);
    }
    script
}

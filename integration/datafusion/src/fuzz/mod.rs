//! A seeded fuzzer: random SQL over small tables, compared with and without the rules.
//!
//! Queries come in rounds, each with tables of its own. A round is an ordinary script, and
//! depends on nothing but its number, so it can be replayed alone or given to another engine.

mod expression;
mod generator;
mod idioms;
mod query;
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
use crate::{Database, Judge, Mode, Script};
use generator::Generator;

const QUERIES_PER_ROUND: usize = 25;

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
    /// For each rule instance, the number of queries on which it fired.
    pub firings: BTreeMap<String, Firings>,
}

/// On how many queries one rule fired, in each kind of run.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Firings {
    added: usize,
    alone: usize,
    singly: usize,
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
            let judge = judge(&database.inform(rules), round)?;
            database.play(&script, |statement| {
                let Ok(query) = database.query(&statement.sql) else {
                    report.totals.unsupported += 1;
                    return Ok(());
                };
                let judgement = judge.judge(&query, None);
                if judgement.failure.is_some() {
                    report.totals.unsupported += 1;
                    return Ok(());
                }
                if !judgement.differences.is_empty() || judgement.stock_fault.is_some() {
                    compare::report(statement, &judgement, out)?;
                }
                report.totals.count(&judgement);
                for (name, firings) in &mut report.firings {
                    firings.added += usize::from(judgement.added.contains(name));
                    firings.alone += usize::from(judgement.alone.contains(name));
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
            "| Rule | Added | Alone | By itself |\n| --- | ---: | ---: | ---: |"
        )?;
        for (name, firings) in &self.firings {
            let Firings {
                added,
                alone,
                singly,
            } = firings;
            writeln!(f, "| `{name}` | {added} | {alone} | {singly} |")?;
        }
        match &self.idle_rules()[..] {
            [] => writeln!(f, "\nEvery rule fired.")?,
            idle => writeln!(f, "\nNever fired: {}", idle.join(", "))?,
        }
        write!(f, "{}", self.totals)
    }
}

/// In the default set one rule can hide another by always firing first, so any rule is also tried
/// by itself. Rounds take turns at that, which keeps each one cheap.
fn judge(rules: &RuleSet, round: u64) -> Result<Judge> {
    let mut judge = Judge::of_default_set(rules);
    let mut rng = Rng::with_seed(!round);
    for rule in rules.all() {
        if rng.u8(0..if rule.explores() { 3 } else { 8 }) == 0 {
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

fn script(round: u64, queries: usize) -> String {
    let mut rng = Rng::with_seed(round);
    let mut script = tables::set_up(round, &mut rng);
    for _ in 0..queries {
        let mut generator = Generator::new(rng.fork(), round);
        let depth = *generator.pick(&[0, 1, 1, 1, 2]);
        let query = generator.query(depth, None);
        if !generator.portable {
            script += "-- engines: datafusion\n";
        }
        script += &format!("{};\n", query.sql);
    }
    script
}

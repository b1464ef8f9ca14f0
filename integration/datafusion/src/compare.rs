//! Runs a script's queries with and without the rules, and reports on each.

use std::collections::BTreeSet;
use std::fmt;
use std::io::Write;

use anyhow::Result;
use datafusion::error::DataFusionError;
use rulescript_datafusion::RuleSet;

use crate::{Database, Judge, Judgement, Script, Statement};

/// The totals of a comparison.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Totals {
    /// Queries that were compared.
    pub queries: usize,
    /// Those on which some rule fired.
    pub rewritten: usize,
    /// Those that the rules made wrong or made fail.
    pub differ: usize,
    /// Those that stock DataFusion gets wrong by itself.
    pub stock_faults: usize,
    /// Queries left out because DataFusion lacks a feature that they use.
    pub unsupported: usize,
    /// Queries left out because they are not valid.
    pub invalid: usize,
}

impl Totals {
    /// Counts one more query.
    pub fn count(&mut self, judgement: &Judgement) {
        self.queries += 1;
        self.rewritten += usize::from(!judgement.fired().is_empty());
        self.differ += usize::from(!judgement.differences.is_empty());
        self.stock_faults += usize::from(judgement.stock_fault.is_some());
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (count, what) in [
            (self.invalid, "left out as invalid"),
            (self.unsupported, "left out as unsupported by DataFusion"),
            (self.stock_faults, "wrong on stock DataFusion itself"),
        ] {
            if count > 0 {
                writeln!(f, "{count} {what}")?;
            }
        }
        let (queries, rewritten, differ) = (self.queries, self.rewritten, self.differ);
        write!(
            f,
            "{queries} queries, {rewritten} rewritten, {differ} differ"
        )
    }
}

/// Compares each query of `script`, and writes a report that ends with the totals.
pub fn run(script: &Script, rules: &RuleSet, out: &mut dyn Write) -> Result<Totals> {
    let database = Database::new()?;
    let judge = Judge::new(&database.inform(rules))?;
    let mut totals = Totals::default();
    database.play(script, |statement| {
        let place = &statement.place;
        match database.query(&statement.sql) {
            Ok(query) => {
                let judgement = judge.judge(&query, statement.expect.rows);
                totals.count(&judgement);
                report(statement, &judgement, out)?;
            }
            Err(error) if matches!(error.find_root(), DataFusionError::NotImplemented(_)) => {
                totals.unsupported += 1;
                writeln!(out, "{place}: left out: {error}")?;
            }
            Err(error) => {
                totals.invalid += 1;
                writeln!(out, "{place}: error: {error}")?;
            }
        }
        Ok(())
    })?;
    writeln!(out, "{totals}")?;
    Ok(totals)
}

pub(crate) fn report(
    statement: &Statement,
    judgement: &Judgement,
    out: &mut dyn Write,
) -> Result<()> {
    let place = &statement.place;
    if !judgement.differences.is_empty() {
        writeln!(out, "{place}: DIFFERS\n    {}", statement.sql)?;
    } else if let Some(error) = &judgement.failure {
        writeln!(out, "{place}: fails without the rules too: {error}")?;
    } else {
        writeln!(out, "{place}: ok")?;
    }
    for difference in &judgement.differences {
        writeln!(out, "    {difference}")?;
    }
    if let Some(fault) = &judgement.stock_fault {
        writeln!(
            out,
            "    stock DataFusion {fault}; judged with the rules alone"
        )?;
    }
    if judgement.varies {
        writeln!(
            out,
            "    the query has many right answers; only their number is compared"
        )?;
    }
    for (how, names) in [
        ("added", &judgement.added),
        ("alone", &judgement.alone),
        ("by itself", &judgement.singly),
        ("in the search", &judgement.searched),
    ] {
        if !names.is_empty() {
            writeln!(out, "    fired {how}: {}", list(names))?;
        }
    }
    Ok(())
}

pub(crate) fn list(names: &BTreeSet<String>) -> String {
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    names.join(", ")
}

//! Checks the `-- fires` and `-- never` comments of a script.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use rulescript_datafusion::RuleSet;

use crate::{Database, Expectations, Judge, Mode, Optimized, Pipeline, Query, Script, Statement};

/// What the cases of a script showed.
#[derive(Debug, Default)]
pub struct Findings {
    /// The rule instances that fired where a case said so, and kept the answer.
    pub shown: BTreeSet<String>,
    /// A message for each case that failed.
    pub failures: Vec<String>,
}

/// Checks each query of `script`: its comments hold, and no choice of rules changes its answer.
pub fn check(script: &Script, rules: &RuleSet) -> Result<Findings> {
    check_with(script, rules, Judge::new)
}

/// The same, but of the `#[explore]` rules a query meets only those that it names.
pub fn check_quickly(script: &Script, rules: &RuleSet) -> Result<Findings> {
    check_with(script, rules, |rules| Ok(Judge::of_default_set(rules)))
}

fn check_with(
    script: &Script,
    rules: &RuleSet,
    judge: fn(&RuleSet) -> Result<Judge>,
) -> Result<Findings> {
    let database = Database::new()?;
    let rules = database.inform(rules);
    let judge = judge(&rules)?;
    let mut findings = Findings::default();
    database.play(script, |statement| {
        match check_case(&database, &rules, &judge, statement) {
            Ok(shown) => findings.shown.extend(shown),
            Err(error) => {
                let Statement { place, sql, .. } = statement;
                findings.failures.push(format!("{place}: {sql}\n{error:#}"));
            }
        }
        Ok(())
    })?;
    Ok(findings)
}

fn check_case(
    database: &Database,
    rules: &RuleSet,
    judge: &Judge,
    Statement { sql, expect, .. }: &Statement,
) -> Result<Vec<String>> {
    let query = database.query(sql)?;
    let judgement = judge.judge(&query, expect.rows);
    ensure!(
        judgement.differences.is_empty(),
        judgement.differences.join("\n")
    );
    if let Some(error) = judgement.failure {
        bail!("it fails without the rules too: {error}");
    }

    for name in &expect.never {
        let with = by_itself(&query, rules, expect, name)?;
        ensure!(with.fired.is_empty(), "{name} fired:\n{}", with.plan?);
    }
    let mut shown = Vec::new();
    for name in &expect.fires {
        let with = by_itself(&query, rules, expect, name)?;
        let plan = with.plan?;
        ensure!(!with.fired.is_empty(), "{name} did not fire:\n{plan}");
        ensure!(with.changes > 0, "{name} left the plan as it was:\n{plan}");
        let answer = query.execute(Mode::Alone, &plan);
        let answer = answer.with_context(|| format!("with {name} it fails:\n{plan}"))?;
        if let Some(difference) =
            query.difference(&answer, &Pipeline::unoptimized().answer(&query)?)
        {
            bail!("with {name} it {difference}:\n{plan}");
        }
        shown.extend(with.fired);
    }
    Ok(shown)
}

/// Optimizes with the one rule `name`, after those that the case asks for.
fn by_itself(query: &Query, rules: &RuleSet, case: &Expectations, name: &str) -> Result<Optimized> {
    let sets = [
        rules.clone().only(&case.after)?,
        rules.clone().only([name])?,
    ];
    Ok(Pipeline::new(Mode::Alone, sets).optimize(query))
}

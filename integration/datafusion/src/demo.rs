//! What `make run` shows: the paper's example, then TPC-H.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rulescript_datafusion::RuleSet;

use crate::compare::list;
use crate::{Database, Mode, Pipeline, Query, Script, tpch};

const EXAMPLE: &str = include_str!("../../sql/paper-example.sql");
const PAPER_RULES: &str =
    include_str!("../../../rulescript-build/tests/corpus/sound/calcite.rules");

/// The 35 rules that come from the paper, the `#[explore]` ones among them left off.
pub fn paper_rules(library: &RuleSet) -> Result<RuleSet> {
    let lines = PAPER_RULES.lines();
    let names: Vec<_> = lines
        .filter_map(|line| line.strip_prefix("rule ")?.split(' ').next())
        .collect();
    let chosen = library.all().filter(|rule| {
        let name = rule.name().split('[').next().unwrap_or_default();
        !rule.explores() && names.contains(&name)
    });
    Ok(library.clone().only(chosen.map(|rule| rule.name()))?)
}

/// Prints the example's plan on stock DataFusion and with the rules added.
pub fn paper_example(rules: &RuleSet, out: &mut dyn Write) -> Result<()> {
    let database = Database::new()?;
    let script = Script::parse(Path::new("paper-example.sql"), EXAMPLE)?;
    database.play(&script, |statement| {
        let query = database.query(&statement.sql)?;
        let before = Pipeline::stock().optimize(&query).plan?;
        let rewritten = Pipeline::new(Mode::Added, [rules.clone()]).optimize(&query);
        let after = rewritten.plan?;
        writeln!(out, "{}\n", statement.sql)?;
        writeln!(out, "Before, on stock DataFusion:\n{before}\n")?;
        let fired = list(&rewritten.fired.into_iter().collect());
        writeln!(out, "After {fired}:\n{after}\n")?;
        let answer = query.execute(Mode::Added, &after)?;
        let difference = answer.difference(&query.execute(Mode::Added, &before)?);
        ensure!(difference.is_none(), "the example differs: {difference:?}");
        Ok(writeln!(out, "Both give {}", answer.rows().join(", "))?)
    })
}

/// How one choice of rules fared on TPC-H.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// The queries on which a rule fired.
    pub fired: usize,
    /// Those of them whose final plan is not the one that the same passes make without the rules.
    pub changed: usize,
    /// The queries whose rows are not stock DataFusion's.
    pub differ: usize,
}

/// Runs the 22 queries with each of the labelled `choices`, and returns a tally for each.
pub fn tpch(
    scale: f64,
    choices: &[(&str, Mode, RuleSet)],
    out: &mut dyn Write,
) -> Result<Vec<Tally>> {
    let database = tpch::database(scale)?;
    let mut tallies: Vec<_> = choices.iter().map(|_| Tally::default()).collect();
    for (number, sql) in (1..).zip(tpch::queries()?) {
        let query = database.query(&sql).context(format!("Q{number}"))?;
        let expected = Pipeline::stock().answer(&query)?;
        let mut lines = String::new();
        let mut verdict = "the rows agree";
        for ((label, mode, rules), tally) in choices.iter().zip(&mut tallies) {
            let run =
                rewrite(&query, *mode, rules).context(format!("Q{number}, {label} {mode}"))?;
            tally.fired += usize::from(!run.fired.is_empty());
            tally.changed += usize::from(run.changed);
            let summary = match (run.fired.is_empty(), run.changed) {
                (true, _) => "-".to_owned(),
                (false, true) => list(&run.fired),
                (false, false) => format!("{} (same final plan)", list(&run.fired)),
            };
            lines += &format!("    {:<22}{summary}\n", format!("{label} {mode}:"));
            if let Some(difference) = query.difference(&run.answer, &expected) {
                tally.differ += 1;
                verdict = "THE ROWS DIFFER";
                lines += &format!("        it {difference}\n");
            }
        }
        write!(
            out,
            "Q{number}: {} rows, {verdict}\n{lines}",
            expected.row_count()
        )?;
    }
    writeln!(out)?;
    for (
        (label, mode, _),
        Tally {
            fired,
            changed,
            differ,
        },
    ) in choices.iter().zip(&tallies)
    {
        writeln!(
            out,
            "{:<22}fired on {fired} of 22 queries, changed the plan of {changed}, {differ} differ",
            format!("{label} {mode}:")
        )?;
    }
    Ok(tallies)
}

struct Rewrite {
    fired: BTreeSet<String>,
    changed: bool,
    answer: crate::Answer,
}

fn rewrite(query: &Query, mode: Mode, rules: &RuleSet) -> Result<Rewrite> {
    let without = Pipeline::new(mode, []).optimize(query).plan?;
    let optimized = Pipeline::new(mode, [rules.clone()]).optimize(query);
    let mut plan = optimized.plan?;
    let changed = !optimized.fired.is_empty() && plan.to_string() != without.to_string();
    if mode == Mode::Alone {
        // No rule reorders the cross products in a `FROM` list, and some are too large to run.
        plan = Pipeline::stock().optimize_from(query, plan).plan?;
    }
    Ok(Rewrite {
        fired: optimized.fired.into_iter().collect(),
        changed,
        answer: query.execute(Mode::Added, &plan)?,
    })
}

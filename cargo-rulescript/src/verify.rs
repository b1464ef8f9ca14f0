//! `cargo rulescript verify`

use std::time::Instant;

use globset::{Glob, GlobSet};
use rulescript_build::prove::Verdict;
use rulescript_build::{Report, RuleReport};
use serde_json::{Value, json};

use crate::arguments::{Format, Verify};
use crate::{Failure, Succeeded, json, project, say};

pub fn run(arguments: &Verify) -> Succeeded {
    let start = Instant::now();
    let mut config = project::config(&arguments.input)?;
    if let Some(directory) = &arguments.emit_smt {
        config = config.emit_smt(directory);
    }
    let globs = globs(&arguments.rule)?;
    let is_wanted = |name: &str| {
        globs.is_empty()
            || globs.is_match(name)
            || name
                .split('[')
                .next()
                .is_some_and(|rule| globs.is_match(rule))
    };
    let report = config.verify_only(is_wanted)?;
    if report.rules.is_empty() && !globs.is_empty() {
        return Err(Failure::Usage(format!(
            "no rule is named `{}`",
            arguments.rule.join("` or `")
        )));
    }
    let problems = report.proved().err();
    if arguments.format == Format::Json {
        json::print(&report, describe);
    } else {
        print_verdicts(&report);
        problems
            .iter()
            .for_each(|problems| eprintln!("\n{problems}\n"));
        say(format_args!(
            "{} in {:.2} s",
            summary(&report),
            start.elapsed().as_secs_f64()
        ));
    }
    Ok(problems.is_none())
}

/// Brackets are part of an instance's name, not a character class.
fn globs(patterns: &[String]) -> Result<GlobSet, Failure> {
    let globs = patterns
        .iter()
        .map(|pattern| Glob::new(&pattern.replace('[', "[[]")));
    globs
        .collect::<Result<Vec<_>, _>>()
        .and_then(GlobSet::new)
        .map_err(|error| Failure::Usage(error.to_string()))
}

fn millis(rule: &RuleReport) -> f64 {
    rule.outcome
        .as_ref()
        .map_or(0.0, |outcome| outcome.elapsed.as_micros() as f64 / 1000.0)
}

fn is_cached(rule: &RuleReport) -> bool {
    rule.outcome.as_ref().is_some_and(|outcome| outcome.cached)
}

fn describe(rule: &RuleReport, entry: &mut Value) {
    entry["millis"] = json!(millis(rule));
    entry["cached"] = json!(is_cached(rule));
    entry["warnings"] = json!(rule.warnings());
    match rule.outcome.as_ref().map(|outcome| &outcome.verdict) {
        Some(Verdict::Refuted {
            counterexample,
            suggestion,
        }) => {
            entry["counterexample"] = json!(counterexample);
            entry["suggestion"] = json!(suggestion);
        }
        Some(Verdict::Unknown(reason)) => entry["reason"] = json!(reason),
        _ => {}
    }
    if let Some(problem) = rule.problem() {
        entry["message"] = json!(problem);
    }
}

fn print_verdicts(report: &Report) {
    for rule in &report.rules {
        let cost = if is_cached(rule) {
            "cached".to_owned()
        } else {
            format!("{:.1} ms", millis(rule))
        };
        say(format_args!(
            "{:>12} {} ({cost})",
            rule.verdict(),
            rule.name
        ));
    }
    for rule in &report.rules {
        for warning in rule.warnings() {
            eprintln!(
                "\nwarning: rule `{}`: {warning}\n --> {}",
                rule.name, rule.location
            );
        }
    }
}

fn summary(report: &Report) -> String {
    let counts = ["proved", "refuted", "unknown", "vacuous", "invalid"]
        .into_iter()
        .filter_map(|verdict| {
            let count = report
                .rules
                .iter()
                .filter(|rule| rule.verdict() == verdict)
                .count();
            (count > 0 || verdict == "proved").then(|| format!("{count} {verdict}"))
        });
    counts.collect::<Vec<_>>().join(", ")
}

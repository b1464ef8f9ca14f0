//! `cargo rulescript verify`

use std::cell::RefCell;
use std::time::Instant;

use console::{Color, Term};
use globset::{Glob, GlobSet};
use rulescript_build::prove::Verdict;
use rulescript_build::{Config, Report, RuleReport};
use serde_json::{Value, json};

use crate::arguments::{Format, Verify};
use crate::{Failure, Succeeded, conclude, json, project, shell, watch};

pub fn run(arguments: &Verify) -> Succeeded {
    let mut config = project::config(&arguments.input)?;
    if let Some(directory) = &arguments.emit_smt {
        config = config.emit_smt(directory);
    }
    let globs = globs(&arguments.rule)?;
    if !arguments.watch {
        return verify(&config, &globs, arguments);
    }
    watch::forever(&config, || {
        let (screen, is_text) = (Term::stdout(), arguments.format == Format::Text);
        if is_text && screen.is_term() {
            screen.clear_screen().ok();
        }
        conclude(verify(&config, &globs, arguments), arguments.format);
        if is_text {
            shell::colored_status(Color::Cyan, "Watching", "for changes; Ctrl-C stops");
        }
    })
}

fn verify(config: &Config, globs: &GlobSet, arguments: &Verify) -> Succeeded {
    let (start, names) = (Instant::now(), RefCell::new(Vec::new()));
    let is_wanted = |name: &str| {
        names.borrow_mut().push(name.to_owned());
        globs.is_empty() || globs.is_match(name) || globs.is_match(rule_name(name))
    };
    let report = config.verify_observed(is_wanted, shell::progress_bar())?;
    if report.rules.is_empty() && !globs.is_empty() {
        return Err(no_such_rule(&arguments.rule, &names.borrow()));
    } else if report.rules.is_empty() {
        shell::warning("the rule files define no rule");
    }
    let problems = report.proved().err();
    if arguments.format == Format::Json {
        json::print(&report, describe);
        return Ok(problems.is_none());
    }
    print_verdicts(&report);
    let (color, word) = match &problems {
        None => (Color::Green, "Finished"),
        Some(problems) => {
            shell::complain(format_args!("\n{problems}\n"));
            (Color::Red, "Failed")
        }
    };
    let (summary, seconds) = (summary(&report), start.elapsed().as_secs_f64());
    shell::colored_status(color, word, format_args!("{summary} in {seconds:.2} s"));
    Ok(problems.is_none())
}

/// The rule that an instance belongs to.
pub fn rule_name(instance: &str) -> &str {
    instance.split('[').next().unwrap_or(instance)
}

/// Offers the instance, or the rule, whose name is nearest to the first one wanted.
pub fn no_such_rule(wanted: &[String], instances: &[String]) -> Failure {
    let first = wanted
        .first()
        .map(|name| name.to_lowercase())
        .unwrap_or_default();
    let names = instances.iter().flat_map(|name| [name, rule_name(name)]);
    let scored = names.map(|name| (strsim::jaro_winkler(&first, &name.to_lowercase()), name));
    let nearest = scored
        .filter(|(score, _)| *score > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let advice = nearest.map(|(_, name)| format!("; did you mean `{name}`?"));
    Failure::Usage(format!(
        "no rule is named `{}`{}",
        wanted.join("` or `"),
        advice.unwrap_or_default()
    ))
}

pub fn color(rule: &RuleReport) -> Color {
    match rule.verdict() {
        "proved" => Color::Green,
        "unknown" => Color::Yellow,
        _ => Color::Red,
    }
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
        let cost = match &rule.outcome {
            None => String::new(),
            Some(outcome) if outcome.cached => " (cached)".to_owned(),
            Some(_) => format!(" ({:.1} ms)", millis(rule)),
        };
        let line = format_args!("{}{cost}", rule.name);
        shell::colored_status(color(rule), rule.verdict(), line);
    }
    for rule in &report.rules {
        for warning in rule.warnings() {
            shell::complain(format_args!(
                "\nwarning: rule `{}`: {warning}\n --> {}",
                rule.name, rule.location
            ));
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

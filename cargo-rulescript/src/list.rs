//! `cargo rulescript list`

use rulescript_build::emit::Deployed;
use rulescript_build::{Config, Engine, Report, RuleReport};
use serde_json::{Value, json};

use crate::arguments::{List, Listing};
use crate::{Succeeded, catalogue, json, project, say, shell};

pub fn run(arguments: &List) -> Succeeded {
    let config = project::config(&arguments.input)?;
    let report = config.verify()?;
    if report.rules.is_empty() {
        shell::warning("the rule files define no rule");
    }
    let problems = report.proved().err();
    match arguments.format {
        Listing::Text => print_table(&config, &report),
        Listing::Json => json::print(&report, |rule, entry| describe(&config, rule, entry)),
        Listing::Markdown => say(catalogue::page(&config, &report)),
    }
    if let (Some(problems), Listing::Text | Listing::Markdown) = (&problems, arguments.format) {
        shell::complain(format_args!("\n{problems}"));
    }
    Ok(problems.is_none())
}

pub fn deploy(config: &Config, rule: &RuleReport, engine: Engine) -> Result<Deployed, String> {
    config.deploy(
        rule.proved()
            .ok_or_else(|| format!("it is {}, not proved", rule.verdict()))?,
        engine,
    )
}

pub fn explores(rule: &RuleReport) -> bool {
    rule.rule.as_ref().is_some_and(|rule| rule.explore)
}

fn describe(config: &Config, rule: &RuleReport, entry: &mut Value) {
    entry["explore"] = json!(explores(rule));
    for engine in Engine::ALL {
        entry["engines"][engine.name()] = match deploy(config, rule, *engine) {
            Ok(deployed) => json!({"deployed": true, "handlers": deployed.program.operators()}),
            Err(reason) => json!({"deployed": false, "reason": reason}),
        };
    }
}

fn print_table(config: &Config, report: &Report) {
    let width = report
        .rules
        .iter()
        .map(|rule| rule.name.len())
        .max()
        .unwrap_or(0);
    let mut counts = vec![0; Engine::ALL.len()];
    // The rules that each engine leaves out, by reason.
    let mut omissions: Vec<(Engine, String, Vec<&str>)> = Vec::new();
    for rule in &report.rules {
        let mut engines = String::new();
        for (&engine, count) in Engine::ALL.iter().zip(&mut counts) {
            let name = engine.name();
            match deploy(config, rule, engine) {
                Ok(_) => {
                    *count += 1;
                    engines += &format!("{name}  ");
                }
                Err(reason) => {
                    engines += &format!("{:1$}  ", "-", name.len());
                    match omissions
                        .iter_mut()
                        .find(|(other, why, _)| *other == engine && *why == reason)
                    {
                        Some((.., names)) => names.push(&rule.name),
                        None => omissions.push((engine, reason, vec![&rule.name])),
                    }
                }
            }
        }
        let mode = if explores(rule) {
            "explore"
        } else {
            "normalize"
        };
        say(format_args!(
            "{:width$}  {mode:9}  {engines}{}",
            rule.name, rule.location
        ));
    }
    for (engine, count) in Engine::ALL.iter().zip(counts) {
        say(format_args!(
            "\n{engine}: {count} of {} deployed",
            report.rules.len()
        ));
        for (_, reason, names) in omissions.iter().filter(|(other, ..)| other == engine) {
            let names = if names.len() == report.rules.len() {
                "all".to_owned()
            } else {
                names.join(", ")
            };
            say(format_args!("  not {names}: {reason}"));
        }
    }
}

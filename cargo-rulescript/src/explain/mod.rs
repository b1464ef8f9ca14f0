//! `cargo rulescript explain`

mod checks;
mod dot;
mod tree;

use std::cell::RefCell;

use console::{Style, style};
use rulescript_build::ir::{Rule, Width};
use rulescript_build::{Config, Engine, RuleReport};

use crate::arguments::{Drawing, Explain};
use crate::{Failure, Succeeded, project, say, shell, verify};
use tree::Tree;

/// Trees that are wider together go one under the other.
const WIDTH: usize = 96;

pub fn run(arguments: &Explain) -> Succeeded {
    let config = project::config(&arguments.input)?;
    let (name, names) = (&arguments.name, RefCell::new(Vec::new()));
    let report = config.verify_only(|instance| {
        names.borrow_mut().push(instance.to_owned());
        instance == name || verify::rule_name(instance) == name
    })?;
    if report.rules.is_empty() {
        return Err(verify::no_such_rule(
            std::slice::from_ref(name),
            &names.borrow(),
        ));
    }
    let typed = report
        .rules
        .iter()
        .map(|it| Some((it, it.rule.as_deref()?)));
    let Some(instances) = typed.collect::<Option<Vec<_>>>() else {
        return Err(Failure::from(rulescript_build::Error::Invalid(
            report.errors,
        )));
    };
    match arguments.format {
        Drawing::Dot => say(dot::graph(&instances)),
        Drawing::Text => {
            let pages = instances.iter().map(|(it, rule)| page(&config, it, rule));
            say(pages.collect::<Vec<_>>().join("\n\n"));
        }
    }
    Ok(report.rules.iter().all(|it| it.proved().is_some()))
}

fn page(config: &Config, report: &RuleReport, rule: &Rule) -> String {
    let mode = if rule.explore {
        "explores"
    } else {
        "normalizes"
    };
    let title = format!("{} ({}; {mode})", style(&rule.name).bold(), rule.location);
    let mut sections = vec![
        [title].into_iter().chain(indented(&rule.doc)).collect(),
        trees(rule),
    ];
    let mut add = |heading: &str, lines: Vec<String>| {
        if !lines.is_empty() {
            let heading = style(heading).bold().to_string();
            sections.push([heading].into_iter().chain(indented(&lines)).collect());
        }
    };
    let constraints = rule.written.constraints.iter();
    add(
        "where",
        constraints.map(|it| rule.show(it).to_string()).collect(),
    );
    add("symbols", signatures(rule));
    add("verdict", verdict(report));
    if let Some(proved) = report.proved() {
        let engines = Engine::ALL.iter();
        let deployments = Vec::from_iter(engines.map(|it| (*it, config.deploy(proved, *it))));
        let mut lines = Vec::new();
        for (engine, deployment) in &deployments {
            let state = match deployment {
                Ok(deployed) => terms(*engine, rule, Vec::from_iter(deployed.program.operators())),
                Err(reason) => format!("not deployed: {reason}"),
            };
            lines.push(format!("{:10}  {state}", engine.name()));
        }
        add("engines", lines);
        // The engines share one program.
        if let Some(deployed) = deployments.iter().find_map(|(_, it)| it.as_ref().ok()) {
            let heading = "before it fires, each of them checks";
            add(heading, checks::checks(rule, &deployed.program));
        }
    }
    Vec::from_iter(sections.iter().map(|lines: &Vec<String>| lines.join("\n"))).join("\n\n")
}

fn indented(lines: &[String]) -> impl Iterator<Item = String> {
    let lines = lines.iter().map(|line| format!("  {line}"));
    lines.map(|line| line.trim_end().to_owned())
}

fn trees(rule: &Rule) -> Vec<String> {
    let [from, to] =
        [("from", &rule.written.from), ("to", &rule.written.to)].map(|(side, plan)| {
            let heading = style(side).bold().to_string();
            Vec::from_iter(
                [heading]
                    .into_iter()
                    .chain(indented(&Tree::of(rule, plan).lines())),
            )
        });
    let width = |lines: &[String]| {
        let widths = lines.iter().map(|line| console::measure_text_width(line));
        widths.max().unwrap_or(0)
    };
    let column = width(&from) + 4;
    if column + width(&to) > WIDTH {
        return [from, vec![String::new()], to].concat();
    }
    let rows = (0..from.len().max(to.len())).map(|row| {
        let [left, right] = [&from, &to].map(|side| side.get(row).map_or("", String::as_str));
        let left = console::pad_str(left, column, console::Alignment::Left, None);
        format!("{left}{right}").trim_end().to_owned()
    });
    rows.collect()
}

fn signatures(rule: &Rule) -> Vec<String> {
    let symbols = rule.symbols.iter();
    let symbols = symbols.map(|it| format!("{}: {}", it.name, rule.show(&it.signature)));
    let widths = rule.types.iter().filter_map(|ty| match ty.width {
        Width::Any => None,
        Width::AtLeastOne => Some(format!("{} has at least one column", ty.name)),
        Width::One => Some(format!("{} has exactly one column", ty.name)),
    });
    symbols.chain(widths).collect()
}

fn verdict(report: &RuleReport) -> Vec<String> {
    let word = style(report.verdict()).fg(verify::color(report)).bold();
    let warnings = report.warnings().iter().map(|it| format!("warning: {it}"));
    let details = Vec::from_iter(report.details().into_iter().chain(warnings));
    let details = shell::highlighted(&details.join("\n"), &Style::new());
    let details = details.lines().map(str::to_owned);
    [word.to_string()].into_iter().chain(details).collect()
}

/// When an engine runs a rule that is deployed on it, and what it needs for that.
fn terms(engine: Engine, rule: &Rule, operators: Vec<&str>) -> String {
    let mut terms = vec!["deployed".to_owned()];
    if rule.explore {
        let when = match engine {
            Engine::DataFusion => "off until chosen",
            _ => "as an alternative for its cost model",
        };
        terms.push(when.to_owned());
    }
    if !operators.is_empty() {
        terms.push(format!("needs a handler for {}", operators.join(" and ")));
    }
    if !rule.written.constraints.is_empty() {
        let metadata = match engine {
            Engine::DataFusion => "table constraints, nullability and `Metadata`",
            Engine::Calcite => "`RelMetadataQuery` and row types",
            _ => "the memo's logical properties and the catalog",
        };
        terms.push(format!("metadata from {metadata}"));
    }
    terms.join("; ")
}

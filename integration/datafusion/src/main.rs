//! The harness's command line. The Makefile is its usual caller.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Args, Parser};
use rulescript_datafusion::{RuleSet, interpreter};
use rulescript_datafusion_harness::fuzz::Campaign;
use rulescript_datafusion_harness::{Database, Mode, Pipeline, Script, cases, compare, demo};

/// Runs RuleScript rules in DataFusion.
///
/// Exits with 1 if the rules change an answer, and with 2 on bad input.
#[derive(Parser)]
enum Command {
    /// Runs the paper's example and TPC-H with and without the rule library.
    Demo {
        /// TPC-H's scale factor.
        #[arg(long, default_value_t = 0.01)]
        scale: f64,
    },
    /// Runs a script's queries with and without the rules, and compares the answers.
    Compare(Input),
    /// Checks a script's `-- fires` and `-- never` comments.
    Cases(Input),
    /// Prints each query's plan without and with the rules, and why rules declined.
    Plans {
        #[command(flatten)]
        input: Input,
        /// Turns off the stock passes that are not needed to execute.
        #[arg(long)]
        alone: bool,
        /// Runs only these rules.
        #[arg(long, value_delimiter = ',', value_name = "RULE")]
        only: Vec<String>,
    },
    /// Compares random queries with and without the rules.
    Fuzz {
        #[command(flatten)]
        rules: Rules,
        /// The first round; each round has 25 queries.
        #[arg(long, default_value_t = 0)]
        seed: u64,
        /// How many queries to generate.
        #[arg(long, default_value_t = 1000)]
        queries: usize,
        /// Prints the queries as a script for `compare`, and runs nothing.
        #[arg(long)]
        script: bool,
    },
}

#[derive(Args)]
struct Input {
    /// A SQL script.
    file: PathBuf,
    #[command(flatten)]
    rules: Rules,
}

#[derive(Args)]
struct Rules {
    /// Proves and interprets the rules in this directory, in place of the compiled library.
    #[arg(long = "rules", value_name = "DIR")]
    directory: Option<PathBuf>,
}

impl Rules {
    fn load(&self) -> Result<RuleSet> {
        let Some(directory) = &self.directory else {
            return Ok(rulescript_rules::rule_set());
        };
        let rules = interpreter::load(directory).map_err(|error| anyhow::anyhow!("{error}"));
        let rules = rules.with_context(|| format!("cannot load {}", directory.display()))?;
        Ok(rules.with_operator("NotIn", rulescript_rules::NotIn))
    }
}

fn main() -> ExitCode {
    if log::set_logger(&StandardError).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
    match run(Command::parse(), &mut io::stdout()) {
        Ok(status) => ExitCode::from(status),
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

fn run(command: Command, out: &mut dyn Write) -> Result<u8> {
    match command {
        Command::Demo { scale } => run_demo(scale, out),
        Command::Compare(Input { file, rules }) => {
            let totals = compare::run(&Script::read(&file)?, &rules.load()?, out)?;
            Ok(match totals.differ {
                0 if totals.invalid > 0 => 2,
                differ => u8::from(differ > 0),
            })
        }
        Command::Cases(Input { file, rules }) => {
            let findings = cases::check(&Script::read(&file)?, &rules.load()?)?;
            for failure in &findings.failures {
                writeln!(out, "{failure}\n")?;
            }
            let (shown, failed) = (findings.shown.len(), findings.failures.len());
            writeln!(out, "{shown} rules shown to fire, {failed} cases failed")?;
            Ok(u8::from(failed > 0))
        }
        Command::Plans { input, alone, only } => {
            let mut rules = input.rules.load()?;
            if !only.is_empty() {
                rules = rules.only(only)?;
            }
            let mode = if alone { Mode::Alone } else { Mode::Added };
            print_plans(&Script::read(&input.file)?, &rules, mode, out)?;
            Ok(0)
        }
        Command::Fuzz {
            rules,
            seed,
            queries,
            script,
        } => {
            let campaign = Campaign { seed, queries };
            if script {
                (campaign.rounds()).try_for_each(|(_, text)| writeln!(out, "{text}"))?;
                return Ok(0);
            }
            let report = campaign.run(&rules.load()?, out)?;
            writeln!(out, "{report}")?;
            Ok(u8::from(report.totals.differ > 0))
        }
    }
}

fn run_demo(scale: f64, out: &mut dyn Write) -> Result<u8> {
    ensure!(
        (0.001..=1.0).contains(&scale),
        "the scale factor must be between 0.001 and 1"
    );
    let library = rulescript_rules::rule_set();
    let paper = demo::paper_rules(&library)?;
    writeln!(out, "== The paper's example ==\n")?;
    demo::paper_example(&library, out)?;
    writeln!(
        out,
        "\n== TPC-H at scale factor {scale} ==\n\n\
         added: the rules run after all of DataFusion's own passes.\n\
         alone: the rules run in place of them, except for those needed to execute;\n       \
         DataFusion then orders the joins of the rewritten plan so that it can run.\n"
    )?;
    let choices = [
        ("paper's rules", Mode::Alone, paper.clone()),
        ("paper's rules", Mode::Added, paper),
        ("whole library", Mode::Alone, library.clone()),
        ("whole library", Mode::Added, library),
    ];
    let tallies = demo::tpch(scale, &choices, out)?;
    Ok(u8::from(tallies.iter().any(|tally| tally.differ > 0)))
}

fn print_plans(script: &Script, rules: &RuleSet, mode: Mode, out: &mut dyn Write) -> Result<()> {
    log::set_max_level(log::LevelFilter::Trace);
    let database = Database::new()?;
    let with = Pipeline::new(mode, [database.inform(rules)]);
    database.play(script, |statement| {
        let place = &statement.place;
        let query = database.query(&statement.sql).context(place.clone())?;
        writeln!(out, "{place}: {}\n", statement.sql)?;
        for (label, pipeline) in [("without", &Pipeline::new(mode, [])), ("with", &with)] {
            match pipeline.optimize(&query).plan {
                Ok(plan) => writeln!(out, "{label} the rules:\n{plan}\n")?,
                Err(error) => writeln!(out, "{label} the rules: {error}\n")?,
            }
        }
        Ok(())
    })
}

/// Prints what the rules log, and nothing of DataFusion's.
struct StandardError;

impl log::Log for StandardError {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target() == "rulescript"
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            eprintln!(
                "{}: {}",
                record.level().as_str().to_lowercase(),
                record.args()
            );
        }
    }

    fn flush(&self) {}
}

//! Times whole queries with and without the rules and the search. `make bench-tpch` runs it.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use datafusion::prelude::SessionContext;
use rulescript_datafusion_harness::speed::{self, Race, Storage, Timing, Workload};
use tokio::runtime::Runtime;

#[derive(Parser)]
struct Options {
    /// The workloads to run.
    #[arg(long, value_delimiter = ',', default_value = "examples,tpch")]
    workload: Vec<Workload>,
    /// Runs only with the tables there.
    #[arg(long)]
    storage: Option<Storage>,
    /// The numbers of the queries to run, in place of all.
    #[arg(long, value_delimiter = ',')]
    query: Vec<usize>,
    /// How often each query runs on each side.
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..))]
    runs: u8,
    /// The scale factor.
    #[arg(long, default_value_t = 1.0)]
    scale: f64,
    /// Also prints both physical plans, with their metrics.
    #[arg(long)]
    explain: bool,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let runtime = Runtime::new()?;
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("datasets");

    let storages = Storage::value_variants().iter().copied();
    let storages =
        Vec::from_iter(storages.filter(|own| options.storage.is_none_or(|only| only == *own)));
    let mut summaries = Vec::new();
    for &workload in &options.workload {
        let mut means = Vec::new();
        for &storage in &storages {
            let tables = (workload.dataset(), options.scale);
            let stock = speed::open(&runtime, tables, storage, &cache)?;
            let race = runtime.block_on(Race::new(stock, &rulescript_rules::rule_set()))?;
            println!("\n{workload:?}, {storage}");
            let mean = runtime.block_on(table(&race, workload, &options))?;
            means.push(format!("{mean:.2} {storage}"));
        }
        let label = match workload {
            Workload::Tpch => "geomean".to_owned(),
            other => format!("{other:?}"),
        };
        summaries.push(format!("{label}: {}", means.join(", ")));
    }
    println!("\n{}", summaries.join("\n"));
    Ok(())
}

/// Prints a row for each query, and returns the geometric mean of the gains.
async fn table(race: &Race, workload: Workload, options: &Options) -> Result<f64> {
    println!("query  stock ms   ours ms    gain  stock/stock  search ms  rules in the search");
    let mut timings = Vec::new();
    for (number, sql) in (1..).zip(workload.queries()?) {
        if !options.query.is_empty() && !options.query.contains(&number) {
            continue;
        }
        let timing = race.run(&sql, options.runs.into()).await?;
        let steps = Vec::from_iter(timing.steps.iter().map(String::as_str)).join(" ");
        let [stock, ours, search] = [timing.stock, timing.ours, timing.search].map(millis);
        let (gain, noise) = (timing.gain(), timing.noise());
        println!(
            "{number:5} {stock:9.1} {ours:9.1} {gain:7.2} {noise:12.2} {search:10.2}  {steps}"
        );
        if options.explain {
            explain(&race.stock, &sql).await?;
            explain(&race.ours, &sql).await?;
        }
        timings.push(timing);
    }
    let mean = |ratio: fn(&Timing) -> f64| {
        let sum: f64 = timings.iter().map(|timing| ratio(timing).ln()).sum();
        (sum / timings.len() as f64).exp()
    };
    let (gain, noise) = (mean(Timing::gain), mean(Timing::noise));
    println!("{:25} {gain:7.2} {noise:12.2}", "geometric mean");
    if workload == Workload::Examples {
        for tables in [10, 30, 60] {
            let sql = speed::chain_join(tables);
            let time = millis(race.search_time(&sql, options.runs.into()).await?);
            println!("searching a {tables}-way join takes {time:.2} ms");
        }
    }
    Ok(gain)
}

async fn explain(context: &SessionContext, sql: &str) -> Result<()> {
    let plan = context.sql(sql).await?.create_physical_plan().await?;
    datafusion::physical_plan::collect(plan.clone(), context.task_ctx()).await?;
    let shown = datafusion::physical_plan::display::DisplayableExecutionPlan::with_metrics(&*plan);
    println!("{}", shown.set_show_statistics(true).indent(false));
    Ok(())
}

fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}

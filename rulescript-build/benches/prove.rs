//! Measures the prover, and prints each figure beside its target.
//!
//! `cargo bench` runs this with `--bench`. Without that, as under `cargo test`, it takes only the
//! cold figures: those of an unoptimized build, which is what a build script is by default.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs};

use rulescript_build::check_paths;
use rulescript_build::ir::Rule;
use rulescript_build::prove::{Options, Outcome, Verdict, prove_all};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SOUND: &[&str] = &[
    "corpus/sound/aggregates.rules",
    "corpus/sound/calcite.rules",
    "corpus/sound/joins.rules",
    "corpus/sound/order.rules",
];
const UNSOUND: &[&str] = &["corpus/unsound"];
const HARDER: &[&str] = &["rules"];

/// Each figure is the least of this many runs, which discounts other load on the machine.
const RUNS: usize = 3;

fn main() -> Result<()> {
    if !env::args().any(|argument| argument == "--bench") {
        println!("Unoptimized, as in a build script");
        return cold(1);
    }
    println!("Optimized, {} jobs", Options::default().jobs);
    cold(RUNS)?;
    cached()?;
    scaled()?;
    let harder = times(&load(HARDER)?, 1, is_proved)?;
    report(
        &format!("cold proof, median of {} harder rules", harder.len()),
        median(&harder),
        "ms",
        None,
    );
    report(
        "slowest proof of those",
        slowest(&harder),
        "ms",
        Some(1000.0),
    );

    let mut unoptimized = Command::new(env!("CARGO"));
    unoptimized.args([
        "test",
        "--quiet",
        "--package",
        "rulescript-build",
        "--bench",
        "prove",
    ]);
    if !unoptimized.status()?.success() {
        return Err("the unoptimized run failed".into());
    }
    Ok(())
}

fn cold(runs: usize) -> Result<()> {
    let proofs = times(&load(SOUND)?, runs, is_proved)?;
    let refutations = times(&load(UNSOUND)?, runs, |v| {
        matches!(v, Verdict::Refuted { .. })
    })?;
    // The targets are for an optimized build.
    let target = |millis| (!cfg!(debug_assertions)).then_some(millis);
    report(
        &format!("cold proof, median of {} rules", proofs.len()),
        median(&proofs),
        "ms",
        target(10.0),
    );
    report("slowest proof", slowest(&proofs), "ms", target(1000.0));
    report(
        "slowest refutation, with its suggestion",
        slowest(&refutations),
        "ms",
        target(1000.0),
    );
    Ok(())
}

/// Parsing, checking and proving the corpus, with an empty cache and with a full one.
fn cached() -> Result<()> {
    let verify = |cache: &Path| -> Result<Vec<Outcome>> {
        Ok(prove_all(
            &load(SOUND)?,
            &Options {
                cache: Some(cache.into()),
                ..Options::default()
            },
        )?)
    };
    let cold = best(|| verify(tempfile::tempdir()?.path()))?;
    let cache = tempfile::tempdir()?;
    verify(cache.path())?;
    let misses = verify(cache.path())?
        .iter()
        .filter(|outcome| !outcome.cached)
        .count();
    let warm = best(|| verify(cache.path()))?;
    report("verify, cold", cold, "ms", None);
    report("verify, everything cached", warm, "ms", Some(50.0));
    report(
        "  as a share of the cold run",
        100.0 * warm / cold,
        "%",
        Some(10.0),
    );
    report("  rules sent to the solver", misses as f64, "", Some(0.0));
    Ok(())
}

/// There is no cache, so each copy of a rule is proved afresh.
fn scaled() -> Result<()> {
    let once = load(SOUND)?;
    let tenfold = vec![once.clone(); 10].concat();
    let prove = |rules: &[Rule]| -> Result<_> { Ok(prove_all(rules, &Options::default())?) };
    // The two spans of a pair are adjacent and equally long, so other load slows both alike.
    let mut ratios = Vec::new();
    for _ in 0..5 {
        let apart = time(|| (0..10).try_for_each(|_| prove(&once).map(drop)))?;
        ratios.push(10.0 * time(|| prove(&tenfold))? / apart);
    }
    ratios.sort_by(f64::total_cmp);
    report("ten times the rules", median(&ratios), "x", Some(11.0));
    if let Some(megabytes) = peak_megabytes() {
        report("  peak memory", megabytes, "MB", Some(300.0));
    }
    Ok(())
}

fn load(paths: &[&str]) -> Result<Vec<Rule>> {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    Ok(check_paths(
        &paths
            .iter()
            .map(|path| tests.join(path))
            .collect::<Vec<_>>(),
    )?)
}

fn is_proved(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Proved(_))
}

/// The milliseconds that each rule takes alone, in ascending order.
fn times(rules: &[Rule], runs: usize, expected: impl Fn(&Verdict) -> bool) -> Result<Vec<f64>> {
    let mut least = vec![f64::INFINITY; rules.len()];
    for _ in 0..runs {
        let outcomes = prove_all(
            rules,
            &Options {
                jobs: 1,
                ..Options::default()
            },
        )?;
        for ((rule, outcome), least) in rules.iter().zip(outcomes).zip(&mut least) {
            if !expected(&outcome.verdict) {
                return Err(format!("{} has the wrong verdict", rule.name).into());
            }
            *least = least.min(millis(outcome.elapsed));
        }
    }
    least.sort_by(f64::total_cmp);
    Ok(least)
}

fn best<T>(job: impl Fn() -> Result<T>) -> Result<f64> {
    (0..RUNS).try_fold(f64::INFINITY, |least, _| Ok(least.min(time(&job)?)))
}

fn time<T>(job: impl Fn() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    job()?;
    Ok(millis(start.elapsed()))
}

fn millis(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1000.0
}

fn median(sorted: &[f64]) -> f64 {
    sorted[sorted.len() / 2]
}

fn slowest(sorted: &[f64]) -> f64 {
    sorted[sorted.len() - 1]
}

/// Known only on Linux.
fn peak_megabytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

fn report(measure: &str, figure: f64, unit: &str, target: Option<f64>) {
    let judgement = target.map_or(String::new(), |target| {
        let verdict = if figure <= target { "met" } else { "MISSED" };
        format!("target {target:>4} {unit:<2}  {verdict}")
    });
    println!(
        "{}",
        format!("  {measure:<44}{figure:>8.1} {unit:<4}{judgement}").trim_end()
    );
}

//! No rule is both proved and refuted.

use std::collections::{BTreeMap, HashSet};
use std::time::Instant;

use fastrand::Rng;
use rulescript_build::ir::{Constraint, Part, Rule};

use crate::families::{Family, Seeds, distinct_call, is_about_order};
use crate::setting;
use crate::verdict::{Tally, Verdict, judge, testable, with_prover};

/// How many rules share a Z3 context, which only grows.
const SHARD: u64 = 500;

#[derive(Default)]
struct Run {
    seen: HashSet<String>,
    families: BTreeMap<Family, Tally>,
    all: Tally,
    with_order: Tally,
    with_distinct: Tally,
}

#[test]
fn no_rule_is_both_proved_and_refuted() {
    let count = setting("RULESCRIPT_FUZZ_COUNT").unwrap_or(300);
    let rng = &mut Rng::with_seed(setting("RULESCRIPT_FUZZ_SEED").unwrap_or(0));
    let verbose = setting("RULESCRIPT_FUZZ_VERBOSE").is_some();
    let (seeds, mut run) = (Seeds::read(), Run::default());
    for start in (0..count).step_by(SHARD as usize) {
        with_prover(|prover| {
            for _ in start..count.min(start + SHARD) {
                let (family, source, rule) = run.draw(rng, &seeds);
                let start = Instant::now();
                let verdict = judge(prover, &rule, is_known_right(family, &rule));
                if verbose && start.elapsed().as_secs() >= 1 {
                    println!("// slow: {:.1?}\n{source}\n", start.elapsed());
                }
                match &verdict {
                    Verdict::Faulty(why) => println!("{source}\n{why}\n"),
                    Verdict::Unknown if verbose => println!("// unknown: {family:?}\n{source}\n"),
                    _ => {}
                }
                run.record(family, &rule, &verdict);
            }
        });
        // A long run that is stopped early still says what it found.
        run.report();
    }

    assert_eq!(run.all.faulty, 0, "the rules are printed above");
    // A run in which nearly all rules go one way would show little.
    if count >= 100 {
        for tally in [run.all, run.with_order] {
            assert!(
                tally.proved.min(tally.refuted) >= count / 10,
                "the rules are lopsided"
            );
        }
    }
}

impl Run {
    /// A rule that has not been tried, and its source.
    fn draw(&mut self, rng: &mut Rng, seeds: &Seeds) -> (Family, String, Rule) {
        loop {
            let family = Family::choose(rng);
            let source = family.sketch(rng, seeds).to_string();
            let is_wanted = |rule: &Rule| {
                self.seen.insert(rule.show(&rule.written).to_string())
                    && rng.f64() <= share_to_try(rule)
            };
            if let Some(rule) = testable(&source, is_wanted) {
                return (family, source, rule);
            }
        }
    }

    fn record(&mut self, family: Family, rule: &Rule, verdict: &Verdict) {
        self.families.entry(family).or_default().add(verdict);
        self.all.add(verdict);
        if is_about_order(rule) {
            self.with_order.add(verdict);
        }
        if rule
            .expanded
            .descendants()
            .any(|part| distinct_call(part).is_some())
        {
            self.with_distinct.add(verdict);
        }
    }

    fn report(&self) {
        println!("{:<18}{}", "", Tally::HEADING);
        for (family, tally) in &self.families {
            println!("{:<18}{tally}", format!("{family:?}"));
        }
        for (name, tally) in [
            ("all", self.all),
            ("  with order", self.with_order),
            ("  with distinct", self.with_distinct),
        ] {
            println!("{name:<18}{tally}");
        }
    }
}

/// A proof that fails on a large rule, or on one with many aggregates, takes up to a hundred times
/// as long as most. Trying only some of those leaves time for the rest.
fn share_to_try(rule: &Rule) -> f64 {
    let is_aggregate = |part: &Part<'_>| matches!(part, Part::Aggregate(_));
    let aggregates = rule.expanded.descendants().filter(is_aggregate).count() as f64;
    let size = rule.expanded.descendants().count() as f64;
    (2.0 / aggregates.powi(2)).min(1.0) * (70.0 / size).powi(2).min(1.0)
}

/// A case of a right rule is right, unless specializing cut a constraint on all values loose from
/// the type that it was about.
fn is_known_right(family: Family, rule: &Rule) -> bool {
    let on_all_values =
        |c: &Constraint| matches!(c, Constraint::Forall(_) | Constraint::Injective(_));
    family == Family::Specialized && !rule.written.constraints.iter().any(on_all_values)
}

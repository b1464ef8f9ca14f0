//! No rule is both proved and refuted.

use std::collections::{BTreeMap, HashSet};
use std::time::Instant;

use fastrand::Rng;
use rulescript_build::ir::{Constraint, Part, Rule};
use rulescript_build::prove::proves;
use rulescript_build::refute::{Effort, refute, sample};

use crate::families::{Family, Seeds};
use crate::setting;

/// Five times `Effort::Quick`. A full search of each proved rule would leave time for few rules.
const EFFORT: Effort = Effort::Steps(100_000);

#[derive(Clone, Copy, Default)]
struct Tally {
    proved: u64,
    refuted: u64,
    unknown: u64,
}

#[test]
fn no_rule_is_both_proved_and_refuted() {
    let count = setting("RULESCRIPT_FUZZ_COUNT").unwrap_or(300);
    let rng = &mut Rng::with_seed(setting("RULESCRIPT_FUZZ_SEED").unwrap_or(0));
    let verbose = setting("RULESCRIPT_FUZZ_VERBOSE").is_some();
    let seeds = Seeds::read();
    let mut seen = HashSet::new();
    let mut tallies = BTreeMap::<Family, Tally>::new();
    let mut failures = 0;
    let mut tried = 0;
    while tried < count {
        let family = Family::choose(rng);
        let sketch = family.sketch(rng, &seeds);
        let source = sketch.to_string();
        let Some(rule) = rulescript_build::check_text(&source)
            .ok()
            .and_then(|mut rules| rules.pop())
        else {
            continue;
        };
        let is_new = seen.insert(rule.show(&rule.written).to_string());
        if !is_new || rng.f64() > share_to_try(&rule) || !can_be_tested(&rule) {
            continue;
        }
        // A long run that is stopped early still says what it found.
        if tried > 0 && tried % 5000 == 0 {
            report(&tallies);
        }
        tried += 1;
        let tally = tallies.entry(family).or_default();
        let start = Instant::now();
        let proved = proves(&rule);
        if verbose && start.elapsed().as_secs() >= 1 {
            println!("// slow: {:.1?}\n{source}\n", start.elapsed());
        }
        match (proved, refute(&rule, EFFORT)) {
            (true, Some(counterexample)) => {
                println!("PROVED AND REFUTED\n{source}\n{counterexample}\n");
                failures += 1;
            }
            (false, Some(counterexample)) if is_known_right(family, &rule) => {
                println!("REFUTED, THOUGH A CASE OF A RIGHT RULE\n{source}\n{counterexample}\n");
                failures += 1;
            }
            (true, None) => tally.proved += 1,
            (false, Some(_)) => tally.refuted += 1,
            (false, None) => {
                tally.unknown += 1;
                if verbose {
                    println!("// unknown: {family:?}\n{source}\n");
                }
            }
        }
    }

    let total = report(&tallies);
    assert_eq!(failures, 0, "the rules are printed above");
    // A run in which nearly all rules go one way would show little.
    if count >= 100 {
        assert!(
            total.proved >= count / 5 && total.refuted >= count / 5,
            "the rules are lopsided"
        );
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

/// A rule that changes nothing, or whose constraints nothing meets, would only pad the count.
fn can_be_tested(rule: &Rule) -> bool {
    let written = &rule.written;
    rule.show(&written.from).to_string() != rule.show(&written.to).to_string()
        && (0..4).any(|seed| sample(rule, seed).is_some())
}

/// A case of a right rule is right, unless specializing cut a constraint on all values loose from
/// the type that it was about.
fn is_known_right(family: Family, rule: &Rule) -> bool {
    let on_all_values =
        |c: &Constraint| matches!(c, Constraint::Forall(_) | Constraint::Injective(_));
    family == Family::Specialized && !rule.written.constraints.iter().any(on_all_values)
}

/// Prints the tallies and returns their sum.
fn report(tallies: &BTreeMap<Family, Tally>) -> Tally {
    let line = |name: &str,
                Tally {
                    proved,
                    refuted,
                    unknown,
                }| println!("{name:<18}{proved:>9}{refuted:>9}{unknown:>9}");
    println!("{:<18}{:>9}{:>9}{:>9}", "", "proved", "refuted", "unknown");
    let mut total = Tally::default();
    for (family, tally) in tallies {
        line(&format!("{family:?}"), *tally);
        total.proved += tally.proved;
        total.refuted += tally.refuted;
        total.unknown += tally.unknown;
    }
    line("all", total);
    total
}

//! What the prover proves, what it does not, and what it says beside the verdict.

mod advice;
mod cache;
mod limits;
mod order;
mod smt;

use std::path::Path;

use rulescript_build::ir::Rule;
use rulescript_build::prove::{Options, Outcome, Verdict, prove_all, proves};
use rulescript_build::{check_paths, check_text};

/// The rules in files and directories under `tests/`.
fn load(paths: &[&str]) -> Vec<Rule> {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let checked = paths
        .iter()
        .map(|path| check_paths(&[tests.join(path)]).unwrap());
    checked.flatten().collect()
}

fn sound_corpus() -> Vec<Rule> {
    load(&[
        "corpus/sound/aggregates.rules",
        "corpus/sound/calcite.rules",
        "corpus/sound/joins.rules",
        "corpus/sound/order.rules",
    ])
}

/// The outcome of the only rule in a source text.
fn decide_with(source: &str, options: &Options) -> Outcome {
    let mut outcomes = prove_all(&check_text(source).unwrap(), options).unwrap();
    assert_eq!(outcomes.len(), 1);
    outcomes.remove(0)
}

fn decide(source: &str) -> Outcome {
    decide_with(source, &Options::default())
}

fn is_proved(outcome: &Outcome) -> bool {
    matches!(outcome.verdict, Verdict::Proved(_))
}

/// The names of the rules whose outcome fails the test.
fn exceptions(rules: &[Rule], test: impl Fn(&Outcome) -> bool) -> Vec<&str> {
    let outcomes = prove_all(rules, &Options::default()).unwrap();
    assert_eq!(outcomes.len(), rules.len());
    let failing = rules
        .iter()
        .zip(&outcomes)
        .filter(|(_, outcome)| !test(outcome));
    failing.map(|(rule, _)| rule.name.as_str()).collect()
}

const NONE: [&str; 0] = [];

#[test]
fn the_sound_corpus_is_proved_without_warnings() {
    let rules = sound_corpus();
    assert_eq!(rules.len(), 96);
    assert_eq!(
        exceptions(&rules, |o| is_proved(o) && o.warnings.is_empty()),
        NONE
    );
}

#[test]
fn the_further_rules_are_proved() {
    let rules = load(&["rules"]);
    assert!(rules.len() >= 250);
    assert_eq!(exceptions(&rules, is_proved), NONE);
}

/// `proves` does not ask the refuter, which would hide a false proof.
#[test]
fn no_wrong_rule_has_a_proof() {
    let rules = load(&["corpus/unsound", "prove/near_misses.rules", "wrong"]);
    assert!(rules.len() >= 70);
    let proved: Vec<_> = rules
        .iter()
        .filter(|rule| proves(rule))
        .map(|rule| &*rule.name)
        .collect();
    assert_eq!(proved, NONE);
}

#[test]
fn mistakes_and_near_misses_are_refuted() {
    let rules = load(&["corpus/unsound", "prove/near_misses.rules"]);
    assert_eq!(
        exceptions(&rules, |o| matches!(o.verdict, Verdict::Refuted { .. })),
        NONE
    );
}

#[test]
fn outcomes_keep_the_order_of_their_rules() {
    let rules = sound_corpus();
    for jobs in [0, 7] {
        let outcomes = prove_all(
            &rules[20..50],
            &Options {
                jobs,
                ..Options::default()
            },
        )
        .unwrap();
        for (rule, outcome) in rules[20..50].iter().zip(outcomes) {
            assert!(matches!(outcome.verdict, Verdict::Proved(p) if p.rule().name == rule.name));
        }
    }
    assert!(prove_all(&[], &Options::default()).unwrap().is_empty());
}

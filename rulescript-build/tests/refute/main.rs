//! The search refutes wrong rules, leaves right ones alone, and prints what it finds plainly.

use std::path::Path;

use rulescript_build::ir::Rule;
use rulescript_build::refute::{Counterexample, Effort, refute};

fn rules_in(path: &str) -> Vec<Rule> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests")
        .join(path);
    let rules = rulescript_build::check_paths(&[path]).unwrap_or_else(|error| panic!("{error}"));
    assert!(!rules.is_empty());
    rules
}

fn names(rules: &[Rule], chosen: impl Fn(&Rule) -> bool) -> Vec<&str> {
    rules
        .iter()
        .filter(|rule| chosen(rule))
        .map(|rule| rule.name.as_str())
        .collect()
}

fn counterexample(path: &str, name: &str) -> Counterexample {
    let rule = rules_in(path)
        .into_iter()
        .find(|rule| rule.name == name)
        .expect("no such rule");
    refute(&rule, Effort::Full).expect("not refuted")
}

const MISTAKES: &str = "corpus/unsound/mistakes.rules";
const NONE: [&str; 0] = [];

#[test]
fn quick_search_refutes_the_mistakes_that_engines_shipped() {
    assert_eq!(
        names(&rules_in(MISTAKES), |rule| refute(rule, Effort::Quick)
            .is_none()),
        NONE
    );
}

#[test]
fn full_search_refutes_subtle_mistakes() {
    assert_eq!(
        names(&rules_in("wrong"), |rule| refute(rule, Effort::Full)
            .is_none()),
        NONE
    );
}

#[test]
fn right_rules_are_not_refuted() {
    assert_eq!(
        names(&rules_in("corpus/sound"), |rule| refute(
            rule,
            Effort::Quick
        )
        .is_some()),
        NONE
    );
}

#[test]
fn constraints_hold_on_values_that_the_plans_never_meet() {
    assert_eq!(
        names(&rules_in("refute/right.rules"), |rule| refute(
            rule,
            Effort::Steps(500_000)
        )
        .is_some()),
        NONE
    );
}

#[test]
fn counterexamples_print_as_tables() {
    for (path, name) in [
        (MISTAKES, "FilterIntoPaddedSide"),
        (MISTAKES, "SemiJoinOnAggregateValue"),
        (MISTAKES, "NullTestsAreComplements"),
        ("wrong", "NumbersAreIntegers"),
        ("wrong", "FilterBelowWindow"),
        ("wrong", "RejectsTheWrongSide"),
        ("wrong", "NoHundredRows"),
        ("corpus/unsound", "FilterBelowTop"),
        ("corpus/unsound", "LimitIntoFullJoin"),
        ("wrong", "PullForgetsFinerSort"),
        ("wrong", "SortsAscend"),
        ("wrong", "CorrelateLimit"),
    ] {
        insta::assert_snapshot!(name, counterexample(path, name));
    }
}

#[test]
fn json_has_the_same_tables() {
    let json = serde_json::to_value(counterexample(MISTAKES, "DropOnlyConstantKey")).unwrap();
    let expected = serde_json::json!({
        "types": [{"name": "Y", "columns": 1}, {"name": "X", "columns": 1}, {"name": "Z", "columns": 1}],
        "inputs": [{"name": "L", "rows": []}],
        "symbols": [
            {"name": "C", "calls": [{"argument": [], "result": ["y1"]}]},
            {"name": "A", "calls": [{"bag": [], "result": ["z1"]}]},
        ],
        "output": [{"row": ["y1", "z1"], "from": 0, "to": 1}],
    });
    assert_eq!(json, expected);
}

#[test]
fn rules_too_large_to_run_end_without_an_answer() {
    let nest = |depth, open: &str, core: &str, close: &str| {
        open.repeat(depth) + core + &close.repeat(depth)
    };
    let plans = [
        nest(40, "Join(|_, _| true, L, ", "L", ")"),
        nest(150, "Filter(P, ", "L", ")"),
        nest(30, "Filter(|_| exists(", "L", "), L)"),
        nest(8, "Project(|x| (x, x), ", "L", ")"),
        format!("Filter(|x| {}, L)", nest(150, "not ", "P(x)", "")),
        nest(10, "Project(|n| n * n + 9223372036854775807, ", "L", ")"),
    ];
    for plan in plans {
        let rules =
            rulescript_build::check_text(&format!("rule Large {{ {plan} => {plan} }}")).unwrap();
        assert!(refute(&rules[0], Effort::Steps(500_000)).is_none());
    }
}

//! The rule library keeps every answer.

use rulescript_datafusion_harness::compare::{self, Totals};
use rulescript_datafusion_harness::fuzz::Campaign;
use rulescript_datafusion_harness::{Mode, cases, demo};
use rulescript_rules::rule_set;

use crate::support::{check_cases, script, scripts_in};

fn compare(file: &str) -> Totals {
    let mut report = Vec::new();
    let totals = compare::run(&script(file), &rule_set(), &mut report).unwrap();
    let problems = totals.differ + totals.invalid + totals.unsupported;
    assert_eq!(problems, 0, "{}", String::from_utf8_lossy(&report));
    totals
}

#[test]
fn every_deployed_rule_has_a_case_on_which_it_fires() {
    let unshown = check_cases(
        &scripts_in("rules/cases"),
        &rule_set(),
        cases::check_quickly,
    );
    assert!(unshown.is_empty(), "no case shows {unshown:?} firing");
}

#[test]
fn rules_decline_or_keep_the_answer_at_each_hazard() {
    check_cases(
        &[script("integration/sql/guards.sql")],
        &rule_set(),
        cases::check,
    );
}

#[test]
fn the_hazard_queries_show_no_difference() {
    let totals = compare("integration/sql/hazards.sql");
    assert!(totals.rewritten > totals.queries / 2, "{totals}");
}

#[test]
fn the_rules_alone_do_not_repeat_stock_faults() {
    let totals = compare("integration/sql/stock-faults.sql");
    assert!(totals.rewritten > 0, "{totals}");
}

#[test]
fn random_queries_show_no_difference() {
    let campaign = Campaign {
        seed: 0,
        queries: 200,
    };
    let mut log = Vec::new();
    let totals = campaign.run(&rule_set(), &mut log).unwrap().totals;
    assert_eq!(totals.differ, 0, "{}", String::from_utf8_lossy(&log));
    assert!(totals.queries > 180 && totals.rewritten > 120, "{totals}");
}

#[test]
fn the_papers_semi_join_moves_below_the_aggregate() {
    let mut out = Vec::new();
    demo::paper_example(&rule_set(), &mut out).unwrap();
    let out = String::from_utf8(out).unwrap();
    let (before, after) = out.split_once("After").unwrap();
    let join_is_on_top =
        |plan: &str| plan.find("LeftSemi Join").unwrap() < plan.find("Aggregate:").unwrap();
    assert!(join_is_on_top(before) && !join_is_on_top(after), "{out}");
}

#[test]
fn the_papers_rules_rewrite_most_of_tpch_and_keep_its_rows() {
    let paper = demo::paper_rules(&rule_set()).unwrap();
    let choices = [
        ("paper", Mode::Alone, paper),
        ("library", Mode::Alone, rule_set()),
        ("library", Mode::Added, rule_set()),
    ];
    let mut out = Vec::new();
    let tallies = demo::tpch(0.01, &choices, &mut out).unwrap();
    let out = String::from_utf8(out).unwrap();
    assert!(tallies.iter().all(|tally| tally.differ == 0), "{out}");
    assert!(tallies[0].changed >= 14, "{out}");
}

//! Budgets: a verdict is repeatable, and every rule gets one.

use std::fs;

use rulescript_build::check_text;
use rulescript_build::ir::Rule;
use rulescript_build::prove::{Options, Verdict, prove_all, proves};

use crate::{decide, decide_with, is_proved, load};

fn reason(verdict: Verdict) -> String {
    match verdict {
        Verdict::Unknown(why) => why,
        other => panic!("not unknown: {other:?}"),
    }
}

/// `step` applied to `L` so many times, where `#` is the plan so far.
fn nest(step: &str, times: usize) -> String {
    (0..times).fold("L".into(), |plan: String, _| step.replace('#', &plan))
}

#[test]
fn a_rule_over_budget_is_unknown() {
    let source = "rule R { Distinct(Project(F, L)) => Project(F, L) where key(F, L) }";
    for budget in [0, 1, 100] {
        let outcome = decide_with(
            source,
            &Options {
                budget,
                ..Options::default()
            },
        );
        assert!(reason(outcome.verdict).contains("budget"));
    }
    assert!(is_proved(&decide_with(
        source,
        &Options {
            budget: u32::MAX,
            ..Options::default()
        }
    )));
}

/// The budget is so tight that it decides some of the verdicts.
#[test]
fn queries_and_verdicts_depend_on_neither_jobs_nor_order() {
    let run = |rules: &[Rule], jobs| {
        let directory = tempfile::tempdir().unwrap();
        let emit_smt = Some(directory.path().to_owned());
        let outcomes = prove_all(
            rules,
            &Options {
                emit_smt,
                budget: 200_000,
                jobs,
                cache: None,
            },
        );
        let script = |rule: &Rule| directory.path().join(format!("{}.smt2", rule.name));
        let results = rules.iter().zip(outcomes.unwrap());
        results
            .map(|(r, o)| (is_proved(&o), fs::read_to_string(script(r)).unwrap()))
            .collect::<Vec<_>>()
    };
    let mut rules = load(&["rules/aggregates.rules"]);
    rules.truncate(14);
    let alone = run(&rules, 1);
    assert!(alone.iter().any(|(proved, _)| *proved) && alone.iter().any(|(proved, _)| !proved));
    rules.reverse();
    assert!(run(&rules, 4).iter().rev().eq(&alone));
}

#[test]
fn a_normal_form_that_blows_up_is_given_up() {
    for (step, times) in [
        ("Project(|x, y| F(x, y), Join(P, #, Union(L, L)))", 20),
        ("Project(|x| F(x, x), #)", 28),
        ("Project(|x| if P(x) then F(x) else x, #)", 28),
        ("Project(|x, w| F(x, w), Window(G, W, #))", 20),
        ("ExceptAll(Project(F, #), L)", 25),
        ("IntersectAll(#, L)", 40),
        ("Project(|x, _| x, Window(G, W, Filter(|_| false, #)))", 20),
        (
            "Project(|k, n| k * n, Aggregate(|x| x * x, |x| sum(x * x), #))",
            12,
        ),
    ] {
        let plan = nest(step, times);
        let rules = check_text(&format!("rule R {{ {plan} => Union({plan}, L) }}")).unwrap();
        assert!(!proves(&rules[0]), "{step}");
    }
    let plan = nest("Project(|x| F(x, x), #)", 28);
    assert!(
        reason(decide(&format!("rule R {{ {plan} => {plan} }}")).verdict).contains("too large")
    );
}

#[test]
fn a_product_of_many_sums_is_given_up() {
    let factors: Vec<_> = (0..24).map(|i| format!("(F{i}(x) + G{i}(x))")).collect();
    let product = factors.join(" * ");
    let rules = check_text(&format!("rule R {{ Filter(|x| {product} > 0, L) => L }}")).unwrap();
    assert!(!proves(&rules[0]));
}

#[test]
fn a_self_join_too_wide_to_permute_is_compared_in_one_order() {
    let plan = nest("Project(|x, y| F(x, y), Join(P, #, L))", 14);
    let rule = |to: &str| check_text(&format!("rule R {{ Filter(Q, {plan}) => {to} }}")).unwrap();
    assert!(proves(
        &rule(&format!("Filter(|x| Q(x) is true, {plan})"))[0]
    ));
    assert!(!proves(&rule(&plan)[0]));
}

#[test]
fn constraints_that_feed_each_other_do_not_hang() {
    let source = "rule R { Filter(P, L) => L
        where references(K, L, J, L), references(H, L, J, L), key(J, L),
            every(|x| K(x) is not null and H(x) is not null, L), forall |x| Q(x) <=> Q(F(x)) }";
    assert!(!proves(&check_text(source).unwrap()[0]));
}

#[test]
fn large_literals_are_exact() {
    let big = i64::MAX;
    let rule = |to: &str| {
        format!("rule R {{ Values({big} * {big} + {big} > {big} * {big}) => Values({to}) }}")
    };
    assert!(proves(&check_text(&rule("true")).unwrap()[0]));
    assert!(!proves(&check_text(&rule("false")).unwrap()[0]));
}

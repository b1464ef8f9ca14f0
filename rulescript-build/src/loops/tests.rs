//! The model engine needs no proof, so these tests lower rules without one.

use super::*;
use crate::lower::lower_unproved;
use crate::{check_paths, check_text};

fn lowered(rules: &[Rule]) -> Vec<(&Rule, Program)> {
    let lower = |rule| Some((rule, lower_unproved(rule).ok()?));
    rules.iter().filter_map(lower).collect()
}

/// Each loop among the normalizing rules, as their names with a space between.
fn names(rules: &[Rule]) -> Vec<String> {
    let mut rules = lowered(rules);
    rules.retain(|(rule, _)| !rule.explore);
    let name = |member: &usize| rules[*member].0.name.as_str();
    let loops = loops(&rules);
    loops
        .iter()
        .map(|members| Vec::from_iter(members.iter().map(name)).join(" "))
        .collect()
}

/// The loops among rules called `A`, `B` and so on.
fn loops_of(bodies: &[&str]) -> Vec<String> {
    let items = ('A'..)
        .zip(bodies)
        .map(|(name, body)| format!("rule {name} {{ {body} }}"));
    let rules = check_text(&items.collect::<String>()).unwrap();
    assert_eq!(lowered(&rules).len(), bodies.len());
    names(&rules)
}

#[test]
fn a_rule_that_matches_its_own_output_loops() {
    for body in [
        "Join(P, L, R) => Project(|y, x| (x, y), Join(|y, x| P(x, y), R, L))",
        "Filter(P, Filter(Q, L)) => Filter(Q, Filter(P, L))",
        "Filter(P, L) => Union(Filter(P, L), Empty)",
        "Filter(P, L) => Filter(|x| P(x) is true, L)",
        "Filter(P, L) => Filter(|x| P(x) or (P(x) and P(x) is true), L)",
        "Project(F, L) => Project(F, Project(|x| x, L))",
        "Distinct(L) => Distinct(Union(L, L))",
    ] {
        assert_eq!(loops_of(&[body]), ["A"], "{body}");
    }
}

#[test]
fn a_progress_guard_ends_a_loop() {
    for body in [
        "Join(P, L, R) => Filter(P, Join(|_, _| true, L, R))",
        "Join(P, L, R) => Join(P, SemiJoin(P, L, R), R)",
        "Join(|x, y| P(x) and C(x, y), L, R) => Join(C, Filter(P, L), R)",
        "Join(|x, y| K(x) = J(y), L, R) => Join(|x, y| K(x) = J(y), Filter(|x| K(x) is not null, L), R)",
        "SemiJoin(P, L, R) => SemiJoin(P, L, Distinct(R))",
        "Union(L, Union(M, R)) => Union(L, M, R)",
        "Limit(N(), Union(L, R)) => Limit(N(), Union(Limit(N(), L), Limit(N(), R)))",
        "Sort(K, Union(L, R)) => Sort(K, Union(Sort(K, L), Sort(K, R)))",
        "SemiJoin(|x, y| P(x, H(y)), L, R) => SemiJoin(P, L, Project(H, R))",
        "SemiJoin(|x, (y, _)| P(x, y), L, R) => SemiJoin(P, L, Project(|y, _| y, R))",
    ] {
        assert_eq!(loops_of(&[body]), [""; 0], "{body}");
    }
}

#[test]
fn rules_that_undo_each_other_loop() {
    let down = "Filter(P, Project(F, L)) => Project(F, Filter(|x| P(F(x)), L))";
    let up = "Project(F, Filter(|x| P(F(x)), L)) => Filter(P, Project(F, L))";
    let bystander = "Filter(P, Filter(Q, L)) => Filter(|x| Q(x) and P(x), L)";
    assert_eq!(loops_of(&[down, bystander, up]), ["A C"]);
    assert_eq!(loops_of(&[down, bystander]), [""; 0]);
    let three = [
        "Filter(P, Join(|_, _| true, L, R)) => Join(P, L, R)",
        "Join(|x, y| K(x) = J(y), L, R) => Filter(|x, y| K(x) = J(y), LeftJoin(|x, y| K(x) = J(y), L, R))",
        "Filter(|x, y| K(x) = J(y), LeftJoin(|x, y| K(x) = J(y), L, R)) => Filter(|x, y| K(x) = J(y), Join(|_, _| true, L, R))",
    ];
    assert_eq!(loops_of(&three), ["A B C"]);
}

#[test]
fn a_loop_may_need_a_constraint_to_hold() {
    let add = "SemiJoin(P, L, R) => SemiJoin(P, L, Distinct(R))";
    let remove = "SemiJoin(P, L, Distinct(R)) => SemiJoin(P, L, R) where key(|y| y, R)";
    assert_eq!(loops_of(&[add, remove]), ["A B"]);
    let add = "Join(|x, y| K(x) = J(y), L, R) => Join(|x, y| K(x) = J(y), Filter(|x| K(x) is not null, L), R)";
    assert_eq!(
        loops_of(&[add, "Filter(P, L) => L where every(P, L)"]),
        [""; 0]
    );
}

#[test]
fn rules_loop_only_where_one_engine_normalizes_with_all() {
    let with = |first, second| {
        let text = format!(
            "{first} rule A {{ Distinct(Filter(P, L)) => Filter(P, Distinct(L)) }}
             {second} rule B {{ Filter(P, Distinct(L)) => Distinct(Filter(P, L)) }}"
        );
        names(&check_text(&text).unwrap())
    };
    assert_eq!(with("#[engines(calcite)]", ""), ["A B"]);
    assert_eq!(
        with("#[engines(calcite)]", "#[engines(cockroach)]"),
        [""; 0]
    );
}

#[test]
fn the_library_has_no_loop() {
    assert_eq!(names(&check_paths(&["../rules".into()]).unwrap()), [""; 0]);
}

/// The rules whose programs decline on their own left sides, and how many were tried.
fn idle(directory: &str) -> (Vec<String>, usize) {
    let rules = check_paths(&[directory.into()]).unwrap();
    let mut rules = lowered(&rules);
    rules.retain(|(rule, _)| seed::seed(rule, 1).is_some());
    let idle = rules
        .iter()
        .filter(|(rule, program)| start(rule, program).is_none());
    (
        idle.map(|(rule, _)| rule.name.clone()).collect(),
        rules.len(),
    )
}

/// Whether the first rule fires on the left side of the second.
fn fires(body: &str, on: &str) -> bool {
    let rules = check_text(&format!("rule A {{ {body} }} rule B {{ {on} => Empty }}")).unwrap();
    let (program, plan) = (
        lower_unproved(&rules[0]).unwrap(),
        seed::seed(&rules[1], 1).unwrap(),
    );
    machine::run(&program, &plan, &mut Facts::default()).is_some()
}

#[test]
fn a_symbol_takes_what_its_other_uses_allow() {
    let constant_keys = "Aggregate(|x| (K(x), G(x)), A, Filter(|x| K(x) = C() and P(x), L))
        => Project(|k, v| ((C(), k), v), Aggregate(G, A, Filter(|x| K(x) = C() and P(x), L)))";
    let grouped =
        |keys| format!("Aggregate(|a, b, c| {keys}, A, Filter(|a, b, c| b = 1 and a = 2, L))");
    assert!(fires(constant_keys, &grouped("(c, a)")));
    assert!(!fires(constant_keys, &grouped("c")));

    let dependent_keys = "Aggregate(|x| (G(x), F(G(x))), A, L) => Project(|k, v| ((k, F(k)), v), Aggregate(G, A, L))";
    assert!(fires(
        dependent_keys,
        "Aggregate(|a, b, c| (a, H(a, b), b), A, L)"
    ));
    assert!(!fires(
        dependent_keys,
        "Aggregate(|a, b, c| (a, H(a, c), b), A, L)"
    ));
}

#[test]
fn sort_keys_are_cut_by_position() {
    let rule = "Sort(|x, y| (K(x), J(y)), Join(P, L, R)) => Sort(|x, y| (K(x), J(y)), Filter(P, Join(|_, _| true, L, R)))";
    let sorted = |keys| format!("Sort(|(a, b), c| {keys}, Join(P, L, R))");
    assert!(fires(rule, &sorted("(b, a, c)")));
    assert!(!fires(rule, &sorted("(a, c, b)")));
    assert!(!fires(rule, &sorted("(c, a)")));

    let by_group = "Sort(|k, _| k, Aggregate(G, A, Project(F, L))) => Sort(|k, _| k, Aggregate(|x| G(F(x)), |x| A(F(x)), L))";
    let sorted = |keys| format!("Sort(|(a, b), v| {keys}, Aggregate(G, A, Project(F, L)))");
    assert!(fires(by_group, &sorted("(b, a)")));
    assert!(!fires(by_group, &sorted("(b, a, v)")));
    assert!(!fires(by_group, &sorted("a")));
}

/// A test of the lowering: a program that declines here would hardly ever fire in an engine.
#[test]
fn a_program_fires_on_its_own_left_side() {
    for directory in ["../rules", "tests/corpus/sound"] {
        let (idle, tried) = idle(directory);
        assert!(idle.is_empty() && tried > 0, "{idle:?}");
    }
    // These were written to stretch the prover, and some patterns say too little to divide by.
    let (idle, tried) = idle("tests/rules");
    assert!(idle.len() * 25 < tried, "{idle:?} of {tried}");
}

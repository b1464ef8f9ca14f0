//! The guards that lowering derives from a rule. The engines' harnesses run the programs.

use rulescript_build::lower::{Form, Kind, Op, Program, Property, lower};
use rulescript_build::prove::{Options, Verdict, prove_all};
use rulescript_build::{Config, check_text};

const TOP: &str = "operator Top(N: Num, K: X -> V, L: Bag<X>) -> Bag<X> { Limit(N, Sort(K, L)) }";

fn try_lower(body: &str) -> Result<Program, String> {
    let rules = check_text(&format!("{TOP} rule R {{ {body} }}")).unwrap();
    match prove_all(&rules, &Options::default())
        .unwrap()
        .remove(0)
        .verdict
    {
        Verdict::Proved(rule) => lower(&rule),
        other => panic!("{body} is not proved: {other:?}"),
    }
}

fn has(body: &str, is_wanted: impl Fn(&Op) -> bool) -> bool {
    count(body, is_wanted) > 0
}

fn count(body: &str, is_wanted: impl Fn(&Op) -> bool) -> usize {
    let steps = try_lower(body).unwrap().steps;
    steps.iter().filter(|step| is_wanted(&step.op)).count()
}

/// The symbols that the rule requires to be unable to fail.
fn infallible(body: &str) -> String {
    let steps = try_lower(body).unwrap().steps;
    let guards = steps.iter().filter(|step| {
        matches!(
            step.op,
            Op::Require {
                property: Property::Infallible,
                ..
            }
        )
    });
    let mut symbols: Vec<_> = guards
        .map(|step| &step.comment.as_ref().unwrap()[..1])
        .collect();
    symbols.sort_unstable();
    symbols.concat()
}

#[test]
fn a_function_that_sees_new_rows_must_not_fail() {
    for (body, exposed) in [
        (
            "Filter(P, Project(F, L)) => Project(F, Filter(|x| P(F(x)), L))",
            "",
        ),
        (
            "Project(F, Filter(|x| P(F(x)), L)) => Filter(P, Project(F, L))",
            "F",
        ),
        (
            "Filter(P, Filter(Q, L)) => Filter(|x| Q(x) and P(x), L)",
            "P",
        ),
        ("Filter(P, Filter(Q, L)) => Filter(Q, Filter(P, L))", "P"),
        (
            "Filter(P, Union(L, R)) => Union(Filter(P, L), Filter(P, R))",
            "",
        ),
        (
            "Filter(P, ExceptAll(L, R)) => ExceptAll(Filter(P, L), R)",
            "P",
        ),
        (
            "Join(P, L, R) => Project(|y, x| (x, y), Join(|y, x| P(x, y), R, L))",
            "",
        ),
        (
            "Project(|x, y| (F(x), y), Join(|_, _| true, L, R)) => Join(|_, _| true, Project(F, L), R)",
            "F",
        ),
        (
            "Aggregate(|x, _| G(x), |_| (), LeftJoin(P, L, R)) => Aggregate(G, |_| (), L)",
            "",
        ),
        (
            "Aggregate(G, A, Filter(|x| P(G(x)), L)) => Filter(|k, _| P(k), Aggregate(G, A, L))",
            "AG",
        ),
        (
            "Filter(|k, v| P(k) and Q(k, v), Aggregate(G, A, L)) => Filter(Q, Aggregate(G, A, Filter(|x| P(G(x)), L)))",
            "P",
        ),
        (
            "Project(|x| if P(x) then F(x) else null, L) => Project(|x, v| if P(x) then v else null, Project(|x| (x, F(x)), L))",
            "F",
        ),
        // The right input runs even where the left one is empty.
        (
            "Filter(|_, y| P(y), Join(|_, _| true, L, R)) => Join(|_, _| true, L, Filter(P, R))",
            "P",
        ),
        (
            "Filter(|x, _| P(G(x)), Window(G, W, L)) => Window(G, W, Filter(|x| P(G(x)), L))",
            "",
        ),
        (
            "Window(G, W, Filter(|x| P(G(x)), L)) => Filter(|x, _| P(G(x)), Window(G, W, L))",
            "GW",
        ),
        // Each result of `P` shows, so `from` must have computed it.
        (
            "Project(|x, _| x, Join(|x, (k, v)| G(x) <=> k and P(x, v), L, Aggregate(G, A, L))) => Project(|x, _| x, Filter(P, Window(G, A, L)))",
            "",
        ),
    ] {
        assert_eq!(infallible(body), exposed, "{body}");
    }
}

#[test]
fn a_function_that_moves_below_a_limit_must_not_fail() {
    for (body, exposed) in [
        ("Limit(N(), Project(F, L)) => Project(F, Limit(N(), L))", ""),
        (
            "Project(F, Limit(N(), L)) => Limit(N(), Project(F, L))",
            "F",
        ),
        (
            "Project(F, Offset(N(), L)) => Offset(N(), Project(F, L))",
            "F",
        ),
        ("Filter(P, Sort(K, L)) => Sort(K, Filter(P, L))", ""),
        ("Sort(K, Filter(P, L)) => Filter(P, Sort(K, L))", "K"),
    ] {
        assert_eq!(infallible(body), exposed, "{body}");
    }
}

#[test]
fn a_plan_that_runs_twice_must_be_deterministic() {
    let checks = |body| has(body, |op| matches!(op, Op::Deterministic { .. }));
    assert!(checks("Join(P, L, R) => Join(P, SemiJoin(P, L, R), R)"));
    assert!(checks("ExceptAll(L, L) => Empty"));
    assert!(checks("Apply(|_| R, L) => Join(|_, _| true, L, R)"));
    assert!(!checks("Union(L, R) => Union(R, L)"));
}

#[test]
fn a_rule_that_loses_its_inputs_order_needs_an_unordered_one() {
    let checks = |body| has(body, |op| matches!(op, Op::Unordered { .. }));
    assert!(checks(
        "Filter(P, L) => SemiJoin(|x, _| P(x), L, Values(1))"
    ));
    assert!(!checks("Filter(|_| true, L) => L"));
    assert!(!checks("Filter(|_| false, L) => Empty"));
}

#[test]
fn a_limit_relies_on_the_order_of_its_input() {
    let checks = |body| has(body, |op| matches!(op, Op::Unordered { .. }));
    assert!(!checks("Limit(N(), Union(L, Empty)) => Limit(N(), L)"));
    assert!(checks("Limit(N(), L) => Limit(N(), Union(L, Empty))"));
    assert!(checks(
        "Distinct(Limit(N(), L)) => Distinct(Limit(N(), Union(L, Empty)))"
    ));
    assert!(!checks(
        "Limit(N(), Project(F, L)) => Project(F, Limit(N(), L))"
    ));
    assert!(!checks("Sort(K, Sort(J, L)) => Sort(K, L)"));
}

#[test]
fn a_semi_join_keeps_no_order() {
    let exists = "Filter(|x| exists(Filter(|y| P(x, y), R))";
    let reason = try_lower(&format!("Sort(K, {exists}, L)) => {exists}, Sort(K, L))")).unwrap_err();
    assert!(reason.contains("to keep the order"), "{reason}");
    let over_values = "Filter(P, L) => Filter(|x| exists(Filter(|_| P(x), Values(1))), L)";
    assert!(has(over_values, |op| matches!(op, Op::Unordered { .. })));
}

#[test]
fn sort_keys_of_one_type_must_have_the_same_directions() {
    let compares_directions = |body| {
        let steps = try_lower(body).unwrap().steps;
        steps.iter().any(|step| {
            matches!(step.op, Op::Same { first, .. } if matches!(steps[first.0].op, Op::Directions { .. }))
        })
    };
    assert!(compares_directions(
        "Sort(K, Limit(N(), Sort(K, L))) => Limit(N(), Sort(K, L))"
    ));
    assert!(compares_directions(
        "Sort(|x| F(x) + 1, Sort(|x| G(x) + 1, L)) => Sort(|x| F(x) + 1, L)"
    ));
    assert!(!compares_directions("Sort(K, Sort(J, L)) => Sort(K, L)"));
}

#[test]
fn a_sort_key_must_be_substitutable_where_its_value_is_seen() {
    let checks = |body| {
        has(body, |op| {
            matches!(
                op,
                Op::Require {
                    property: Property::Substitutable,
                    ..
                }
            )
        })
    };
    assert!(!checks("Filter(P, Sort(K, L)) => Sort(K, Filter(P, L))"));
    assert!(checks(
        "Filter(|x| P(K(x)), Sort(K, L)) => Sort(K, Filter(|x| P(K(x)), L))"
    ));
    assert!(checks(
        "Filter(P, Sort(|x| x, L)) => Sort(|x| x, Filter(P, L))"
    ));
}

#[test]
fn a_pushed_limit_is_not_pushed_again() {
    let guards = |body| count(body, |op| matches!(op, Op::NotYetLimited { .. }));
    assert_eq!(
        guards("Limit(N(), Union(L, R)) => Limit(N(), Union(Limit(N(), L), Limit(N(), R)))"),
        2
    );
    assert_eq!(
        guards(
            "Limit(N(), Sort(|x, _| K(x), LeftJoin(C, L, R))) => Limit(N(), Sort(|x, _| K(x), LeftJoin(C, Limit(N(), Sort(K, L)), R)))"
        ),
        1
    );
    assert_eq!(
        guards("Limit(N(), Project(F, L)) => Project(F, Limit(N(), L))"),
        0
    );
}

#[test]
fn a_count_that_is_a_sum_is_solved_for() {
    let body = "Offset(M(), Limit(N() + M(), L)) => Offset(M(), Limit(M() + N(), L))";
    assert!(has(body, |op| matches!(
        op,
        Op::Make {
            form: Form::Subtract,
            ..
        }
    )));
}

#[test]
fn every_rule_of_the_corpus_is_lowered() {
    let report = Config::new().rules("tests/corpus/sound").verify().unwrap();
    for rule in report.proved().unwrap() {
        assert_eq!(lower(&rule).err(), None, "{}", rule.rule().name);
    }
}

#[test]
fn exists_is_matched_and_built_as_a_join() {
    let (p, q) = (
        "exists(Filter(|y| P(x, y), R))",
        "exists(Filter(|y| Q(x, y), R))",
    );
    let either = "exists(Filter(|y| P(x, y) or Q(x, y), R))";
    let kinds = |body: String| Vec::from_iter(try_lower(&body).unwrap().kinds());
    assert_eq!(
        kinds(format!(
            "Filter(|x| not {either}, L) => Filter(|x| not {p} and not {q}, L)"
        )),
        [Kind::AntiJoin]
    );
    assert_eq!(
        kinds(format!(
            "Filter(|x| {either}, L) => Filter(|x| {p} or {q}, L)"
        )),
        [Kind::SemiJoin, Kind::MarkJoin]
    );
}

#[test]
fn a_key_that_only_a_constraint_names_is_the_whole_row() {
    let steps = try_lower("Distinct(L) => L where key(K, L)").unwrap().steps;
    assert!(steps.iter().any(|step| {
        matches!(step.op, Op::Key { plan, key } if steps[key.0].op == Op::Columns { plan })
    }));
}

#[test]
fn an_aggregate_with_no_key_is_built_as_a_filtered_scalar_one() {
    let body = "Project(|_, v| v, Aggregate(|_| C(), A, L)) => Aggregate(|_| (), A, L)";
    assert!(has(body, |op| matches!(op, Op::ScalarAggregate { .. })));
    assert!(has(body, |op| matches!(
        op,
        Op::Make {
            form: Form::Greater,
            ..
        }
    )));
}

#[test]
fn only_compared_types_must_be_substitutable() {
    let checks = |body| {
        has(body, |op| {
            matches!(
                op,
                Op::Require {
                    property: Property::Substitutable,
                    ..
                }
            )
        })
    };
    assert!(checks("Distinct(Distinct(L)) => Distinct(L)"));
    assert!(checks(
        "Filter(|x| F(x) = F(x), L) => Filter(|x| F(x) is not null, L)"
    ));
    assert!(!checks(
        "Filter(P, Union(L, R)) => Union(Filter(P, L), Filter(P, R))"
    ));
}

#[test]
fn what_a_rule_adds_is_not_added_twice() {
    let not_null = "Join(|x, y| K(x) = J(y), L, R) => Join(|x, y| K(x) = J(y), Filter(|x| K(x) is not null, L), R)";
    assert!(has(not_null, |op| matches!(op, Op::Unenforced { .. })));
    assert!(has(
        "SemiJoin(P, L, R) => SemiJoin(P, L, Distinct(R))",
        |op| matches!(op, Op::NotYetGrouped { .. })
    ));
    assert!(!has(
        "Filter(P, Distinct(L)) => Distinct(Filter(P, L))",
        |op| matches!(op, Op::Unenforced { .. } | Op::NotYetGrouped { .. })
    ));
}

#[test]
fn a_rule_that_no_engine_can_run_says_why() {
    for (body, reason) in [
        ("L => Union(L, Empty)", "bare symbol"),
        (
            "Join(|_, _| true, L, R) => Apply(|_| R, L)",
            "builds `Apply`",
        ),
        (
            "Filter(P, L) => Filter(|x| P(x) and Q(x), L) where every(Q, L)",
            "binds `Q`",
        ),
        ("Aggregate(|_| (), A, Empty) => Empty", "no key"),
        (
            "Filter(|_| true, L) => SemiJoin(|_, _| true, L, Union(M, M)) where exists(M)",
            "`exists`",
        ),
        (
            "Filter(|x| exists(Filter(|y| P(x, y), R)), L) => SemiJoin(P, L, R)",
            "one plan",
        ),
        ("Distinct(L) => Sort(|x| x, Distinct(L))", "direction"),
        ("Limit(N(), Sort(K, L)) => Top(N(), K, L)", "directions"),
        ("Limit(N() * M(), Empty) => Empty", "one number"),
    ] {
        let found = try_lower(body).unwrap_err();
        assert!(found.contains(reason), "{body}: {found}");
    }
}

#[test]
fn every_program_tests_nodes_first_and_reads_only_earlier_steps() {
    let report = Config::new().rules("tests/rules").verify().unwrap();
    let programs: Vec<_> = report
        .proved()
        .unwrap()
        .iter()
        .filter_map(|rule| lower(rule).ok())
        .collect();
    assert!(
        programs.len() * 4 >= report.rules.len() * 3,
        "only {} of {} were lowered",
        programs.len(),
        report.rules.len()
    );
    for program in programs {
        let is_test = |op: &Op| {
            matches!(
                op,
                Op::Node { .. } | Op::Operator { .. } | Op::Arrange { .. }
            )
        };
        assert!(program.steps.is_sorted_by_key(|step| !is_test(&step.op)));
        assert!(matches!(
            program.steps.last().unwrap().op,
            Op::Finish { .. }
        ));
        for (index, step) in program.steps.iter().enumerate() {
            assert!(
                step.op
                    .registers()
                    .iter()
                    .all(|read| read.0 < index && program.steps[read.0].name.is_some())
            );
        }
    }
}

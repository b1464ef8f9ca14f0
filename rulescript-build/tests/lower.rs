//! The guards that lowering derives from a rule. The engines' harnesses run the programs.

use rulescript_build::lower::{Op, Program, Property, lower};
use rulescript_build::prove::{Options, Verdict, prove_all};
use rulescript_build::{Config, check_text};

fn try_lower(body: &str) -> Result<Program, String> {
    let rules = check_text(&format!("rule R {{ {body} }}")).unwrap();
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
    try_lower(body)
        .unwrap()
        .steps
        .iter()
        .any(|step| is_wanted(&step.op))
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
            "Project(|x| if P(x) then F(x) else F(x), L) => Project(F, L)",
            "F",
        ),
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

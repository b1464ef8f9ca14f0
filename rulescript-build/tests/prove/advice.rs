//! Suggested constraints, unneeded ones, and contradictory ones.

use rulescript_build::prove::Verdict;

use crate::{decide, is_proved};

fn suggestion(rewrite: &str) -> Option<String> {
    match decide(&format!("rule Wrong {{ {rewrite} }}")).verdict {
        Verdict::Refuted { suggestion, .. } => suggestion,
        other => panic!("{rewrite} is not refuted: {other:?}"),
    }
}

#[test]
fn a_suggested_constraint_mends_the_rule_as_typed() {
    let cases = [
        (
            "Aggregate(G, |_| count(), L) => Project(|x| (G(x), 1), L)",
            "key(G, L)",
        ),
        ("Distinct(L) => L", "key(|x| x, L)"),
        (
            "Project(|x, _| x, LeftJoin(|x, y| K(x) = J(y), L, R)) => L",
            "unique(J, R)",
        ),
        (
            "Filter(|x| F(x) = F(x), L) => L",
            "every(|x| F(x) is not null, L)",
        ),
        (
            "SemiJoin(|x, y| K(x) = J(y), L, R) => Filter(|x| K(x) is not null, L)",
            "references(K, L, J, R)",
        ),
        (
            "Filter(P, LeftJoin(C, L, R)) => Filter(P, Join(C, L, R))",
            "forall |x| P(x, null) is not true",
        ),
        (
            "LeftJoin(C, L, Project(F, R)) => Project(|x, y| (x, F(y)), LeftJoin(|x, y| C(x, F(y)), L, R))",
            "F(null) is null",
        ),
        (
            "Project(F, IntersectAll(L, R)) => IntersectAll(Project(F, L), Project(F, R))",
            "injective(F)",
        ),
    ];
    for (rewrite, expected) in cases {
        assert_eq!(suggestion(rewrite).as_deref(), Some(expected), "{rewrite}");
        let mended = decide(&format!("rule Mended {{ {rewrite} where {expected} }}"));
        assert!(
            is_proved(&mended) && mended.warnings.is_empty(),
            "{rewrite}"
        );
    }
}

#[test]
fn nothing_is_suggested_where_no_constraint_helps() {
    assert_eq!(suggestion("Union(L, R) => L"), None);
}

#[test]
fn a_constraint_that_makes_the_rule_vacuous_is_not_suggested() {
    assert_eq!(
        suggestion("Union(L, Project(|x| F(x), L)) => L where F(null) is not null"),
        None
    );
}

#[test]
fn an_unneeded_constraint_gets_a_warning() {
    let outcome =
        decide("rule R { Distinct(Filter(P, L)) => Filter(P, L) where every(P, L), key(K, L) }");
    assert!(is_proved(&outcome));
    assert_eq!(
        outcome.warnings,
        ["the proof does not need the constraint `every(P, L)`"]
    );
}

#[test]
fn a_constraint_that_fixes_a_width_is_needed() {
    let outcome = decide(
        "rule R { Filter(|x| x is null, L) => Filter(|x| not (x is not null), L) where every(|x| (x < x) is not true, L) }",
    );
    assert!(is_proved(&outcome) && outcome.warnings.is_empty());
}

#[test]
fn of_two_constraints_that_each_suffice_only_one_is_unneeded() {
    let outcome = decide("rule R { Distinct(L) => L where key(K, L), key(J, L) }");
    assert_eq!(
        outcome.warnings,
        ["the proof does not need the constraint `key(J, L)`"]
    );
}

#[test]
fn contradictory_constraints_are_vacuous() {
    for constraints in [
        "false",
        "C() < 0, C() > 1",
        "C() is null, C() is not null",
        "forall |x| P(x), forall |x| not P(x)",
        "forall |x| P(x) and not P(x)",
        "forall |x| P(x) and x is not null",
        "forall |x| P(x) and x is null",
        "injective(|n| n * 0)",
        "key(|x| x, Values(1, 1))",
        "exists(L), every(|_| false, L)",
        "every(|n| n < 0, ScalarAggregate(|_| count(), L))",
        "exists(L), key(K, Union(L, L))",
    ] {
        let outcome = decide(&format!(
            "rule R {{ Filter(P, L) => L where {constraints} }}"
        ));
        assert!(
            matches!(outcome.verdict, Verdict::Vacuous),
            "{constraints}: {:?}",
            outcome.verdict
        );
    }
}

#[test]
fn constraints_that_only_empty_an_input_are_no_contradiction() {
    for constraints in [
        "every(P, L), every(|x| not P(x), L)",
        "key(K, Union(L, L))",
        "not exists(L)",
    ] {
        let outcome = decide(&format!(
            "rule R {{ Filter(P, L) => Empty where {constraints} }}"
        ));
        assert!(is_proved(&outcome), "{constraints}: {:?}", outcome.verdict);
    }
}

#[test]
fn a_type_of_no_columns_is_no_contradiction() {
    let outcome = decide(
        "rule R { Distinct(L) => Project(|_| null, Distinct(L)) where injective(|x| G(x)), every(|x| G(x) <=> G(null), L), forall |x| G(x) <=> C() }",
    );
    assert!(is_proved(&outcome), "{:?}", outcome.verdict);
}

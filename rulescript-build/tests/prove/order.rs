//! What a verdict says about sorted inputs and about counts.

use rulescript_build::check_text;
use rulescript_build::ir::{Signature, SymbolId};
use rulescript_build::prove::{Options, Outcome, Verdict};
use rulescript_build::refute::{Effort, refute_sorted};

use crate::{decide, decide_with};

/// The plan symbols with which a rule is not proved if they are sorted.
fn unsortable(outcome: &Outcome) -> Vec<SymbolId> {
    let Verdict::Proved(proved) = &outcome.verdict else {
        panic!("not proved: {:?}", outcome.verdict);
    };
    let is_plan = |id: &SymbolId| matches!(proved.rule().symbol(*id).signature, Signature::Plan(_));
    let ids = (0..proved.rule().symbols.len()).map(SymbolId);
    ids.filter(|id| is_plan(id) && !proved.allows_sorted(*id))
        .collect()
}

#[test]
fn an_input_may_be_sorted_unless_that_refutes_the_rule() {
    for (body, expected) in [
        (
            "Filter(P, Filter(Q, L)) => Filter(|x| P(x) and Q(x), L)",
            "",
        ),
        (
            "Filter(P, Project(F, L)) => Project(F, Filter(|x| P(F(x)), L))",
            "",
        ),
        ("Limit(N(), Project(F, L)) => Project(F, Limit(N(), L))", ""),
        (
            "Limit(N(), Union(L, R)) => Limit(N(), Union(Limit(N(), L), R))",
            "",
        ),
        ("Distinct(L) => L where key(K, L)", ""),
        ("Filter(P, L) => Union(Filter(P, L), Empty)", "L"),
        (
            "Filter(|x| exists(Filter(|y| P(x, y), R)), L) => SemiJoin(P, L, R)",
            "L",
        ),
        ("Limit(N(), L) => Limit(N(), Sort(|x| x, L))", "L"),
        (
            "Limit(N(), Union(Limit(N(), L), R)) => Limit(N(), Union(L, R))",
            "L",
        ),
        (
            "LeftJoin(P, Limit(1, L), Limit(1, R)) => LeftJoin(P, Limit(1, L), Limit(1, Distinct(R)))",
            "R",
        ),
    ] {
        let source = format!("rule R {{ {body} }}");
        let (rule, inputs) = (
            &check_text(&source).unwrap()[0],
            unsortable(&decide(&source)),
        );
        let names: String = inputs.iter().map(|id| &*rule.symbol(*id).name).collect();
        assert_eq!(names, expected, "{body}");
        let is_refuted = refute_sorted(rule, &inputs, Effort::Steps(200_000)).is_some();
        assert_eq!(is_refuted, !inputs.is_empty(), "{body}");
    }
}

#[test]
fn the_cache_remembers_which_inputs_may_be_sorted() {
    let directory = tempfile::tempdir().unwrap();
    let options = Options {
        cache: Some(directory.path().into()),
        ..Options::default()
    };
    let source = "rule R { Filter(|x| exists(Filter(|y| P(x, y), R)), L) => SemiJoin(P, L, R) }";
    let [cold, warm] = [(); 2].map(|()| decide_with(source, &options));
    assert!(warm.cached && !cold.cached);
    assert_eq!(unsortable(&cold).len(), 1);
    assert_eq!(unsortable(&warm), unsortable(&cold));
}

#[test]
fn a_count_that_cannot_be_natural_is_vacuous() {
    for body in [
        "Limit(0 - 1, L) => L",
        "Limit(null, L) => Empty",
        "Offset(N(), L) => L where N() < 0",
    ] {
        let verdict = decide(&format!("rule R {{ {body} }}")).verdict;
        assert!(matches!(verdict, Verdict::Vacuous), "{body}: {verdict:?}");
    }
}

#[test]
fn a_count_on_the_right_that_may_be_negative_needs_its_constraint() {
    let rule = "Offset(M(), Limit(N(), L)) => Limit(N() - M(), Offset(M(), L))";
    let guarded = decide(&format!("rule R {{ {rule} where M() <= N() }}"));
    assert!(unsortable(&guarded).is_empty() && guarded.warnings.is_empty());
    let Verdict::Refuted { counterexample, .. } = decide(&format!("rule R {{ {rule} }}")).verdict
    else {
        panic!("not refuted");
    };
    assert!(
        counterexample
            .to_string()
            .ends_with("the count `N() - M()` is -1"),
        "{counterexample}"
    );
}

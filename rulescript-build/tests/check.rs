//! Parsing and type checking.

use rulescript_build::ir::{Rule, Width};
use rulescript_build::{Error, check_paths, check_text};

fn rule(body: &str) -> Rule {
    check_text(&format!("rule R {{ {body} }}"))
        .unwrap()
        .remove(0)
}

/// Each error as `line: message`.
fn errors(text: &str) -> Vec<String> {
    match check_text(text) {
        Err(Error::Syntax(errors) | Error::Invalid(errors)) => errors
            .iter()
            .map(|e| format!("{}: {}", e.location().line, e.message()))
            .collect(),
        other => panic!("expected errors in {text}, got {other:?}"),
    }
}

fn signatures(rule: &Rule) -> Vec<String> {
    rule.symbols
        .iter()
        .map(|s| format!("{}: {}", s.name, rule.show(&s.signature)))
        .collect()
}

#[test]
fn the_corpus_checks_and_prints_back() {
    let rules = check_paths(&["tests/corpus".into()]).unwrap();
    assert!(rules.len() > 100);
    for original in rules.iter().filter(|rule| rule.name != "NotInToAntiJoin") {
        let text = original.show(&original.written).to_string();
        let reread = rule(&text);
        assert_eq!(reread.show(&reread.written).to_string(), text);
        assert_eq!(signatures(&reread), signatures(original));
    }
}

#[test]
fn position_gives_each_symbol_its_kind_and_type() {
    let rule = rule(
        "SemiJoin(|(k, v), y| P(k, y), Aggregate(G, A, L), R) => Aggregate(G, A, SemiJoin(|x, y| P(G(x), y), L, R))",
    );
    assert_eq!(
        signatures(&rule),
        [
            "L: Bag<X>",
            "G: X -> Z",
            "A: Bag<X> -> U",
            "R: Bag<Y>",
            "P: (Z, Y) -> Bool"
        ]
    );
}

#[test]
fn precedence_follows_the_language() {
    let rule =
        rule("Filter(|x| NOT F(x) + 1 * 2 = 3 IS Not TRUE Or P(x) and (Q(x) or true), L) => L");
    assert_eq!(
        rule.show(&rule.written.from).to_string(),
        "Filter(|x| not (F(x) + 1 * 2 = 3) is not true or P(x) and (Q(x) or true), L)"
    );
}

#[test]
fn widths_come_from_both_sides_and_from_operators() {
    let text = "operator Least(L: Bag<X>) -> Bag<X> { ScalarAggregate(|x| min(x), L) }
        rule R { Join(P, Join(Q, L: Bag<A>, M: Bag<B>), N: Bag<C>) => Join(|(_, b), _| b is null, Join(Q, Least(L), M), N) }";
    let rule = check_text(text).unwrap().remove(0);
    let widths: Vec<_> = rule
        .types
        .iter()
        .map(|ty| (ty.name.as_str(), ty.width))
        .collect();
    assert_eq!(
        widths,
        [
            ("A", Width::One),
            ("B", Width::AtLeastOne),
            ("C", Width::Any)
        ]
    );
}

#[test]
fn only_a_whole_grouping_key_needs_a_column() {
    let needs_column = |key: &str| {
        let rule = rule(&format!("Aggregate(|x| {key}, A, L) => Empty"));
        rule.types.iter().any(|ty| ty.width == Width::AtLeastOne)
    };
    assert!(needs_column("K(x)") && !needs_column("(K(x), H(x))"));
}

#[test]
fn expansion_captures_no_variable_and_folds_from_the_left() {
    let text = "operator Minus2(L: Bag<X>, R: Bag<X>) -> Bag<X> { ExceptAll(L, R) }
        operator Top(N: Num, A: Bag<X> -> V, L: Bag<X>) -> Bag<V> { ScalarAggregate(A, Limit(N, L)) }
        rule R { Top(K() + 1, |a, _| sum(a), Minus2(L, M, R)) => Empty }";
    let rule = check_text(text).unwrap().remove(0);
    assert_eq!(
        rule.show(&rule.expanded.from).to_string(),
        "ScalarAggregate(|x| sum(x.0), Limit(K() + 1, ExceptAll(ExceptAll(L, M), R)))"
    );
}

#[test]
fn docs_attributes_and_instances_are_kept() {
    let text = "// plain\n/// One.\n/* /// no */\n#[explore]\n///   Two.\n#[engines(calcite,)]\nrule R for J in [Join, LeftJoin,] { J(P, L, M,) => J(P, L, M) }";
    let rules = check_text(text).unwrap();
    assert_eq!(
        rules.iter().map(|r| &r.name).collect::<Vec<_>>(),
        ["R[Join]", "R[LeftJoin]"]
    );
    assert_eq!(rules[1].doc, ["One.", "  Two."]);
    assert_eq!((rules[1].explore, rules[1].location.line), (true, 7));
    assert_eq!(rules[1].engines, [rulescript_build::Engine::Calcite]);
}

#[test]
fn instances_may_range_over_the_known_aggregates() {
    let text = "rule R for M in [sum, MIN, count] {
        Aggregate(G, |x| (M(F(x)), M(distinct F(x))), L) => Empty }";
    let rules = check_text(text).unwrap();
    let shown = |rule: &Rule| format!("{} {}", rule.name, rule.show(&rule.written.from));
    assert_eq!(
        rules.iter().map(shown).collect::<Vec<_>>(),
        [
            "R[sum] Aggregate(G, |x| (sum(F(x)), sum(distinct F(x))), L)",
            "R[MIN] Aggregate(G, |x| (min(F(x)), min(distinct F(x))), L)",
            "R[count] Aggregate(G, |x| (count(F(x)), count(distinct F(x))), L)"
        ]
    );
    assert_eq!(
        errors("rule R for M in [max] { Distinct(M) => Empty }"),
        ["1: expected a plan, found `M`, which stands for `max`"]
    );
}

#[test]
fn every_type_error_is_reported_in_one_run() {
    let text = "rule A { Filter(|x| y, L) => L }\nrule B { Filter(P, L) =>\n Filter(Q, M) }\nrule C { Fliter(P, L) => L }";
    assert_eq!(
        errors(text),
        [
            "1: no variable `y` is bound here",
            "3: `Q` is on the right side only, so nothing says what it stands for",
            "3: `M` is on the right side only, so nothing says what it stands for",
            "4: unknown operator `Fliter`",
        ]
    );
}

#[test]
fn an_error_shows_its_source() {
    let shown = check_text("rule C { Fliter(P, L) => L }")
        .unwrap_err()
        .to_string();
    for part in [
        "input.rules:1:10",
        "rule C { Fliter(P, L) => L }",
        "^^^^^^",
        "did you mean `Filter`?",
    ] {
        assert!(shown.contains(part), "{shown}");
    }
}

#[test]
fn each_mistake_has_its_message() {
    for (text, message) in [
        (
            "rule R { L => Filter(|x| x, L) }",
            "expected `Bool`, found `X`",
        ),
        (
            "rule R { L => Filter(|a, b| true, L) }",
            "takes `(_, _)` apart, but is given `X`",
        ),
        (
            "rule R { Join(P, L, R) => Join(P, R, L) }",
            "`P` takes `(X, Y)`, but is given `(Y, X)`",
        ),
        (
            "rule R { Project(F, L) => L }",
            "the sides yield different columns",
        ),
        (
            "rule R { Filter(L, L) => L }",
            "`L` is a plan elsewhere, but a function here",
        ),
        (
            "rule R { Intersect(L, R) => L }",
            "`IntersectDistinct` or `IntersectAll`",
        ),
        (
            "rule R { Minus(L, R) => L }",
            "`ExceptDistinct` or `ExceptAll`",
        ),
        (
            "rule R { Filter(P) => L }",
            "takes 2 arguments, but is given 1",
        ),
        (
            "rule R { L => Project(|x| (x, null), L) }",
            "different columns",
        ),
        ("rule R { L => Empty(X) }", "unknown type `X`"),
        ("rule R { Union(L) => L }", "two or more plans"),
        (
            "rule R { Filter(|x| (x, x) < (x, x), L) => L }",
            "only a single column has an order",
        ),
        (
            "rule R { Filter(|x| F(x) = F(x, x), L) => L }",
            "mismatched types",
        ),
        (
            "rule R { Project(|x| sum(x), L) => L }",
            "`sum` is an aggregate",
        ),
        (
            "rule R { Aggregate(G, |x| x, L) => L }",
            "expected an aggregate",
        ),
        (
            "rule R { Apply(|x| Limit(F(x), R), L) => Empty }",
            "may depend on no row",
        ),
        (
            "rule R { Values(99999999999999999999) => Empty }",
            "may be at most",
        ),
        (
            "rule R { L => L where keys(F, L) }",
            "unknown constraint `keys`",
        ),
        (
            "rule R { L => L }\nrule R { L => L }",
            "also at input.rules:1",
        ),
        (
            "#[engines(oracle)] rule R { L => L }",
            "unknown engine `oracle`",
        ),
        ("operator O(L: Bag<X>) -> Bag<X> { O(L) }", "uses itself"),
        ("operator O(L: Bag<X>) -> Bag<X> { R }", "not a parameter"),
        (
            "operator Join(L: Bag<X>) -> Bag<X> { L }",
            "already an operator",
        ),
        ("rule R { Filter(P, L) L }", "expected `=>`, found `L`"),
        (
            "rule R { Filter(P, L) => }",
            "expected a plan or an expression, found `}`",
        ),
        ("rule R { L => L } /* open", "never closed"),
    ] {
        let found = errors(text);
        assert!(found[0].contains(message), "{text}: {found:?}");
    }
}

#[test]
fn distinct_marks_an_aggregate_and_remains_a_name() {
    for (written, printed) in [
        (
            "|x| (A(distinct x), COUNT(DISTINCT(F(x), x)))",
            "|x| (A(distinct x), count(distinct (F(x), x)))",
        ),
        (
            "|x| (A(distinct x, x), B(distinct ()), min(distinct not P(x)))",
            "",
        ),
        (
            "|distinct| (sum(distinct + 1), sum(distinct distinct), A(distinct))",
            "",
        ),
        ("|distinct| (A(distinct, 1), count(distinct is null))", ""),
        ("|x| count(exists(Distinct(L)))", ""),
    ] {
        let rule = rule(&format!("ScalarAggregate({written}, L) => Empty"));
        let printed = if printed.is_empty() { written } else { printed };
        assert_eq!(
            rule.show(&rule.written.from).to_string(),
            format!("ScalarAggregate({printed}, L)")
        );
    }
    assert_eq!(
        errors("rule R { Project(|x| F(distinct x), L) => Empty }"),
        ["1: only an aggregate takes `distinct`"]
    );
    assert_eq!(
        errors(
            "operator O(A: Bag<X> -> V, L: Bag<X>) -> Bag<V> { ScalarAggregate(|x| A(distinct x), L) }"
        ),
        ["1: an operator's parameter does not take `distinct`"]
    );
}

//! An error says what was probably meant.

use crate::errors;

#[test]
fn each_mistake_has_one_error_with_the_fix() {
    for (body, fix) in [
        ("Fliter(P, L) => L", "did you mean `Filter`?"),
        ("left_join(P, L, R) => Empty", "did you mean `LeftJoin`?"),
        ("LogicalProject(F, L) => Empty", "did you mean `Project`?"),
        ("UnionAll(L, R) => L", "did you mean `Union`?"),
        (
            "Frobnicate(L) => L",
            "define it with `operator Frobnicate(...)`",
        ),
        ("Filter(P, L) => Emtpy", "did you mean `Empty`?"),
        ("Filter(P, L) => Filter(Q, L)", "did you mean `P`?"),
        ("Union(L, M, N) => R", "did you mean `L`, `M` or `N`?"),
        ("Union(Left, Right) => Rigth", "did you mean `Right`?"),
        ("L => Filter(P, L)", "bring it in first, as a function"),
        ("Filter(L, |x| true) => L", "write `Filter(|x| true, L)`"),
        (
            "Filter(Distinct(L), P) => L",
            "write `Filter(P, Distinct(L))`",
        ),
        (
            "SemiJoin(L, R, |x, y| x = y) => L",
            "write `SemiJoin(|x, y| x = y, L, R)`",
        ),
        (
            "Aggregate(|x| sum(x), G, L) => Empty",
            "write `Aggregate(G, |x| sum(x), L)`",
        ),
        ("Limit(L, 1) => L", "write `Limit(1, L)`"),
        (
            "Filter(P, L) => Filter(L, P)",
            "write `Filter(P, L)`, or reorder them where `L`",
        ),
        (
            "Filter(L, P) => L",
            "an operator takes its functions before its plans",
        ),
        (
            "Distinct(L) => L where key(L, |x| x)",
            "write `key(|x| x, L)`",
        ),
        (
            "Join(P, L, R) => Join(|x, y| P(y, x), L, R)",
            "write `P(x, y)`",
        ),
        ("Join(P, L, R) => Join(P, R, L)", "write `|y, x| P(x, y)`"),
        (
            "Join(P, L, R) => Join(|y, x| P(x, y), R, L)",
            "`Project(|y, x| (x, y), ...)`",
        ),
        ("Distinct(L) -> L", "`from => to`"),
        ("Distinct(L) ⇒ L", "`from => to`"),
        ("Filter(|x| x == x, L) => L", "equality is `=`"),
        ("Filter(|x| P(x) && Q(x), L) => L", "write `and`"),
        ("Filter(|x| P(x) || Q(x), L) => L", "write `or`"),
        ("Filter(|x| !P(x), L) => L", "write `not`"),
        ("Filter(|x| x.a, L) => L", "take a row apart"),
        ("Values(-1) => Empty", "`0 - 1`"),
        ("L => L;", "no semicolons"),
        ("L => L -- why", "starts with `//`"),
        ("L => L }\n# why", "starts with `//`"),
        ("Sort(|x| K(x) DESC, L) => L", "any direction"),
        ("Filter(|x| x between 1 and 2, L) => L", "`a >= low and"),
        ("Filter(|x| x is distinct from 1, L) => L", "`a <=> b`"),
        ("Filter(|x| x in (1, 2), L) => L", "`a = b or a = c`"),
        ("Values(case when true then 1 end) => Empty", "`if p then"),
        ("ScalarAggregate(|_| COUNT(*), L) => Empty", "`count()`"),
        ("ScalarAggregate(count(), L) => Empty", "`|_| count()`"),
        ("Filter(true, L) => L", "write `|_| true`"),
        ("Filter(P(x), L) => L", "where `x` is the row"),
        (
            "Filter(x => P(x), L) => L",
            "a function is written `|x| ...`",
        ),
        ("Filter(P, L => L", "is not closed"),
        ("Distinct(input) => Empty", "starts with a capital"),
        ("Distinct(L) => L if key(K, L)", "follow `where`"),
        ("Distinct(L) => L where key(K, L) and P()", "with commas"),
        ("Entrée => Empty", "only ASCII"),
    ] {
        let found = errors(&format!("rule R {{ {body} }}"));
        let is_helpful = found[0].suggestion().is_some_and(|help| help.contains(fix));
        assert!(
            is_helpful && found.len() == 1,
            "{}\n{} errors",
            found[0],
            found.len()
        );
    }
}

#[test]
fn a_duplicate_name_shows_both_places() {
    let shown = errors("rule Twin { L => L }\n\nrule Twin { M => M }")[0].to_string();
    for part in [
        "3 | rule Twin { M",
        "1 | rule Twin { L",
        "---- first defined here",
    ] {
        assert!(shown.contains(part), "{shown}");
    }
}

#[test]
fn a_syntax_error_quotes_the_whole_sign() {
    for (body, message) in [
        ("L -> L", "expected a plan or an expression, found `->`"),
        (
            "Values(1 == 1) => L",
            "expected a plan or an expression, found `==`",
        ),
        ("Distinct(Empty() => L", "expected `)` or `,`, found `=>`"),
        (
            "Values(1 is 2) => L",
            "expected `null`, `true` or `false`, found `2`",
        ),
    ] {
        assert_eq!(
            errors(&format!("rule R {{ {body} }}"))[0].message(),
            message
        );
    }
}

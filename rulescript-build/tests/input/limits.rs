//! Input at each limit is accepted, and past it gets a short refusal.

use std::fs;

use rulescript_build::{check_paths, check_text};

use crate::errors;

#[track_caller]
fn assert_refused(text: &str, words: &str) {
    let found = errors(text);
    assert!(
        found.iter().any(|error| error.message().contains(words)),
        "{}",
        found[0]
    );
    assert!(
        found.iter().all(|error| error.to_string().len() < 1500),
        "{}",
        found[0]
    );
}

fn nest(opening: &str, levels: usize) -> String {
    let (open, close) = (opening.repeat(levels), ")".repeat(levels));
    format!("rule R {{ {open}L{close} => Empty }}")
}

#[test]
fn a_file_holds_a_mebibyte() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let check = |bytes: usize| {
        fs::write(&file, "/".repeat(bytes)).unwrap();
        check_paths(&[file.path().to_owned()]).map_err(|error| error.to_string())
    };
    assert!(check(1 << 20).is_ok());
    for bytes in [(1 << 20) + 1, 5 << 20] {
        assert!(check(bytes).unwrap_err().contains("at most 1 MiB"));
    }
}

#[test]
fn nesting_is_bounded() {
    assert!(check_text(&nest("Distinct(", 198)).is_ok());
    for opening in [
        "(",
        "not ",
        "|x, y| ",
        "if true then true else ",
        "true and ",
    ] {
        let text = format!(
            "rule R {{ Filter(|x| {} true, L) => L }}",
            opening.repeat(10_000)
        );
        assert_refused(&text, "nests more than 200 levels");
    }
}

#[test]
fn names_and_rules_have_a_greatest_length() {
    let named = |length| format!("rule {} {{ L => L }}", "N".repeat(length));
    assert!(check_text(&named(100)).is_ok());
    assert_refused(&named(100_000), "at most 100 characters");
    let union = |inputs| format!("rule R {{ Union({}) => L }}", "L, ".repeat(inputs));
    assert!(check_text(&union(2400)).is_ok());
    assert_refused(&union(100_000), "at most 5000 words");
}

#[test]
fn a_directory_has_so_many_instances_and_operators() {
    let pairs = |count| {
        let rule = |n| format!("rule R{n} for S in [Union, ExceptAll,] {{ S(L, L) => L }}\n");
        String::from_iter((0..count).map(rule))
    };
    assert_eq!(check_text(&pairs(5000)).unwrap().len(), 10_000);
    assert_refused(
        &(pairs(5000) + "#[explore] rule R { L => L }"),
        "at most 10000 rule instances",
    );
    let operator = |n| format!("operator O{n}(L: Bag<X>) -> Bag<X> {{ L }}\n");
    assert!(check_text(&String::from_iter((0..1000).map(operator))).is_ok());
    assert_refused(
        &String::from_iter((0..1001).map(operator)),
        "at most 1000 operators",
    );
}

#[test]
fn expansion_is_bounded_for_a_rule_and_for_a_directory() {
    let twice = "operator Twice(L: Bag<X>) -> Bag<X> { Union(L, L) }";
    assert_refused(
        &format!("{twice} {}", nest("Twice(", 60)),
        "`R` is too large",
    );
    assert_refused(&nest("Project(|x| (x, x), ", 60), "too large");
    let level = |n: usize| {
        let body = format!("Project(|a, _| a, O{n}(Project(|x| (x, x), L)))");
        format!("operator O{}(L: Bag<X>) -> Bag<X> {{ {body} }}", n + 1)
    };
    let levels: String = (0..30).map(level).collect();
    assert_refused(
        &format!("operator O0(L: Bag<X>) -> Bag<X> {{ L }} {levels}"),
        "too large",
    );
    let bomb = |n| nest("Twice(", 60).replace("rule R", &format!("rule R{n}"));
    let bombs = String::from_iter((0..500).map(bomb));
    assert_refused(
        &format!("{twice} {bombs}"),
        "the rule directory is too large",
    );
}

/// Each of these is within the limit, and writing them out would take seconds and gigabytes.
#[test]
fn a_directory_that_is_too_large_is_refused_before_it_is_checked() {
    let rule = |n| nest("T(", 15).replace("rule R", &format!("rule R{n} for T in [Twice]"));
    let found = errors(&format!(
        "operator Twice(L: Bag<X>) -> Bag<X> {{ Union(L, L) }} rule Faulty {{ L => M }} {}",
        String::from_iter((0..50).map(rule))
    ));
    let [only] = &found[..] else {
        panic!("{} errors", found.len());
    };
    assert!(only.message().contains("directory is too large"), "{only}");
}

#[test]
fn copies_of_a_variable_count_too() {
    let level = |n: usize| {
        let head = format!("operator O{}(P: Bool) -> Bag<Bool>", n + 1);
        format!("{head} {{ O{n}(P and P) }}")
    };
    let base = "operator O0(P: Bool) -> Bag<Bool> { Values(P) }";
    assert_refused(
        &format!("{base} {}", String::from_iter((0..30).map(level))),
        "too large",
    );
    let twice = "operator Twice(F: Num -> Num) -> Bag<Num> { Values(F(F(F(F(F(F(1))))))) }";
    let sum = ["x"; 20].join(" + ");
    assert_refused(
        &format!("{twice} rule R {{ Twice(|x| {sum}) => Empty }}"),
        "`R` is too large",
    );
}

/// A parser that backtracks would take 2 to the 40 steps.
#[test]
fn a_mistake_deep_inside_open_ended_terms_is_found_once() {
    for opening in ["|x| a + (", "if a then a else a + ("] {
        assert_refused(
            &format!("rule R {{ {} ? }}", opening.repeat(40)),
            "found `?`",
        );
    }
}

#[test]
fn a_faulty_operator_is_not_reported_again_by_those_that_use_it() {
    let operator = |n| format!("operator O{}(L: Bag<X>) -> Bag<X> {{ O{n}(L) }}\n", n + 1);
    let found = errors(&(String::from_iter((0..9).map(operator)) + "rule R { O9(L) => L }"));
    assert_eq!(
        Vec::from_iter(found.iter().map(|error| error.message())),
        ["unknown operator `O0`", "the definition of `O9` has errors"]
    );
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let text = String::from_iter((0..300).map(|n| format!("rule R{n} {{ L => M }}\n")));
    let shown = check_text(&text).unwrap_err().to_string();
    assert!(shown.ends_with("error: and 250 more"), "{shown}");
}

//! `compare` as a user meets it.

use std::fs;
use std::process::Command;

const TABLE: &str = "CREATE TABLE t (k INT); INSERT INTO t VALUES (1), (2), (NULL);\n";
const STACKED_FILTERS: &str = "SELECT * FROM (SELECT * FROM t WHERE k > 0) s WHERE k < 2;\n";

/// The exit status, and all that is printed.
fn compare(sql: &str, rules: Option<&str>) -> (i32, String) {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("q.sql"), sql).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_harness"));
    command.current_dir(&directory).args(["compare", "q.sql"]);
    if let Some(rules) = rules {
        fs::write(directory.path().join("my.rules"), rules).unwrap();
        command.args(["--rules", "."]);
    }
    let output = command.output().unwrap();
    let text = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
    (output.status.code().unwrap(), text)
}

#[test]
fn it_names_the_rules_and_ends_with_the_totals() {
    let (status, text) = compare(
        &format!("{TABLE}{STACKED_FILTERS}SELECT k + 1 FROM t;"),
        None,
    );
    assert!(text.contains("FilterMerge"), "{text}");
    assert!(
        text.ends_with("\n2 queries, 1 rewritten, 0 differ\n"),
        "{text}"
    );
    assert_eq!(status, 0);
}

#[test]
fn a_missed_row_count_fails() {
    let (status, text) = compare(&format!("{TABLE}-- rows: 5\n{STACKED_FILTERS}"), None);
    assert!(text.contains("q.sql:3: DIFFERS"), "{text}");
    assert!(
        text.contains("stock DataFusion gives 1 rows, not 5"),
        "{text}"
    );
    assert!(
        text.ends_with("\n1 queries, 1 rewritten, 1 differ\n"),
        "{text}"
    );
    assert_eq!(status, 1);
}

#[test]
fn a_bad_statement_is_reported_with_its_line() {
    for statement in [
        "INSERT INTO absent VALUES (1);",
        "SELECT absent FROM t;",
        "SELEKT 1;",
    ] {
        let (status, text) = compare(&format!("{TABLE}\n{statement}"), None);
        assert!(status == 2 && text.contains("q.sql:3: "), "{text}");
    }
}

#[test]
fn a_rule_directory_replaces_the_library() {
    let rule = "rule Mine { Filter(P, Filter(Q, L)) => Filter(|x| Q(x) and P(x), L) }";
    let (status, text) = compare(&format!("{TABLE}{STACKED_FILTERS}"), Some(rule));
    assert!(
        text.contains("Mine") && !text.contains("FilterMerge"),
        "{text}"
    );
    assert_eq!(status, 0);
}

#[test]
fn a_missing_handler_is_a_clear_message() {
    let rules = "operator Twice(L: Bag<X>) -> Bag<X> { Union(L, L) }
                 rule ReadOnce { Union(L, L) => Twice(L) }";
    let sql = format!("{TABLE}SELECT * FROM t UNION ALL SELECT * FROM t;");
    let (_, text) = compare(&sql, Some(rules));
    assert!(
        text.contains("Twice has no handler") && text.contains("with_operator"),
        "{text}"
    );
}

//! Reading scripts.

use std::path::Path;

use rulescript_datafusion_harness::fuzz::Campaign;
use rulescript_datafusion_harness::{Script, Statement, Step};

fn queries(text: &str) -> Vec<Statement> {
    let script = Script::parse(Path::new("t.sql"), text).unwrap();
    let query = |step| match step {
        Step::Query(statement) => Some(statement),
        _ => None,
    };
    script.steps.into_iter().filter_map(query).collect()
}

#[test]
fn semicolons_in_quotes_and_comments_end_nothing() {
    let found =
        queries("-- don't; stop\n/* a;\nb */ SELECT 'it''s;' AS \"x;\" -- c;\n, 2;;\r\n(SELECT 3)");
    let found: Vec<_> = found
        .iter()
        .map(|query| (&*query.place, &*query.sql))
        .collect();
    assert_eq!(
        found,
        [
            ("t.sql:3", "SELECT 'it''s;' AS \"x;\" \n, 2"),
            ("t.sql:5", "(SELECT 3)")
        ]
    );
}

#[test]
fn a_directive_belongs_to_the_statement_that_it_touches() {
    let found =
        queries("-- rows: 1\nSELECT 1;\nSELECT 2; -- rows: 2\nSELECT\n-- rows: 3\n3;\nSELECT 4;");
    let rows: Vec<_> = found.iter().map(|query| query.expect.rows).collect();
    assert_eq!(rows, [Some(1), Some(2), Some(3), None]);
}

#[test]
fn statements_for_other_engines_are_left_out() {
    let found =
        queries("-- engines: calcite\nSELECT 1;\n-- engines: calcite, datafusion\nSELECT 2;");
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].sql, "SELECT 2");
}

#[test]
fn a_bad_script_is_reported_with_its_line() {
    for (text, message) in [
        (
            "SELECT 1;\nSELECT 'oops;",
            "t.sql:2: this quote or comment never ends",
        ),
        (
            "\n-- rows: many\nSELECT 1;",
            "t.sql:2: `rows` takes a number",
        ),
        (
            "SELECT 1;\n-- rows: 1\n",
            "t.sql:2: `rows`, `fires` and `never` must be followed",
        ),
        (
            "-- engines: oracle\nSELECT 1;",
            "t.sql:1: unknown engine `oracle`",
        ),
        (
            "-- foreign key: a references b",
            "t.sql:1: expected `foreign key:",
        ),
        ("-- include: absent.sql", "t.sql:1: cannot read absent.sql"),
    ] {
        let error = format!("{:#}", Script::parse(Path::new("t.sql"), text).unwrap_err());
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_fuzz_round_depends_only_on_its_number() {
    let rounds = |seed, queries| Campaign { seed, queries }.rounds().collect::<Vec<_>>();
    let (both, second) = (rounds(7, 50), rounds(8, 25));
    assert_eq!(both[1..], second);
    assert_ne!(both[0].1, both[1].1);
    assert_eq!(queries(&second[0].1).len(), 25);
}

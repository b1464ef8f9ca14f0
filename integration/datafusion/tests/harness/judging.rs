//! The harness notices wrong answers. Proved rules give none, so a faulty handler supplies them.

use std::sync::Arc;

use datafusion::error::Result;
use datafusion::logical_expr::{Expr, LogicalPlan, LogicalPlanBuilder, lit};
use rulescript_datafusion::{OperatorHandler, Parts};
use rulescript_datafusion_harness::{
    Answer, Database, Judge, Judgement, Mode, Pipeline, oversample,
};

use crate::support::with_tables;

/// Builds the input, filtered by this predicate, in place of an `Oversample`.
#[derive(Debug)]
struct Faulty(Expr);

impl OperatorHandler for Faulty {
    fn take_apart<'a>(&self, _: &'a LogicalPlan) -> Option<Parts<'a>> {
        None
    }

    fn build(&self, _: Vec<Vec<Expr>>, inputs: Vec<Arc<LogicalPlan>>) -> Result<LogicalPlan> {
        let input = LogicalPlanBuilder::from(Arc::clone(&inputs[0]));
        input.filter(self.0.clone())?.build()
    }
}

fn judge(handler: Faulty, sql: &str, rows: Option<usize>) -> Judgement {
    let rules = oversample::rule_set().with_operator("Oversample", handler);
    let query = with_tables(Database::new().unwrap()).query(sql).unwrap();
    Judge::new(&rules).unwrap().judge(&query, rows)
}

fn answer(sql: &str) -> Answer {
    let query = Database::new().unwrap().query(sql).unwrap();
    Pipeline::stock().answer(&query).unwrap()
}

const OVERSAMPLED: &str = "SELECT * FROM a UNION ALL SELECT * FROM a WHERE v > 10";

#[test]
fn lost_rows_are_a_difference() {
    let differences = judge(Faulty(lit(true)), OVERSAMPLED, None).differences;
    let expected = "with the rules alone it gives 8 rows, not 11".to_owned();
    assert!(differences.contains(&expected), "{differences:?}");
}

#[test]
fn a_failure_of_only_the_rewritten_plan_is_a_difference() {
    let differences = judge(Faulty((lit(1) / lit(0)).eq(lit(1))), OVERSAMPLED, None).differences;
    let fails = |difference: &String| difference.starts_with("with the rules alone it fails");
    assert!(differences.iter().any(fails), "{differences:?}");
}

#[test]
fn a_failure_without_the_rules_too_is_none() {
    let judgement = judge(Faulty(lit(true)), "SELECT v / (k - 1) FROM a", None);
    assert!(judgement.differences.is_empty() && judgement.failure.is_some());
}

#[test]
fn a_stock_fault_is_told_apart_with_or_without_a_row_count() {
    let sql = "SELECT n FROM (SELECT count(*) AS n, 'all' AS tag FROM a) s WHERE tag = 'some'";
    for rows in [Some(0), None] {
        let judgement = judge(Faulty(lit(true)), sql, rows);
        assert!(judgement.differences.is_empty() && judgement.stock_fault.is_some());
    }
}

#[test]
fn random_values_are_no_difference() {
    let judgement = judge(Faulty(lit(true)), "SELECT random() FROM a", None);
    assert!(
        judgement.varies && judgement.differences.is_empty() && judgement.stock_fault.is_none()
    );
}

#[test]
fn answers_differ_by_name_type_value_multiplicity_and_order() {
    let values = |list| format!("SELECT x FROM (VALUES {list}) t(x)");
    let sorted = |direction| format!("{} ORDER BY x {direction}", values("(1), (2)"));
    for (one, other) in [
        ("SELECT 1 AS x", "SELECT 1 AS y"),
        ("SELECT 1 AS x", "SELECT CAST(1 AS INT) AS x"),
        ("SELECT 'NULL' AS x", "SELECT nullif('a', 'a') AS x"),
        ("SELECT 0.0 AS x", "SELECT CAST('-0.0' AS DOUBLE) AS x"),
        (&values("(1), (1), (2)"), &values("(1), (2), (2)")),
        (&sorted("ASC"), &sorted("DESC")),
    ] {
        assert!(answer(one).difference(&answer(other)).is_some(), "{one}");
    }
    let (one, other) = (answer(&values("(1), (2)")), answer(&values("(2), (1)")));
    assert_eq!(one.difference(&other), None);
}

#[test]
fn an_answer_may_differ_only_in_how_ties_fall() {
    let database = with_tables(Database::new().unwrap());
    let hidden_key = "SELECT v FROM b ORDER BY k NULLS LAST";
    let top = format!("{hidden_key} LIMIT 3 OFFSET 1");
    for (sql, rows, is_right) in [
        (hidden_key, "25, 10, 20, 15, 15, 0, 7, 40", true),
        (hidden_key, "10, 15, 25, 15, 20, 0, 40, 7", false),
        (&top, "10, 20, 15", true),
        (&top, "25, 15, 15", true),
        (&top, "25, 20, 20", false),
        (&top, "10, 25, 15", false),
        ("SELECT v FROM b LIMIT 2", "7, 0", true),
        ("SELECT v FROM b LIMIT 2", "7, 7", false),
        (
            "SELECT max(v) AS v FROM (SELECT v FROM b LIMIT 2)",
            "40",
            true,
        ),
        (
            "SELECT max(v) AS v FROM (SELECT v FROM b ORDER BY v LIMIT 2)",
            "40",
            false,
        ),
    ] {
        let query = database.query(sql).unwrap();
        let list = format!("SELECT CAST(unnest([{rows}]) AS INT) AS v");
        let plan = Pipeline::stock()
            .optimize(&database.query(&list).unwrap())
            .plan;
        let found = query.execute(Mode::Added, &plan.unwrap()).unwrap();
        let difference = query.difference(&found, &Pipeline::stock().answer(&query).unwrap());
        assert_eq!(
            difference.is_none(),
            is_right,
            "{sql}: {rows}: {difference:?}"
        );
    }
}

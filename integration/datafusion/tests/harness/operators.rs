//! A user's own operator, in generated and in interpreted rules.

use std::sync::Arc;

use datafusion::common::plan_err;
use datafusion::error::Result;
use datafusion::logical_expr::{Expr, LogicalPlan};
use rulescript_datafusion::{OperatorHandler, Parts, RuleSet, interpreter};
use rulescript_datafusion_harness::oversample::{self, Handler, Planner};
use rulescript_datafusion_harness::{Database, Mode, Optimized, Pipeline};

use crate::support::{path, with_tables};

const OVERSAMPLED: &str = "SELECT * FROM a UNION ALL SELECT * FROM a WHERE v > 10";

fn generated_and_interpreted() -> [RuleSet; 2] {
    let directory = path("integration/datafusion/src/oversample/rules");
    [
        oversample::rule_set(),
        interpreter::load(directory).unwrap(),
    ]
}

fn database() -> Database {
    let database = Database::customized(|session| session.with_query_planner(Arc::new(Planner)));
    with_tables(database.unwrap())
}

/// Optimizes with `rules`, and checks that the answer is stock DataFusion's.
fn run(rules: RuleSet, sql: &str) -> (Vec<String>, String) {
    let query = database().query(sql).unwrap();
    let Optimized { plan, fired, .. } = Pipeline::new(Mode::Alone, [rules]).optimize(&query);
    let (plan, expected) = (plan.unwrap(), Pipeline::stock().answer(&query).unwrap());
    assert_eq!(query.execute(Mode::Alone, &plan).unwrap(), expected);
    (fired, plan.to_string())
}

#[test]
fn rules_build_the_node_and_it_executes() {
    for rules in generated_and_interpreted() {
        let (fired, plan) = run(rules.with_operator("Oversample", Handler), OVERSAMPLED);
        assert_eq!(fired, ["IntroduceOversample"]);
        assert!(plan.contains("Oversample:"), "{plan}");
        assert_eq!(plan.matches("TableScan").count(), 1, "{plan}");
    }
}

#[test]
fn rules_take_the_node_apart() {
    for rules in generated_and_interpreted() {
        let rules = rules.with_operator("Oversample", Handler);
        let filtered = format!("SELECT * FROM ({OVERSAMPLED}) s WHERE k < 3");
        let (fired, plan) = run(rules.clone(), &filtered);
        assert_eq!(fired, ["IntroduceOversample", "FilterOversampleTranspose"]);
        assert!(
            plan.find("Oversample:").unwrap() < plan.find("Filter:").unwrap(),
            "{plan}"
        );

        let (fired, plan) = run(rules, &format!("SELECT DISTINCT * FROM ({OVERSAMPLED}) s"));
        assert_eq!(fired, ["IntroduceOversample", "DistinctIgnoresOversample"]);
        assert!(!plan.contains("Oversample"), "{plan}");
    }
}

#[test]
fn a_handler_that_fails_leaves_the_plan_alone() {
    #[derive(Debug)]
    struct Failing;

    impl OperatorHandler for Failing {
        fn take_apart<'a>(&self, _: &'a LogicalPlan) -> Option<Parts<'a>> {
            None
        }

        fn build(&self, _: Vec<Vec<Expr>>, _: Vec<Arc<LogicalPlan>>) -> Result<LogicalPlan> {
            plan_err!("this handler builds nothing")
        }
    }

    let query = database().query(OVERSAMPLED).unwrap();
    let untouched = Pipeline::unoptimized().optimize(&query).plan.unwrap();
    for rules in generated_and_interpreted() {
        let (fired, plan) = run(rules.with_operator("Oversample", Failing), OVERSAMPLED);
        assert_eq!((fired, plan), (Vec::new(), untouched.to_string()));
    }
}

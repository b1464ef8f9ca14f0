//! The default set comes to rest, by itself and beside DataFusion's passes.

use datafusion::optimizer::{OptimizerContext, OptimizerRule};
use rulescript_datafusion_harness::{Mode, Pipeline, large_plans};
use rulescript_rules::rule_set;

use crate::support::for_each_query;

#[test]
fn one_application_reaches_a_fixed_point() {
    let config = OptimizerContext::new();
    let mut restless = Vec::new();
    for_each_query(|database, query, sql| {
        let rules = database.inform(&rule_set());
        let decorrelated = Pipeline::unoptimized().optimize(query).plan;
        for plan in decorrelated.into_iter().chain([query.plan.clone()]) {
            let once = rules.rewrite(plan, &config).unwrap().data;
            // A copy of the set does not remember what it returned.
            let twice = rules.clone().rewrite(once.clone(), &config).unwrap();
            if twice.transformed {
                restless.push(format!("{sql}\n{once}\nbecomes\n{}", twice.data));
            }
        }
    });
    assert!(restless.is_empty(), "\n{}", restless.join("\n\n"));
}

/// DataFusion stops when a pass ends on a plan that it has seen. That includes a pass in which a
/// rule undid another's work, so this looks for a run in which none of ours fires at all.
#[test]
fn the_rules_do_not_fight_the_stock_passes() {
    let mut fights = Vec::new();
    for_each_query(|database, query, sql| {
        let pipeline = Pipeline::new(Mode::Added, [database.inform(&rule_set())]);
        let mut optimized = pipeline.optimize(query);
        for _ in 0..3 {
            match optimized.plan {
                Ok(plan) if !optimized.fired.is_empty() => {
                    optimized = pipeline.optimize_from(query, plan);
                }
                _ => return,
            }
        }
        if !optimized.fired.is_empty() {
            fights.push(format!("{:?} on {sql}", optimized.fired));
        }
    });
    assert!(fights.is_empty(), "\n{}", fights.join("\n\n"));
}

#[test]
fn large_plans_do_not_overflow_the_stack() {
    for (name, shape) in large_plans::SHAPES {
        let plan = shape(500).unwrap();
        let schema = plan.schema().clone();
        let result = rule_set().rewrite(plan, &OptimizerContext::new()).unwrap();
        assert!(result.transformed, "no rule fired on {name}");
        assert_eq!(result.data.schema().columns(), schema.columns());
    }
}

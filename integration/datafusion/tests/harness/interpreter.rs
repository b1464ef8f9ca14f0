//! The interpreter: it agrees with generated code, and it runs rules that the library lacks.

use std::fs;

use datafusion::optimizer::{OptimizerContext, OptimizerRule};
use rulescript_datafusion::RuleSet;
use rulescript_datafusion::interpreter::load;
use rulescript_datafusion_harness::{Mode, Pipeline, cases};

use crate::support::{check_cases, for_each_query, path, scripts_in};

fn names(rules: &RuleSet) -> Vec<(&str, bool)> {
    rules
        .all()
        .map(|rule| (rule.name(), rule.explores()))
        .collect()
}

#[test]
fn interpreted_rules_make_the_same_plans_as_generated_ones() {
    let generated = rulescript_rules::rule_set();
    let interpreted = load(path("rules")).unwrap();
    let interpreted = interpreted.with_operator("NotIn", rulescript_rules::NotIn);
    assert_eq!(names(&interpreted), names(&generated));

    let explore = generated.all().filter(|rule| rule.explores());
    let singly = |name| [&generated, &interpreted].map(|set| set.clone().only([name]).unwrap());
    let singles: Vec<_> = explore.map(|rule| singly(rule.name())).collect();
    let (config, mut firings, mut number) = (OptimizerContext::new(), 0, 0);
    for_each_query(|database, query, sql| {
        // Queries take turns at the modes and at the `#[explore]` rules, which keeps this quick.
        number += 1;
        let mode = [Mode::Alone, Mode::Alone, Mode::Added][number % 3];
        let [ours, theirs] = [&generated, &interpreted].map(|rules| {
            let optimized = Pipeline::new(mode, [database.inform(rules)]).optimize(query);
            (optimized.fired, optimized.plan.ok())
        });
        assert_eq!(ours, theirs, "{sql}");
        firings += ours.0.len();
        for pair in singles.iter().skip(number % 3).step_by(3) {
            let [ours, theirs] = pair.each_ref().map(|rules| {
                let rules = database.inform(rules);
                rules.rewrite(query.plan.clone(), &config).unwrap()
            });
            assert_eq!(ours.data, theirs.data, "{sql}");
            firings += usize::from(ours.transformed);
        }
    });
    assert!(firings > 1000, "only {firings} firings were compared");
}

#[test]
fn new_rules_match_every_pattern_join_type_and_constraint() {
    let directory = "integration/datafusion/tests/rules";
    let rules = load(path(directory)).unwrap();
    let unshown = check_cases(&scripts_in(directory), &rules, cases::check);
    assert!(unshown.is_empty(), "no case shows {unshown:?} firing");
}

#[test]
fn a_wrong_rule_is_not_loaded() {
    let directory = tempfile::tempdir().unwrap();
    let rule = "rule DropFilter { Filter(P, L) => L }";
    fs::write(directory.path().join("wrong.rules"), rule).unwrap();
    let error = load(directory.path()).unwrap_err().to_string();
    assert!(
        error.contains("DropFilter") && error.contains("wrong.rules"),
        "{error}"
    );
}

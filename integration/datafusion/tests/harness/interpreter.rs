//! The interpreter: it agrees with generated code, and it runs rules that the library lacks.

use std::fs;

use rulescript_datafusion::RuleSet;
use rulescript_datafusion::interpreter::load;
use rulescript_datafusion_harness::{Mode, Pipeline};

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

    let mut firings = 0;
    for_each_query(|database, query, sql| {
        let both = [&generated, &interpreted].map(|rules| database.inform(rules));
        let mut check = |mode, sets: [RuleSet; 2]| {
            let [generated, interpreted] = sets.map(|rules| {
                let optimized = Pipeline::new(mode, [rules]).optimize(query);
                (optimized.fired, optimized.plan.ok())
            });
            assert_eq!(generated, interpreted, "{sql}");
            firings += generated.0.len();
        };
        check(Mode::Added, both.clone());
        check(Mode::Alone, both.clone());
        for rule in generated.all().filter(|rule| rule.explores()) {
            check(
                Mode::Alone,
                both.clone().map(|set| set.only([rule.name()]).unwrap()),
            );
        }
    });
    assert!(firings > 1000, "only {firings} firings were compared");
}

#[test]
fn new_rules_match_every_pattern_join_type_and_constraint() {
    let directory = "integration/datafusion/tests/rules";
    let rules = load(path(directory)).unwrap();
    let unshown = check_cases(&scripts_in(directory), &rules);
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

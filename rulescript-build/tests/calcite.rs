//! What the Calcite emitter deploys, and its options. `integration/calcite` runs its output.

use std::collections::BTreeSet;
use std::fs;

use rulescript_build::emit::Output;
use rulescript_build::{Config, Engine, Error};
use tempfile::TempDir;

fn generate(config: Config, rules: &str) -> Result<Output, Error> {
    let directory = TempDir::new().unwrap();
    fs::write(directory.path().join("my.rules"), rules).unwrap();
    let config = config.rules(directory.path()).engines([Engine::Calcite]);
    Ok(config.generate(&config.verify()?)?.remove(0))
}

fn text<'a>(output: &'a Output, path: &str) -> &'a str {
    let file = output.files().iter().find(|file| file.path.ends_with(path));
    &file.unwrap().text
}

#[test]
fn the_papers_rules_are_all_deployed() {
    let rules = include_str!("corpus/sound/calcite.rules");
    let output = generate(Config::new(), rules).unwrap();
    assert!(output.undeployed().is_empty());
    let listed = text(&output, "RuleScriptRules.java");
    let names = rules.lines().filter_map(|line| line.strip_prefix("rule "));
    let names: BTreeSet<_> = names.filter_map(|rest| rest.split(' ').next()).collect();
    assert!(names.len() >= 35);
    for name in names {
        assert!(listed.contains(&format!("\n      {name}")), "{name}");
    }
}

#[test]
fn the_package_and_the_header_come_from_cargo_metadata() {
    let table = serde_json::json!({
        "java-package": "com.example",
        "license-header": "Mine */ class X {}\n\n\\u002a/",
    });
    let config = serde_json::from_value(table).unwrap();
    let output = generate(config, "rule Keep { Filter(|_| true, L) => L }").unwrap();
    let header = "/*\n * Mine * / class X {}\n *\n * \\\\u002a/\n */\n";
    for file in output.files() {
        assert!(file.path.starts_with("com/example"));
        assert!(file.text.starts_with(header), "{}", file.text);
        assert!(file.text.contains("\npackage com.example"), "{}", file.text);
        assert!(!file.text.contains("rules.rulescript"), "{}", file.text);
    }
}

#[test]
fn a_run_of_backticks_is_one_delimiter() {
    let rules = "/// ``a`` ` ` ``` b ``` `c\nrule Keep { Filter(|_| true, L) => L }";
    let output = generate(Config::new(), rules).unwrap();
    let class = text(&output, "KeepRule.java");
    assert!(
        class.contains("<code>a</code> <code>b</code> `c"),
        "{class}"
    );
}

#[test]
fn names_that_java_cannot_take_are_errors() {
    for package in ["", "com..example", "com.class", "1st", "a;b"] {
        let config = Config::new().java_package(package);
        let error = generate(config, "rule Keep { Filter(|_| true, L) => L }").unwrap_err();
        assert!(error.to_string().contains("no Java package"), "{error}");
    }
    let error = generate(Config::new(), "rule Rel { Filter(|_| true, L) => L }").unwrap_err();
    assert!(error.to_string().contains("rename the rule"), "{error}");
}

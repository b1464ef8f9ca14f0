//! What several tests share.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use rulescript_datafusion::RuleSet;
use rulescript_datafusion_harness::cases::Findings;
use rulescript_datafusion_harness::fuzz::Campaign;
use rulescript_datafusion_harness::{Database, Query, Script, tpch};

/// A path from the root of the repository.
pub fn path(relative: &str) -> PathBuf {
    let harness = Path::new(env!("CARGO_MANIFEST_DIR"));
    harness.ancestors().nth(2).unwrap().join(relative)
}

pub fn script(relative: &str) -> Script {
    Script::read(&path(relative)).unwrap()
}

/// The scripts in a directory, in the order of their names.
pub fn scripts_in(directory: &str) -> Vec<Script> {
    let entries = fs::read_dir(path(directory)).unwrap();
    let files: BTreeSet<_> = entries.map(|entry| entry.unwrap().path()).collect();
    let scripts = files
        .iter()
        .filter(|file| file.extension() == Some("sql".as_ref()));
    scripts.map(|file| Script::read(file).unwrap()).collect()
}

/// Fills `database` with the tables that the cases share.
pub fn with_tables(database: Database) -> Database {
    let schema = script("rules/cases/schema.sql");
    database.play(&schema, |_| Ok(())).unwrap();
    database
}

/// Checks every case in `scripts`, and returns the rule instances that no case shows to fire.
pub fn check_cases(
    scripts: &[Script],
    rules: &RuleSet,
    check: fn(&Script, &RuleSet) -> anyhow::Result<Findings>,
) -> Vec<String> {
    let mut unshown: Vec<_> = rules.all().map(|rule| rule.name().to_owned()).collect();
    let mut failures = Vec::new();
    for script in scripts {
        let findings = check(script, rules).unwrap();
        unshown.retain(|name| !findings.shown.contains(name));
        failures.extend(findings.failures);
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n\n"));
    unshown
}

/// Visits the cases, the hazards, TPC-H and some random queries, each with its text.
pub fn for_each_query(mut visit: impl FnMut(&Database, &Query, &str)) {
    let mut scripts = scripts_in("rules/cases");
    scripts.extend(scripts_in("integration/sql"));
    let campaign = Campaign {
        seed: 1000,
        queries: 150,
    };
    for (_, text) in campaign.rounds() {
        scripts.push(Script::parse(Path::new("random.sql"), &text).unwrap());
    }
    for script in &scripts {
        let database = Database::new().unwrap();
        let played = database.play(script, |statement| {
            if let Ok(query) = database.query(&statement.sql) {
                visit(&database, &query, &statement.sql);
            }
            Ok(())
        });
        played.unwrap();
    }
    let database = tpch::schema().unwrap();
    for sql in tpch::queries().unwrap() {
        visit(&database, &database.query(&sql).unwrap(), &sql);
    }
}

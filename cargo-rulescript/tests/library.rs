//! The rule library, and the pages that describe it.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;
use tempfile::TempDir;

const REPOSITORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
const LABELS: [&str; 4] = ["fully", "main case", "partly", "none"];

/// Every instance of the library, as `list` describes it.
static INSTANCES: LazyLock<Vec<Value>> = LazyLock::new(|| {
    let listing: Value = serde_json::from_str(&list(REPOSITORY, "--format json")).unwrap();
    listing["rules"].as_array().unwrap().clone()
});

fn list(directory: impl AsRef<Path>, arguments: &str) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_cargo-rulescript"))
        .arg("list")
        .args(arguments.split(' '))
        .current_dir(directory)
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{errors}");
    String::from_utf8(output.stdout).unwrap()
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(REPOSITORY).join(path)).unwrap()
}

fn without_instance(name: &str) -> &str {
    name.split('[').next().unwrap()
}

fn rule_names<'a>(instances: impl IntoIterator<Item = &'a Value>) -> BTreeSet<&'a str> {
    let names = instances.into_iter().map(|it| it["name"].as_str().unwrap());
    names.map(without_instance).collect()
}

fn deployed_on(engine: &str) -> impl Iterator<Item = &'static Value> {
    let instances = INSTANCES.iter();
    instances.filter(move |instance| instance["engines"][engine]["deployed"] == true)
}

/// The cells of the table under a heading, without its own heading.
fn table<'a>(page: &'a str, heading: &str) -> Vec<Vec<&'a str>> {
    let (_, rest) = page.split_once(&format!("\n## {heading}\n\n")).unwrap();
    let rows = rest.lines().skip(2).map_while(|row| row.strip_prefix('|'));
    rows.map(|row| row.split_terminator('|').map(str::trim).collect())
        .collect()
}

fn count(rows: &[Vec<&str>], label: &str) -> usize {
    rows.iter().filter(|row| row[1] == label).count()
}

#[test]
fn the_library_is_large_and_mostly_deployed() {
    assert!(rule_names(&*INSTANCES).len() >= 120);
    for (engine, percent) in [("datafusion", 90), ("calcite", 90), ("cockroach", 75)] {
        let deployed = deployed_on(engine).count();
        assert!(deployed * 100 >= INSTANCES.len() * percent, "{engine}");
    }
}

#[test]
fn every_rule_has_a_case_in_which_it_fires_and_one_in_which_it_does_not() {
    let files = fs::read_dir(Path::new(REPOSITORY).join("rules/cases")).unwrap();
    let paths = files.map(|file| file.unwrap().path());
    let scripts = paths.filter(|path| path.extension().is_some_and(|it| it == "sql"));
    let cases: String = scripts.map(read).collect();
    for directive in ["-- fires: ", "-- never: "] {
        let lists = cases.lines().filter_map(|it| it.strip_prefix(directive));
        let named = lists.flat_map(|list| list.split(", "));
        let named = BTreeSet::from_iter(named.map(without_instance));
        let unmatched = &named ^ &rule_names(&*INSTANCES);
        assert!(unmatched.is_empty(), "{directive}{unmatched:?}");
    }
}

#[test]
fn the_catalogue_is_current_and_explains_every_rule() {
    let catalogue = list(REPOSITORY, "--format markdown");
    assert!(
        catalogue == read("docs/catalogue.md"),
        "run `cargo rulescript list --format markdown > docs/catalogue.md`"
    );
    let unexplained = catalogue.lines().find(|row| row.ends_with("|  |"));
    assert_eq!(unexplained, None);
}

#[test]
fn a_catalogue_has_a_row_for_each_rule_and_keeps_its_text_in_the_cell() {
    let directory = TempDir::new().unwrap();
    let rules = "
        /// Prunes <b> | `a < b`,
        /// on `|x| x`.
        rule Prune for S in [IntersectAll, IntersectDistinct] { S(L, Empty) => Empty }
        #[explore]
        #[engines(calcite)]
        rule Split { UnionDistinct(L, R) => Distinct(Union(L, R)) }";
    fs::write(directory.path().join("my.rules"), rules).unwrap();
    let page = list(&directory, "my.rules --no-cache --format markdown");
    for expected in [
        "| 2 | 3 | 1 | 3 | 2 |\n\n## my.rules\n",
        "| `Prune` \\[IntersectAll, IntersectDistinct\\] | normalize | not IntersectAll | yes | yes \
         | Prunes &lt;b> \\| `a < b`, on `\\|x\\| x`. |\n",
        "| `Split` | explore | no | yes | no |  |\n",
        "| datafusion | `Prune[IntersectAll]` | DataFusion has no `IntersectAll`",
    ] {
        assert!(page.contains(expected), "{expected}\nis not in\n{page}");
    }
}

#[test]
fn the_coverage_table_names_rules_that_calcite_runs() {
    let page = read("docs/calcite-coverage.md");
    let deployed = rule_names(deployed_on("calcite"));
    for row in [table(&page, "CoreRules"), table(&page, "PruneEmptyRules")].concat() {
        let [constant, label, rules, note] = row[..] else {
            panic!("{row:?} does not have four cells")
        };
        assert!(LABELS.contains(&label), "{constant}: {label}");
        assert_eq!(rules.is_empty(), label == "none", "{constant}");
        assert!(label == "fully" || !note.is_empty(), "{constant}");
        for rule in rules.split_terminator(", ") {
            assert!(deployed.contains(rule.trim_matches('`')), "{rule}");
        }
    }
}

#[test]
fn the_coverage_totals_add_up() {
    let page = read("docs/calcite-coverage.md");
    let [core, prune] = ["CoreRules", "PruneEmptyRules"].map(|class| table(&page, class));
    let both = [core.clone(), prune.clone()].concat();
    let totals = [&core, &prune, &both].map(|rows| {
        let counts = LABELS.iter().map(|label| count(rows, label));
        Vec::from_iter(counts.chain([rows.len()]).map(|count| count.to_string()))
    });
    let stated = table(&page, "Totals");
    assert_eq!(Vec::from_iter(stated.iter().map(|row| &row[1..])), totals);
    assert!(count(&both, "fully") + count(&both, "main case") >= 90);
}

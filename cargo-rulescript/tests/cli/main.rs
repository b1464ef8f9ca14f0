//! The plugin's commands, JSON and exit codes.

mod explain;
mod flags;
mod fork;
mod init;
mod on_datafusion;
mod writing;

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

const RIGHT: &str =
    "/// Merges filters.\nrule Merge { Filter(P, Filter(Q, L)) => Filter(|x| Q(x) and P(x), L) }\n";
const WRONG: &str = "\nrule Drop { Distinct(L) => L }\n";
const SETS: &str =
    "rule Prune for S in [IntersectAll, IntersectDistinct] { S(L, Empty) => Empty }\n";

const PACKAGE: &str = "[package]\nname = \"p\"\nversion = \"0.1.0\"\nedition = \"2024\"\n";

struct Project(TempDir);

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Run {
    /// The command exited with `status`, and said `words` on one stream or the other.
    #[track_caller]
    fn assert(&self, status: i32, words: &str) {
        let text = format!("{}{}", self.stdout, self.stderr);
        assert!(
            self.status == status && text.contains(words),
            "{}: {text}",
            self.status
        );
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    fn field(&self, name: &str) -> Value {
        self.json()["rules"]
            .as_array()
            .unwrap()
            .iter()
            .map(|rule| rule[name].clone())
            .collect()
    }
}

impl Project {
    fn with(files: &[(&str, &str)]) -> Project {
        let project = Project(TempDir::new().unwrap());
        files
            .iter()
            .for_each(|(path, text)| project.write(path, text));
        project
    }

    fn write(&self, path: &str, text: &str) {
        let path = self.0.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn read(&self, path: &str) -> String {
        fs::read_to_string(self.0.path().join(path)).unwrap()
    }

    fn run(&self, arguments: &str) -> Run {
        self.run_in(".", arguments)
    }

    fn command(&self, directory: &str, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-rulescript"));
        command
            .arg("rulescript")
            .args(arguments.split(' '))
            .current_dir(self.0.path().join(directory))
            .env("CARGO_TARGET_DIR", self.0.path().join("target"))
            .env_remove("CARGO_TERM_COLOR")
            .env_remove("CLICOLOR_FORCE");
        command
    }

    fn run_in(&self, directory: &str, arguments: &str) -> Run {
        let output = self.command(directory, arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

#[test]
fn verify_reports_each_instance_in_a_stable_order() {
    let project = Project::with(&[
        ("r/b.rules", RIGHT),
        ("r/a/deep.rules", SETS),
        ("r/.hidden.rules", WRONG),
        ("r/b.rules~", WRONG),
    ]);
    let run = project.run("verify r --format json");
    assert_eq!(run.status, 0);
    assert_eq!(
        run.field("name"),
        json!(["Prune[IntersectAll]", "Prune[IntersectDistinct]", "Merge"])
    );
    assert_eq!(
        run.field("file"),
        json!(["r/a/deep.rules", "r/a/deep.rules", "r/b.rules"])
    );
    assert_eq!(run.field("line"), json!([1, 1, 2]));
    assert_eq!(run.field("verdict"), json!(["proved", "proved", "proved"]));
    assert!(run.field("millis")[2].is_number());
    assert_eq!(run.json()["errors"], json!([]));
}

#[test]
fn a_second_run_is_cached_unless_told_otherwise() {
    let project = Project::with(&[("a.rules", RIGHT)]);
    let cached = |flags: &str| {
        project
            .run(&format!("verify a.rules --format json{flags}"))
            .field("cached")[0]
            .clone()
    };
    assert_eq!(
        [cached(""), cached(""), cached(" --no-cache")],
        [json!(false), json!(true), json!(false)]
    );
}

#[test]
fn a_wrong_rule_exits_with_1_and_shows_a_counterexample() {
    let project = Project::with(&[("a.rules", WRONG)]);
    let text = project.run("verify a.rules");
    assert_eq!(text.status, 1);
    assert!(
        text.stderr
            .contains("rule `Drop` is refuted\n --> a.rules:2"),
        "{}",
        text.stderr
    );
    assert!(
        text.stderr.contains("help: it is proved with `where key("),
        "{}",
        text.stderr
    );
    let run = project.run("verify a.rules --format json");
    assert_eq!((run.status, run.field("verdict")), (1, json!(["refuted"])));
    assert!(run.field("counterexample")[0].is_object());
}

#[test]
fn an_invalid_rule_does_not_hide_the_others() {
    let project = Project::with(&[("a.rules", &format!("{RIGHT}rule Bad {{ L => M }}"))]);
    let run = project.run("verify a.rules --format json");
    assert_eq!(
        (run.status, run.field("verdict")),
        (1, json!(["proved", "invalid"]))
    );
    assert_eq!(run.json()["errors"][0]["line"], 3);
}

#[test]
fn syntax_io_and_usage_errors_exit_with_2() {
    let project = Project::with(&[
        ("a.rules", "\nrule {"),
        ("b.rules", "}"),
        ("empty/notes.txt", ""),
    ]);
    let syntax = project.run("verify a.rules b.rules --format json");
    assert_eq!(
        (
            syntax.status,
            syntax.json()["errors"].as_array().unwrap().len()
        ),
        (2, 2)
    );
    assert_eq!(
        (
            &syntax.json()["errors"][0]["file"],
            &syntax.json()["errors"][0]["line"]
        ),
        (&json!("a.rules"), &json!(2))
    );
    for (arguments, cause) in [
        ("verify missing", "missing"),
        ("verify empty", "no `.rules` file"),
        ("verify", "no Cargo project"),
        ("generate a.rules --engine oracle", "unknown engine"),
    ] {
        let run = project.run(arguments);
        assert_eq!(run.status, 2, "{arguments}");
        assert!(run.stderr.contains(cause), "{}", run.stderr);
    }
}

#[test]
fn a_glob_chooses_rules_or_instances() {
    let project = Project::with(&[("a.rules", &format!("{RIGHT}{WRONG}{SETS}"))]);
    let names = |glob: &str| {
        project
            .run(&format!("verify a.rules --format json --rule {glob}"))
            .field("name")
    };
    assert_eq!(names("M*"), json!(["Merge"]));
    assert_eq!(
        names("Prune"),
        json!(["Prune[IntersectAll]", "Prune[IntersectDistinct]"])
    );
    assert_eq!(names("*[IntersectAll]"), json!(["Prune[IntersectAll]"]));
    assert_eq!(project.run("verify a.rules --rule Nothing").status, 2);
}

#[test]
fn several_paths_form_one_directory() {
    let project = Project::with(&[
        ("one/a.rules", "rule R { Twice(Empty) => Empty }"),
        (
            "b.rules",
            "operator Twice(L: Bag<X>) -> Bag<X> { Union(L, L) }",
        ),
    ]);
    assert_eq!(project.run("verify one b.rules one/a.rules").status, 0);
    assert_eq!(project.run("verify one").status, 1);
}

#[test]
fn list_says_why_a_rule_is_not_deployed() {
    let project = Project::with(&[("a.rules", &format!("{SETS}#[engines(calcite)]\n{RIGHT}"))]);
    let run = project.run("list a.rules --format json");
    let on_datafusion: Vec<_> = (0..3)
        .map(|rule| run.field("engines")[rule]["datafusion"].clone())
        .collect();
    assert_eq!(run.status, 0);
    assert_eq!(
        on_datafusion
            .iter()
            .map(|entry| entry["deployed"] == true)
            .collect::<Vec<_>>(),
        [false, true, false]
    );
    assert!(
        on_datafusion[0]["reason"]
            .as_str()
            .unwrap()
            .contains("no `IntersectAll`")
    );
    assert!(
        on_datafusion[2]["reason"]
            .as_str()
            .unwrap()
            .contains("#[engines]")
    );
}

#[test]
fn generate_writes_checks_and_spares_other_files() {
    let project = Project::with(&[("a.rules", RIGHT)]);
    let generate = |flags: &str| {
        project
            .run(&format!(
                "generate a.rules --engine datafusion --out out{flags}"
            ))
            .status
    };
    assert_eq!(
        [generate(" --check"), generate(""), generate(" --check")],
        [1, 0, 0]
    );
    let code = project.read("out/datafusion/rules.rs");
    assert!(
        code.contains("/// Merges filters.")
            && code.contains("`a.rules:2`")
            && code.contains("OptimizerRule for Merge")
    );

    project.write("out/datafusion/rules.rs", &code.replace('\n', "\r\n"));
    assert_eq!(generate(" --check"), 0);
    project.write("out/datafusion/rules.rs", &code);

    project.write("a.rules", &format!("{RIGHT}{WRONG}"));
    assert_eq!(generate(""), 1);
    assert_eq!(project.read("out/datafusion/rules.rs"), code);

    project.write("a.rules", SETS);
    assert_eq!(generate(" --check"), 1);
    project.write("out/datafusion/rules.rs", "// mine");
    assert_eq!(generate(""), 2);
    assert_eq!(project.read("out/datafusion/rules.rs"), "// mine");
}

#[test]
fn names_that_generated_code_cannot_hold_are_refused() {
    for rules in [
        "rule Self { Filter(|_| true, L) => L }",
        "rule ab { Filter(|_| true, L) => L } rule AB { Filter(|_| true, L) => L }",
    ] {
        let run = Project::with(&[("a.rules", rules)]).run("generate a.rules --engine datafusion");
        assert_eq!(run.status, 2);
        assert!(
            run.stderr.contains("a.rules:1") && run.stderr.contains("rename"),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn cargo_metadata_says_where_the_rules_are() {
    for (table, directory) in [
        ("", "rules"),
        ("[package.metadata.rulescript]\nrules = \"mine\"", "mine"),
        (
            "[workspace.metadata.rulescript]\nrules = [\"ours\"]",
            "ours",
        ),
    ] {
        let project = Project::with(&[
            ("Cargo.toml", &format!("{PACKAGE}{table}")),
            ("src/lib.rs", ""),
            (&format!("{directory}/a.rules"), RIGHT),
        ]);
        assert_eq!(
            project.run_in("src", "verify --format json").field("name"),
            json!(["Merge"]),
            "{table}"
        );
    }
    let project = Project::with(&[
        (
            "Cargo.toml",
            &format!("{PACKAGE}[package.metadata.rulescript]\nrule = 1"),
        ),
        ("src/lib.rs", ""),
    ]);
    let run = project.run("verify");
    assert!(
        run.status == 2 && run.stderr.contains("unknown field `rule`"),
        "{}",
        run.stderr
    );
}

//! What helps while a rule is being written: `--watch`, `fmt` and warnings.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{fs, thread};

use crate::{Project, RIGHT, SETS, WRONG};

struct Watcher(Child);

impl Drop for Watcher {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

#[test]
fn watch_proves_again_after_each_change_and_outlives_errors() {
    let project = Project::with(&[("r/a.rules", RIGHT)]);
    let (output, input) = std::io::pipe().unwrap();
    let mut command = project.command(".", "verify r --watch");
    command
        .stdin(Stdio::null())
        .stdout(input.try_clone().unwrap())
        .stderr(input);
    let _watcher = Watcher(command.spawn().unwrap());
    let (sender, lines) = mpsc::channel();
    let output = BufReader::new(output).lines();
    thread::spawn(move || {
        output
            .map_while(Result::ok)
            .try_for_each(|line| sender.send(line))
    });
    // The timeout only turns a hang into a failure.
    let wait_for = |words: &str| {
        for words in [words, "Watching"] {
            let next = || lines.recv_timeout(Duration::from_secs(300)).expect(words);
            while !next().contains(words) {}
        }
    };
    wait_for("1 proved in");
    project.write("r/a.rules", WRONG);
    wait_for("0 proved, 1 refuted in");
    project.write("r/b.rules", "rule {");
    wait_for("expected a name");
    project.write("r/b.rules", SETS);
    wait_for("2 proved, 1 refuted in");
    fs::remove_file(project.0.path().join("r/a.rules")).unwrap();
    wait_for("2 proved in");
}

#[test]
fn fmt_checks_and_rewrites_and_leaves_all_alone_after_a_syntax_error() {
    let untidy = "// Why.\nrule  R{Undefined( L )=>L}";
    let project = Project::with(&[("r/a.rules", untidy), ("r/b.rules", "rule {")]);
    project.run("fmt r").assert(2, "r/b.rules:1");
    project.write("r/b.rules", RIGHT);
    project
        .run("fmt r --check")
        .assert(1, "+rule R { Undefined(L) => L }");
    assert_eq!(project.read("r/a.rules"), untidy);
    assert_eq!(project.run("fmt r").stdout, "   Formatted r/a.rules\n");
    assert_eq!(
        project.read("r/a.rules"),
        "// Why.\nrule R { Undefined(L) => L }\n"
    );
    assert_eq!(project.run("fmt r --check").status, 0);
}

#[test]
fn verify_warns_of_a_rule_that_loops_and_of_files_without_rules() {
    let commute = "rule A { Join(P, L, R) => Project(|y, x| (x, y), Join(|y, x| P(x, y), R, L)) }";
    let project = Project::with(&[("a.rules", commute), ("b.rules", "// Nothing yet.")]);
    project
        .run("verify a.rules")
        .assert(0, "always matches its own output");
    project
        .run("verify b.rules")
        .assert(0, "warning: the rule files define no rule");
}

/// The plugin under test is unoptimized, and runs every stage, as a build script does.
#[test]
fn the_deepest_rules_overflow_no_stack() {
    let nest = |open: &str, core: &str| format!("{}{core}{}", open.repeat(190), ")".repeat(190));
    let rules = [
        format!("{} => Distinct(L)", nest("Distinct(", "L")),
        format!("Filter(|x| {}, L) => Filter(P, L)", nest("(", "P(x)")),
        format!("Filter(|x| {}P(x), L) => Filter(P, L)", "not ".repeat(190)),
        format!(
            "Filter(P, L) => Filter(|x| {}P(x), L)",
            "P(x) and ".repeat(190)
        ),
        format!("Filter(P, L) => {}", nest("Filter(P, ", "L")),
    ];
    let rules = rules
        .iter()
        .enumerate()
        .map(|(n, rule)| format!("rule R{n} {{ {rule} }}\n"));
    let project = Project::with(&[("a.rules", &String::from_iter(rules))]);
    let engines = "--engine datafusion --engine calcite --engine cockroach";
    project
        .run(&format!("generate a.rules {engines}"))
        .assert(0, "cockroach: ");
    project.run("explain R0 a.rules").assert(0, "proved");
    project.run("fmt a.rules").assert(0, "Formatted");
}

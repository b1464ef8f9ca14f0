//! The options that the plugin shares with Cargo.

use serde_json::json;

use crate::{PACKAGE, Project, RIGHT, WRONG};

fn workspace() -> Project {
    let member = |name: &str| PACKAGE.replace("\"p\"", &format!("\"{name}\""));
    Project::with(&[
        (
            "w/Cargo.toml",
            "[workspace]\nresolver = \"3\"\nmembers = [\"a\", \"b\", \"c\"]",
        ),
        ("w/a/Cargo.toml", &member("a")),
        ("w/a/src/lib.rs", ""),
        ("w/a/rules/a.rules", RIGHT),
        (
            "w/b/Cargo.toml",
            &format!(
                "{}[package.metadata.rulescript]\nrules = \"x\"",
                member("b")
            ),
        ),
        ("w/b/src/lib.rs", ""),
        ("w/b/x/b.rules", WRONG),
        ("w/c/Cargo.toml", &member("c")),
        ("w/c/src/lib.rs", ""),
    ])
}

#[test]
fn a_manifest_path_or_a_package_chooses_the_rules() {
    let project = workspace();
    for (directory, arguments, name) in [
        (".", "verify --manifest-path w/a/Cargo.toml", "Merge"),
        (".", "--manifest-path w/Cargo.toml -p a verify", "Merge"),
        ("w", "verify --package a@0.1.0", "Merge"),
        ("w/a/src", "verify", "Merge"),
        ("w/a", "list -p b", "Drop"),
        ("w", "verify", "Drop"),
    ] {
        let run = project.run_in(directory, &format!("{arguments} --format json"));
        assert_eq!(run.field("name"), json!([name]), "{arguments}");
    }
    project
        .run_in("w", "verify -p d")
        .assert(2, "no package `d`; it has `a`, `b`, `c`");
    project
        .run_in("w", "verify -p c")
        .assert(2, "cargo rulescript init");
    project
        .run_in("w", "init")
        .assert(2, "choose a package with `-p`");
    project
        .run("verify w/a/rules --manifest-path no/Cargo.toml")
        .assert(2, "does not exist");
}

#[test]
fn quiet_prints_only_what_is_wrong() {
    let project = Project::with(&[("a.rules", RIGHT), ("b.rules", WRONG)]);
    for arguments in ["verify a.rules -q", "--quiet generate a.rules"] {
        let run = project.run(arguments);
        assert_eq!((run.status, run.stdout + &run.stderr), (0, String::new()));
    }
    project.run("verify b.rules -q").assert(1, "is refuted");
}

#[test]
fn color_is_for_a_terminal_unless_asked_for() {
    let project = Project::with(&[("a.rules", WRONG)]);
    let is_colored = |flags: &str| {
        let run = project.run(&format!("verify a.rules{flags}"));
        [run.stdout, run.stderr].map(|text| text.contains('\x1b'))
    };
    assert_eq!(is_colored(""), [false, false]);
    assert_eq!(is_colored(" --color never"), [false, false]);
    assert_eq!(is_colored(" --color always"), [true, true]);
    assert_eq!(is_colored(" --color always --format json"), [false, false]);
}

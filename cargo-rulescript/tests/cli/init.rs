//! `cargo rulescript init`. The tutorial's test builds and runs its result.

use std::path::Path;

use toml_edit::DocumentMut;

use crate::{PACKAGE, Project, RIGHT};

fn package(rest: &str) -> Project {
    Project::with(&[
        ("Cargo.toml", &format!("{PACKAGE}{rest}")),
        ("src/lib.rs", ""),
    ])
}

fn manifest(project: &Project) -> DocumentMut {
    project.read("Cargo.toml").parse().unwrap()
}

#[test]
fn a_crate_gets_a_proved_example_and_dependencies_that_exist() {
    let project = package("");
    project.run("init").assert(0, "Created rules/example.rules");
    project.run("verify").assert(0, "1 proved");
    project.run("fmt --check").assert(0, "");
    for (table, name) in [
        ("dependencies", "rulescript-datafusion"),
        ("build-dependencies", "rulescript-build"),
    ] {
        let path = manifest(&project)[table][name]["path"].clone();
        assert!(
            Path::new(path.as_str().unwrap())
                .join("src/lib.rs")
                .is_file()
        );
    }
    let before = project.read("Cargo.toml");
    project.run("init").assert(0, "Unchanged");
    assert_eq!(project.read("Cargo.toml"), before);
}

#[test]
fn the_manifest_keeps_its_comments_spacing_and_line_ends() {
    let theirs = "\n[dependencies]  # Ours.\ndatafusion   =   '40'   # Old.\n";
    let original = format!("\u{feff}# Top.\n{PACKAGE}{theirs}").replace('\n', "\r\n");
    let project = Project::with(&[("Cargo.toml", &original), ("src/lib.rs", "")]);
    let run = project.run("init --git https://example.com/r --rev abc");
    run.assert(0, "this package asks for ^40");
    let added = "rulescript-datafusion = { git = \"https://example.com/r\", rev = \"abc\" }\r\n";
    let text = project.read("Cargo.toml");
    assert!(text.starts_with(&(original + added)), "{text}");
    assert!(
        manifest(&project)["dev-dependencies"]
            .get("datafusion")
            .is_none()
    );
}

#[test]
fn nothing_is_overwritten() {
    let project = package("[package.metadata.rulescript]\nrules = \"mine\"\n");
    project.write("build.rs", "fn main() {}");
    project.write("mine/example.rules", RIGHT);
    project
        .run("init")
        .assert(0, "rulescript_build::compile(\"mine\").unwrap();");
    assert_eq!(project.read("build.rs"), "fn main() {}");
    assert_eq!(project.read("mine/example.rules"), RIGHT);

    let project = package("");
    project.write("examples/rulescript.rs", "// Mine.");
    project.run("init").assert(0, "Kept examples/rulescript.rs");
    assert_eq!(project.read("examples/rulescript.rs"), "// Mine.");
}

#[test]
fn without_a_crate_or_the_libraries_nothing_is_written() {
    Project::with(&[]).run("init").assert(2, "cargo new");
    let project = package("");
    project.run("init --path src").assert(2, "`--git URL`");
    assert_eq!(project.read("Cargo.toml"), PACKAGE);
    assert!(!project.0.path().join("rules").exists());
}

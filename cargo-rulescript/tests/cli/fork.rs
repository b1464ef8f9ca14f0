//! `vendor --engine datafusion`, on the skeleton of a fork. `on_datafusion` compiles its output.

use toml_edit::DocumentMut;

use crate::{Project, RIGHT};

pub const VENDOR: &str = "vendor my.rules --engine datafusion --checkout .";

pub fn fork(workspace: &str) -> Project {
    Project::with(&[
        ("Cargo.toml", workspace),
        ("datafusion/expr/Cargo.toml", ""),
        (
            "datafusion/expr/src/lib.rs",
            "// Their licence.\n//\n//   Indented.\n\n//! Docs.\n",
        ),
        ("datafusion/optimizer/Cargo.toml", ""),
        ("my.rules", RIGHT),
    ])
}

#[test]
fn the_crate_joins_the_workspace_uses_its_crates_and_leaves_no_trace() {
    let workspace = "[workspace]\nmembers = [ # All.\n    \"datafusion/expr\",\n]\n\n\
        [workspace.dependencies]\ndatafusion-expr = { path = \"datafusion/expr\" }\n";
    let project = fork(workspace);
    project
        .run(VENDOR)
        .assert(0, "datafusion_rulescript::rule_set()");
    let root: DocumentMut = project.read("Cargo.toml").parse().unwrap();
    assert_eq!(
        root["workspace"]["members"][0].as_str(),
        Some("datafusion/rulescript")
    );

    let ours = |path: &str| project.read(&format!("datafusion/rulescript/{path}"));
    let manifest: DocumentMut = ours("Cargo.toml").parse().unwrap();
    let dependencies = &manifest["dependencies"];
    assert_eq!(
        dependencies["datafusion-expr"]["workspace"].as_bool(),
        Some(true)
    );
    assert_eq!(
        dependencies["datafusion-optimizer"]["path"].as_str(),
        Some("../optimizer")
    );
    assert!(dependencies.get("rulescript-build").is_none());
    assert!(ours("Cargo.toml").starts_with("# Their licence.\n#\n#   Indented.\n\n# @generated"));
    assert!(ours("src/matching/mod.rs").starts_with("// Their licence.\n"));
    assert!(ours("src/generated.rs").contains("pub struct Merge;"));
    assert!(!ours("src/lib.rs").contains("mod interpreter"));

    project
        .run(&format!("{VENDOR} --check"))
        .assert(0, "up to date");
    project
        .run(&format!("{VENDOR} --remove"))
        .assert(0, "Restored");
    assert_eq!(project.read("Cargo.toml"), workspace);
    assert!(!project.0.path().join("datafusion/rulescript").exists());
}

#[test]
fn another_version_and_members_on_one_line_get_advice() {
    let workspace = "[workspace]\nmembers = [\"a\"]\n[workspace.package]\nversion = \"40.1.0\"\n";
    let project = fork(workspace);
    let run = project.run(VENDOR);
    run.assert(0, "may not compile here");
    run.assert(0, "one of the `members`");
    assert_eq!(project.read("Cargo.toml"), workspace);
    Project::with(&[("my.rules", RIGHT)])
        .run(VENDOR)
        .assert(2, "no checkout of datafusion");
}

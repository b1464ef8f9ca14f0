//! `compile` in a real build script, under Cargo.

use std::fs;
use std::path::Path;
use std::process::Command;

const RIGHT: &str = "rule Merge { Filter(P, Filter(Q, L)) => Filter(|x| Q(x) and P(x), L) }";

#[test]
fn a_build_fails_on_a_wrong_rule_and_reruns_only_for_rules() {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let root = scratch.join("build-script");
    fs::remove_dir_all(&root).ok();
    let write = |path: &str, text: &str| {
        fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
        fs::write(root.join(path), text).unwrap();
    };
    let compiler = env!("CARGO_MANIFEST_DIR");
    let features = if cfg!(feature = "vendored-z3") {
        r#"["vendored-z3"]"#
    } else {
        "[]"
    };
    write(
        "Cargo.toml",
        &format!(
            "[package]\nname = \"user\"\nversion = \"0.1.0\"\nedition = \"2024\"\n[workspace]\n[profile.dev]\ndebug = false\n\
         [build-dependencies]\nrulescript-build = {{ path = {compiler:?}, features = {features} }}\n"
        ),
    );
    fs::copy(
        Path::new(compiler).join("../Cargo.lock"),
        root.join("Cargo.lock"),
    )
    .unwrap();
    write(
        "build.rs",
        r#"fn main() -> Result<(), rulescript_build::Error> { rulescript_build::compile("rules") }"#,
    );
    write(
        "src/lib.rs",
        r#"pub const CODE: &str = include_str!(concat!(env!("OUT_DIR"), "/rulescript/datafusion/rules.rs"));"#,
    );
    write("rules/a.rules", RIGHT);

    // Whether the build succeeded, whether the script ran, and what Cargo said.
    let build = || {
        let mut cargo = Command::new(env!("CARGO"));
        // The workspace's own target directory has the dependencies built.
        cargo
            .args([
                "build",
                "--offline",
                "--verbose",
                "--color=never",
                "--target-dir",
            ])
            .arg(scratch.join(".."));
        let output = cargo.current_dir(&root).output().unwrap();
        let log = String::from_utf8(output.stderr).unwrap();
        let ran = log.lines().any(|line| {
            line.contains("Running")
                && line.contains("user-")
                && line.ends_with("build-script-build`")
        });
        ((output.status.success(), ran), log)
    };
    let expect = |expected, after: &str| {
        let (outcome, log) = build();
        assert_eq!(outcome, expected, "after {after}: {log}");
        log
    };

    expect((true, true), "the first build");
    expect((true, false), "no change");
    write("README.md", "unrelated");
    write("src/lib.rs", "");
    expect((true, false), "a change elsewhere");

    write("rules/deep/b.rules", "\n\nrule Drop { Distinct(L) => L }");
    let log = expect((false, true), "adding a wrong rule");
    assert!(
        log.contains("rule `Drop` is refuted") && log.contains("rules/deep/b.rules:3"),
        "{log}"
    );

    write(
        "rules/deep/b.rules",
        "rule Prune { ExceptAll(L, Empty) => L }",
    );
    let log = expect((true, true), "correcting it");
    assert!(log.contains("Prune is not deployed on datafusion"), "{log}");

    write("rules/a.rules", &format!("// A comment.\n{RIGHT}"));
    expect((true, true), "changing a file");
    fs::remove_file(root.join("rules/deep/b.rules")).unwrap();
    expect((true, true), "deleting a file");
    expect((true, false), "no further change");

    write(
        "build.rs",
        "use rulescript_build::{Config, Engine, Error};
        fn main() -> Result<(), Error> {
            Config::new().engines([Engine::Calcite, Engine::Cockroach]).out(\"out\").compile()
        }",
    );
    expect((true, true), "choosing other engines");
    let optgen = fs::read_to_string(root.join("out/cockroach/norm/rules/rulescript.opt")).unwrap();
    assert!(optgen.contains("[RuleScriptMerge, Normalize"), "{optgen}");
    assert!(
        root.join("out/calcite/org/apache/calcite/rel/rules/rulescript/MergeRule.java")
            .is_file()
    );
}

//! Builds what the plugin writes, and runs it on DataFusion: `make test-tutorial`.
//!
//! DataFusion takes minutes to compile, so these projects use the harness's build of it. They have
//! this workspace's lock file, profiles and target directory. They also have a member that depends
//! on the harness and is never built, so that Cargo chooses the same features.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use toml_edit::DocumentMut;

use crate::Project;
use crate::fork::{VENDOR, fork};

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn read_manifest(directory: &str) -> DocumentMut {
    let path = repository().join(directory).join("Cargo.toml");
    fs::read_to_string(path).unwrap().parse().unwrap()
}

/// Makes the project a workspace that shares the harness's build, with more in its manifest.
fn share_build(project: &Project, members: &str, more: &str) {
    let mut profiles = read_manifest(".");
    profiles.retain(|key, _| key == "profile");
    let workspace =
        format!("[workspace]\nresolver = \"3\"\nmembers = [\n\"features\",{members}\n]");
    project.write("Cargo.toml", &format!("{workspace}\n{more}\n{profiles}"));
    project.write(
        "Cargo.lock",
        &fs::read_to_string(repository().join("Cargo.lock")).unwrap(),
    );
    let [harness, compiler] =
        ["integration/datafusion", "rulescript-build"].map(|it| repository().join(it));
    let manifest = format!(
        "[package]\nname = \"features\"\nedition = \"2024\"\n[dependencies]\n\
         rulescript-datafusion-harness = {{ path = {harness:?} }}\n\
         rulescript-build = {{ path = {compiler:?} }}\n"
    );
    project.write("features/Cargo.toml", &manifest);
    project.write("features/src/lib.rs", "");
}

/// Runs a command as a reader would type it, and gives its success and all that it printed.
fn shell(directory: &Path, command: &str) -> (bool, String) {
    // `cargo run` takes no `--workspace`, which brings in the member that chooses the features.
    let command = match command.strip_prefix("cargo run --example rulescript") {
        None => command.to_owned(),
        Some(arguments) => format!(
            "cargo build --workspace --example rulescript $(\"$SETUP\" z3-flags) && \
             \"$CARGO_TARGET_DIR/debug/examples/rulescript\" {arguments}"
        ),
    };
    let plugin = Path::new(env!("CARGO_BIN_EXE_cargo-rulescript"))
        .parent()
        .unwrap();
    let path = env::var_os("PATH").unwrap();
    let path = [plugin.to_owned()]
        .into_iter()
        .chain(env::split_paths(&path));
    let output = Command::new("sh")
        .args(["-c", &format!("exec 2>&1; {command}")])
        .current_dir(directory)
        .env("PATH", env::join_paths(path).unwrap())
        .env("SETUP", repository().join("scripts/setup"))
        .env(
            "CARGO_TARGET_DIR",
            Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap(),
        )
        .env("CARGO_NET_OFFLINE", "true")
        .env("CARGO_TERM_COLOR", "never")
        .output()
        .unwrap();
    (
        output.status.success(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

/// A line of output, less the time that it states.
fn timeless(line: &str) -> &str {
    let start = if line.ends_with(" ms)") || line.ends_with(" (cached)") {
        line.rfind(" (")
    } else {
        line.rfind(" in ").filter(|_| line.ends_with(" s"))
    };
    line[..start.unwrap_or(line.len())].trim()
}

/// The lines shown under each command must be among those that it prints, in order.
fn follow(transcript: &str, directory: &mut PathBuf) {
    for step in format!("\n{transcript}").split("\n$ ").skip(1) {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        if let Some(below) = command.strip_prefix("cd ") {
            directory.push(below);
            continue;
        }
        let (succeeded, output) = shell(directory, command);
        println!("$ {command}\n{output}");
        assert_eq!(succeeded, !shown.contains("error:"), "{command}");
        assert_eq!(
            output.contains("\nfired "),
            shown.contains("fired "),
            "{command}"
        );
        let mut printed = output.lines().map(timeless);
        for line in shown.lines().map(timeless).filter(|line| *line != "...") {
            assert!(
                printed.any(|it| it == line),
                "`{command}` did not print: {line}"
            );
        }
    }
}

#[test]
#[ignore = "needs DataFusion built"]
fn the_tutorial_does_what_it_says() {
    let project = Project::with(&[]);
    share_build(&project, "", "");
    let tutorial = fs::read_to_string(repository().join("docs/tutorial.md")).unwrap();
    let (mut directory, mut steps) = (project.0.path().to_owned(), 0);
    let parts = Vec::from_iter(tutorial.split("```"));
    for [prose, block] in parts.as_chunks().0 {
        match block.split_once('\n').unwrap() {
            ("console", transcript) => follow(transcript, &mut directory),
            // The last thing that the prose puts in backticks is the file's name.
            ("rules", text) => {
                fs::write(directory.join(prose.rsplit('`').nth(1).unwrap()), text).unwrap()
            }
            _ => continue,
        }
        steps += 1;
    }
    assert!(steps >= 8, "{steps}");
}

/// The fork's crates are DataFusion's published ones, and its rules have awkward names and comments.
#[test]
#[ignore = "needs DataFusion built"]
fn vendored_rules_compile_and_fire_when_registered_as_advised() {
    let runtime = read_manifest("rulescript-datafusion");
    let crates = runtime["dependencies"].as_table().unwrap().iter();
    let crates = crates.filter(|(name, _)| name.starts_with("datafusion-"));
    let crates = String::from_iter(crates.map(|(name, entry)| format!("{name} = {entry}\n")));
    let project = fork("");
    let dependencies = format!("[workspace.dependencies]\n{crates}");
    share_build(&project, "\"datafusion/core\",", &dependencies);
    let rules = [
        include_str!("text.rules"),
        include_str!("../../src/init/example.rules"),
    ];
    project.write("my.rules", &rules.concat());
    let run = project.run(VENDOR);
    run.assert(0, "Vendored");

    let paragraph = |words| {
        run.stdout
            .split("\n\n")
            .find(|it| it.contains(words))
            .unwrap()
    };
    let (dependency, optimizer) = (paragraph("path = "), paragraph("unwrap_or_else"));
    let manifest = format!(
        "[package]\nname = \"fork\"\nedition = \"2024\"\n[dependencies]\n{dependency}\n\
         datafusion = {{ version = \"*\", default-features = false }}\ntokio = \"1\"\n"
    );
    project.write("datafusion/core/Cargo.toml", &manifest);
    let program = include_str!("fork.rs.in").replace("$OPTIMIZER", optimizer);
    project.write("datafusion/core/examples/rulescript.rs", &program);
    project.write("datafusion/core/src/lib.rs", "");

    let (succeeded, output) = shell(project.0.path(), "cargo run --example rulescript");
    assert!(
        succeeded && !output.contains("datafusion/rulescript/"),
        "{output}"
    );
    let plan = output.split_once("Plan:").unwrap().1;
    assert_eq!(plan.matches("Aggregate:").count(), 1, "{plan}");
}

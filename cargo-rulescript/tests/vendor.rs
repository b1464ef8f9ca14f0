//! `cargo rulescript vendor`, on the skeleton of a Calcite checkout.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

const PACKAGE: &str = "core/src/main/java/org/apache/calcite/rel/rules/rulescript";
const MANIFEST: &str = "rulescript-manifest.json";
const MERGE: &str = "rule Merge { Filter(P, Filter(Q, L)) => Filter(|x| Q(x) and P(x), L) }\n";
const KEEP: &str = "rule Keep { Filter(|_| true, L) => L }\n";

struct Sandbox(TempDir);

struct Run {
    status: i32,
    text: String,
}

impl Sandbox {
    fn new() -> Sandbox {
        let sandbox = Sandbox(TempDir::new().unwrap());
        sandbox.write("core/build.gradle.kts", "");
        sandbox.write(
            "core/src/main/java/org/apache/calcite/plan/RelRule.java",
            "/*\n * Their licence.\n *\n *   Indented.\n */\npackage org.apache.calcite.plan;\n",
        );
        sandbox.set_rules(&format!("{MERGE}{KEEP}"));
        sandbox
    }

    fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join("calcite").join(relative)
    }

    fn write(&self, relative: &str, text: &str) {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn read(&self, relative: &str) -> String {
        fs::read_to_string(self.path(relative)).unwrap()
    }

    fn set_rules(&self, text: &str) {
        self.write("../my.rules", text);
    }

    fn vendor(&self, flags: &[&str]) -> Run {
        let output = Command::new(env!("CARGO_BIN_EXE_cargo-rulescript"))
            .current_dir(self.0.path())
            .args(["vendor", "my.rules", "--no-cache"])
            .args(["--engine", "calcite", "--checkout", "calcite"])
            .args(flags)
            .output()
            .unwrap();
        Run {
            status: output.status.code().unwrap(),
            text: String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        }
    }

    /// Runs the command, which must exit with `status`, say `words` and leave every file alone.
    #[track_caller]
    fn assert_inert(&self, flags: &[&str], status: i32, words: &str) {
        let before = self.snapshot();
        self.vendor(flags).assert(status, words);
        assert_eq!(self.snapshot(), before);
    }

    /// Every directory and file, those beside the checkout too.
    fn snapshot(&self) -> BTreeMap<PathBuf, Option<String>> {
        let (mut found, mut pending) = (BTreeMap::new(), vec![self.0.path().to_owned()]);
        while let Some(path) = pending.pop() {
            let entries = fs::read_dir(&path).into_iter().flatten();
            pending.extend(entries.map(|entry| entry.unwrap().path()));
            found.insert(path.clone(), fs::read_to_string(path).ok());
        }
        found
    }
}

impl Run {
    #[track_caller]
    fn assert(&self, status: i32, words: &str) {
        assert_eq!(self.status, status, "{}", self.text);
        assert!(self.text.contains(words), "{}", self.text);
    }
}

fn vendored() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.vendor(&[]).assert(0, "RuleScriptRules.program()");
    sandbox
}

#[test]
fn files_take_the_checkouts_licence_and_a_second_run_changes_nothing() {
    let sandbox = vendored();
    let header = "/*\n * Their licence.\n *\n *   Indented.\n */\npackage org.apache.calcite.rel.";
    for class in ["MergeRule", "RuleScriptRules", "support/Match"] {
        let text = sandbox.read(&format!("{PACKAGE}/{class}.java"));
        assert!(text.starts_with(header), "{text}");
    }
    sandbox.assert_inert(&[], 0, "files changed: 0");
    sandbox.assert_inert(&["--check"], 0, "is up to date");
}

#[test]
fn a_deleted_rules_file_goes() {
    let sandbox = vendored();
    sandbox.set_rules(MERGE);
    sandbox.assert_inert(&["--check"], 1, "KeepRule.java is no longer wanted");
    sandbox.assert_inert(&["--dry-run"], 0, "would delete calcite/core/");
    sandbox.vendor(&[]).assert(0, "files changed: 3");
    assert!(!sandbox.path(&format!("{PACKAGE}/KeepRule.java")).exists());
    assert!(!sandbox.read(MANIFEST).contains("KeepRule"));
}

#[test]
fn check_reports_a_missing_file_and_the_next_run_restores_it() {
    let sandbox = vendored();
    let before = sandbox.snapshot();
    fs::remove_file(sandbox.path(&format!("{PACKAGE}/KeepRule.java"))).unwrap();
    sandbox.assert_inert(&["--check"], 1, "KeepRule.java is missing");
    sandbox.vendor(&[]).assert(0, "files changed: 1");
    assert_eq!(sandbox.snapshot(), before);
}

#[test]
fn remove_restores_the_checkout_even_after_a_change_of_package_and_without_rules() {
    let sandbox = Sandbox::new();
    let pristine = sandbox.snapshot();
    sandbox.assert_inert(&["--remove"], 0, "files changed: 0");
    sandbox.vendor(&[]).assert(0, "files changed");
    let moved = sandbox.vendor(&["--java-package", "com.example"]);
    moved.assert(0, "com.example.RuleScriptRules");
    assert!(!sandbox.path(PACKAGE).exists());

    sandbox.set_rules("no longer rules");
    sandbox.assert_inert(&["--remove", "--dry-run"], 0, "would delete");
    sandbox.vendor(&["--remove"]).assert(0, "files changed");
    sandbox.set_rules(&format!("{MERGE}{KEEP}"));
    assert_eq!(sandbox.snapshot(), pristine);
}

#[test]
fn remove_keeps_what_the_user_put_beside_our_files() {
    let sandbox = vendored();
    let handler = format!("{PACKAGE}/MyHandler.java");
    sandbox.write(&handler, "mine");
    sandbox.vendor(&["--remove"]).assert(0, "files changed");
    assert_eq!(sandbox.read(&handler), "mine");
    assert_eq!(fs::read_dir(sandbox.path(PACKAGE)).unwrap().count(), 1);
}

#[test]
fn an_edited_file_is_neither_overwritten_nor_removed() {
    let sandbox = vendored();
    sandbox.write(&format!("{PACKAGE}/MergeRule.java"), "my work");
    sandbox.set_rules(MERGE);
    for flags in [&[][..], &["--remove"], &["--dry-run"]] {
        sandbox.assert_inert(flags, 2, "MergeRule.java: this file was edited");
    }
    sandbox.assert_inert(&["--check"], 1, "MergeRule.java was edited");
}

#[test]
fn a_file_that_is_not_ours_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write(&format!("{PACKAGE}/MergeRule.java"), "theirs");
    sandbox.assert_inert(&[], 2, "was not put there by RuleScript");
}

#[test]
fn a_directory_that_is_no_checkout_is_refused() {
    let sandbox = Sandbox::new();
    fs::remove_file(sandbox.path("core/build.gradle.kts")).unwrap();
    sandbox.assert_inert(&[], 2, "no checkout of calcite: it has no core/build");
}

#[test]
fn a_rule_that_is_not_proved_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.set_rules("rule Wrong { Filter(P, L) => L }");
    sandbox.assert_inert(&[], 1, "refuted");
}

#[test]
fn paths_outside_the_checkout_are_refused() {
    let sandbox = vendored();
    sandbox.assert_inert(&["--java-package", "../../x"], 2, "no Java package name");
    let (manifest, ours) = (sandbox.read(MANIFEST), format!("{PACKAGE}/KeepRule.java"));
    sandbox.write("../Keep.java", &sandbox.read(&ours));
    let absolute = sandbox.0.path().join("Keep.java");
    for outside in ["../Keep.java", absolute.to_str().unwrap(), ".git/config"] {
        sandbox.write(MANIFEST, &manifest.replace(&ours, outside));
        sandbox.assert_inert(&[], 2, "outside the checkout");
        sandbox.assert_inert(&["--remove"], 2, "outside the checkout");
    }
}

#[cfg(unix)]
#[test]
fn a_link_out_of_the_checkout_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("../elsewhere/file", "");
    let link = sandbox.path("core/src/main/java/org/apache/calcite/rel");
    std::os::unix::fs::symlink(sandbox.path("../elsewhere"), link).unwrap();
    sandbox.assert_inert(&[], 2, "symbolic link");
}

#[test]
fn a_manifest_that_cannot_be_trusted_is_refused() {
    let sandbox = vendored();
    let manifest = sandbox.read(MANIFEST);
    let foreign = manifest.replace(r#""calcite""#, r#""cockroach""#);
    for (text, words) in [
        (r#"{"format": 2, "new": 1}"#, "upgrade RuleScript"),
        (&manifest[..40], "damaged"),
        (&foreign, "is for cockroach"),
    ] {
        sandbox.write(MANIFEST, text);
        sandbox.assert_inert(&[], 2, words);
    }
}

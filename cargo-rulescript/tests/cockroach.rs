//! What is generated for CockroachDB, and vendoring it into the skeleton of a checkout.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

const RULES: &str = "
rule Merge { Filter(P, Filter(Q, L)) => Filter(|x| Q(x) and P(x), L) }
#[explore]
rule Extract { Join(P, L, R) => Filter(P, Join(|_, _| true, L, R)) }
";
const MODULE: &str = "github.com/cockroachdb/cockroach";
const BUILD: &str = r#"go_library(
    name = "engine",
    srcs = [
        "early.go",
        "zebra.go",
        ":generated",  # keep
    ],
    deps = [
        "//pkg/sql/opt",
        "//pkg/util",
        "@third_party//:errors",
    ],
)

go_test(
    srcs = [
        "engine_test.go",
    ],
)
"#;

struct Sandbox(TempDir);

impl Sandbox {
    fn new(rules: &str) -> Sandbox {
        let sandbox = Sandbox(TempDir::new().unwrap());
        sandbox.write("my.rules", rules);
        sandbox
    }

    /// With a checkout whose factory has these imports below `module`.
    fn with_checkout(module: &str, imports: &[&str]) -> Sandbox {
        let sandbox = Sandbox::new(RULES);
        let imports = imports.iter().chain(&["opt/memo"]);
        let imports: String = imports
            .map(|path| format!("\t\"{module}/pkg/sql/{path}\"\n"))
            .collect();
        let factory = format!("package norm\n\nimport (\n{imports})\n\nvar ctx context.Context\n");
        sandbox.write("db/pkg/sql/opt/norm/factory.go", &factory);
        sandbox.write("db/pkg/sql/opt/ops/relational.opt", "");
        sandbox.write("db/pkg/sql/opt/xform/explorer.go", "");
        sandbox
    }

    fn current() -> Sandbox {
        let sandbox = Sandbox::with_checkout(MODULE, &["sem/eval", "types"]);
        sandbox.write("db/pkg/sql/opt/norm/BUILD.bazel", BUILD);
        sandbox.write("db/pkg/sql/opt/xform/BUILD.bazel", BUILD);
        sandbox
    }

    fn write(&self, relative: &str, text: &str) {
        let path = self.0.path().join(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn read(&self, relative: &str) -> String {
        fs::read_to_string(self.0.path().join(relative)).unwrap()
    }

    /// Runs the plugin, which must exit with `status` and say `words`.
    #[track_caller]
    fn run(&self, arguments: &[&str], status: i32, words: &str) {
        let output = Command::new(env!("CARGO_BIN_EXE_cargo-rulescript"))
            .current_dir(self.0.path())
            .args(arguments)
            .args(["--no-cache", "--engine", "cockroach"])
            .output()
            .unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{text}");
        assert!(text.contains(words), "no {words:?} in: {text}");
    }

    #[track_caller]
    fn vendor(&self, flags: &[&str], status: i32, words: &str) {
        let arguments = [&["vendor", "my.rules", "--checkout", "db"], flags].concat();
        self.run(&arguments, status, words);
    }

    /// Every directory and file of the checkout.
    fn snapshot(&self) -> BTreeMap<PathBuf, Option<String>> {
        let mut found = BTreeMap::new();
        let mut pending = vec![self.0.path().join("db")];
        while let Some(path) = pending.pop() {
            let entries = fs::read_dir(&path).into_iter().flatten();
            pending.extend(entries.map(|entry| entry.unwrap().path()));
            found.insert(path.clone(), fs::read_to_string(path).ok());
        }
        found
    }
}

fn generate(rules: &str, notes: &str) -> Sandbox {
    let sandbox = Sandbox::new(rules);
    sandbox.run(&["generate", "my.rules", "--out", "."], 0, notes);
    sandbox
}

fn our_tests() -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../integration/cockroach/tests");
    path.to_str().unwrap().to_owned()
}

#[test]
fn vendors_into_a_current_checkout_and_restores_it() {
    let sandbox = Sandbox::current();
    let pristine = sandbox.snapshot();
    sandbox.vendor(&["--check"], 1, "rulescript.opt");
    sandbox.vendor(&[], 0, "has the current API");

    let read = |path: &str| sandbox.read(&format!("db/pkg/sql/opt/{path}"));
    assert!(read("norm/rules/rulescript.opt").contains("[RuleScriptMerge, Normalize"));
    assert!(read("xform/rules/rulescript.opt").contains("[RuleScriptExtract, Explore]"));
    assert!(read("rulescript/api.go").contains("type Type = *types.T"));
    assert!(read("xform/rulescript_api.go").contains("*physical.Required"));
    let listed = |files: &str| {
        let dependency = "        \"//pkg/sql/opt/rulescript\",\n        \"//pkg/util\"";
        BUILD
            .replace(
                "        \"zebra.go\"",
                &format!("{files}        \"zebra.go\""),
            )
            .replace("        \"//pkg/util\"", dependency)
    };
    assert_eq!(
        read("norm/BUILD.bazel"),
        listed("        \"rulescript_funcs.go\",\n        \"rulescript_rules.go\",\n")
    );
    assert_eq!(
        read("xform/BUILD.bazel"),
        listed("        \"rulescript_api.go\",\n")
    );
    let own = read("rulescript/BUILD.bazel");
    assert!(own.contains("\"rules.go\",") && own.contains("\"//pkg/sql/sem/volatility\","));
    assert!(!own.contains("go_test") && !own.contains("sync"));

    let installed = sandbox.snapshot();
    sandbox.vendor(&[], 0, "files changed: 0");
    sandbox.vendor(&["--check"], 0, "up to date");
    assert_eq!(sandbox.snapshot(), installed);

    sandbox.write("my.rules", RULES.split('#').next().unwrap());
    sandbox.vendor(&["--check"], 1, "rulescript.opt");
    sandbox.vendor(&[], 0, "files changed");
    assert!(!read("rulescript/rules.go").contains("Extract"));

    sandbox.vendor(&["--remove"], 0, "files changed");
    assert_eq!(sandbox.snapshot(), pristine);
}

#[test]
fn gives_a_fork_of_19_its_own_layer_and_import_path() {
    let sandbox = Sandbox::with_checkout("example.com/fork", &["sem/types"]);
    sandbox.vendor(&["--tests", &our_tests()], 0, "has the 19.x API");
    let read = |path: &str| sandbox.read(&format!("db/pkg/sql/opt/{path}"));
    assert!(read("rulescript/api.go").contains("\"example.com/fork/pkg/sql/sem/types\""));
    assert!(!read("xform/rulescript_api.go").contains("physical"));
    assert!(read("rulescript/api_test.go").contains("example.com/fork/pkg/testutils/datadriven"));
    assert!(read("rulescript/testdata/rules/guards").contains("expect-not=RuleScript"));
    for (path, text) in sandbox.snapshot() {
        assert!(!text.unwrap_or_default().contains(MODULE), "{path:?}");
        assert!(!path.ends_with("BUILD.bazel") && !path.ends_with("v19"));
    }
}

#[test]
fn tests_come_and_go_with_their_bazel_target() {
    let sandbox = Sandbox::current();
    sandbox.vendor(&[], 0, "");
    let without = sandbox.snapshot();
    sandbox.vendor(&["--tests", &our_tests()], 0, "");
    let build = sandbox.read("db/pkg/sql/opt/rulescript/BUILD.bazel");
    let (library, test) = build.split_once("go_test(").unwrap();
    assert!(test.contains("\"rules_test.go\",") && !library.contains("_test.go"));
    assert!(test.contains("\"@com_github_cockroachdb_datadriven//:datadriven\","));
    sandbox.vendor(&[], 0, "");
    assert_eq!(sandbox.snapshot(), without);
}

#[test]
fn the_cases_beside_the_rules_go_with_the_tests() {
    let sandbox = Sandbox::current();
    sandbox.write("library/my.rules", RULES);
    sandbox.write("library/cases/my.sql", "-- fires: Merge\nSELECT 1;\n");
    sandbox.write("library/cases/README.md", "");
    let has_cases = || {
        let names = sandbox.snapshot().into_keys();
        let cases = names.filter(|path| path.parent().unwrap().ends_with("testdata/cases"));
        Vec::from_iter(cases.map(|path| path.file_name().unwrap().to_owned()))
    };
    let vendor = ["vendor", "library", "--checkout", "db"];
    sandbox.run(&[&vendor[..], &["--tests", &our_tests()]].concat(), 0, "");
    assert_eq!(has_cases(), ["my.sql"]);
    sandbox.run(&vendor, 0, "");
    assert!(has_cases().is_empty());
}

#[test]
fn mends_a_fault_of_19_where_it_finds_the_place() {
    const PATH: &str = "db/pkg/sql/opt/xform/custom_funcs.go";
    const PLACE: &str = "\t// Check if the first column in the index has an equality constraint.\n";
    let sandbox = Sandbox::with_checkout("example.com/fork", &["sem/types"]);
    let source = format!("before()\n{PLACE}after()\n");
    sandbox.write(PATH, &source);
    sandbox.vendor(&[], 0, "in 1 of its own files");
    let mended = sandbox.read(PATH);
    assert!(mended.starts_with("before()\n\t\t// RuleScript: a lookup"));
    assert!(mended.ends_with(&format!("}}\n{PLACE}after()\n")));
    sandbox.vendor(&[], 0, "files changed: 0");
    sandbox.vendor(&["--remove"], 0, "");
    assert_eq!(sandbox.read(PATH), source);

    sandbox.write(PATH, &source.repeat(2));
    sandbox.vendor(&[], 0, "");
    assert_eq!(sandbox.read(PATH), source.repeat(2));
}

#[test]
fn a_sort_is_the_ordering_of_a_limit_or_an_offset() {
    let bare = "rule Bare { Filter(P, Sort(K, L)) => Sort(K, Filter(P, L)) }";
    generate(bare, "has a `Sort` only as the ordering");
    let top = "rule Top { Limit(N(), Sort(K, Project(F, L))) \
        => Project(F, Limit(N(), Sort(|x| K(F(x)), L))) }";
    let patterns = generate(top, "1 of 1").read("cockroach/norm/rules/rulescript.opt");
    let pattern = "(Limit\n    $input:(Project * * *)\n    $limit:*\n    $ordering:* &";
    assert!(patterns.contains(pattern), "{patterns}");
}

#[test]
fn refuses_before_writing() {
    let refuses = |sandbox: Sandbox, flags: &[&str], words: &str| {
        let before = sandbox.snapshot();
        sandbox.vendor(flags, 2, words);
        assert_eq!(sandbox.snapshot(), before);
    };
    let with = |path: &str, text: &str| {
        let sandbox = Sandbox::current();
        sandbox.write(path, text);
        sandbox
    };
    let stranger = Sandbox::new(RULES);
    stranger.write("db/README", "");
    refuses(stranger, &[], "no checkout of cockroach");
    refuses(
        Sandbox::with_checkout(MODULE, &["types"]),
        &[],
        "in between",
    );
    let theirs = with("db/pkg/sql/opt/norm/rules/rulescript.opt", "");
    refuses(theirs, &[], "rulescript.opt");
    let one_line = with("db/pkg/sql/opt/xform/BUILD.bazel", "go_library(srcs = [])");
    refuses(one_line, &[], "no `srcs` list");
    refuses(with("t/notes", ""), &["--tests", "t"], "no `_test.go` file");
    refuses(Sandbox::current(), &["--tests", "absent"], "absent");
}

#[test]
fn a_rule_that_would_loop_explores() {
    let rules = [
        (
            "Project(F, Filter(|x| P(F(x)), L)) => Filter(P, Project(F, L))",
            "pushes filters down",
        ),
        (
            "Join(P, Filter(Q, L), R) => Join(|x, y| Q(x) and P(x, y), L, R)",
            "pushes filters down",
        ),
        (
            "Join(P, L, R) => Filter(P, Join(|_, _| true, L, R))",
            "merges a filter into the join",
        ),
        (
            "Filter(|x| P(x) and Q(x), L) => Filter(P, Filter(Q, L))",
            "merges stacked filters",
        ),
        (
            "SemiJoin(P, Project(F, L), R) => Project(F, SemiJoin(|x, y| P(F(x), y), L, R))",
            "computes a join's keys",
        ),
        (
            "LeftJoin(P, L, R) => Project(|y, x| (x, y), RightJoin(|y, x| P(x, y), R, L))",
            "prefers inner joins",
        ),
        (
            "Join(P, L, R) => Project(|y, x| (x, y), Join(|y, x| P(x, y), R, L))",
            "match its own result",
        ),
        (
            "Project(F, Limit(N(), L)) => Limit(N(), Project(F, L))",
            "pushes limits and offsets down",
        ),
        (
            "Window(G, W, Project(F, L)) \
             => Project(|x, w| (F(x), w), Window(|x| G(F(x)), |x| W(F(x)), L))",
            "computes a window's keys",
        ),
        (
            "Project(|x, _| x, Join(|x, y| K(x) = J(y), L, R)) \
             => SemiJoin(|x, y| K(x) = J(y), L, R) where unique(J, R)",
            "more ways to order",
        ),
        (
            "ScalarAggregate(A, Distinct(L)) => ScalarAggregate(|x| A(distinct x), L)",
            "turns a call's DISTINCT",
        ),
    ];
    for (rule, reason) in rules {
        let sandbox = generate(&format!("rule Undo {{ {rule} }}"), "1 of 1");
        let explored = sandbox.read("cockroach/xform/rules/rulescript.opt");
        assert!(explored.contains("[RuleScriptUndo, Explore]"), "{rule}");
        assert!(explored.contains(reason), "{explored}");
        let normalized = sandbox.read("cockroach/norm/rules/rulescript.opt");
        assert!(!normalized.contains("Undo"), "{rule}");
    }
}

#[test]
fn exploration_has_no_pattern_below_a_choice_of_operators() {
    let rule = "rule Deep { Filter(P, Distinct(Union(L, R))) => Distinct(Filter(P, Union(L, R))) }";
    let normalized = generate(rule, "1 of 1").read("cockroach/norm/rules/rulescript.opt");
    assert!(normalized.contains("(UnionAll * * *)"), "{normalized}");
    let sandbox = generate(&format!("#[explore] {rule}"), "1 of 1");
    let explored = sandbox.read("cockroach/xform/rules/rulescript.opt");
    assert!(
        explored.contains("(GroupBy | DistinctOn $input2:* "),
        "{explored}"
    );
}

#[test]
fn exploration_is_told_whether_a_rule_adds_groups() {
    let result = |rule: &str| {
        let sandbox = generate(&format!("#[explore] rule R {{ {rule} }}"), "1 of 1");
        sandbox.read("cockroach/norm/rulescript_rules.go")
    };
    let commute = "Join(P, L, R) => Project(|y, x| (x, y), Join(|y, x| P(x, y), R, L))";
    assert!(result(commute).contains("rulescript.OneNode"));
    let extract = "Join(P, L, R) => Filter(P, Join(|_, _| true, L, R))";
    assert!(result(extract).contains("rulescript.NewGroups"));
}

#[test]
fn users_text_stays_text() {
    let rule = "/// one */ \u{2028}[Evil, Normalize]\n\
        rule Select { Project(|range| Func(range), Project(|nil| Go(nil), M)) => Project(|m| Func(Go(m)), M) }";
    let sandbox = generate(rule, "1 of 1");
    let patterns = sandbox.read("cockroach/norm/rules/rulescript.opt");
    let code: Vec<&str> = patterns.split(['\n', '\r', '\u{2028}']).collect();
    assert!(code.contains(&"[RuleScriptSelect, Normalize, LowPriority]"));
    assert!(
        code.iter()
            .all(|l| l.starts_with('#') || !l.contains("Evil"))
    );
    let program = sandbox.read("cockroach/rulescript/rules.go");
    assert!(program.contains("\tm2 := m.Plan("), "{program}");
    for word in ["m", "nil", "range", "func", "go"] {
        assert!(!program.contains(&format!("\t{word} :=")), "{program}");
    }
}

#[test]
fn a_users_operator_needs_an_optgen_operator() {
    let rules = "
        operator Keep(P: X -> Bool, L: Bag<X>) -> Bag<X> { Filter(P, L) }
        rule Unwrap { Keep(P, L) => Filter(P, L) }";
    let sandbox = generate(rules, "does not map `Keep`");
    let configure = |operator: &str| {
        let manifest = format!(
            "[workspace]\n[workspace.metadata.rulescript]\nrules = 'my.rules'\nout = '.'\n\
             cockroach-operators = {{ Keep = {operator} }}"
        );
        sandbox.write("Cargo.toml", &manifest);
    };
    configure("{ operator = 'Select', fields = 2 }");
    sandbox.run(&["generate"], 0, "1 of 1");
    let patterns = sandbox.read("cockroach/norm/rules/rulescript.opt");
    assert!(patterns.contains("(RuleScriptRoot Select $field $field2)"));
    configure("{ operator = 'Select)', fields = 2 }");
    sandbox.run(&["generate"], 2, "no name of an Optgen operator");
    configure("{ operator = 'Select', fields = 0 }");
    sandbox.run(&["generate"], 2, "`fields` must be");
}

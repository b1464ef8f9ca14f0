//! `cargo rulescript explain`

use crate::{Project, SETS, WRONG};

const UNUSED: &str = "/// Drops a join.
rule Unused {
    Project(|x, _| F(x), LeftJoin(|x, y| K(x) <=> J(y), L, Distinct(R))) => Project(F, L)
    where key(J, R)
}";

#[test]
fn a_proved_rule_has_trees_types_and_checks() {
    let run = Project::with(&[("a.rules", UNUSED)]).run("explain Unused a.rules");
    let trees = "\
from                                     to
  Project  |x, _| F(x)                     Project  F
  └─ LeftJoin  |x, y| K(x) <=> J(y)        └─ L
     ├─ L
     └─ Distinct
        └─ R
";
    let words = |text: &str| Vec::from_iter(text.split(' ').filter(|it| !it.is_empty())).join(" ");
    assert!(words(&run.stdout).contains(&words(trees)), "{}", run.stdout);
    for part in [
        "Unused (a.rules:2; normalizes)\n  Drops a join.",
        "  L: Bag<X>\n  R: Bag<Y>\n",
        "verdict\n  proved",
        "  calcite     deployed",
        "  F: reads only the columns of L\n",
        "  key(J, R): follows from the engine's metadata\n",
    ] {
        run.assert(0, part);
    }
}

#[test]
fn other_rules_have_their_counterexample_reason_or_error() {
    let rules = format!("{WRONG}{SETS}rule Bad {{ L => M }}");
    let project = Project::with(&[("a.rules", &rules)]);
    let explain = |name: &str| project.run(&format!("explain {name} a.rules"));
    explain("Drop").assert(1, "help: it is proved with `where key(");
    explain("Prune").assert(0, "Prune[IntersectDistinct] (a.rules:3");
    explain("Prune[IntersectAll]").assert(0, "datafusion  not deployed: DataFusion has no");
    explain("Bad").assert(1, "`M` is on the right side only");
    explain("prun").assert(2, "did you mean `Prune`?");
}

#[test]
fn dot_has_an_edge_for_each_input_and_escapes_signs() {
    let run = Project::with(&[("a.rules", UNUSED)]).run("explain Unused a.rules --format dot");
    assert!(run.stdout.starts_with("digraph ") && run.stdout.ends_with("}\n"));
    let is_drawn = |line: &&str| line.contains(" -> ") && !line.contains("invis");
    assert_eq!(run.stdout.lines().filter(is_drawn).count(), 5);
    run.assert(0, "K(x) &lt;=&gt; J(y)");
}

//! Prints each rule as a Java class that extends Calcite's `RelRule`.

mod java;
mod operands;
mod steps;

use std::collections::BTreeSet;

use super::{Deployed, Emitter, File, names};
use crate::lower::{Kind, Op, Program};
use crate::{Config, Error};
use java::Package;

/// The default package, which the support sources are written in.
pub const JAVA_PACKAGE: &str = "org.apache.calcite.rel.rules.rulescript";

macro_rules! support {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("support/", $name, ".java")))),*]
    };
}

/// The classes that implement the steps.
const SUPPORT: &[(&str, &str)] = support!(
    "AggregateExpression" "Arrangement" "Checks" "Choices" "Columns" "Declined" "Edge"
    "ExpressionBuilder" "Expressions" "ForeignKeys" "Form" "Grouping" "Hazards" "Input"
    "JoinConditions" "Keys" "Kind" "Lambda" "Layers" "Lookup" "Match" "Node" "Nodes"
    "NullSafeEquality" "OperatorHandler" "Outcomes" "Plan" "PlanBuilder" "Plans" "Predicates"
    "Progress" "Property" "Replacement" "RuleConfig" "Search" "Selection" "Sorts" "Types" "Walk"
    "WindowCalls" "WindowNode" "Windows" "package-info"
);

pub struct Calcite;

impl Emitter for Calcite {
    fn supports(&self, program: &Program) -> Result<(), String> {
        program.steps.iter().try_for_each(|step| match step.op {
            Op::Node {
                kind: kind @ (Kind::RightSemiJoin | Kind::RightAntiJoin),
                ..
            } => Err(format!(
                "Calcite has no `{kind:?}`: its semi and anti joins always keep the left input"
            )),
            _ => steps::supports(&step.op),
        })
    }

    fn emit(&self, rules: &[Deployed], config: &Config) -> Result<Vec<File>, Error> {
        let package = Package::new(config.chosen_java_package(), config.chosen_license_header())?;
        // With the suffix, these would be the classes that a rule imports.
        let is_reserved = |name: &str| ["Rel", "RelOpt", "Transformation"].contains(&name);
        let names = names::type_names(rules, is_reserved)?;
        let classes: Vec<String> = names.iter().map(|name| format!("{name}Rule")).collect();
        let rules = Vec::from_iter(rules.iter().zip(classes.iter().map(String::as_str)));

        let mut files = vec![
            package.adopt("package-info", include_str!("package-info.java")),
            rule_list(&package, &rules),
        ];
        let classes = rules.iter();
        files.extend(classes.map(|(rule, class)| rule_class(&package, rule, class)));
        let support = SUPPORT.iter();
        files.extend(support.map(|(name, text)| package.adopt(&format!("support/{name}"), text)));
        Ok(files)
    }
}

fn rule_class(package: &Package, deployed: &Deployed, class: &str) -> File {
    let (rule, program) = (deployed.proved.rule(), &deployed.program);
    let mut imports = BTreeSet::from([
        "org.apache.calcite.plan.RelOptRuleCall".to_owned(),
        "org.apache.calcite.plan.RelRule".to_owned(),
        "org.apache.calcite.rel.RelNode".to_owned(),
        "org.apache.calcite.rel.rules.TransformationRule".to_owned(),
    ]);
    let mut support = BTreeSet::from(["Match", "RuleConfig"]);

    let mut paragraphs = vec![format!(
        "Planner rule that applies `{}`, as proved from `{}:{}`.",
        rule.name, rule.location.relative, rule.location.line
    )];
    let prose = rule.doc.split(|line| line.trim().is_empty());
    paragraphs.extend(prose.map(|lines| lines.join(" ")));
    let javadoc = java::javadoc(&paragraphs, &rule.show(&rule.written).to_string());

    let arguments = [format!("\"{}\"", rule.name), format!("{class}::new")];
    let mut default = java::call(6, "RuleConfig.of", &arguments, "");
    if rule.explore {
        default += "          .withExploring(true)\n";
    }
    let operators = program.operators().into_iter();
    let operators = Vec::from_iter(operators.map(|name| format!("\"{name}\"")));
    if !operators.is_empty() {
        default += &java::call(10, ".withOperators", &operators, "");
    }
    let pattern = operands::Pattern::of(program);
    default += &pattern.supplier(&mut imports, &mut support);
    let through_projections = pattern.through_projections(&mut imports);
    let steps = steps::statements(program, &mut imports, &mut support);

    let mut declaration = format!("public class {class} extends RelRule<RuleConfig>");
    if declaration.len() > java::WIDTH {
        declaration = format!("public class {class}\n    extends RelRule<RuleConfig>");
    }
    let arguments = ["call", "config", &format!("{class}::rewrite")].map(str::to_owned);
    let on_match = java::call(4, "Match.attempt", &arguments, ";");
    let body = format!(
        "{javadoc}{declaration}
    implements TransformationRule {{
  /** Matches the pattern as it is written. */
  public static final RuleConfig DEFAULT =
{default}{through_projections}
  /** Creates the rule. */
  protected {class}(RuleConfig config) {{
    super(config);
  }}

  @Override public void onMatch(RelOptRuleCall call) {{
{on_match}  }}

  private static RelNode rewrite(Match match) {{
{steps}  }}
}}
"
    );
    imports.extend(support.iter().map(|name| package.support(name)));
    package.class(class, &imports, &body)
}

fn rule_list(package: &Package, rules: &[(&Deployed, &str)]) -> File {
    let mut configs = String::new();
    for (rule, class) in rules {
        configs += &format!("      {class}.DEFAULT,\n");
        if operands::Pattern::of(&rule.program).can_hide_projections() {
            configs += &format!("      {class}.THROUGH_PROJECTIONS,\n");
        }
    }
    let imports = BTreeSet::from([
        "com.google.common.collect.ImmutableList".to_owned(),
        "java.util.List".to_owned(),
        "org.apache.calcite.plan.RelOptRule".to_owned(),
        "org.apache.calcite.plan.hep.HepProgram".to_owned(),
        package.support("OperatorHandler"),
        package.support("RuleConfig"),
    ]);
    let body = include_str!("RuleScriptRules.java.in").replace("$CONFIGS\n", &configs);
    package.class("RuleScriptRules", &imports, &body)
}

//! Prints match programs as Go, laid out as gofmt would.

use heck::ToLowerCamelCase;

use super::{MODULE, Phase, Rule, comment, names, phase};
use crate::lower::{Form, Holds, Op, Operand, Place, Program};

/// Go's keywords, and the other lower-case names that a rule's body uses.
const RESERVED: &str = "break case chan const continue default defer else fallthrough for func go \
    goto if import interface map package range return select struct switch type var m nil";

/// `rulescript/rules.go`: a function for each rule.
pub fn programs(rules: &[Rule]) -> String {
    let mut text = "package rulescript\n\n".to_owned();
    text += "// Rules lists the generated rules.\nvar Rules = []RuleName{";
    for Rule { deployed, name, .. } in rules {
        let source = &deployed.proved.rule().name;
        text += &format!("\n\t{{Source: {source:?}, Optgen: \"RuleScript{name}\"}},");
    }
    text += if rules.is_empty() { "}\n" } else { "\n}\n" };
    for Rule { deployed, name, .. } in rules {
        text += &format!("\n// Rule{name} is the match program of RuleScript{name}.\n");
        text += &format!("func Rule{name}(m *Match) *Replacement {{\n");
        text += &body(&deployed.program);
        text += "}\n";
    }
    text
}

/// `norm/rulescript_rules.go`: what the Optgen rules call. Exploration inherits these.
pub fn custom_functions(rules: &[Rule]) -> String {
    let mut text = format!("package norm\n\nimport (\n\t\"{MODULE}/pkg/sql/opt\"\n");
    if !rules.is_empty() {
        text += &format!("\t\"{MODULE}/pkg/sql/opt/rulescript\"\n");
    }
    text += ")\n\n// isRuleScriptRule is true for the generated normalization rules.\n";
    text += "func isRuleScriptRule(name opt.RuleName) bool {\n";
    let normalizing = rules.iter().filter(|rule| rule.phase == Phase::Normalize);
    let names = Vec::from_iter(normalizing.map(|rule| format!("opt.RuleScript{}", rule.name)));
    if !names.is_empty() {
        let names = names.join(",\n\t\t");
        text += &format!("\tswitch name {{\n\tcase {names}:\n\t\treturn true\n\t}}\n");
    }
    text += "\treturn false\n}\n";
    for rule in rules {
        let name = &rule.name;
        let (run, result) = match rule.phase {
            Phase::Normalize => ("Run", ""),
            _ if phase::builds_one_node(&rule.deployed.program) => {
                ("Explore", ", rulescript.OneNode")
            }
            _ => ("Explore", ", rulescript.NewGroups"),
        };
        text += &format!(
            "
// RuleScriptMatch{name} returns nil if the rule declines.
func (c *CustomFuncs) RuleScriptMatch{name}(nodes ...rulescript.Node) *rulescript.Replacement {{
\treturn rulescript.{run}(ruleScriptFactory{{c.f}}, rulescript.Rule{name}, nodes{result})
}}
"
        );
    }
    text
}

fn body(program: &Program) -> String {
    let is_reserved = |name: &str| RESERVED.split_whitespace().any(|word| word == name);
    let variables = names::variable_names(program, str::to_lower_camel_case, is_reserved);
    let mut text = String::new();
    for (step, variable) in program.steps.iter().zip(&variables) {
        if let Some(heading) = &step.comment {
            text += if text.is_empty() { "\t" } else { "\n\t" };
            text += &comment("//", heading);
        }
        let call = call(&step.op, program, &variables);
        text += &match (step.op.holds(), variable) {
            (Holds::Replacement, _) => format!("\treturn {call}\n"),
            (_, Some(variable)) => format!("\t{variable} := {call}\n"),
            (_, None) => format!("\t{call}\n"),
        };
    }
    text
}

/// A step's last operand, if it is a list, is variadic.
fn call(op: &Op, program: &Program, variables: &[Option<String>]) -> String {
    let mut operands = op.operands();
    if let Some(Operand::List(items)) = operands.pop_if(|last| matches!(last, Operand::List(_))) {
        operands.extend(items);
    }
    format!("m.{}({})", op.name(), list(&operands, program, variables))
}

fn list(operands: &[Operand], program: &Program, variables: &[Option<String>]) -> String {
    let variable = |index: usize| variables[index].clone().unwrap_or_default();
    let printed = operands.iter().map(|operand| match operand {
        Operand::Register(register) => variable(register.0),
        Operand::Place(Place::Root) => "m.Root()".to_owned(),
        Operand::Place(Place::Input(node, index)) => format!("{}.Input({index})", variable(node.0)),
        Operand::Kind(kind) | Operand::MaybeKind(Some(kind)) => format!("Kind{kind:?}"),
        Operand::MaybeKind(None) => "KindAny".to_owned(),
        Operand::Form(Form::Number(value)) => format!("FormNumber({value})"),
        Operand::Form(form) => format!("Form{form:?}"),
        Operand::Property(property) => format!("{property:?}"),
        Operand::Index(index) => index.to_string(),
        Operand::Name(name) => format!("{name:?}"),
        Operand::List(items) => {
            let Some(Operand::Register(first)) = items.first() else {
                return "nil".to_owned();
            };
            let element = match program.steps[first.0].op.holds() {
                Holds::Plan => "*Plan",
                _ => "Exprs",
            };
            format!("[]{element}{{{}}}", list(items, program, variables))
        }
    });
    printed.collect::<Vec<_>>().join(", ")
}

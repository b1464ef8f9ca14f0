//! Prints a program's steps as calls to the support classes.

use std::collections::BTreeSet;

use heck::{ToLowerCamelCase, ToShoutySnakeCase};

use super::java;
use crate::emit::names;
use crate::lower::{Form, Holds, Op, Operand, Place, Program, Register};

/// What a step is a method of.
#[derive(Clone, Copy)]
enum Receiver {
    FirstOperand,
    Class(&'static str),
    /// A field of the `Match`.
    Field(&'static str),
}

fn receiver(op: &Op) -> Option<Receiver> {
    Some(match op.name() {
        "Node" | "Operator" | "Arrange" | "Plan" | "Columns" | "Outputs" | "Keys"
        | "Definitions" | "Condition" | "Argument" | "Partition" | "SortKeys" | "Directions"
        | "Bound" | "Apply" | "Mark" => Receiver::FirstOperand,
        "Concat" | "Split" | "Reading" | "ReadBy" | "Infallible" | "Having" | "Comparing"
        | "Agreeing" | "Prefix" | "First" | "Without" | "Translate" => Receiver::Class("Selection"),
        "Require" | "Same" | "SameTypes" | "SamePlan" | "Deterministic" | "Unordered" | "Key"
        | "Unique" | "Every" | "References" | "Injective" | "Always" => Receiver::Class("Checks"),
        "Unenforced" | "NotYetJoined" | "NotYetGrouped" | "NotYetLimited" => {
            Receiver::Class("Progress")
        }
        "Bind" | "Operands" | "Uncast" | "Make" | "Nulls" | "Fresh" | "Convert" | "Define" => {
            Receiver::Field("match.rex")
        }
        "Renumber" | "Empty" | "Unit" | "Filter" | "Project" | "Distinct" | "Aggregate"
        | "ScalarAggregate" | "Window" | "Sort" | "Limit" | "Offset" | "Join" | "SetOperation"
        | "BuildOperator" => Receiver::Field("match.rel"),
        "Finish" => Receiver::Field("match"),
        _ => return None,
    })
}

pub fn supports(op: &Op) -> Result<(), String> {
    let lacks = || format!("the Java support code has no `{}` step", op.name());
    receiver(op).map(|_| ()).ok_or_else(lacks)
}

/// Whether the list was picked by its form, so that any of its expressions would do.
fn is_picked(program: &Program, list: Register) -> bool {
    match program.steps[list.0].op {
        Op::Having { .. } | Op::Comparing { .. } => true,
        Op::Reading { list, .. } | Op::Infallible { list } => is_picked(program, list),
        _ => false,
    }
}

struct Printer<'a> {
    program: &'a Program,
    variables: Vec<Option<String>>,
    imports: &'a mut BTreeSet<String>,
    support: &'a mut BTreeSet<&'static str>,
}

/// The body of a method. Adds the classes that it names to `imports` and `support`.
pub fn statements(
    program: &Program,
    imports: &mut BTreeSet<String>,
    support: &mut BTreeSet<&'static str>,
) -> String {
    let is_reserved = |name: &str| java::is_keyword(name) || name == "match";
    let mut printer = Printer {
        program,
        variables: names::variable_names(program, str::to_lower_camel_case, is_reserved),
        imports,
        support,
    };
    let mut text = String::new();
    for (index, step) in program.steps.iter().enumerate() {
        if let Some(comment) = &step.comment {
            text += if index == 0 { "" } else { "\n" };
            text += &java::comment(comment);
        }
        text += &printer.statement(&step.op, index);
    }
    text
}

impl Printer<'_> {
    fn statement(&mut self, op: &Op, index: usize) -> String {
        let mut operands = op.operands();
        if let Some(Operand::List(items)) = operands.last().cloned() {
            operands.pop();
            operands.extend(items);
        }
        let mut arguments: Vec<String> = operands.iter().map(|o| self.operand(o)).collect();
        let (receiver, method) = match op {
            Op::First { list } if is_picked(self.program, *list) => {
                (Some(Receiver::Field("match")), "AnyOf")
            }
            _ => (receiver(op), op.name()),
        };
        let receiver = match receiver {
            Some(Receiver::Class(class)) => self.class(class).to_owned(),
            Some(Receiver::Field(field)) => field.to_owned(),
            Some(Receiver::FirstOperand) | None => arguments.remove(0),
        };
        let callee = format!("{receiver}.{}", method.to_lower_camel_case());
        let Some(variable) = self.variables[index].clone() else {
            let is_result = op.holds() == Holds::Replacement;
            let keyword = if is_result { "return " } else { "" };
            return java::call(4, &format!("{keyword}{callee}"), &arguments, ";");
        };
        let declaration = format!("final {} {variable} =", self.type_of(op.holds()));
        let line = format!("    {declaration} {callee}({});\n", arguments.join(", "));
        if line.trim_end().len() <= java::WIDTH {
            return line;
        }
        let call = java::call(8, &callee, &arguments, ";");
        format!("    {declaration}\n{call}")
    }

    fn class(&mut self, name: &'static str) -> &'static str {
        self.support.insert(name);
        name
    }

    fn constant(&mut self, class: &'static str, value: impl std::fmt::Debug) -> String {
        let name = format!("{value:?}").to_shouty_snake_case();
        format!("{}.{name}", self.class(class))
    }

    fn type_of(&mut self, holds: Holds) -> &'static str {
        match holds {
            Holds::Node => self.class("Node"),
            Holds::Plan => self.class("Plan"),
            Holds::Function => self.class("Lambda"),
            Holds::Nothing | Holds::Replacement => "RelNode",
            Holds::Exprs => {
                let classes = ["java.util.List", "org.apache.calcite.rex.RexNode"];
                self.imports.extend(classes.map(str::to_owned));
                "List<RexNode>"
            }
        }
    }

    fn operand(&mut self, operand: &Operand) -> String {
        match operand {
            Operand::Register(register) => self.variables[register.0].clone().unwrap_or_default(),
            Operand::Place(Place::Root) => "match.root()".to_owned(),
            Operand::Place(Place::Input(node, index)) => {
                format!("{}.input({index})", self.operand(&Operand::Register(*node)))
            }
            Operand::Kind(kind) | Operand::MaybeKind(Some(kind)) => self.constant("Kind", kind),
            Operand::MaybeKind(None) => format!("{}.ANY", self.class("Kind")),
            Operand::Form(Form::Number(value)) => {
                let suffix = i32::try_from(*value).map_or("L", |_| "");
                format!("{}.number({value}{suffix})", self.class("Form"))
            }
            Operand::Form(form) => self.constant("Form", form),
            Operand::Property(property) => self.constant("Property", property),
            Operand::Index(index) => index.to_string(),
            Operand::Name(name) => format!("\"{name}\""),
            Operand::List(items) => {
                let class = "com.google.common.collect.ImmutableList";
                self.imports.insert(class.to_owned());
                let items: Vec<String> = items.iter().map(|item| self.operand(item)).collect();
                format!("ImmutableList.of({})", items.join(", "))
            }
        }
    }
}

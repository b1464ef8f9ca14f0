//! Prints the nodes that a program tests as a tree of Calcite's operands.

use std::collections::{BTreeMap, BTreeSet};

use heck::ToShoutySnakeCase;

use super::java::WIDTH;
use crate::lower::{Kind, Op, Place, Program, Register};

/// A tested node.
pub struct Pattern {
    /// `None` for a user's operator.
    kind: Option<Kind>,
    inputs: BTreeMap<usize, Pattern>,
}

/// The node that Calcite has for a kind.
fn class(kind: Kind) -> &'static str {
    match kind {
        Kind::Empty | Kind::Values => "LogicalValues",
        Kind::Filter => "LogicalFilter",
        Kind::Sort | Kind::Limit | Kind::Offset => "LogicalSort",
        // A `LogicalWindow`, or a `LogicalProject` with `OVER`.
        Kind::Window => "SingleRel",
        Kind::Project => "LogicalProject",
        Kind::Distinct | Kind::Aggregate | Kind::ScalarAggregate => "LogicalAggregate",
        Kind::Apply => "LogicalCorrelate",
        Kind::Join
        | Kind::LeftJoin
        | Kind::RightJoin
        | Kind::FullJoin
        | Kind::SemiJoin
        | Kind::AntiJoin
        | Kind::RightSemiJoin
        | Kind::RightAntiJoin
        | Kind::MarkJoin => "LogicalJoin",
        Kind::Union | Kind::UnionDistinct => "LogicalUnion",
        Kind::IntersectAll | Kind::IntersectDistinct => "LogicalIntersect",
        Kind::ExceptAll | Kind::ExceptDistinct => "LogicalMinus",
    }
}

impl Pattern {
    pub fn of(program: &Program) -> Pattern {
        Pattern::at(program, 0)
    }

    fn at(program: &Program, step: usize) -> Pattern {
        let steps = program.steps.iter().enumerate();
        let inputs = steps.filter_map(|(index, candidate)| match candidate.op {
            Op::Node { at, .. } | Op::Operator { at, .. } => match at {
                Place::Input(Register(parent), input) if parent == step => {
                    Some((input, Pattern::at(program, index)))
                }
                _ => None,
            },
            _ => None,
        });
        Pattern {
            kind: match program.steps[step].op {
                Op::Node { kind, .. } => Some(kind),
                _ => None,
            },
            inputs: inputs.collect(),
        }
    }

    /// Whether a projection could stand between two of its nodes and not be one of them.
    pub fn can_hide_projections(&self) -> bool {
        let mut inputs = self.inputs.values();
        inputs.any(|input| input.kind != Some(Kind::Project) || input.can_hide_projections())
    }

    /// The call that gives a config its operands.
    pub fn supplier(
        &self,
        imports: &mut BTreeSet<String>,
        support: &mut BTreeSet<&'static str>,
    ) -> String {
        self.import(imports, support);
        let operand = self.operand(0, 0);
        format!("          .withOperandSupplier(b0 ->\n              {operand});\n")
    }

    /// The declaration of the config that looks through projections, if there is one.
    pub fn through_projections(&self, imports: &mut BTreeSet<String>) -> String {
        if !self.can_hide_projections() {
            return String::new();
        }
        // In a deeper pattern, the projection need not be an input of the root.
        let is_shallow = self.inputs.values().all(|input| input.inputs.is_empty());
        let method = self.method();
        let inputs = if is_shallow && self.kind.is_some() {
            imports.insert("org.apache.calcite.rel.logical.LogicalProject".to_owned());
            format!("\n              .{method}(b1 -> b1.operand(LogicalProject.class).anyInputs())")
        } else {
            ".anyInputs()".to_owned()
        };
        format!(
            "
  /** Matches it where projections stand between its nodes. */
  public static final RuleConfig THROUGH_PROJECTIONS =
      DEFAULT.throughProjections(b0 ->
          b0.{}{inputs});
",
            self.test()
        )
    }

    fn import(&self, imports: &mut BTreeSet<String>, support: &mut BTreeSet<&'static str>) {
        if let Some(kind) = self.kind {
            let package = if kind == Kind::Window { "" } else { ".logical" };
            imports.insert(format!("org.apache.calcite.rel{package}.{}", class(kind)));
            support.insert("Kind");
        }
        for input in self.operand_inputs().into_iter().flatten() {
            input.import(imports, support);
        }
    }

    fn test(&self) -> String {
        match self.kind {
            Some(kind) => format!(
                "operand({}.class).predicate(Kind.{})",
                class(kind),
                format!("{kind:?}").to_shouty_snake_case()
            ),
            None => "operand(RelNode.class)".to_owned(),
        }
    }

    /// Whether its tested inputs may be at any position.
    fn is_unordered(&self) -> bool {
        match self.kind.map(class) {
            Some("LogicalUnion" | "LogicalIntersect") => true,
            Some("LogicalMinus") => !self.inputs.contains_key(&0),
            _ => false,
        }
    }

    /// Whether its input may be another layer of the same node.
    fn can_enclose_input(&self) -> bool {
        matches!(
            (self.kind, self.inputs.get(&0).and_then(|input| input.kind)),
            (Some(Kind::Limit), Some(Kind::Offset | Kind::Sort))
                | (Some(Kind::Offset), Some(Kind::Sort))
                | (Some(Kind::Project | Kind::Window), Some(Kind::Window))
        )
    }

    /// The inputs that get an operand, with `None` for one that only holds a place. The steps
    /// find the others: Calcite's unordered operands cannot tell two inputs apart, and only its
    /// handler knows the inputs of a user's operator.
    fn operand_inputs(&self) -> Vec<Option<&Pattern>> {
        match self.inputs.last_key_value() {
            Some(_) if self.can_enclose_input() => Vec::new(),
            Some(_) if self.is_unordered() => vec![self.inputs.values().next()],
            Some((last, _)) if self.kind.is_some() => {
                (0..=*last).map(|index| self.inputs.get(&index)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The body of the lambda at this depth, which starts `start` columns into its line.
    fn operand(&self, depth: usize, start: usize) -> String {
        let (indent, next) = (" ".repeat(18 + 4 * depth), depth + 1);
        let operand = |input: &Option<&Pattern>, start| match input {
            Some(input) => input.operand(next, start),
            None => format!("b{next}.operand(RelNode.class).anyInputs()"),
        };
        let tail = match &self.operand_inputs()[..] {
            [] => ".anyInputs()".to_owned(),
            [only] => format!(
                ".{}(b{next} ->\n{indent}{})",
                self.method(),
                operand(only, 0)
            ),
            several => {
                let lambdas = several.iter();
                let lambdas = lambdas.map(|i| format!("\n{indent}b{next} -> {}", operand(i, 6)));
                format!(".inputs({})", Vec::from_iter(lambdas).join(","))
            }
        };
        let head = format!("b{depth}.{}", self.test());
        let first_line = tail.lines().next().unwrap_or_default();
        // Leaves room for the parentheses that close the enclosing operands.
        if indent.len() - 4 + start + head.len() + first_line.len() + depth + 2 > WIDTH {
            return format!("{head}\n{indent}{tail}");
        }
        head + &tail
    }

    /// The method that takes one operand for an input.
    fn method(&self) -> &'static str {
        if self.is_unordered() || self.operand_inputs().len() > 1 {
            "unorderedInputs"
        } else {
            "oneInput"
        }
    }
}

//! A plan as a tree of labels.

use rulescript_build::ir::{Argument, Plan, PlanKind, Rule, Show};

pub struct Tree {
    /// The operator or the plan symbol.
    pub name: String,
    /// Its arguments that are no plans.
    pub arguments: Vec<String>,
    pub inputs: Vec<Tree>,
    pub is_symbol: bool,
}

impl Tree {
    pub fn of(rule: &Rule, plan: &Plan) -> Tree {
        let (arguments, inputs) = parts(plan);
        let mut arguments = Vec::from_iter(arguments.iter().map(|it| rule.show(*it).to_string()));
        if matches!(plan.kind, PlanKind::Apply(..)) {
            arguments[0] = format!("|{}|", arguments[0]);
        }
        let source = rule.show(plan).to_string();
        Tree {
            name: source.split('(').next().unwrap_or_default().to_owned(),
            arguments,
            inputs: inputs.iter().map(|input| Tree::of(rule, input)).collect(),
            is_symbol: matches!(plan.kind, PlanKind::Symbol(_)),
        }
    }

    /// A line for each node.
    pub fn lines(&self) -> Vec<String> {
        let label = format!("{}  {}", self.name, self.arguments.join(", "));
        let mut lines = vec![label.trim_end().to_owned()];
        for (index, input) in self.inputs.iter().enumerate() {
            let is_last = index + 1 == self.inputs.len();
            let (branch, trunk) = if is_last {
                ("└─", "  ")
            } else {
                ("├─", "│ ")
            };
            let prefixes = [branch].into_iter().chain(std::iter::repeat(trunk));
            lines.extend(prefixes.zip(input.lines()).map(|(a, b)| format!("{a} {b}")));
        }
        lines
    }
}

/// A plan's arguments and its inputs.
fn parts(plan: &Plan) -> (Vec<&dyn Show>, Vec<&Plan>) {
    match &plan.kind {
        PlanKind::Symbol(_) | PlanKind::Empty | PlanKind::Shared(_) => (vec![], vec![]),
        PlanKind::Let(_, shared, body) => (vec![], vec![shared, body]),
        PlanKind::Values(rows) => (rows.iter().map(|row| row as _).collect(), vec![]),
        PlanKind::Filter(f, input) | PlanKind::Project(f, input) | PlanKind::Sort(f, input) => {
            (vec![f], vec![input])
        }
        PlanKind::Distinct(input) => (vec![], vec![input]),
        PlanKind::Join(on, left, right) => (vec![on], vec![left, right]),
        PlanKind::Set(_, inputs) => (vec![], inputs.iter().collect()),
        PlanKind::Aggregate(key, value, input) | PlanKind::Window(key, value, input) => {
            (vec![key, value], vec![input])
        }
        PlanKind::ScalarAggregate(value, input) => (vec![value], vec![input]),
        PlanKind::Apply(inner, outer) => (vec![&inner.pattern], vec![outer, &inner.body]),
        PlanKind::Limit(count, input) | PlanKind::Offset(count, input) => {
            (vec![count], vec![input])
        }
        PlanKind::Call(call) => {
            let (mut arguments, mut inputs) = (Vec::<&dyn Show>::new(), Vec::new());
            for argument in &call.arguments {
                match argument {
                    Argument::Plan(input) => inputs.push(input),
                    other => arguments.push(other),
                }
            }
            (arguments, inputs)
        }
    }
}

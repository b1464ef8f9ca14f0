//! Puts into words what a match program checks before it builds the result.

use rulescript_build::ir::Rule;
use rulescript_build::lower::{Form, Op, Program, Property, Register};

/// A line for each thing that is checked, beyond the kinds of the nodes, with what is asked of it.
pub fn checks(rule: &Rule, program: &Program) -> Vec<String> {
    let reader = Reader { rule, program };
    let (mut subjects, mut heading): (Vec<(String, Vec<String>)>, _) = (Vec::new(), "");
    for step in &program.steps {
        heading = step.comment.as_deref().unwrap_or(heading);
        let Some((subject, demand)) = reader.check(&step.op, heading) else {
            continue;
        };
        match subjects.iter_mut().find(|(known, _)| *known == subject) {
            Some((_, demands)) if demands.contains(&demand) => {}
            Some((_, demands)) => demands.push(demand),
            None => subjects.push((subject, vec![demand])),
        }
    }
    let lines = subjects.iter();
    Vec::from_iter(lines.map(|(subject, demands)| format!("{subject}: {}", demands.join("; "))))
}

struct Reader<'a> {
    rule: &'a Rule,
    program: &'a Program,
}

impl Reader<'_> {
    fn op(&self, register: Register) -> &Op {
        &self.program.steps[register.0].op
    }

    /// What a step checks, and what it asks of that.
    fn check(&self, op: &Op, heading: &str) -> Option<(String, String)> {
        let it = |register: &Register| self.phrase(*register);
        let (subject, demand) = match op {
            Op::Require {
                property: Property::NotEmpty,
                ..
            } if heading.contains("to move") => ("the rewrite".to_owned(), "has something to move"),
            Op::Require { list, .. } if matches!(self.op(*list), Op::Unenforced { .. }) => {
                return None;
            }
            Op::Require { list, property } => (it(list), meaning(*property)),
            Op::Bind { body, arguments } if body != arguments => match self.op(*arguments) {
                Op::Concat { lists } if lists.is_empty() => (it(body), "constant"),
                _ => return Some((it(body), format!("reads only {}", it(arguments)))),
            },
            Op::Infallible { .. } => ("a conjunct that can fail".to_owned(), "stays where it is"),
            Op::Same { first, second } | Op::SamePlan { first, second } => {
                match (it(first), it(second)) {
                    (a, b) if a == b => (a, "the same at each use"),
                    (a, b) if b.ends_with(&a) => (a, "nothing but what the pattern names"),
                    (a, b) => return Some((a, format!("the same as {b}"))),
                }
            }
            Op::SameTypes { first, second } => {
                return Some((it(second), format!("typed like {}", it(first))));
            }
            Op::Deterministic { plan } => (it(plan), "the same rows each time it runs"),
            Op::Unordered { plan } => (it(plan), "in no order that is relied on"),
            Op::Key { .. }
            | Op::Unique { .. }
            | Op::Every { .. }
            | Op::References { .. }
            | Op::Injective { .. }
            | Op::Always { .. } => {
                let constraint = heading.strip_prefix("Check ").unwrap_or(heading);
                (constraint.to_owned(), "follows from the engine's metadata")
            }
            Op::Unenforced { plan, .. } => (it(plan), "not yet filtered this way"),
            Op::NotYetJoined { plan, .. } => (it(plan), "not yet joined this way"),
            Op::NotYetGrouped { plan, .. } => (it(plan), "not yet grouped this way"),
            Op::NotYetLimited { plan, .. } => (it(plan), "not yet limited this far"),
            Op::Finish { .. } => ("the rewrite".to_owned(), "changes the plan"),
            _ => return None,
        };
        Some((subject, demand.to_owned()))
    }

    /// The symbol that a step's result is named after, if any is.
    fn symbol(&self, register: Register) -> Option<&str> {
        let name = self.program.steps[register.0].name.as_deref()?;
        let stem = match self.op(register) {
            Op::Plan { .. } => name,
            _ => (name.strip_suffix("_body"))
                .or(name.strip_suffix("_predicate"))
                .or(name.strip_prefix("new_"))?,
        };
        let letters = |text: &str| text.replace('_', "").to_lowercase();
        let mut names = self.rule.symbols.iter().map(|symbol| symbol.name.as_str());
        names.find(|symbol| letters(symbol) == letters(stem))
    }

    /// What a register holds, in the rule's terms.
    fn phrase(&self, register: Register) -> String {
        if let Some(symbol) = self.symbol(register) {
            return symbol.to_owned();
        }
        let of = |what: &str, whole: &Register| format!("the {what} of {}", self.phrase(*whole));
        match self.op(register) {
            Op::Node { kind, .. } => format!("{kind:?}"),
            Op::Operator { name, .. } => name.clone(),
            Op::Columns { plan } => of("columns", plan),
            Op::Outputs { node } => of("results", node),
            Op::Keys { node } | Op::Partition { node } | Op::SortKeys { node } => of("keys", node),
            Op::Definitions { columns, .. } => self.phrase(*columns),
            Op::Condition { node } => of("condition", node),
            Op::Directions { node } => of("directions", node),
            Op::Bound { node } => of("count", node),
            Op::Argument { node, index, .. } => {
                format!("argument {} of {}", index + 1, self.phrase(*node))
            }
            Op::Operands { form, index, .. } => operand(*form, *index),
            Op::Concat { lists } if !lists.is_empty() => {
                let mut parts = Vec::from_iter(lists.iter().map(|list| self.phrase(*list)));
                parts.dedup();
                parts.join(" and ")
            }
            Op::Split { list, .. } | Op::Uncast { list } | Op::Define { list } => {
                self.phrase(*list)
            }
            Op::Reading { list, .. }
            | Op::ReadBy { list, .. }
            | Op::Infallible { list }
            | Op::Having { list, .. }
            | Op::Comparing { list, .. }
            | Op::Agreeing { list, .. }
            | Op::Prefix { list, .. }
            | Op::First { list }
            | Op::Without { list, .. }
            | Op::Translate { to: list, .. } => {
                let whole = self.phrase(*list);
                format!("part of {}", whole.trim_start_matches("part of "))
            }
            Op::Filter { .. } | Op::Project { .. } | Op::Join { .. } => "the new plan".to_owned(),
            _ => {
                let name = self.program.steps[register.0].name.as_deref();
                format!("the {}", name.unwrap_or("value").replace('_', " "))
            }
        }
    }
}

fn operand(form: Form, index: usize) -> String {
    let sign = match form {
        Form::Equal => "=",
        Form::NotEqual => "!=",
        Form::NullSafeEqual => "<=>",
        Form::Less => "<",
        Form::LessOrEqual => "<=",
        Form::Greater => ">",
        Form::GreaterOrEqual => ">=",
        Form::Add => "+",
        Form::Subtract => "-",
        Form::Multiply => "*",
        Form::If | Form::Coalesce => {
            return format!("operand {} of {form:?}", index + 1).to_lowercase();
        }
        Form::Count | Form::Sum | Form::Min | Form::Max | Form::Not | Form::Distinct => {
            return format!("the argument of {form:?}").to_lowercase();
        }
        _ => return format!("the operand of {form:?}"),
    };
    format!(
        "the {} side of `{sign}`",
        if index == 0 { "left" } else { "right" }
    )
}

fn meaning(property: Property) -> &'static str {
    match property {
        Property::Empty => "nothing is left over",
        Property::NotEmpty => "at least one column",
        Property::Single => "exactly one column",
        Property::Bool => "one truth value",
        Property::Num => "one exact number",
        Property::Substitutable => "equal values are identical (no floats)",
        Property::Infallible => "cannot fail",
        _ => "is as the proof assumed",
    }
}

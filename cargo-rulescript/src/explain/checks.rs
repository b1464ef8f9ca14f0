//! Puts into words what a match program checks before it builds the result.

use rulescript_build::ir::Rule;
use rulescript_build::lower::{Form, Op, Program, Property, Register};

/// A sentence for each check beyond the kinds of the nodes, in the order that they are made.
pub fn checks(rule: &Rule, program: &Program) -> Vec<String> {
    let reader = Reader { rule, program };
    let (mut sentences, mut heading) = (Vec::new(), "");
    for step in &program.steps {
        heading = step.comment.as_deref().unwrap_or(heading);
        let sentence = reader.check(&step.op, heading);
        sentences.extend(sentence.filter(|sentence| !sentences.contains(sentence)));
    }
    sentences
}

struct Reader<'a> {
    rule: &'a Rule,
    program: &'a Program,
}

impl Reader<'_> {
    fn op(&self, register: Register) -> &Op {
        &self.program.steps[register.0].op
    }

    fn check(&self, op: &Op, heading: &str) -> Option<String> {
        let it = |register: &Register| self.phrase(*register);
        Some(match op {
            Op::Require {
                property: Property::NotEmpty,
                ..
            } if heading.contains("to move") => "there is something to move".to_owned(),
            Op::Require { list, property } => format!("{}: {}", it(list), meaning(*property)),
            Op::Bind { body, arguments } if body != arguments => match self.op(*arguments) {
                Op::Concat { lists } if lists.is_empty() => format!("{}: constant", it(body)),
                _ => format!("{}: reads only {}", it(body), it(arguments)),
            },
            Op::Infallible { .. } => "a conjunct that can fail stays where it is".to_owned(),
            Op::Same { first, second } | Op::SamePlan { first, second } => {
                match (it(first), it(second)) {
                    (a, b) if a == b => format!("{a}: the same at each use"),
                    (a, b) => format!("{a}: the same as {b}"),
                }
            }
            Op::SameTypes { first, second } => {
                format!("{}: the same types as {}", it(second), it(first))
            }
            Op::Deterministic { plan } => format!("{}: the same rows each time it runs", it(plan)),
            Op::Unordered { plan } => format!("{}: in no order that is relied on", it(plan)),
            Op::Key { .. }
            | Op::Unique { .. }
            | Op::Every { .. }
            | Op::References { .. }
            | Op::Injective { .. }
            | Op::Always { .. } => {
                let constraint = heading.strip_prefix("Check ").unwrap_or(heading);
                format!("{constraint}: follows from the engine's metadata")
            }
            Op::Unenforced { plan, .. } => format!("{}: not yet filtered this way", it(plan)),
            Op::NotYetJoined { plan, .. } => format!("{}: not yet joined this way", it(plan)),
            Op::NotYetGrouped { plan, .. } => format!("{}: not yet grouped this way", it(plan)),
            Op::NotYetLimited { plan, .. } => format!("{}: not yet limited this far", it(plan)),
            Op::Finish { .. } => "the result differs from the plan that matched".to_owned(),
            _ => return None,
        })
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

fn meaning(property: Property) -> String {
    let words = match property {
        Property::Empty => "nothing is left over",
        Property::NotEmpty => "at least one column",
        Property::Single => "exactly one column",
        Property::Bool => "one truth value",
        Property::Num => "one exact number",
        Property::Substitutable => "of types whose equal values are identical, unlike floats",
        Property::Infallible => "cannot fail, since it will see new rows",
        other => return format!("{other:?}"),
    };
    words.to_owned()
}

//! Prints a rule's node tests as an Optgen pattern, which hands what it matched to the Go.

use std::collections::{BTreeMap, HashMap};

use super::{OptgenOperator, Phase, Rule, comment};
use crate::lower::{Kind, Op, Place, Program, Register};

const INDENT: &str = "    ";

type Operators = BTreeMap<String, OptgenOperator>;

/// The operators that a kind may be, and their fields as `label` or `label:pattern`. Inputs come
/// first. At the root a label shadows the constructor's parameter of that name, so each is named
/// after its own field or after none.
fn shape(kind: Kind) -> (&'static str, &'static str) {
    const JOIN: &str = "left right on private";
    const GROUPING: &str = "input aggregations private";
    const SET: &str = "left right private";
    match kind {
        Kind::Empty => ("Values", "rows:[] private"),
        Kind::Values => ("Values", "rows:[*] private"),
        Kind::Filter => ("Select", "input filters"),
        Kind::Project => ("Project", "input projections passthrough"),
        Kind::Distinct | Kind::Aggregate => ("GroupBy | DistinctOn", GROUPING),
        Kind::ScalarAggregate => ("ScalarGroupBy", GROUPING),
        Kind::Apply => ("InnerJoinApply", "left right on:[] private"),
        Kind::Join => ("InnerJoin", JOIN),
        Kind::LeftJoin => ("LeftJoin", JOIN),
        Kind::RightJoin => ("RightJoin", JOIN),
        Kind::FullJoin => ("FullJoin", JOIN),
        Kind::SemiJoin => ("SemiJoin", JOIN),
        Kind::AntiJoin => ("AntiJoin", JOIN),
        Kind::Union => ("UnionAll", SET),
        Kind::UnionDistinct => ("Union", SET),
        Kind::IntersectAll => ("IntersectAll", SET),
        Kind::IntersectDistinct => ("Intersect", SET),
        Kind::ExceptAll => ("ExceptAll", SET),
        Kind::ExceptDistinct => ("Except", SET),
        Kind::Limit => ("Limit", "input limit ordering"),
        Kind::Offset => ("Offset", "input offset ordering"),
        Kind::Window => ("Window", "input windows private"),
        Kind::Sort => unreachable!("a `Sort` is a field of the node above it"),
        Kind::MarkJoin | Kind::RightSemiJoin | Kind::RightAntiJoin => {
            unreachable!("`supports` declines {kind:?}")
        }
    }
}

pub fn rule(rule: &Rule, operators: &Operators) -> String {
    let (name, explores) = (&rule.name, rule.phase != Phase::Normalize);
    let mut printer = Printer {
        program: &rule.deployed.program,
        operators,
        explores,
        labels: HashMap::new(),
        nodes: Vec::new(),
    };
    let (operator, mut fields) = printer.node(Register(0), None);
    let nodes = group(&format!("RuleScriptMatch{name}"), &printer.nodes);
    let replacement = format!("$replacement:{nodes}");
    // Custom functions hang off a field, and only the last has all the others in scope.
    let mut guard = group("RuleScriptApplies", &[replacement]);
    let (tags, result) = if explores {
        // On the first field, this comes before the loops over the members of the groups below.
        if let Some(first) = fields.first_mut() {
            *first = first.replacen(':', ":* & (RuleScriptIsOriginal (Root)) & ", 1);
            if let Some(shorter) = first.strip_suffix(" & *") {
                *first = shorter.to_owned();
            }
        }
        ("Explore", "RuleScriptOffer")
    } else {
        if printer.program.root() == Some(Kind::Join) {
            guard.insert_str(0, "(RuleScriptIsBuilding) &\n");
        }
        ("Normalize, LowPriority", "RuleScriptConstruct")
    };
    if let Some(last) = fields.last_mut() {
        *last += &format!(" &\n{}", indented(&guard));
    }
    format!(
        "{}[RuleScript{name}, {tags}]\n{}\n=>\n({result} $replacement)\n",
        documentation(rule),
        group(&operator, &fields)
    )
}

fn documentation(rule: &Rule) -> String {
    let source = rule.deployed.proved.rule();
    let listing = source.show(&source.written).to_string();
    let location = &source.location;
    let mut paragraphs = vec![
        source.doc.iter().map(|line| line.trim().into()).collect(),
        listing.lines().map(|line| format!("  {line}")).collect(),
        vec![format!(
            "Proved from {}:{}.",
            location.relative, location.line
        )],
    ];
    if let Phase::Demoted(reason) = rule.phase {
        paragraphs.push(vec![format!("It explores, since {reason}.")]);
    }
    paragraphs.retain(|lines: &Vec<String>| !lines.is_empty());
    let lines = paragraphs.join(&String::new());
    lines.iter().map(|line| comment("#", line)).collect()
}

struct Printer<'a> {
    program: &'a Program,
    operators: &'a Operators,
    explores: bool,
    /// How often each label is used so far.
    labels: HashMap<String, usize>,
    /// The calls that gather each bound node's fields.
    nodes: Vec<String>,
}

impl Printer<'_> {
    /// A node's operator and the patterns of its fields. `parent` is the label of its group.
    ///
    /// Normalization has one expression in each group, so Go can look below the root by itself.
    /// Exploration tries each member, and only the fields say which one it is at.
    fn node(&mut self, node: Register, parent: Option<&str>) -> (String, Vec<String>) {
        let (operator, fields): (String, Vec<String>) = match &self.program.steps[node.0].op {
            Op::Node { kind, .. } => {
                let (operator, fields) = shape(*kind);
                (operator.into(), fields.split(' ').map(Into::into).collect())
            }
            Op::Operator { name, .. } => {
                let OptgenOperator { operator, fields } = &self.operators[name];
                (operator.clone(), vec!["field".into(); *fields])
            }
            other => unreachable!("{other:?} tests no node"),
        };
        let binds = parent.is_none() || self.explores;
        let fields = fields.iter().map(|field| {
            let (label, pattern) = field.split_once(':').unwrap_or((field, "*"));
            (self.label(label), pattern)
        });
        let fields: Vec<(String, &str)> = fields.collect();
        if binds {
            let head = match parent {
                Some(group) => format!("RuleScriptMember {group}"),
                None => "RuleScriptRoot".to_owned(),
            };
            let first = operator.split(' ').next().unwrap_or_default();
            let labels = Vec::from_iter(fields.iter().map(|(label, _)| label.as_str()));
            let labels = labels.join(" ");
            self.nodes.push(format!("({head} {first} {labels})"));
        }
        // In the loop that Optgen writes for a choice of operators, a loop below it would shadow
        // the member that the later fields are taken from. Go then looks at the normal form.
        let descends = !(self.explores && parent.is_some() && operator.contains('|'));
        let mut patterns = Vec::new();
        for (index, (label, pattern)) in fields.iter().enumerate() {
            let pattern = match self.input(node, index).filter(|_| descends) {
                Some(input) => {
                    let (operator, fields) = self.node(input, Some(label));
                    nested(&operator, &fields)
                }
                None => (*pattern).to_owned(),
            };
            patterns.push(if binds {
                format!("{label}:{pattern}")
            } else {
                pattern
            });
        }
        (operator, patterns)
    }

    fn label(&mut self, base: &str) -> String {
        let uses = self.labels.entry(base.to_owned()).or_default();
        *uses += 1;
        match *uses {
            1 => format!("${base}"),
            uses => format!("${base}{uses}"),
        }
    }

    /// The step that tests an input, if the pattern can say at which position it is. A `Sort` is
    /// passed over, since Go tests the ordering.
    fn input(&self, node: Register, index: usize) -> Option<Register> {
        let steps = &self.program.steps;
        let is_fixed = steps.iter().all(|step| match &step.op {
            Op::Arrange { union, inputs } if *union == node => {
                match (&inputs[..], &steps[node.0].op) {
                    // A nested union of the same kind is only ever taken from the right.
                    ([None, Some(right)], Op::Node { kind, .. }) => right == kind,
                    ([left, right], _) => left == right,
                    _ => false,
                }
            }
            _ => true,
        });
        let tests = |op: &Op| matches!(op, Op::Node { at, .. } | Op::Operator { at, .. } if *at == Place::Input(node, index));
        let position = steps.iter().position(|step| tests(&step.op));
        let input = position.filter(|_| is_fixed).map(Register)?;
        match steps[input.0].op {
            Op::Node {
                kind: Kind::Sort, ..
            } => self.input(input, 0),
            _ => Some(input),
        }
    }
}

/// A pattern below the root, on one line if it has no pattern below it.
fn nested(operator: &str, fields: &[String]) -> String {
    if fields.iter().any(|field| field.contains('(')) {
        group(operator, fields)
    } else {
        format!("({operator} {})", fields.join(" "))
    }
}

fn group(head: &str, arguments: &[String]) -> String {
    format!("({head}\n{}\n)", indented(&arguments.join("\n")))
}

fn indented(text: &str) -> String {
    let lines = text.lines().map(|line| format!("{INDENT}{line}"));
    lines.collect::<Vec<_>>().join("\n")
}

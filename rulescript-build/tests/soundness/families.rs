//! The kinds of rule that the fuzzer makes.
//!
//! Two unrelated plans are almost never equivalent, and no prover is tempted by them. A false proof
//! hides among rules that are right or nearly right, so each family stays close to that line.

use std::collections::BTreeMap;
use std::path::Path;

use fastrand::Rng;
use rulescript_build::ir::{
    Aggregate, AggregateKind, Part, Plan, PlanKind, Rule, Signature, SymbolId, Type, Width,
};

use crate::generate::Generator;
use crate::lemmas::Lemma;
use crate::mutate::{mutate, mutate_phrase};
use crate::sketch::{Phrase, Sketch, Token, joined};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    /// A right rule with one change.
    Mutant,
    /// A right rule with random types, plans and expressions for its symbols, under random operators.
    Specialized,
    /// One of those with one change, and sometimes a random constraint.
    SpecializedMutant,
    /// A wrong rule, specialized or with one change.
    Mistake,
    /// A random plan and a changed copy of it, under random constraints.
    Random,
    /// A rule in the shape of one of the lemmas about order, whose conditions it may or may not meet.
    Lemma,
}

/// The rules that others are made from.
pub struct Seeds {
    right: [Vec<Seed>; 2],
    wrong: [Vec<Seed>; 2],
}

struct Seed {
    rule: Rule,
    sketch: Sketch,
}

impl Family {
    pub fn choose(rng: &mut Rng) -> Family {
        match rng.u8(..12) {
            10.. => Family::Lemma,
            0..3 => Family::Mutant,
            3 => Family::Specialized,
            4 | 5 => Family::SpecializedMutant,
            6 => Family::Mistake,
            _ => Family::Random,
        }
    }

    /// A rule that is likely to be well-typed.
    pub fn sketch(self, rng: &mut Rng, seeds: &Seeds) -> Sketch {
        let seeds = if self == Family::Mistake {
            &seeds.wrong
        } else {
            &seeds.right
        };
        let seeds = &seeds[usize::from(rng.bool())];
        let seed = &seeds[rng.usize(..seeds.len())];
        let ordered = is_about_order(&seed.rule) || rng.u8(..4) == 0;
        let generator = &mut Generator::new(rng, ordered);
        match self {
            Family::Mistake if generator.rng.bool() => specialize(generator, seed),
            Family::Mutant | Family::Mistake => mutate(generator.rng, &seed.sketch),
            Family::Specialized => specialize(generator, seed),
            Family::SpecializedMutant => {
                let specialized = specialize(generator, seed);
                let mut mutant = mutate(generator.rng, &specialized);
                if generator.rng.u8(..3) == 0 {
                    generator.frozen = true;
                    mutant
                        .constraints
                        .extend(generator.constraint().map(|c| Phrase::parse(&c)));
                }
                mutant
            }
            Family::Random => random(generator),
            Family::Lemma => generator
                .rng
                .choice(Lemma::ALL)
                .unwrap()
                .sketch(generator.rng),
        }
    }
}

fn random(generator: &mut Generator<'_>) -> Sketch {
    let row = generator.row_type();
    let depth = generator.rng.usize(1..=3);
    let from = Phrase::parse(&generator.plan(&row, depth));
    generator.frozen = true;
    let mut to = from.clone();
    if generator.rng.u8(..8) == 0 {
        to = Phrase::parse(&generator.plan(&row, 1));
    } else {
        for _ in 0..generator.rng.usize(1..=2) {
            mutate_phrase(generator.rng, &mut to);
        }
    }
    let constraints = (0..generator.rng.usize(..=2)).filter_map(|_| generator.constraint());
    Sketch {
        from,
        to,
        constraints: constraints.map(|c| Phrase::parse(&c)).collect(),
        operators: String::new(),
    }
}

fn specialize(generator: &mut Generator<'_>, Seed { rule, sketch }: &Seed) -> Sketch {
    let types: Vec<_> = (rule.types.iter())
        .map(|ty| {
            if ty.width > Width::AtLeastOne || generator.rng.u8(..3) > 0 {
                generator.leaf_type()
            } else {
                generator.row_type()
            }
        })
        .collect();
    let concrete = |ty: &Type| ty.substitute(&mut |id| types[id.0].clone());
    let mut definitions = BTreeMap::new();
    // A symbol stands for the same rows each time, in any order, so only the context has order.
    let ordered = std::mem::take(&mut generator.ordered);
    let counts = [&rule.expanded.from, &rule.expanded.to].map(|side| Part::Plan(side).counts());
    let counts = Vec::from_iter(
        counts
            .into_iter()
            .flatten()
            .filter_map(|count| Part::Expr(count).symbol()),
    );
    let distinct = Vec::from_iter(
        rule.expanded
            .descendants()
            .filter_map(|part| distinct_call(part)?.symbol()),
    );
    for (id, symbol) in rule.symbols.iter().enumerate() {
        let depth = usize::from(generator.rng.u8(..3) == 0);
        let text = match symbol.signature.map(concrete) {
            Signature::Plan(row) => generator.plan(&row, depth),
            Signature::Function(from, _) if counts.contains(&SymbolId(id)) => {
                generator.template(&from, Generator::count)
            }
            Signature::Function(from, to) => generator.template(&from, |g| g.expr(&to, depth)),
            // Only a plain call can take `distinct`.
            Signature::Aggregate(..) | Signature::Window(..)
                if distinct.contains(&SymbolId(id)) =>
            {
                continue;
            }
            Signature::Aggregate(from, to) => {
                generator.template(&from, |g| g.aggregate(&to, false))
            }
            Signature::Window(from, to) => generator.template(&from, |g| g.aggregate(&to, true)),
            Signature::Value(_) => unreachable!("only an operator has a value parameter"),
        };
        let is_plan = matches!(symbol.signature, Signature::Plan(_));
        definitions.insert(symbol.name.as_str(), Definition { text, is_plan });
    }

    generator.ordered = ordered;
    let (mut context, mut row) = (String::from("$"), concrete(&rule.written.from.row));
    // A context takes rows apart, so it fits both sides only if they nest alike.
    while rule.written.from.row == rule.written.to.row && generator.rng.u8(..3) == 0 {
        let (outer, outer_row) = generator.context(&row);
        (context, row) = (outer.replace('$', &context), outer_row);
    }
    let side = |plan| Phrase::parse(&context.replace('$', &substitute(plan, &definitions)));
    Sketch {
        from: side(&sketch.from),
        to: side(&sketch.to),
        constraints: sketch
            .constraints
            .iter()
            .map(|c| Phrase::parse(&substitute(c, &definitions)))
            .collect(),
        operators: sketch.operators.clone(),
    }
}

/// What takes a symbol's place. In the text, `@` is the symbol's argument.
struct Definition {
    text: String,
    is_plan: bool,
}

impl Definition {
    fn applied_to(&self, arguments: &str) -> String {
        self.text.replace('@', &format!("({arguments})"))
    }

    fn bare(&self) -> String {
        if self.is_plan {
            self.text.clone()
        } else {
            format!("|it| {}", self.applied_to("it"))
        }
    }
}

fn substitute(phrase: &Phrase, definitions: &BTreeMap<&str, Definition>) -> String {
    let tokens = phrase
        .0
        .iter()
        .filter(|token| !token.name().starts_with(':'))
        .map(|token| {
            let arguments = joined(
                token.arguments().iter().map(|a| substitute(a, definitions)),
                ", ",
            );
            match (token, definitions.get(token.name())) {
                (Token::Call(..), Some(definition)) => definition.applied_to(&arguments),
                (Token::Call(name, _), None) => format!("{name}({arguments})"),
                (_, Some(definition)) => definition.bare(),
                (_, None) => token.to_string(),
            }
        });
    joined(tokens, " ")
}

impl Seeds {
    pub fn read() -> Seeds {
        Seeds {
            right: seeds_in(["corpus/sound", "rules"]),
            wrong: seeds_in(["corpus/unsound", "wrong"]),
        }
    }
}

/// The rules in these test directories, without order and with it.
fn seeds_in(directories: [&str; 2]) -> [Vec<Seed>; 2] {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let mut seeds: Vec<Seed> = Vec::new();
    for directory in directories {
        let files = walkdir::WalkDir::new(tests.join(directory))
            .sort_by_file_name()
            .into_iter()
            .flatten();
        for file in files.filter(|file| file.path().extension().is_some_and(|e| e == "rules")) {
            let source = std::fs::read_to_string(file.path()).unwrap();
            let rules =
                rulescript_build::check_text(&source).unwrap_or_else(|error| panic!("{error}"));
            seeds.extend(rules.into_iter().map(|rule| Seed::new(rule, &source)));
        }
    }
    let (ordered, bags) = seeds
        .into_iter()
        .partition(|seed| is_about_order(&seed.rule));
    [bags, ordered]
}

impl Seed {
    fn new(rule: Rule, file: &str) -> Seed {
        let written = &rule.written;
        let sketch = Sketch {
            from: Phrase::parse(&rule.show(&written.from).to_string()),
            to: Phrase::parse(&rule.show(&written.to).to_string()),
            constraints: written
                .constraints
                .iter()
                .map(|c| Phrase::parse(&rule.show(c).to_string()))
                .collect(),
            operators: if written.descendants().any(is_own_operator) {
                operators_in(file)
            } else {
                String::new()
            },
        };
        Seed { rule, sketch }
    }
}

fn operators_in(file: &str) -> String {
    let items = file
        .match_indices("\noperator ")
        .filter_map(|(start, _)| file[start + 1..].split_inclusive('}').next());
    items.map(|item| format!("{item}\n")).collect()
}

/// Whether the rule sorts or slices.
pub fn is_about_order(rule: &Rule) -> bool {
    let sorts = |part| {
        matches!(
            part,
            Part::Plan(Plan {
                kind: PlanKind::Sort(..),
                ..
            })
        )
    };
    rule.expanded.has_slice() || rule.expanded.descendants().any(sorts)
}

/// The call, if the part is an aggregate with `distinct`.
pub fn distinct_call(part: Part<'_>) -> Option<Part<'_>> {
    match part {
        Part::Aggregate(Aggregate {
            kind: AggregateKind::Distinct(call),
            ..
        }) => Some(Part::Aggregate(call)),
        _ => None,
    }
}

fn is_own_operator(part: Part<'_>) -> bool {
    matches!(part, Part::Plan(Plan { kind: PlanKind::Call(call), .. }) if !call.operator.in_prelude)
}

//! One-step changes to a rule: the slips that a developer makes.

use fastrand::Rng;

use crate::generate::{JOINS, SET_OPERATIONS};
use crate::sketch::{Phrase, Sketch, Token};

/// Words that are easily taken for one another.
const CONFUSABLE: &[&[&str]] = &[
    JOINS,
    SET_OPERATIONS,
    &["SemiJoin", "AntiJoin"],
    &["RightSemiJoin", "RightAntiJoin"],
    &["and", "or"],
    &["=", "!=", "<=>"],
    &["=", "<", "<=", ">", ">="],
    &["+", "-", "*"],
    &["true", "false", "null"],
    &["0", "1", "2", "null"],
    &["count", "sum", "min", "max"],
    &["key", "unique"],
    &["Limit", "Offset"],
];

/// Phrases about an operand, `$`, that differ only where it is wholly or partly NULL.
const NEAR_SYNONYMS: &[&[&str]] = &[
    &["not $", "$ is not true", "$ is false"],
    &["$ is true", "$ is not false", "not not $"],
    &["$ is not null", "not ($ is null)", "$ = $"],
    &["$ is null", "not ($ is not null)", "$ <=> null"],
];

/// What a plan, `$`, can become.
const AROUND_PLANS: &[&str] = &[
    "Distinct($)",
    "Union($, $)",
    "IntersectAll($, Distinct($))",
    "ExceptAll($, Distinct($))",
    "Filter(|row| row is not null, $)",
    "Filter(|row| not (row is null), $)",
    "Filter(|row| row = row, $)",
    "Union($, Values(null))",
    "SemiJoin(|_, _| true, $, $)",
    "Project(|row, _| row, Join(|row, twin| row <=> twin, $, Distinct($)))",
    "Project(|row, _| row, Join(|row, twin| row <=> twin, $, $))",
    "Project(|row, _| row, Aggregate(|row| row, |_| count(), $))",
    "Empty",
    "Limit(1, $)",
    "Limit(2, $)",
    "Offset(1, $)",
    "Sort(|row| row, $)",
    "Limit(1, Sort(|row| row, $))",
    "Union($, Empty)",
];

/// What an expression, `$`, can become.
const AROUND_EXPRESSIONS: &[&str] = &[
    "(not $)",
    "($ is true)",
    "($ is not false)",
    "($ is not true)",
    "($ or not $)",
    "coalesce($, 0)",
    "coalesce($, null)",
    "(if $ is null then null else $)",
    "(if $ is not null then $ else null)",
    "($ + 1)",
    "($ * $)",
    "true",
    "null",
];

/// The rule with one change, which may well leave it ill-typed.
pub fn mutate(rng: &mut Rng, rule: &Sketch) -> Sketch {
    let mut mutant = rule.clone();
    let Sketch {
        from,
        to,
        constraints,
        ..
    } = &mut mutant;
    let constraint = rng.choice(0..constraints.len());
    match (rng.u8(..20), constraint) {
        (0, _) => std::mem::swap(from, to),
        (1, Some(index)) => drop(constraints.remove(index)),
        (2..7, Some(index)) => mutate_phrase(rng, &mut constraints[index]),
        (7 | 8, _) => confuse_everywhere(rng, &mut mutant),
        (..14, _) => mutate_phrase(rng, from),
        _ => mutate_phrase(rng, to),
    }
    mutant
}

/// Takes one word for another throughout, as when a rule is copied for a similar operator.
fn confuse_everywhere(rng: &mut Rng, rule: &mut Sketch) {
    let tokens = rule
        .from
        .descendants()
        .into_iter()
        .flat_map(|phrase| &phrase.0);
    let mut names: Vec<_> = tokens.map(|token| token.name().to_owned()).collect();
    rng.shuffle(&mut names);
    if let Some((old, new)) = names
        .iter()
        .find_map(|name| Some((name, confusable_with(rng, name)?)))
    {
        for phrase in [&mut rule.from, &mut rule.to]
            .into_iter()
            .chain(&mut rule.constraints)
        {
            rename_everywhere(phrase, old, new);
        }
    }
}

fn rename_everywhere(phrase: &mut Phrase, old: &str, new: &str) {
    for token in &mut phrase.0 {
        if token.name() == old {
            rename(token, new);
        }
        if let Token::Call(_, arguments) = token {
            arguments
                .iter_mut()
                .for_each(|argument| rename_everywhere(argument, old, new));
        }
    }
}

fn confusable_with(rng: &mut Rng, name: &str) -> Option<&'static str> {
    let classes: Vec<_> = CONFUSABLE
        .iter()
        .filter(|class| class.contains(&name))
        .collect();
    let class = *rng.choice(classes)?;
    rng.choice(class).copied()
}

/// Changes one token somewhere in the phrase.
pub fn mutate_phrase(rng: &mut Rng, root: &mut Phrase) {
    let original = root.clone();
    let phrases = original.descendants();
    let names: Vec<_> = phrases
        .iter()
        .flat_map(|phrase| &phrase.0)
        .map(Token::name)
        .collect();
    for _ in 0..100 {
        let Phrase(tokens) = root
            .descendant_mut(&mut rng.usize(..phrases.len()))
            .expect("it was counted");
        if let Some(index) = rng.choice(0..tokens.len()) {
            change(rng, tokens, index, &names);
        }
        if *root != original {
            return;
        }
    }
}

/// Tries one kind of change on a token, and does nothing where it does not apply.
fn change(rng: &mut Rng, tokens: &mut Vec<Token>, index: usize, names: &[&str]) -> Option<()> {
    let token = tokens[index].clone();
    let name = token.name();
    match rng.u8(..24) {
        0..4 => rename(&mut tokens[index], confusable_with(rng, name)?),
        4 | 5 => {
            let case = case_of_chosen_name(name)?;
            let others: Vec<_> = names
                .iter()
                .filter(|other| case_of_chosen_name(other) == Some(case))
                .collect();
            rename(&mut tokens[index], rng.choice(others)?);
        }
        6 => {
            let inner = &rng.choice(token.arguments())?.0;
            if !matches!(inner.first()?, Token::Binder(_)) {
                tokens.splice(index..=index, inner.iter().cloned());
            }
        }
        8..12 if ["Sort", "Limit", "Offset"].contains(&name) => {
            let input = token.arguments().last()?.0.clone();
            let moved = rng.bool().then(|| push_down(rng, &token)).flatten();
            tokens.splice(index..=index, moved.unwrap_or(input));
        }
        8 | 9 if ["count", "sum", "A"].contains(&name) => {
            let Token::Call(_, arguments) = &mut tokens[index] else {
                return None;
            };
            let Phrase(operand) = arguments.first_mut()?;
            match operand.first()?.name() {
                "distinct" => drop(operand.remove(0)),
                _ => operand.insert(0, Token::Word("distinct".into())),
            }
        }
        7 => {
            let Token::Call(_, arguments) = &mut tokens[index] else {
                return None;
            };
            let first = arguments.len().checked_sub(2)?;
            arguments.swap(first, first + 1);
        }
        8..20 => reword(rng, tokens, index)?,
        20..23 => match name {
            "not" => drop(tokens.remove(index)),
            "is" => tokens.insert(index + 1, Token::Word("not".into())),
            "and" | "or" | "+" | "-" | "*" if rng.bool() => tokens.truncate(index),
            "and" | "or" => {
                let body = tokens
                    .iter()
                    .take_while(|token| matches!(token, Token::Binder(_)))
                    .count();
                tokens.drain(body..=index);
            }
            _ => {}
        },
        _ => {
            let is_symbol = case_of_chosen_name(name) == Some(Case::Symbol);
            let wrappers = match &token {
                Token::Word(_) if is_symbol && tokens.len() == 1 => AROUND_PLANS,
                Token::Call(..) if !is_symbol && name.starts_with(char::is_uppercase) => {
                    AROUND_PLANS
                }
                Token::Call(..) => AROUND_EXPRESSIONS,
                _ => return None,
            };
            let wrapped = rng.choice(wrappers)?.replace('$', &token.to_string());
            tokens.splice(index..=index, Phrase::parse(&wrapped).0);
        }
    }
    Some(())
}

/// Moves or copies a `Sort`, `Limit` or `Offset` below the operator under it.
fn push_down(rng: &mut Rng, outer: &Token) -> Option<Vec<Token>> {
    let [argument, Phrase(input)] = outer.arguments() else {
        return None;
    };
    let around = |plan: Phrase| Token::Call(outer.name().into(), vec![argument.clone(), plan]);
    let [Token::Call(name, mut arguments)] = <[Token; 1]>::try_from(input.clone()).ok()? else {
        return None;
    };
    let target = arguments.len().checked_sub(rng.usize(1..=2))?;
    arguments[target] = Phrase(vec![around(arguments[target].clone())]);
    let pushed = vec![Token::Call(name, arguments)];
    Some(if rng.bool() {
        vec![around(Phrase(pushed))]
    } else {
        pushed
    })
}

/// Puts a near synonym for a phrase whose operand is the token at `index`.
fn reword(rng: &mut Rng, tokens: &mut Vec<Token>, index: usize) -> Option<()> {
    let operand = tokens[index].to_string();
    let spell = |form: &str| Phrase::parse(&form.replace('$', &operand)).0;
    let forms = NEAR_SYNONYMS
        .iter()
        .flat_map(|class| class.iter().map(move |form| (spell(form), *class)));
    for (old, class) in forms {
        if let Some(start) = tokens.windows(old.len()).position(|window| window == old) {
            tokens.splice(start..start + old.len(), spell(rng.choice(class)?));
            break;
        }
    }
    Some(())
}

fn rename(token: &mut Token, new: &str) {
    if let Token::Word(name) | Token::Call(name, _) = token {
        new.clone_into(name);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Case {
    Symbol,
    Variable,
}

/// Tells the names that a rule's author chose, which are a letter and perhaps digits, from the language's.
fn case_of_chosen_name(name: &str) -> Option<Case> {
    let mut chars = name.chars();
    let first = chars.next().filter(char::is_ascii_alphabetic)?;
    let case = if first.is_ascii_uppercase() {
        Case::Symbol
    } else {
        Case::Variable
    };
    chars.all(|c| c.is_ascii_digit()).then_some(case)
}

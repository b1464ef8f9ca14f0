//! Rule source as nested tokens, which is enough structure to cut and splice it.
//!
//! Whatever comes of a sketch goes through the real parser and checker, so the fuzzer tries only
//! rules that a user could write, and a failure prints as one.

use std::fmt::{self, Display, Formatter};
use std::iter::Peekable;
use std::str::Chars;

/// A plan, an expression, a function or a constraint.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Phrase(pub Vec<Token>);

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// A name, a number or an operator.
    Word(String),
    /// `|x, y|`
    Binder(String),
    /// `Name(a, b)`, or `(a, b)` with an empty name.
    Call(String, Vec<Phrase>),
}

/// A whole rule.
#[derive(Clone, Debug)]
pub struct Sketch {
    pub from: Phrase,
    pub to: Phrase,
    pub constraints: Vec<Phrase>,
    /// The source of any operators that it needs.
    pub operators: String,
}

impl Phrase {
    pub fn parse(source: &str) -> Phrase {
        parse_list(&mut source.chars().peekable())
            .pop()
            .unwrap_or_default()
    }

    /// This phrase and all those inside it, parents first.
    pub fn descendants(&self) -> Vec<&Phrase> {
        let inner = self
            .0
            .iter()
            .flat_map(Token::arguments)
            .flat_map(Phrase::descendants);
        std::iter::once(self).chain(inner).collect()
    }

    /// The phrase at this position in [`Phrase::descendants`].
    pub fn descendant_mut(&mut self, position: &mut usize) -> Option<&mut Phrase> {
        let Some(rest) = position.checked_sub(1) else {
            return Some(self);
        };
        *position = rest;
        self.0.iter_mut().find_map(|token| match token {
            Token::Call(_, arguments) => arguments
                .iter_mut()
                .find_map(|a| a.descendant_mut(position)),
            _ => None,
        })
    }
}

impl Token {
    pub fn name(&self) -> &str {
        match self {
            Token::Word(name) | Token::Call(name, _) => name,
            Token::Binder(_) => "",
        }
    }

    pub fn arguments(&self) -> &[Phrase] {
        if let Token::Call(_, arguments) = self {
            arguments
        } else {
            &[]
        }
    }
}

/// Reads phrases and the commas between them, up to a closing parenthesis or the end.
fn parse_list(chars: &mut Peekable<Chars<'_>>) -> Vec<Phrase> {
    let is_letter = |c: &char| c.is_alphanumeric() || matches!(c, '_' | '$');
    let is_sign = |c: &char| "<=>!".contains(*c);
    let (mut list, mut tokens) = (Vec::new(), Vec::new());
    while let Some(first) = chars.next() {
        match first {
            ')' => break,
            ',' => list.push(Phrase(std::mem::take(&mut tokens))),
            '(' => tokens.push(Token::Call(String::new(), parse_list(chars))),
            '|' => tokens.push(Token::Binder(
                chars.by_ref().take_while(|&c| c != '|').collect(),
            )),
            // An annotation, `: Bag<X>`, stays with its plan symbol.
            ':' => {
                let annotation: String = chars.by_ref().take_while(|&c| c != '>').collect();
                tokens.push(Token::Word(format!(":{annotation}>")));
            }
            _ if first.is_whitespace() => {}
            _ => {
                let mut word = String::from(first);
                while let Some(next) = chars
                    .next_if(|c| is_letter(&first) && is_letter(c) || is_sign(&first) && is_sign(c))
                {
                    word.push(next);
                }
                let called = is_letter(&first) && chars.next_if_eq(&'(').is_some();
                tokens.push(if called {
                    Token::Call(word, parse_list(chars))
                } else {
                    Token::Word(word)
                });
            }
        }
    }
    if !tokens.is_empty() {
        list.push(Phrase(tokens));
    }
    list
}

pub fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(separator)
}

impl Display for Token {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Token::Word(word) => f.write_str(word),
            Token::Binder(pattern) => write!(f, "|{pattern}|"),
            Token::Call(name, arguments) => write!(f, "{name}({})", joined(arguments, ", ")),
        }
    }
}

impl Display for Phrase {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&joined(&self.0, " "))
    }
}

impl Display for Sketch {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}rule Fuzzed {{\n    {}\n    => {}\n",
            self.operators, self.from, self.to
        )?;
        if !self.constraints.is_empty() {
            writeln!(f, "    where {}", joined(&self.constraints, ", "))?;
        }
        f.write_str("}")
    }
}

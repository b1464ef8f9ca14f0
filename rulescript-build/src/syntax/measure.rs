//! Refuses text that is past the limits, in one quick pass before anything recursive reads it.

use std::sync::Arc;

use crate::source::{Source, Span};
use crate::{Diagnostic, limits};

/// How much the files measured so far define.
#[derive(Default)]
pub struct Totals {
    instances: usize,
    operators: usize,
}

/// What has been seen of one rule or operator.
#[derive(Default)]
struct Item<'a> {
    tokens: usize,
    previous: &'a str,
    in_body: bool,
    in_instances: bool,
    in_parameters: bool,
    /// An upper bound on the depth of the syntax tree, here and outside each open bracket.
    depth: usize,
    enclosing: Vec<usize>,
}

impl Totals {
    pub fn is_past_limits(&self) -> bool {
        self.instances > limits::INSTANCES || self.operators > limits::OPERATORS
    }

    pub fn measure(&mut self, source: &Arc<Source>) -> Result<(), Diagnostic> {
        let mut item = Item::default();
        for (position, token) in tokens(&source.text) {
            if token.starts_with('/') || token.starts_with(super::is_space) {
                continue;
            }
            if item.tokens == 0 && !["rule", "operator", "#"].contains(&token) {
                // The parser stops here, with a better message.
                break;
            }
            self.count(&item, token);
            item.read(token);
            if let Some(message) = self.excess(&item, token) {
                let span = Span::new(source, position..position + token.len());
                return Err(Diagnostic::new(&span, message));
            }
            if token == "}" {
                item = Item::default();
            }
        }
        Ok(())
    }

    fn count(&mut self, item: &Item, token: &str) {
        let starts_item = !item.in_body && ["", "]"].contains(&item.previous);
        let is_further_instance = item.in_instances && item.previous == "," && token != "]";
        self.instances += usize::from((starts_item && token == "rule") || is_further_instance);
        self.operators += usize::from(starts_item && token == "operator");
    }

    fn excess(&self, item: &Item, token: &str) -> Option<String> {
        use limits::{INSTANCES, NAME_LENGTH, NESTING, OPERATORS, TOKENS};
        Some(if item.depth > NESTING {
            format!("this nests more than {NESTING} levels deep")
        } else if item.tokens > TOKENS {
            format!("a rule or an operator may have at most {TOKENS} words and signs")
        } else if token.len() > NAME_LENGTH {
            format!("a name or a number may have at most {NAME_LENGTH} characters")
        } else if self.instances > INSTANCES {
            format!("a rule directory may have at most {INSTANCES} rule instances")
        } else if self.operators > OPERATORS {
            format!("a rule directory may have at most {OPERATORS} operators")
        } else {
            return None;
        })
    }
}

impl<'a> Item<'a> {
    /// Each operator since the last comma may add a level, as may each open bracket.
    fn read(&mut self, token: &'a str) {
        match token {
            "(" => {
                self.enclosing.push(self.depth);
                self.depth += 1;
            }
            ")" => self.depth = self.enclosing.pop().unwrap_or(0),
            "[" => self.in_instances = self.previous.eq_ignore_ascii_case("in"),
            "]" => self.in_instances = false,
            "," if self.in_parameters => {}
            "," | "{" => self.depth = self.enclosing.last().map_or(0, |outer| outer + 1),
            "|" => {
                self.in_parameters = !self.in_parameters;
                self.depth += usize::from(self.in_parameters);
            }
            "+" | "-" | "*" | "=" | "<" | ">" => self.depth += 1,
            word => {
                let nests = ["and", "or", "not", "is", "if"];
                self.depth += usize::from(nests.iter().any(|n| n.eq_ignore_ascii_case(word)));
            }
        }
        self.in_body |= token == "{";
        self.tokens += 1;
        self.previous = token;
    }
}

/// Each comment, word and other character, with its offset.
pub fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let (start, rest) = (position, &text[position..]);
        let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let length = match rest.as_bytes() {
            [] => return None,
            [b'/', b'/', ..] => rest.find('\n'),
            [b'/', b'*', ..] => rest[2..].find("*/").map(|end| end + 4),
            [first, ..] if is_letter(first) => rest.bytes().position(|byte| !is_letter(&byte)),
            _ => Some(rest.ceil_char_boundary(1)),
        };
        position += length.unwrap_or(rest.len());
        Some((start, &text[start..position]))
    })
}

//! Refuses text that nests too deeply, before anything recursive reads it.

use std::sync::Arc;

use crate::Diagnostic;
use crate::source::{Source, Span};

/// The most brackets and operators that may enclose one another.
const MAX_DEPTH: usize = 200;

/// Bounds the depth of the syntax tree from above. Each operator since the last comma may add a
/// level, as may each open bracket.
pub fn check(source: &Arc<Source>) -> Result<(), Diagnostic> {
    let text = source.text.as_str();
    let mut enclosing = Vec::new();
    let mut depth = 0;
    let mut in_parameters = false;
    let mut position = 0;
    while position < text.len() {
        let token = first_token(&text[position..]);
        match token {
            "(" => {
                enclosing.push(depth);
                depth += 1;
            }
            ")" => depth = enclosing.pop().unwrap_or(0),
            "," if in_parameters => {}
            "," | "{" | "}" => depth = enclosing.last().map_or(0, |outer| outer + 1),
            "|" => {
                in_parameters = !in_parameters;
                depth += usize::from(in_parameters);
            }
            "+" | "-" | "*" | "=" | "<" | ">" => depth += 1,
            word => {
                let nests = ["and", "or", "not", "is", "if"];
                depth += usize::from(nests.iter().any(|nest| nest.eq_ignore_ascii_case(word)));
            }
        }
        if depth > MAX_DEPTH {
            let span = Span::new(source, position..position + token.len());
            let message = format!("this nests more than {MAX_DEPTH} levels deep");
            return Err(Diagnostic::new(&span, message));
        }
        position += token.len();
    }
    Ok(())
}

/// The comment, word or character that the text starts with.
fn first_token(text: &str) -> &str {
    let end = if text.starts_with("//") {
        text.find('\n')
    } else if let Some(comment) = text.strip_prefix("/*") {
        comment.find("*/").map(|end| end + 4)
    } else {
        match text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_') {
            Some(0) => text.chars().next().map(char::len_utf8),
            end => end,
        }
    };
    &text[..end.unwrap_or(text.len())]
}

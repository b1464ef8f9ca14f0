//! A file as a list of tokens that carry its comments, for the formatter.

use pest::iterators::Pairs;

use super::{Rule, measure};

pub struct Comment<'a> {
    pub text: &'a str,
    pub follows_blank_line: bool,
}

impl Comment<'_> {
    /// Whether nothing else can follow it on the line where it starts.
    pub fn ends_line(&self) -> bool {
        self.text.starts_with("//") || self.text.contains('\n')
    }
}

/// A word or a sign. A comma is no token, since the layout decides on the last one of a list.
pub struct Token<'a> {
    pub kind: Rule,
    pub text: &'a str,
    /// Whether a space separates it from the token before it, when they share a line.
    pub is_spaced: bool,
    /// Whether it ends an item of a list, and another item follows.
    pub has_comma: bool,
    pub follows_blank_line: bool,
    /// The comments on lines of their own before it.
    pub above: Vec<Comment<'a>>,
    /// The comments that follow it on its line.
    pub beside: Vec<Comment<'a>>,
}

/// The tokens of a file that parses. The last is the empty one at its end.
pub fn tokens<'a>(text: &'a str, pairs: Pairs<'a, Rule>) -> Vec<Token<'a>> {
    let leaves = pairs.flatten().filter(|pair| {
        let is_leaf = pair.clone().into_inner().next().is_none();
        let is_empty_list = matches!(pair.as_rule(), Rule::patterns | Rule::parameters);
        is_leaf && !is_empty_list
    });
    let mut tokens: Vec<Token> = Vec::new();
    let (mut end, mut above, mut in_parameters) = (0, Vec::new(), false);
    for leaf in leaves {
        let newlines = attach(
            &text[end..leaf.as_span().start()],
            tokens.last_mut(),
            &mut above,
        );
        end = leaf.as_span().end();
        let kind = leaf.as_rule();
        let ends_parameters = kind == Rule::bar && in_parameters;
        let mut is_spaced = false;
        if let Some(previous) = tokens.last_mut() {
            let ends_list = matches!(kind, Rule::close | Rule::close_bracket | Rule::close_brace);
            previous.has_comma &= !ends_list && !ends_parameters;
            previous.has_comma |= kind == Rule::comma;
            let starts_parameters = previous.kind == Rule::bar && in_parameters;
            is_spaced = !starts_parameters && !ends_parameters && are_spaced(previous, kind);
        }
        in_parameters ^= kind == Rule::bar;
        if kind != Rule::comma {
            tokens.push(Token {
                kind,
                text: leaf.as_str(),
                is_spaced,
                has_comma: false,
                follows_blank_line: newlines > 1,
                above: std::mem::take(&mut above),
                beside: Vec::new(),
            });
        }
    }
    tokens
}

/// Shares out the comments between two tokens, and counts the line ends after the last of them.
fn attach<'a>(
    gap: &'a str,
    mut previous: Option<&mut Token<'a>>,
    above: &mut Vec<Comment<'a>>,
) -> usize {
    let mut newlines = 0;
    for (_, text) in measure::tokens(gap) {
        if !text.starts_with('/') {
            newlines += usize::from(text == "\n");
            continue;
        }
        let comment = Comment {
            text: text.trim_ascii_end(),
            follows_blank_line: newlines > 1,
        };
        let has_room = |token: &Token| !token.beside.last().is_some_and(Comment::ends_line);
        match &mut previous {
            Some(token) if newlines == 0 && above.is_empty() && has_room(token) => {
                token.beside.push(comment)
            }
            _ => above.push(comment),
        }
        newlines = 0;
    }
    newlines
}

fn are_spaced(previous: &Token, next: Rule) -> bool {
    use Rule::*;
    match (previous.kind, next) {
        _ if previous.has_comma => true,
        (open | open_bracket | open_angle | hash, _) | (name, open) => false,
        (_, close | close_bracket | open_angle | close_angle | colon) => false,
        _ => true,
    }
}

//! Lays tokens out in lines. Whatever fits on a line stays on one; the rest breaks outside in.

use super::Rule;
use super::token::{Comment, Token};

const WIDTH: usize = 100;
const INDENT: usize = 4;

/// The operators that a long expression breaks before, from the loosest.
const BREAKS: [&[Rule]; 3] = [&[Rule::kw_then, Rule::kw_else], &[Rule::or], &[Rule::and]];

pub fn file(tokens: &[Token]) -> String {
    let mut writer = Writer::default();
    let ends_part = |token: &Token| token.kind == Rule::close_brace;
    for mut item in tokens.split_inclusive(ends_part) {
        while item[0].kind == Rule::hash {
            let close = 1 + closer(&item[1..]);
            writer.start_part(&item[0]);
            writer.sequence(&item[..=close], 0, "");
            item = &item[close + 1..];
        }
        writer.start_part(&item[0]);
        writer.item(item);
    }
    let text = writer.text.trim_ascii_end();
    if text.is_empty() {
        String::new()
    } else {
        format!("{text}\n")
    }
}

/// How a token changes the number of open brackets. Those of `Bag<...>` hold one type, not a list.
fn opens(token: &Token) -> isize {
    match token.kind {
        Rule::open | Rule::open_bracket => 1,
        Rule::close | Rule::close_bracket => -1,
        _ => 0,
    }
}

/// The index of the bracket that closes the first token.
fn closer(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let is_closed = |token| {
        depth += opens(token);
        depth == 0
    };
    tokens.iter().position(is_closed).unwrap_or(0)
}

/// Cuts between each two tokens that qualify, outside brackets and `|...|`.
fn split<'t, 'a>(
    tokens: &'t [Token<'a>],
    is_cut: impl Fn(&Token, &Token) -> bool,
) -> Vec<&'t [Token<'a>]> {
    let (mut depth, mut in_parameters) = (0, false);
    let stays_together = |previous: &Token, next: &Token| {
        depth += opens(previous);
        in_parameters ^= previous.kind == Rule::bar;
        depth > 0 || in_parameters || !is_cut(previous, next)
    };
    tokens.chunk_by(stays_together).collect()
}

fn items<'t, 'a>(list: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    split(list, |previous, _| previous.has_comma)
}

#[derive(Default)]
struct Writer {
    text: String,
    /// Whether the next token has to start a line.
    needs_line: bool,
}

impl Writer {
    fn line(&self) -> &str {
        self.text.rsplit('\n').next().unwrap_or_default()
    }

    fn is_at_line_start(&self) -> bool {
        self.line().trim_ascii_start().is_empty()
    }

    fn new_line(&mut self, indent: usize) {
        if self.is_at_line_start() {
            self.text.truncate(self.text.len() - self.line().len());
        } else {
            self.text.push('\n');
        }
        self.text.extend(std::iter::repeat_n(' ', indent));
        self.needs_line = false;
    }

    fn blank_line(&mut self, is_wanted: bool) {
        self.new_line(0);
        if is_wanted && !self.text.is_empty() {
            self.text.push('\n');
        }
    }

    /// Starts an attribute or an item under its comments, which keep their paragraphs.
    fn start_part(&mut self, first: &Token) {
        for comment in &first.above {
            self.blank_line(comment.follows_blank_line);
            self.text += comment.text;
        }
        self.blank_line(first.follows_blank_line);
    }

    /// Starts a line for this token, under its comments.
    fn start_line(&mut self, first: &Token, indent: usize) {
        self.comments_above(first, indent);
        self.new_line(indent);
    }

    fn comments_above(&mut self, token: &Token, indent: usize) {
        for comment in &token.above {
            self.new_line(indent);
            self.text += comment.text;
        }
    }

    /// Whether the tokens and so many more characters fit on the rest of the line.
    fn fits(&self, tokens: &[Token], more: usize) -> bool {
        let mut width = self.line().chars().count() + more;
        for (index, pair) in tokens.windows(2).enumerate() {
            let (token, next) = (&pair[0], &pair[1]);
            if token.beside.iter().any(Comment::ends_line) || !next.above.is_empty() {
                return false;
            }
            let comments = token.beside.iter().map(|c| c.text.chars().count() + 1);
            width += token.text.len() + usize::from(token.has_comma) + comments.sum::<usize>();
            width += usize::from(next.is_spaced);
            width += usize::from(index == 0 && token.is_spaced && !self.is_at_line_start());
        }
        width + tokens.last().map_or(0, |last| last.text.len()) <= WIDTH
    }

    /// Writes a token whose comments above are written already.
    fn token(&mut self, token: &Token, suffix: &str) {
        if token.is_spaced && !self.is_at_line_start() {
            self.text.push(' ');
        }
        self.text += token.text;
        self.text += suffix;
        for comment in &token.beside {
            self.text.push(' ');
            self.text += comment.text;
            self.needs_line |= comment.ends_line();
        }
    }

    /// Goes on to a new line if a comment leaves no choice.
    fn make_room(&mut self, token: &Token, indent: usize) {
        if self.needs_line || !token.above.is_empty() {
            self.start_line(token, indent);
        }
    }

    /// Writes tokens with no break but those that comments force. `suffix` follows the last.
    fn run(&mut self, tokens: &[Token], indent: usize, suffix: &str) {
        for (index, token) in tokens.iter().enumerate() {
            if index > 0 {
                self.make_room(token, indent + INDENT);
            }
            let comma = if token.has_comma { "," } else { "" };
            self.token(
                token,
                if index + 1 == tokens.len() {
                    suffix
                } else {
                    comma
                },
            );
        }
    }

    fn item(&mut self, tokens: &[Token]) {
        let open = tokens.iter().position(|t| t.kind == Rule::open_brace);
        let is_rule = tokens[0].kind == Rule::kw_rule;
        let Some(open) = open.filter(|_| !(is_rule && self.fits(tokens, 0))) else {
            return self.run(tokens, 0, "");
        };
        let (body, close) = (
            &tokens[open + 1..tokens.len() - 1],
            &tokens[tokens.len() - 1],
        );
        self.sequence(&tokens[..=open], 0, "");
        let starts_clause = |next: &Token| matches!(next.kind, Rule::implies | Rule::kw_where);
        for clause in split(body, |_, next| starts_clause(next)) {
            self.start_line(&clause[0], INDENT);
            if clause[0].kind == Rule::kw_where && !self.fits(clause, 0) {
                self.token(&clause[0], "");
                self.one_to_a_line(&clause[1..], 2 * INDENT, ",");
            } else {
                self.sequence(clause, INDENT, "");
            }
        }
        self.close(close, 0, "");
    }

    fn close(&mut self, bracket: &Token, indent: usize, suffix: &str) {
        self.comments_above(bracket, indent + INDENT);
        self.new_line(indent);
        self.token(bracket, suffix);
    }

    fn one_to_a_line(&mut self, list: &[Token], indent: usize, suffix: &str) {
        for item in items(list) {
            self.start_line(&item[0], indent);
            self.sequence(item, indent, suffix);
        }
    }

    /// Writes a term or a heading, on lines that start at `indent` or further in.
    fn sequence(&mut self, tokens: &[Token], indent: usize, suffix: &str) {
        if self.fits(tokens, suffix.len()) {
            return self.run(tokens, indent, suffix);
        }
        let mut cuts = BREAKS
            .iter()
            .map(|kinds| split(tokens, |_, next| kinds.contains(&next.kind)));
        let Some(pieces) = cuts.find(|pieces| pieces.len() > 1) else {
            return self.with_brackets_broken(tokens, indent, suffix);
        };
        for (index, piece) in pieces.iter().enumerate() {
            let suffix = if index + 1 == pieces.len() {
                suffix
            } else {
                ""
            };
            if index == 0 {
                self.sequence(piece, indent, suffix);
            } else {
                self.start_line(&piece[0], indent + INDENT);
                self.sequence(piece, indent + INDENT, suffix);
            }
        }
    }

    /// Breaks each pair of brackets that does not fit, with what follows it, on its line.
    fn with_brackets_broken(&mut self, tokens: &[Token], indent: usize, suffix: &str) {
        let (mut start, mut in_parameters) = (0, false);
        while let Some(token) = tokens.get(start) {
            if start > 0 {
                self.make_room(token, indent + INDENT);
            }
            in_parameters ^= token.kind == Rule::bar;
            let end = start
                + if opens(token) > 0 {
                    closer(&tokens[start..])
                } else {
                    0
                };
            let suffix = match &tokens[end] {
                _ if end + 1 == tokens.len() => suffix,
                last if last.has_comma => ",",
                _ => "",
            };
            let following = tokens[end + 1..]
                .iter()
                .map(|t| t.text.len() + usize::from(t.is_spaced));
            let group = &tokens[start..=end];
            // Breaking `F(x)` would gain nothing.
            let is_slight = group.len() <= 3 && self.fits(group, 0);
            let more = suffix.len() + following.sum::<usize>().min(WIDTH / 4);
            if group.len() <= 2 || is_slight || in_parameters || self.fits(group, more) {
                self.run(group, indent, suffix);
            } else {
                let list = &group[1..group.len() - 1];
                let before = start.checked_sub(1).map(|index| tokens[index].kind);
                let is_list = items(list).len() > 1 || before == Some(Rule::name);
                self.token(token, "");
                self.one_to_a_line(list, indent + INDENT, if is_list { "," } else { "" });
                self.close(&tokens[end], indent, suffix);
            }
            start = end + 1;
        }
    }
}

//! Turns the text of a rule file into its [`ast`].

pub mod ast;
mod nesting;
mod tree;

use std::sync::Arc;

use pest::Parser as _;
use pest::error::{ErrorVariant, InputLocation};

use crate::Diagnostic;
use crate::source::{Source, Span};
use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/grammar.pest"]
    pub struct Grammar;
}

/// Parses a file, or reports its first syntax error.
pub fn parse(source: &Arc<Source>) -> Result<Vec<ast::Item>, Diagnostic> {
    nesting::check(source)?;
    match Grammar::parse(Rule::file, &source.text) {
        Ok(pairs) => Ok(tree::items(source, pairs)),
        Err(error) => Err(explain(source, error)),
    }
}

fn explain(source: &Arc<Source>, error: pest::error::Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let rest = &source.text[start..];
    let word = rest
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .next()
        .unwrap_or_default();
    let length = rest
        .chars()
        .next()
        .map_or(0, char::len_utf8)
        .max(word.len());
    let span = Span::new(source, start..start + length);
    if rest.starts_with("/*") {
        return Diagnostic::new(&span, "this comment is never closed")
            .help("end it with `*/`".to_owned());
    }
    let found = match length {
        0 => "the end of the file".to_owned(),
        _ => format!(
            "`{}`",
            rest[..length]
                .chars()
                .take(40)
                .collect::<String>()
                .escape_debug()
        ),
    };
    let mut expected = Vec::new();
    if let ErrorVariant::ParsingError { positives, .. } = &error.variant {
        for description in positives.iter().filter_map(|rule| describe(*rule)) {
            if !expected.contains(&description) {
                expected.push(description);
            }
        }
    }
    if expected.contains(&EXPRESSION) {
        expected.retain(|description| !["a name", "`(`", "`|`"].contains(description));
    }
    let message = match expected.split_last() {
        None => format!("unexpected {found}"),
        Some((only, [])) => format!("expected {only}, found {found}"),
        Some((last, others)) => format!("expected {} or {last}, found {found}", others.join(", ")),
    };
    Diagnostic::new(&span, message)
}

const EXPRESSION: &str = "a plan or an expression";

/// What to call a grammar rule in an error. Whatever may merely continue an expression is left
/// out, since it would drown the token that is missing.
fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::file | Rule::item | Rule::kw_rule | Rule::kw_operator | Rule::EOI => {
            "a `rule` or an `operator`"
        }
        Rule::term | Rule::kw_if | Rule::number | Rule::forall => EXPRESSION,
        Rule::name | Rule::names | Rule::parameter => "a name",
        Rule::null => "`null`",
        Rule::boolean => "`true`, `false`",
        Rule::bag | Rule::kw_bag => "`Bag<...>`",
        Rule::kw_for => "`for`",
        Rule::kw_in => "`in`",
        Rule::kw_where => "`where`",
        Rule::kw_then => "`then`",
        Rule::kw_else => "`else`",
        Rule::open => "`(`",
        Rule::close => "`)`",
        Rule::open_brace => "`{`",
        Rule::close_brace => "`}`",
        Rule::open_bracket => "`[`",
        Rule::close_bracket => "`]`",
        Rule::open_angle => "`<`",
        Rule::close_angle => "`>`",
        Rule::comma => "`,`",
        Rule::colon => "`:`",
        Rule::bar => "`|`",
        Rule::arrow => "`->`",
        Rule::implies => "`=>`",
        _ => return None,
    })
}

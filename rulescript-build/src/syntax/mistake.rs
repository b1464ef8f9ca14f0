//! Words a syntax error.

use std::ops::Range;
use std::sync::Arc;

use pest::error::{ErrorVariant, InputLocation};

use super::Rule;
use crate::Diagnostic;
use crate::source::{Source, Span};

/// What people write out of habit from other languages, and the advice for it.
const HABITS: &[(&[&str], &str)] = &[
    (&["--", "# ", "##"], "a comment starts with `//`"),
    (
        &["->", "→", "⇒", "==>"],
        "the sides of a rule are `from => to`",
    ),
    (&["=="], "equality is `=`"),
    (&["&&", "&", "∧"], "write `and`"),
    (&["||", "∨"], "write `or`"),
    (&["!", "¬"], "write `not`"),
    (&["≠", "≤", "≥"], "write `!=`, `<=` or `>=`"),
    (&[";"], "there are no semicolons in the language"),
    (
        &["."],
        "take a row apart in the pattern, as in `|key, rest|`; numbers are whole",
    ),
    (
        &["\"", "'", "“", "‘"],
        "there are no strings; `C()` stands for any constant",
    ),
    (
        &["/", "%"],
        "there is no division; `F(x)` stands for any function",
    ),
    (&["-"], "write a negative number as `0 - 1`"),
];

/// Likewise for SQL's words, in lower case.
const WORDS: &[(&[&str], &str)] = &[
    (
        &["asc", "desc", "nulls"],
        "a sort key stands for any direction and place of NULLs, so leave this out",
    ),
    (&["between"], "write `a >= low and a <= high`"),
    (
        &["distinct"],
        "`a is not distinct from b` is `a <=> b`; a call takes `distinct` before its argument",
    ),
    (
        &["in"],
        "write `a = b or a = c`, or `exists(Filter(|y| a = y, R))`",
    ),
    (&["like"], "`P(x)` stands for any predicate"),
    (
        &["as"],
        "columns have no names; a pattern names them, as in `|key, rest|`",
    ),
];

/// The signs that an error quotes whole, though the parser may stop inside one.
const SIGNS: &[&str] = &["==>", "=>", "->", "==", "--", "&&", "||"];

pub fn explain(source: &Arc<Source>, error: pest::error::Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let (before, rest) = source.text.split_at(start);
    let span = Span::new(source, token_at(&source.text, start));
    if rest.starts_with("/*") {
        return Diagnostic::new(&span, "this comment is never closed")
            .help("end it with `*/`".to_owned());
    }
    let found = match span.text() {
        "" => "the end of the file".to_owned(),
        quote @ ("'" | "\"") => format!("`{quote}`"),
        text => format!("`{}`", text[..text.floor_char_boundary(40)].escape_debug()),
    };
    let expected = expected(&error.variant);
    let message = match expected.split_last() {
        None => format!("unexpected {found}"),
        Some((only, [])) => format!("expected {only}, found {found}"),
        Some((last, others)) => format!("expected {} or {last}, found {found}", others.join(", ")),
    };
    let help = advice_in_place(before, span.text(), &expected).or_else(|| advice(before, rest));
    Diagnostic::new(&span, message).help(help.map(str::to_owned))
}

/// The word or the sign at which the parser stopped.
fn token_at(text: &str, at: usize) -> Range<usize> {
    let sign = [at.saturating_sub(1), at].into_iter().find_map(|start| {
        let rest = text.get(start..)?;
        let sign = SIGNS.iter().find(|sign| rest.starts_with(**sign))?;
        Some(start..start + sign.len())
    });
    let rest = &text[at..];
    let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_');
    let length = word.unwrap_or(rest.len()).max(rest.ceil_char_boundary(1));
    sign.unwrap_or(at..at + length)
}

/// Advice that depends on the word or the sign found, and on what could have stood there.
fn advice_in_place(before: &str, found: &str, expected: &[&str]) -> Option<&'static str> {
    let (before, found) = (before.trim_end().to_lowercase(), found.to_lowercase());
    Some(match found.as_str() {
        "*" if before.ends_with("count(") => "write `count()`",
        "when" if before.ends_with("case") => "write `if p then a else b`",
        "if" | "when" if expected.contains(&"`where`") => "constraints follow `where`",
        "=>" if expected.contains(&"`)`") => {
            "a bracket before this is not closed; a function is written `|x| ...`"
        }
        word => WORDS.iter().find(|(words, _)| words.contains(&word))?.1,
    })
}

fn advice(before: &str, rest: &str) -> Option<&'static str> {
    // The parser may have taken the first character of a sign as a sign of its own.
    let taken = usize::from(before.ends_with(['-', '=', '#']));
    let around: String = before[before.len() - taken..]
        .chars()
        .chain(rest.chars().take(3))
        .collect();
    let habit = |text: &str| {
        let is_it = |signs: &[&str]| signs.iter().any(|sign| text.starts_with(sign));
        HABITS.iter().find(|(signs, _)| is_it(signs))
    };
    if before.trim_end().ends_with('#') {
        return habit("# ").map(|(_, advice)| *advice);
    }
    if let Some((_, advice)) = habit(&around).or_else(|| habit(rest)) {
        return Some(advice);
    }
    let mut word = rest.chars().take_while(|c| c.is_alphanumeric());
    word.any(|c| !c.is_ascii())
        .then_some("a name has only ASCII letters, digits and `_`")
}

fn expected(error: &ErrorVariant<Rule>) -> Vec<&'static str> {
    let mut expected = Vec::new();
    if let ErrorVariant::ParsingError { positives, .. } = error {
        for description in positives.iter().filter_map(|rule| describe(*rule)) {
            if !expected.contains(&description) {
                expected.push(description);
            }
        }
    }
    if expected.contains(&"`true`") {
        expected.push("`false`");
    }
    if expected.contains(&EXPRESSION) {
        let starts = ["a name", "`(`", "`|`", "`null`", "`true`", "`false`"];
        expected.retain(|description| !starts.contains(description));
        expected.sort_by_key(|description| *description == EXPRESSION);
    }
    expected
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
        Rule::boolean => "`true`",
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

//! Rounds made from the library's cases: their queries, slightly changed, over other rows.
//!
//! A case has the shape that its rule wants, so these reach a new rule with no new production, and
//! their near misses try its guards.

use std::path::Path;
use std::sync::LazyLock;

use datafusion::sql::sqlparser::dialect::GenericDialect;
use datafusion::sql::sqlparser::tokenizer::{Token, Tokenizer};
use fastrand::Rng;

use super::rows;
use crate::{Script, Statement, Step};

/// The scripts of `rules/cases`.
const TEXTS: &[&str] = include!(concat!(env!("OUT_DIR"), "/cases.rs"));

static SCRIPTS: LazyLock<Vec<Script>> = LazyLock::new(|| {
    let parse = |text: &&str| Script::parse(Path::new("cases"), text).ok();
    TEXTS.iter().filter_map(parse).collect()
});

/// Words and operators of which each can stand for the others.
const SWAPS: [&[&str]; 9] = [
    &["=", "=", "<>", "<", "<=", ">", ">=", "IS NOT DISTINCT FROM"],
    &["+", "-", "*"],
    &["AND", "OR"],
    &["LEFT", "RIGHT", "FULL", "INNER"],
    &["ASC", "DESC"],
    &["FIRST", "LAST"],
    &["SUM", "MIN", "MAX"],
    &["EXISTS", "NOT EXISTS"],
    &["IN", "NOT IN"],
];

/// With other rows, a query that has one of these may have many right answers.
const ORDER_DEPENDENT: [&str; 11] = [
    "ROW_NUMBER",
    "NTILE",
    "LAG",
    "LEAD",
    "FIRST_VALUE",
    "LAST_VALUE",
    "ROWS",
    "ARRAY_AGG",
    "STRING_AGG",
    "ANY_VALUE",
    "RANDOM",
];

fn tokens(sql: &str) -> Vec<Token> {
    let tokenizer = &mut Tokenizer::new(&GenericDialect {}, sql).with_unescape(false);
    tokenizer.tokenize().unwrap_or_default()
}

fn mentions(sql: &str, words: &[&str]) -> bool {
    let is_wanted = |token: &Token| words.contains(&token.to_string().to_uppercase().as_str());
    tokens(sql).iter().any(is_wanted)
}

fn cases(script: &Script) -> Vec<&Statement> {
    let queries = script.steps.iter().filter_map(|step| match step {
        Step::Query(query) if !mentions(&query.sql, &ORDER_DEPENDENT) => Some(query),
        _ => None,
    });
    queries.collect()
}

/// What may stand in place of a token, given the one before it.
fn replacements(previous: &str, token: &str) -> Vec<String> {
    let follows_operator = SWAPS[..2].concat().contains(&previous);
    let own: &[&str] = match (previous, token) {
        _ if token.parse::<u32>().is_ok() && follows_operator => &["0", "1", "2", "10", "NULL"],
        ("LIMIT" | "OFFSET", _) => &["0", "1", "2", "3", "5"],
        ("SELECT" | "(" | "." | ",", "*") | ("NOT", "IN" | "EXISTS") => &[],
        ("UNION", "ALL") | ("SELECT" | "(", "DISTINCT") | ("IS", "NOT") => &[""],
        (_, "SELECT") => &["SELECT DISTINCT"],
        ("IS", "NULL") => &["NOT NULL"],
        ("LEFT" | "RIGHT" | "FULL" | "INNER" | "OUTER" | "CROSS" | "SEMI" | "ANTI", "JOIN") => &[],
        (_, "JOIN") => &["LEFT JOIN", "RIGHT JOIN", "FULL JOIN"],
        _ => (SWAPS.iter().find(|swaps| swaps.contains(&token))).map_or(&[], |swaps| swaps),
    };
    let others = own.iter().filter(|other| **other != token);
    others.map(|other| (*other).to_owned()).collect()
}

fn mutate(sql: &str, rng: &mut Rng) -> String {
    let mut texts: Vec<String> = tokens(sql).iter().map(Token::to_string).collect();
    let (mut previous, mut sites) = (String::new(), Vec::new());
    for (index, text) in texts.iter().enumerate() {
        if !text.trim().is_empty() {
            let text = text.to_uppercase();
            sites.extend(
                rng.choice(replacements(&previous, &text))
                    .map(|new| (index, new)),
            );
            previous = text;
        }
    }
    if let Some((index, new)) = rng.choice(sites) {
        texts[index] = new;
    }
    texts.concat()
}

/// The text with the round's number after each table's name, so that rounds can share a script.
fn renamed(text: &str, tables: &[String], round: u64) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
    let pieces = text.split_inclusive(|c| !is_word(c)).map(|piece| {
        let (word, rest) = piece.split_at(piece.trim_end_matches(|c| !is_word(c)).len());
        match tables.iter().any(|table| table == word) {
            true => format!("{word}{round}{rest}"),
            false => piece.to_owned(),
        }
    });
    pieces.collect()
}

/// A round from one file of cases. A longer file is likelier.
pub fn script(round: u64, queries: usize, rng: &mut Rng) -> Option<String> {
    let tickets = SCRIPTS
        .iter()
        .flat_map(|script| vec![script; cases(script).len()]);
    let script = rng.choice(tickets.collect::<Vec<_>>())?;
    let (mut text, tables) = rows::set_up(script, rng);
    let cases = cases(script);
    for _ in 0..queries {
        let Statement { sql, expect, .. } = rng.choice(&cases)?;
        let changes = rng.usize(0..3);
        let is_portable = changes == 0 && !mentions(sql, &["LIMIT", "OFFSET", "FETCH"]);
        if !is_portable || !expect.engines.is_empty() {
            text += "-- engines: datafusion\n";
        }
        for (directive, names) in [
            ("after", expect.after.clone()),
            ("tries", [&expect.fires[..], &expect.never].concat()),
        ] {
            if !names.is_empty() {
                text += &format!("-- {directive}: {}\n", names.join(", "));
            }
        }
        text += &(0..changes).fold(sql.clone(), |sql, _| mutate(&sql, rng));
        text += ";\n";
    }
    Some(renamed(&text, &tables, round))
}

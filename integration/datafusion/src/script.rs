//! Reads SQL scripts and the directives in their comments.
//!
//! `rules/cases/README.md` defines the format.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use datafusion::common::TableReference;
use rulescript_datafusion::ForeignKey;

const ENGINES: [&str; 3] = ["datafusion", "calcite", "cockroach"];
const MAX_INCLUDE_DEPTH: usize = 8;

/// The steps of a script that apply to DataFusion, in order.
#[derive(Debug, Default)]
pub struct Script {
    /// The steps, with those of included files in place.
    pub steps: Vec<Step>,
}

/// One thing that a script does.
#[derive(Debug)]
pub enum Step {
    /// A statement that is run once, such as `CREATE TABLE`.
    SetUp(Statement),
    /// A query whose answers are compared.
    Query(Statement),
    /// A `-- foreign key:` directive.
    ForeignKey {
        /// Where it is, as `file:line`.
        place: String,
        /// The referencing table.
        table: TableReference,
        /// What it references.
        key: ForeignKey,
    },
}

/// A SQL statement, without its semicolon.
#[derive(Debug)]
pub struct Statement {
    /// Where it starts, as `file:line`.
    pub place: String,
    /// Its text.
    pub sql: String,
    /// What its comments say about it.
    pub expect: Expectations,
}

/// The directives on one statement.
#[derive(Debug, Default, PartialEq)]
pub struct Expectations {
    /// The right number of rows.
    pub rows: Option<usize>,
    /// Rules that must fire.
    pub fires: Vec<String>,
    /// Rules that must not.
    pub never: Vec<String>,
    /// Rules that the fuzzer tries by themselves, whether or not they fire.
    pub tries: Vec<String>,
    /// Rules that run first, to bring the plan into shape.
    pub after: Vec<String>,
    /// The engines that it is for; all of them if empty.
    pub engines: Vec<String>,
}

impl Script {
    /// Reads the script at `path`.
    pub fn read(path: &Path) -> Result<Script> {
        Script::read_nested(path, 0)
    }

    /// Parses `text`. Messages and includes take it to be the file at `path`.
    pub fn parse(path: &Path, text: &str) -> Result<Script> {
        Script::parse_nested(path, text, 0)
    }

    fn read_nested(path: &Path, depth: usize) -> Result<Script> {
        let text =
            fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
        Script::parse_nested(path, &text, depth)
    }

    fn parse_nested(path: &Path, text: &str, depth: usize) -> Result<Script> {
        let mut script = Script::default();
        for chunk in split(path, text.trim_start_matches('\u{feff}'))? {
            let mut expect = Expectations::default();
            for (line, comment) in chunk.comments {
                let place = format!("{}:{line}", path.display());
                let Some((name, value)) = comment.split_once(':') else {
                    continue;
                };
                let (name, value) = (name.trim(), value.trim());
                match name {
                    "include" => script.include(path, value, depth),
                    "foreign key" => foreign_key(&place, value).map(|key| script.steps.push(key)),
                    _ => expect.set(name, value),
                }
                .context(place)?;
            }
            let place = format!("{}:{}", path.display(), chunk.line);
            let sql = chunk.sql.trim().to_owned();
            script.push(Statement { place, sql, expect })?;
        }
        Ok(script)
    }

    fn include(&mut self, from: &Path, name: &str, depth: usize) -> Result<()> {
        ensure!(depth < MAX_INCLUDE_DEPTH, "`{name}` includes itself");
        let included = Script::read_nested(&from.with_file_name(name), depth + 1)?;
        self.steps.extend(included.steps);
        Ok(())
    }

    fn push(&mut self, statement: Statement) -> Result<()> {
        let Statement { place, sql, expect } = &statement;
        if !expect.engines.is_empty() && !expect.engines.iter().any(|name| name == "datafusion") {
            return Ok(());
        }
        if is_query(sql) {
            self.steps.push(Step::Query(statement));
            return Ok(());
        }
        ensure!(
            expect.rows.is_none() && expect.fires.is_empty() && expect.never.is_empty(),
            "{place}: `rows`, `fires` and `never` must be followed by a query"
        );
        if !sql.is_empty() {
            self.steps.push(Step::SetUp(statement));
        }
        Ok(())
    }
}

impl Expectations {
    fn set(&mut self, directive: &str, value: &str) -> Result<()> {
        match directive {
            "rows" => {
                let count = value.split_whitespace().next().unwrap_or_default().parse();
                let count = count.ok().with_context(|| {
                    format!("`rows` takes a number of rows, but found `{value}`")
                })?;
                ensure!(self.rows.is_none(), "this query has `rows` twice");
                self.rows = Some(count);
            }
            "fires" => self.fires.extend(list(value)),
            "never" => self.never.extend(list(value)),
            "tries" => self.tries.extend(list(value)),
            "after" => self.after.extend(list(value)),
            "engines" => {
                for engine in list(value) {
                    ensure!(
                        ENGINES.contains(&engine.as_str()),
                        "unknown engine `{engine}`; the engines are {}",
                        ENGINES.join(", ")
                    );
                    self.engines.push(engine);
                }
            }
            // Prose may hold a colon too.
            _ => {}
        }
        Ok(())
    }
}

fn list(text: &str) -> impl Iterator<Item = String> {
    text.split(',').map(|item| item.trim().to_owned())
}

fn foreign_key(place: &str, text: &str) -> Result<Step> {
    let side = |text: &str| {
        let (table, columns) = text.trim().strip_suffix(')')?.split_once('(')?;
        let columns: Vec<_> = list(columns).collect();
        Some((TableReference::from(table.trim()), columns))
    };
    let sides = text.split_once(" references ");
    let ((table, columns), (referenced_table, referenced_columns)) = sides
        .and_then(|(from, to)| side(from).zip(side(to)))
        .context("expected `foreign key: table (column, ...) references table (column, ...)`")?;
    ensure!(
        columns.len() == referenced_columns.len(),
        "the two sides of a foreign key must have as many columns"
    );
    Ok(Step::ForeignKey {
        place: place.to_owned(),
        table,
        key: ForeignKey {
            columns,
            referenced_table,
            referenced_columns,
        },
    })
}

fn is_query(sql: &str) -> bool {
    let keyword = sql.split(|c: char| !c.is_alphabetic()).next();
    let keyword = keyword.unwrap_or_default().to_lowercase();
    sql.starts_with('(') || ["select", "with", "values", "from"].contains(&keyword.as_str())
}

/// The text up to a semicolon, with the line comments that belong to it.
#[derive(Default)]
struct Chunk<'a> {
    line: usize,
    sql: String,
    comments: Vec<(usize, &'a str)>,
}

/// Splits at the semicolons that are outside quotes and comments.
fn split<'a>(path: &Path, text: &'a str) -> Result<Vec<Chunk<'a>>> {
    let mut chunks: Vec<Chunk> = Vec::new();
    let mut chunk = Chunk::default();
    let (mut rest, mut line, mut last_semicolon_line) = (text, 1, 0);
    while !rest.is_empty() {
        let Some(length) = token_length(rest) else {
            bail!(
                "{}:{line}: this quote or comment never ends",
                path.display()
            );
        };
        let token;
        (token, rest) = rest.split_at(length);
        if let Some(comment) = token.strip_prefix("--") {
            match chunks.last_mut() {
                Some(previous) if line == last_semicolon_line && chunk.sql.is_empty() => {
                    previous.comments.push((line, comment));
                }
                _ => chunk.comments.push((line, comment)),
            }
        } else if token == ";" {
            chunks.push(std::mem::take(&mut chunk));
            last_semicolon_line = line;
        } else if !chunk.sql.is_empty() {
            chunk.sql.push_str(token);
        } else if !token.trim().is_empty() && !token.starts_with("/*") {
            chunk.sql.push_str(token);
            chunk.line = line;
        }
        if chunk.sql.is_empty() && !token.trim().is_empty() {
            chunk.line = line;
        }
        line += token.matches('\n').count();
    }
    chunks.push(chunk);
    Ok(chunks)
}

/// The length of the comment, quoted text or single character that `text` starts with.
fn token_length(text: &str) -> Option<usize> {
    if text.starts_with("--") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    // A doubled quote reads as two quoted texts in a row, which splits the same.
    let delimiters = [
        ("/*", "*/"),
        ("'", "'"),
        ("\"", "\""),
        ("`", "`"),
        ("$$", "$$"),
    ];
    for (open, close) in delimiters {
        if let Some(inside) = text.strip_prefix(open) {
            return Some(open.len() + inside.find(close)? + close.len());
        }
    }
    text.chars().next().map(char::len_utf8)
}

//! Turns the text of a rule file into its [`ast`], and lays it out.

pub mod ast;
mod layout;
mod measure;
mod mistake;
mod token;
mod tree;

use std::path::Path;
use std::sync::Arc;

use pest::Parser as _;
use pest::iterators::Pairs;

use crate::Error;
use crate::source::Source;
use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/grammar.pest"]
    pub struct Grammar;
}

/// Room for the deepest nesting that the limits allow, in an unoptimized build script.
const STACK_BYTES: usize = 64 << 20;

/// Runs a job that walks syntax trees by recursion.
pub fn on_large_stack<T: Send>(job: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
        let thread = builder.spawn_scoped(scope, job);
        let thread = thread.map_err(Error::io(Path::new("starting a thread")))?;
        let joined = thread.join();
        joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// The items of all the files, or the first syntax error of each.
pub fn parse(sources: &[Arc<Source>]) -> Result<Vec<ast::Item>, Error> {
    Ok(parse_each(sources, tree::items)?
        .into_iter()
        .flatten()
        .collect())
}

/// The text of each file in the standard layout, or the first syntax error of each.
pub fn lay_out(sources: &[Arc<Source>]) -> Result<Vec<String>, Error> {
    parse_each(sources, |source, pairs| {
        layout::file(&token::tokens(&source.text, pairs))
    })
}

fn parse_each<T>(
    sources: &[Arc<Source>],
    read: impl Fn(&Arc<Source>, Pairs<'_, Rule>) -> T,
) -> Result<Vec<T>, Error> {
    let (mut totals, mut measured, mut errors) = (measure::Totals::default(), vec![], vec![]);
    for source in sources {
        match totals.measure(source) {
            Ok(()) => measured.push(source),
            Err(error) if totals.is_past_limits() => return Err(Error::Syntax(vec![error])),
            Err(error) => errors.push(error),
        }
    }
    let mut results = Vec::new();
    for source in measured {
        match Grammar::parse(Rule::file, &source.text) {
            Ok(pairs) => results.push(read(source, pairs)),
            Err(error) => errors.push(mistake::explain(source, error)),
        }
    }
    if errors.is_empty() {
        Ok(results)
    } else {
        Err(Error::Syntax(errors))
    }
}

/// Whether the grammar's `WHITESPACE` takes this character.
fn is_space(c: char) -> bool {
    c.is_whitespace() || ['\u{200b}', '\u{feff}'].contains(&c)
}

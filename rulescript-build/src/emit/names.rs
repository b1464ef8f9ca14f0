//! Turns users' names and text into what is safe in generated code.

use std::collections::{HashMap, HashSet};

use heck::ToUpperCamelCase;

use super::Deployed;
use crate::Error;
use crate::lower::Program;

/// A type name for each rule: `UnionMerge[Union]` gets `UnionMergeUnion`. No two differ only by
/// case, since a name may become a file's.
pub fn type_names(
    rules: &[Deployed],
    is_reserved: impl Fn(&str) -> bool,
) -> Result<Vec<String>, Error> {
    let mut taken = HashMap::new();
    let names = rules.iter().map(|deployed| {
        let rule = deployed.proved.rule();
        let is_camel = |word: &str| word.starts_with(char::is_uppercase) && !word.contains('_');
        let words = rule.name.split(['[', ']']).map(|word| {
            if is_camel(word) {
                word.to_owned()
            } else {
                word.to_upper_camel_case()
            }
        });
        let name: String = words.collect();
        let message = if !name.starts_with(char::is_alphabetic) || is_reserved(&name) {
            format!(
                "generated code cannot name a type `{name}`; rename the rule `{}`",
                rule.name
            )
        } else if let Some(other) = taken.insert(name.to_lowercase(), rule) {
            format!(
                "`{}` and `{}` at {} would have the same name in generated code; rename one",
                rule.name, other.name, other.location
            )
        } else {
            return Ok(name);
        };
        Err(Error::Name {
            location: rule.location.clone(),
            message,
        })
    });
    names.collect()
}

/// A distinct variable name for each step whose result is used, spelled by `spell`.
pub fn variable_names(
    program: &Program,
    spell: impl Fn(&str) -> String,
    is_reserved: impl Fn(&str) -> bool,
) -> Vec<Option<String>> {
    let mut taken = HashSet::new();
    let names = program.steps.iter().map(|step| {
        let hint = step.name.as_deref()?;
        let base = spell(if hint.starts_with(char::is_alphabetic) {
            hint
        } else {
            "value"
        });
        let mut candidates =
            std::iter::once(base.clone()).chain((2..).map(|number| format!("{base}{number}")));
        candidates.find(|name| !is_reserved(name) && taken.insert(name.clone()))
    });
    names.collect()
}

/// A user's text on one line, without the characters that could end a comment or disguise code.
pub fn printable(text: &str) -> String {
    let is_hidden = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
    };
    text.replace(is_hidden, " ")
}

//! The TextMate grammar keeps up with the language.

use std::fs;

use serde_json::Value;

use crate::errors;

fn repository() -> Value {
    let text = fs::read_to_string("../editors/vscode/syntaxes/rulescript.tmLanguage.json").unwrap();
    serde_json::from_str::<Value>(&text).unwrap()["repository"].take()
}

/// The alternatives in the patterns of one part of the grammar.
fn words(part: &Value) -> Vec<String> {
    let text = part.to_string();
    let words = text.split(['(', '|', ')']);
    let words = words.filter(|word| !word.is_empty() && word.chars().all(char::is_alphabetic));
    words.map(str::to_owned).collect()
}

#[test]
fn it_has_the_languages_operators_and_no_others() {
    let operators = words(&repository()["operators"]);
    for name in &operators {
        let redefined = errors(&format!("operator {name}() -> Bag<X> {{ Empty }}"));
        assert!(redefined[0].message().contains("already an operator"));
    }
    for line in include_str!("../../src/prelude.rules").lines() {
        if let Some((name, _)) = line
            .strip_prefix("operator ")
            .and_then(|it| it.split_once('('))
        {
            assert!(operators.iter().any(|it| it == name), "{name}");
        }
    }
}

#[test]
fn it_has_each_keyword() {
    let keywords = words(&repository()["keywords"]);
    for rest in include_str!("../../src/syntax/grammar.pest")
        .split("^\"")
        .skip(1)
    {
        let (keyword, _) = rest.split_once('"').unwrap();
        assert!(keywords.iter().any(|it| it == keyword), "{keyword}");
    }
}

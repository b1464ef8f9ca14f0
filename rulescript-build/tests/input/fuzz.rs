//! Mutates real rules, for the parser, the checker and the formatter.
//!
//! `RULESCRIPT_FUZZ_INPUTS=N` sets how many inputs each test tries.

use std::{env, fs, panic};

use fastrand::Rng;
use rulescript_build::{Config, Error, check_text, format_text};

const ODDITIES: &[&str] = &[
    "/*",
    "*/",
    "//",
    "///",
    "\n",
    "\r",
    "\t",
    "\u{a0}",
    "\u{feff}",
    "\u{202e}",
    "é",
    "💥",
    "e\u{301}",
    "\0",
    "\\",
    "\"",
    "#",
    "[",
    "]",
    "{",
    "}",
    "|",
    "_",
    ":",
    "Bag<",
    ">",
    "()",
    "distinct",
    "forall",
    "99999999999999999999",
    "rule",
    "operator",
    "for",
    "Empty",
    "Values",
    "null",
    "exists",
    "if",
];

const COMMENTS: &[&str] = &[
    " // a\n",
    "\n// b\n",
    " /* c */ ",
    "\n\n/* d\n  e */",
    "\n\n",
    "\n",
];

/// Each rule and operator of the corpus, without comments, as words, signs and spaces.
fn samples() -> Vec<Vec<String>> {
    let files = Config::new().rules("tests/corpus").files().unwrap();
    let files = files.into_iter().chain(["tests/input/tidy.rules".into()]);
    let mut samples = Vec::new();
    for text in files.map(|file| fs::read_to_string(file).unwrap()) {
        let code = text.lines().filter_map(|line| line.split("//").next());
        let code = Vec::from_iter(code).join("\n");
        let items = code
            .split_inclusive('}')
            .filter(|item| !item.contains("/*"));
        samples.extend(items.filter(|item| item.ends_with('}')).map(pieces));
    }
    samples
}

fn pieces(text: &str) -> Vec<String> {
    let is_word = |c: &char| c.is_alphanumeric() || *c == '_';
    let is_sign = |c: &char| "<=>!-".contains(*c);
    let characters = Vec::from_iter(text.chars());
    let runs = characters.chunk_by(|a, b| is_word(a) && is_word(b) || is_sign(a) && is_sign(b));
    runs.map(String::from_iter).collect()
}

fn mutate(rng: &mut Rng, text: &mut Vec<String>, donor: &[String]) {
    let (at, other) = (rng.usize(..text.len()), rng.usize(..text.len()));
    let is_name = |piece: &&String| piece.starts_with(char::is_alphabetic);
    match rng.u8(..12) {
        0 => text[at].clear(),
        1 => text.swap(at, other),
        2 => text.insert(at, rng.choice(ODDITIES).unwrap().to_string()),
        3 => {
            let run = text[at.min(other)..at.max(other)].concat();
            text.insert(
                at,
                run.repeat(rng.usize(..300).min(20_000 / (run.len() + 1))),
            );
        }
        4 => text.insert(at, donor[rng.usize(..donor.len())..].concat()),
        // One name for another keeps most inputs parsing, so that they reach the checker.
        _ => {
            let pool = if rng.bool() { donor } else { &text[..] };
            let name = rng
                .choice(Vec::from_iter(pool.iter().filter(is_name)))
                .cloned();
            let place = text[at..].iter_mut().find(|piece| is_name(&&**piece));
            if let (Some(place), Some(name)) = (place, name) {
                *place = name;
            }
        }
    }
}

fn for_each_input(make: impl Fn(&mut Rng, &[Vec<String>]) -> String, mut test: impl FnMut(&str)) {
    let count = env::var("RULESCRIPT_FUZZ_INPUTS").map_or(1000, |count| count.parse().unwrap());
    let samples = samples();
    for seed in 0..count {
        let text = make(&mut Rng::with_seed(seed), &samples);
        let outcome = panic::catch_unwind(panic::AssertUnwindSafe(|| test(&text)));
        assert!(outcome.is_ok(), "seed {seed}:\n{text}");
    }
}

/// What the checker makes of a text, wherever in it things stand.
fn meaning(text: &str) -> Vec<String> {
    match check_text(text) {
        Ok(rules) => Vec::from_iter(
            rules
                .iter()
                .map(|rule| format!("{} {:?} {}", rule.name, rule.doc, rule.show(&rule.written))),
        ),
        Err(Error::Invalid(errors)) => vec![format!("{} errors", errors.len())],
        Err(error) => panic!("{error}"),
    }
}

fn assert_formats_faithfully(text: &str) {
    let formatted = format_text(text).unwrap();
    let ink = |text: &str| text.replace(|c: char| !c.is_ascii_graphic() || c == ',', "");
    assert_eq!(ink(&formatted), ink(text));
    assert_eq!(meaning(&formatted), meaning(text));
    assert_eq!(format_text(&formatted).unwrap(), formatted);
}

#[test]
fn any_text_gets_rules_or_errors_that_print() {
    let make = |rng: &mut Rng, samples: &[Vec<String>]| {
        let mut text = rng.choice(samples).unwrap().clone();
        for _ in 0..rng.usize(1..4) {
            let donor = rng.choice(samples).unwrap();
            mutate(rng, &mut text, donor);
        }
        text.concat()
    };
    let (mut valid, mut invalid, mut unparsed) = (0, 0, 0);
    for_each_input(make, |text| {
        let result = check_text(text);
        match &result {
            Ok(_) => valid += 1,
            Err(Error::Invalid(_)) => invalid += 1,
            Err(_) => unparsed += 1,
        }
        if let Err(error) = &result {
            assert!(error.to_string().contains("input.rules:"));
        }
        if !matches!(result, Err(Error::Syntax(_))) {
            assert_formats_faithfully(text);
        }
    });
    println!("{valid} valid, {invalid} invalid, {unparsed} with a syntax error");
    assert!(valid.min(invalid).min(unparsed) > 20);
}

#[test]
fn formatting_keeps_comments_wherever_they_are() {
    let make = |rng: &mut Rng, samples: &[Vec<String>]| {
        let (density, stretch) = (rng.usize(2..60), "x".repeat(rng.usize(..20)));
        let sample = rng.choice(samples).unwrap();
        String::from_iter(sample.iter().map(|piece| {
            let is_symbol = piece.len() == 1 && piece.starts_with(char::is_alphabetic);
            let comment = rng.choice(COMMENTS).filter(|_| rng.usize(..density) == 0);
            let stretch = if is_symbol { &stretch[..] } else { "" };
            format!("{piece}{stretch}{}", comment.unwrap_or(&""))
        }))
    };
    for_each_input(make, assert_formats_faithfully);
}

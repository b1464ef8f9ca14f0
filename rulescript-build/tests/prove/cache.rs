//! The cache of proofs.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use rulescript_build::prove::{Options, Outcome, prove_all};

use crate::{decide_with, is_proved, sound_corpus};

const RIGHT: &str =
    "rule Right { Distinct(Filter(P, L)) => Filter(P, L) where key(K, L), every(P, L) }";

fn caching(directory: &Path) -> Options {
    Options {
        cache: Some(directory.into()),
        ..Options::default()
    }
}

fn entries(directory: &Path) -> Vec<PathBuf> {
    fs::read_dir(directory)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect()
}

#[test]
fn a_hit_keeps_the_verdict_and_the_warnings() {
    let cache = tempfile::tempdir().unwrap();
    let options = caching(&cache.path().join("made/on/demand"));
    let [first, second] = [(); 2].map(|()| decide_with(RIGHT, &options));
    assert!(is_proved(&first) && !first.cached);
    assert!(is_proved(&second) && second.cached);
    assert_eq!(first.warnings.len(), 1);
    assert_eq!(second.warnings, first.warnings);
}

#[test]
fn only_proofs_are_cached() {
    let cache = tempfile::tempdir().unwrap();
    for source in [
        "rule Refuted { Distinct(L) => L }",
        "rule Vacuous { Distinct(L) => L where false }",
        "rule Unknown { Limit(1000, L) => L }",
    ] {
        assert!(!is_proved(&decide_with(source, &caching(cache.path()))));
    }
    assert_eq!(entries(cache.path()), [] as [PathBuf; 0]);
}

#[test]
fn renaming_or_moving_a_rule_keeps_its_proof() {
    let cache = tempfile::tempdir().unwrap();
    decide_with(RIGHT, &caching(cache.path()));
    let moved = format!(
        "\n\n/// Now with a comment.\n{}",
        RIGHT.replace("Right", "Renamed")
    );
    assert!(decide_with(&moved, &caching(cache.path())).cached);
}

#[test]
fn an_edit_to_a_constraint_or_the_budget_proves_again() {
    let cache = tempfile::tempdir().unwrap();
    decide_with(RIGHT, &caching(cache.path()));
    let weaker = decide_with(&RIGHT.replace("key(", "unique("), &caching(cache.path()));
    assert!(!weaker.cached && !is_proved(&weaker));
    let starved = decide_with(
        RIGHT,
        &Options {
            budget: 1,
            ..caching(cache.path())
        },
    );
    assert!(!starved.cached && !is_proved(&starved));
}

#[test]
fn an_edit_to_an_operator_proves_again_only_the_rules_that_use_it() {
    let cache = tempfile::tempdir().unwrap();
    let decide = |inner: &str, unused: &str| {
        let source = format!(
            "operator Inner(L: Bag<X>) -> Bag<X> {{ {inner} }}
             operator Outer(L: Bag<X>) -> Bag<X> {{ Inner(L) }}
             operator Unused(L: Bag<X>) -> Bag<X> {{ {unused} }}
             rule R {{ Outer(Outer(L)) => Outer(L) }}"
        );
        let outcome = decide_with(&source, &caching(cache.path()));
        (is_proved(&outcome), outcome.cached)
    };
    assert_eq!(decide("Distinct(L)", "L"), (true, false));
    assert_eq!(decide("Distinct(L)", "Distinct(L)"), (true, true));
    assert_eq!(decide("Union(L, L)", "L"), (false, false));
}

#[test]
fn a_damaged_entry_is_a_miss_and_is_replaced() {
    let cache = tempfile::tempdir().unwrap();
    let options = caching(cache.path());
    decide_with(RIGHT, &options);
    let entry = entries(cache.path()).remove(0);
    let intact = fs::read_to_string(&entry).unwrap();

    let other = tempfile::tempdir().unwrap();
    decide_with("rule Other { L => L }", &caching(other.path()));
    let foreign = fs::read(entries(other.path()).remove(0)).unwrap();
    let (truncated, altered) = (&intact[..intact.len() - 1], intact.replace("[1]", "[0]"));
    for damage in [
        b"".as_slice(),
        b"\xff\0\n",
        truncated.as_bytes(),
        altered.as_bytes(),
        &foreign,
    ] {
        fs::write(&entry, damage).unwrap();
        let outcome = decide_with(RIGHT, &options);
        assert!(is_proved(&outcome) && !outcome.cached);
        assert_eq!(fs::read_to_string(&entry).unwrap(), intact);
    }
}

#[test]
fn a_cache_that_cannot_be_written_is_no_error() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for _ in 0..2 {
        let outcome = decide_with(RIGHT, &caching(&file.path().join("cache")));
        assert!(is_proved(&outcome) && !outcome.cached);
    }
}

const CHILD_CACHE: &str = "RULESCRIPT_TEST_CACHE";

fn prove_corpus(cache: &Path) -> Vec<Outcome> {
    let outcomes = prove_all(&sound_corpus(), &caching(cache)).unwrap();
    assert!(outcomes.iter().all(is_proved));
    outcomes
}

#[test]
#[ignore = "the other process of the tests below"]
fn build() {
    let own = tempfile::tempdir().unwrap();
    prove_corpus(&env::var_os(CHILD_CACHE).map_or(own.path().into(), PathBuf::from));
}

fn start_build(cache: &Path) -> Child {
    Command::new(env::current_exe().unwrap())
        .args(["--exact", "cache::build", "--ignored"])
        .env(CHILD_CACHE, cache)
        .env("TMPDIR", cache.parent().unwrap())
        .stdout(Stdio::null())
        .spawn()
        .unwrap()
}

#[test]
fn two_builds_at_once_fill_one_cache() {
    let directory = tempfile::tempdir().unwrap();
    let cache = directory.path().join("cache");
    for mut build in [start_build(&cache), start_build(&cache)] {
        assert!(build.wait().unwrap().success());
    }
    assert!(prove_corpus(&cache).iter().all(|outcome| outcome.cached));
}

#[test]
fn a_killed_build_leaves_a_usable_cache() {
    let directory = tempfile::tempdir().unwrap();
    let cache = directory.path().join("cache");
    fs::create_dir(&cache).unwrap();
    let mut build = start_build(&cache);
    while entries(&cache).len() < 16 && build.try_wait().unwrap().is_none() {
        thread::sleep(Duration::from_millis(1));
    }
    build.kill().unwrap();
    build.wait().unwrap();
    assert!(prove_corpus(&cache).iter().any(|outcome| outcome.cached));
    assert!(prove_corpus(&cache).iter().all(|outcome| outcome.cached));
}

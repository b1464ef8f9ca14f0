//! The queries that `emit_smt` writes.

use std::fs;
use std::path::Path;
use std::process::Command;

use rulescript_build::check_text;
use rulescript_build::prove::{Options, prove_all};

use crate::{decide_with, load, sound_corpus};

fn emitting(directory: &Path) -> Options {
    Options {
        emit_smt: Some(directory.into()),
        ..Options::default()
    }
}

#[test]
fn the_z3_command_accepts_every_file_and_confirms_every_proof() {
    if Command::new("z3").arg("--version").output().is_err() {
        eprintln!("skipped: the z3 command is not installed");
        return;
    }
    let directory = tempfile::tempdir().unwrap();
    let mut rules = sound_corpus();
    rules.extend(load(&["corpus/unsound/mistakes.rules"]));
    prove_all(&rules, &emitting(directory.path())).unwrap();
    assert!(directory.path().join("UnionMerge.Union.smt2").exists());

    let files: Vec<_> = fs::read_dir(directory.path())
        .unwrap()
        .map(|e| e.unwrap().path())
        .collect();
    assert_eq!(files.len(), rules.len());
    for file in files {
        let output = Command::new("z3").arg(&file).output().unwrap();
        let answers = String::from_utf8(output.stdout).unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{file:?}: {answers}"
        );
        let script = fs::read_to_string(&file).unwrap();
        let recorded: Vec<_> = script
            .lines()
            .filter_map(|line| line.strip_prefix("; The prover's answer: "))
            .collect();
        assert!(!recorded.is_empty(), "{file:?}");
        assert_eq!(
            answers.lines().count(),
            recorded.len(),
            "{file:?}: {answers}"
        );
        for (answer, recorded) in answers.lines().zip(recorded) {
            assert_eq!(answer == "unsat", recorded == "unsat", "{file:?}");
        }
    }
}

#[test]
fn a_cached_rule_is_emitted_too() {
    let (cache, smt) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let source = "rule Keyed { Distinct(L) => L where key(K, L) }";
    let cache = Some(cache.path().to_owned());
    decide_with(
        source,
        &Options {
            cache: cache.clone(),
            ..Options::default()
        },
    );
    assert!(
        !decide_with(
            source,
            &Options {
                cache,
                ..emitting(smt.path())
            }
        )
        .cached
    );
    assert!(
        fs::read_to_string(smt.path().join("Keyed.smt2"))
            .unwrap()
            .contains("(check-sat)")
    );
}

#[test]
fn a_directory_that_cannot_be_written_is_an_error() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let rules = check_text("rule R { L => L }").unwrap();
    assert!(prove_all(&rules, &emitting(&file.path().join("smt"))).is_err());
}

//! Remembers which rules were proved.
//!
//! An entry is a file named by the hash of everything that its proof depends on. It appears by a
//! rename, so no reader sees half of one, and it carries a checksum, so a damaged one is a miss.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::ir::Rule;

/// More than any entry takes, so that a huge file in an entry's place is not read.
const MAX_ENTRY_BYTES: u64 = 1 << 20;

macro_rules! sources {
    ($($file:literal),* $(,)?) => { &[$(($file, include_str!($file))),*] };
}

/// The prover's own source: a change to it may change a verdict.
const SOURCES: &[(&str, &str)] = sources![
    "additive.rs",
    "advice.rs",
    "atom.rs",
    "axiom.rs",
    "bag.rs",
    "cache.rs",
    "choices.rs",
    "congruence.rs",
    "constraints.rs",
    "counts.rs",
    "eliminate.rs",
    "encode.rs",
    "goal.rs",
    "judge.rs",
    "limits.rs",
    "logic.rs",
    "mod.rs",
    "order.rs",
    "pairing.rs",
    "pointwise.rs",
    "product.rs",
    "proof.rs",
    "prune.rs",
    "query.rs",
    "scope.rs",
    "sequence.rs",
    "slice.rs",
    "solver.rs",
    "strategy.rs",
    "summand.rs",
    "term.rs",
    "translate.rs",
    "values.rs",
];

/// Hashed at compile time, since an unoptimized build script would take milliseconds over it.
#[allow(long_running_const_eval)]
const SOURCE_HASH: u128 = fnv1a(SOURCES);

static PROVER: LazyLock<String> =
    LazyLock::new(|| format!("{SOURCE_HASH:x} {}", z3::full_version()));

const fn fnv1a(mut sources: &[(&str, &str)]) -> u128 {
    let mut hash: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
    while let [(_, text), others @ ..] = sources {
        let mut bytes = text.as_bytes();
        while let [byte, rest @ ..] = bytes {
            hash = (hash ^ *byte as u128).wrapping_mul(0x0100_0000_0000_0000_0000_013b);
            bytes = rest;
        }
        sources = others;
    }
    hash
}

/// What is known of a proved rule.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Record {
    /// The indices of the constraints that the proof does not need.
    pub unneeded: Vec<usize>,
    /// The indices of the plan symbols that may be sorted.
    pub sorted: Vec<usize>,
}

/// The place of one rule in the cache.
pub struct Entry {
    directory: PathBuf,
    key: String,
}

impl Entry {
    /// The rule's name, place and comments are not part of the key: moving it keeps its proof.
    pub fn new(directory: &Path, rule: &Rule, budget: u32) -> Entry {
        let (types, symbols, expanded) = (&rule.types, &rule.symbols, &rule.expanded);
        let key = digest(&format!(
            "{} {budget} {types:?} {symbols:?} {expanded:?}",
            *PROVER
        ));
        Entry {
            directory: directory.to_owned(),
            key,
        }
    }

    pub fn load(&self) -> Option<Record> {
        let mut text = String::new();
        let file = fs::File::open(self.directory.join(&self.key)).ok()?;
        file.take(MAX_ENTRY_BYTES).read_to_string(&mut text).ok()?;
        let (checksum, record) = text.split_once('\n')?;
        (checksum == self.checksum(record)).then(|| serde_json::from_str(record).ok())?
    }

    pub fn store(&self, record: &Record) -> io::Result<()> {
        let record = serde_json::to_string(record)?;
        fs::create_dir_all(&self.directory)?;
        let mut file = tempfile::NamedTempFile::new_in(&self.directory)?;
        file.write_all(format!("{}\n{record}", self.checksum(&record)).as_bytes())?;
        file.persist(self.directory.join(&self.key))?;
        Ok(())
    }

    /// Covers the key too, so that an entry under another's name is a miss.
    fn checksum(&self, record: &str) -> String {
        digest(&format!("{} {record}", self.key))
    }
}

fn digest(text: &str) -> String {
    Sha256::digest(text)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prove::{Options, Verdict, prove_all};

    /// No solver could prove this rule, so the verdict shows that none was asked.
    #[test]
    fn a_hit_is_believed_without_a_solver() {
        let directory = tempfile::tempdir().unwrap();
        let options = Options {
            cache: Some(directory.path().into()),
            ..Options::default()
        };
        let rules = crate::check_text("rule Wrong { Distinct(L) => L }").unwrap();
        let entry = Entry::new(directory.path(), &rules[0], options.budget);
        entry.store(&Record::default()).unwrap();
        let outcome = prove_all(&rules, &options).unwrap().remove(0);
        assert!(outcome.cached && matches!(outcome.verdict, Verdict::Proved(_)));
    }

    #[test]
    fn the_key_covers_every_source_file_of_the_prover() {
        let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/prove");
        let entries = fs::read_dir(directory).unwrap();
        let mut files: Vec<_> = entries.map(|entry| entry.unwrap().file_name()).collect();
        files.sort();
        assert_eq!(
            files,
            SOURCES.iter().map(|(name, _)| *name).collect::<Vec<_>>()
        );
    }
}

//! Compiles the rules of the example operator, and gathers the library's cases for the fuzzer.

use std::collections::BTreeSet;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const CASES: &str = "../../rules/cases";

fn main() -> Result<(), Box<dyn Error>> {
    rulescript_build::compile("src/oversample/rules").map_err(|error| error.to_string())?;

    println!("cargo::rerun-if-changed={CASES}");
    let files = fs::read_dir(CASES)?.map(|entry| Ok(entry?.path()));
    let files: BTreeSet<PathBuf> = files.collect::<io::Result<_>>()?;
    let is_script = |file: &&PathBuf| file.extension() == Some("sql".as_ref());
    let scripts = files.iter().filter(is_script).map(|file| expand(file));
    let scripts: Vec<String> = scripts.collect::<io::Result<_>>()?;
    let out = PathBuf::from(env::var("OUT_DIR")?).join("cases.rs");
    Ok(fs::write(out, format!("&{scripts:?}"))?)
}

/// A script with the files that it includes in place.
fn expand(file: &Path) -> io::Result<String> {
    let line = |line: &str| match line.strip_prefix("-- include:") {
        Some(name) => fs::read_to_string(file.with_file_name(name.trim())),
        None => Ok(format!("{line}\n")),
    };
    fs::read_to_string(file)?.lines().map(line).collect()
}

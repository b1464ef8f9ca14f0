//! Embeds the source of `rulescript-datafusion`, which `vendor` copies into a DataFusion fork.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use walkdir::WalkDir;

fn main() -> Result<(), Box<dyn Error>> {
    let here = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    // `cargo package` follows the links in `runtime`. A clone on Windows may have no links.
    let (sources, manifest) = if here.join("runtime/src").is_dir() {
        ("runtime/src", "runtime/manifest.toml")
    } else {
        (
            "../rulescript-datafusion/src",
            "../rulescript-datafusion/Cargo.toml",
        )
    };
    println!("cargo::rerun-if-changed={sources}");
    let (sources, manifest) = (here.join(sources), here.join(manifest));
    let mut code = format!("const MANIFEST: &str = include_str!({manifest:?});\n");
    code += "const SOURCES: &[(&str, &str)] = &[\n";
    for entry in WalkDir::new(&sources).sort_by_file_name() {
        let path = entry?.into_path();
        if path.is_file() && path.extension().is_some_and(|extension| extension == "rs") {
            let relative = path.strip_prefix(&sources)?;
            writeln!(code, "({relative:?}, include_str!({path:?})),")?;
        }
    }
    code += "];\n";
    fs::write(Path::new(&env::var("OUT_DIR")?).join("runtime.rs"), code)?;
    Ok(())
}

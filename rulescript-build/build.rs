//! Says what to install when there is no Z3 to link, where the linker would only say `-lz3`.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs, io};

const OVERRIDE: &str = "Z3_LIBRARY_PATH_OVERRIDE";
const SKIP: &str = "RULESCRIPT_SKIP_Z3_CHECK";

const PROBE: &str = r#"
#[cfg_attr(target_env = "msvc", link(name = "libz3"))]
#[cfg_attr(not(target_env = "msvc"), link(name = "z3"))]
unsafe extern "C" { fn Z3_finalize_memory(); }
fn main() { unsafe { Z3_finalize_memory() } }
"#;

const ADVICE: &str = "\
RuleScript needs the Z3 library, 4.8.12 or later, and none was found. Install it:
    Debian, Ubuntu    apt install libz3-dev
    Fedora            dnf install z3-devel
    macOS             brew install z3 pkgconf
or set Z3_LIBRARY_PATH_OVERRIDE to the directory that holds it,
or build it from source with `--features vendored-z3` (in Cargo.toml, a feature of rulescript-build),
which takes CMake 3.26, Python, and GCC 13 or Clang 17.
If you link Z3 in some other way, set RULESCRIPT_SKIP_Z3_CHECK=1.";

fn main() {
    for name in [OVERRIDE, SKIP] {
        println!("cargo::rerun-if-env-changed={name}");
    }
    let is_set = |name| env::var_os(name).is_some();
    let is_exempt = ["CARGO_FEATURE_VENDORED_Z3", "DOCS_RS", SKIP].map(is_set);
    let is_native = env::var_os("HOST") == env::var_os("TARGET");
    if is_exempt.contains(&true) || !is_native || has_z3().unwrap_or(true) {
        return;
    }
    for line in ADVICE.lines() {
        println!("cargo::error={line}");
    }
}

/// Looks as the `z3-sys` crate does: through pkg-config, or else by name.
fn has_z3() -> io::Result<bool> {
    let mut pkg_config = pkg_config::Config::new();
    if pkg_config.cargo_metadata(false).probe("z3").is_ok() {
        return Ok(true);
    }
    let scratch = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(scratch.join("probe.rs"), PROBE)?;
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()));
    rustc
        .arg(scratch.join("probe.rs"))
        .arg("--out-dir")
        .arg(&scratch);
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    rustc.args(flags.split('\x1f').filter(|flag| !flag.is_empty()));
    if let Ok(linker) = env::var("RUSTC_LINKER") {
        rustc.arg(format!("-Clinker={linker}"));
    }
    if let Ok(directory) = env::var(OVERRIDE) {
        rustc.arg(format!("-Lnative={directory}"));
    }
    Ok(rustc.output()?.status.success())
}

//! `cargo rulescript init`

mod manifest;
mod origin;

use std::io::{self, Write};
use std::path::Path;
use std::{fs, slice};

use cargo_metadata::semver::Version;
use cargo_metadata::{DependencyKind, Package};
use rulescript_build::{Config, Error};
use serde_json::Value;
use toml_edit::{Array, InlineTable};

use crate::arguments::Init;
use crate::project::{Workspace, root_of};
use crate::{Failure, Succeeded, runtime, shell};
use manifest::Manifest;
use origin::Origin;

const EXAMPLE: &str = "examples/rulescript.rs";

const USAGE: &str = "
To add the rules to a DataFusion session:

    rulescript_datafusion::include_rules!();

    ctx.add_optimizer_rule(Arc::new(rule_set()));";

pub fn run(arguments: &Init) -> Succeeded {
    let Some(workspace) = Workspace::find(&arguments.project)? else {
        let message = "this is no Cargo project; make one with `cargo new`";
        return Err(Failure::Usage(message.to_owned()));
    };
    let Some(package) = &workspace.package else {
        let names = workspace.member_names();
        return Err(Failure::Usage(format!(
            "choose a package with `-p`: {names}"
        )));
    };
    let root = workspace.shorten(root_of(package));
    let manifest_path = root.join("Cargo.toml");
    let text = fs::read_to_string(&manifest_path).map_err(about(&manifest_path))?;
    let mut manifest = Manifest::parse(text).map_err(about(&manifest_path))?;

    let rules = rule_paths(package);
    let mut files = Vec::new();
    if !rules.iter().any(|path| has_rules(&root.join(path))) {
        let first = Path::new(&rules[0]);
        let path = match first.extension().is_some_and(|it| it == "rules") {
            true => root.join(first),
            false => root.join(first).join("example.rules"),
        };
        files.push((path, include_str!("example.rules").to_owned()));
        files.push((root.join(EXAMPLE), include_str!("example.rs.in").to_owned()));
        add_example_dependencies(package, &mut manifest);
    }
    let call = match &rules[..] {
        [only] => format!("rulescript_build::compile({only:?})"),
        _ => format!("rulescript_build::Config::new().rule_paths({rules:?}).compile()"),
    };
    let script = package.targets.iter().find(|it| it.is_custom_build());
    let script = script.map(|target| workspace.shorten(target.src_path.as_std_path()));
    if script.is_none() {
        let text = format!("fn main() -> Result<(), rulescript_build::Error> {{\n    {call}\n}}\n");
        files.push((root.join("build.rs"), text));
    }
    add_libraries(package, &Origin::choose(arguments)?, &mut manifest)?;

    let mut has_new_example = false;
    for (path, text) in &files {
        let is_new = create(path, text).map_err(about(path))?;
        shell::status(if is_new { "Created" } else { "Kept" }, path.display());
        has_new_example |= is_new && path.ends_with(EXAMPLE);
    }
    if !manifest.added.is_empty() {
        fs::write(&manifest_path, manifest.text()).map_err(about(&manifest_path))?;
    } else if files.is_empty() {
        shell::status("Unchanged", format_args!("{} is set up", package.name));
    }
    for (name, table) in &manifest.added {
        shell::status("Adding", format_args!("{name} to {table}"));
    }

    let is_wired = |path| fs::read_to_string(path).is_ok_and(|it| it.contains("rulescript_build"));
    if let Some(script) = script.filter(|script| !is_wired(*script)) {
        shell::warning(format_args!(
            "{} exists, so add this to its `main` yourself:\n\n    {call}.unwrap();",
            script.display()
        ));
    } else if manifest.build_key().and_then(|key| key.as_bool()) == Some(false) {
        shell::warning("take `build = false` out of Cargo.toml, or no rule is generated");
    }
    warn_of_other_datafusion(package);
    shell::inform(USAGE);
    if has_new_example {
        shell::inform("\nTo see the example rule fire:\n\n    cargo run --example rulescript");
    }
    Ok(true)
}

fn about<E: std::fmt::Display>(path: &Path) -> impl FnOnce(E) -> Failure {
    move |error| Failure::Usage(format!("{}: {error}", path.display()))
}

/// The package's rule directories, of which there is at least one.
fn rule_paths(package: &Package) -> Vec<String> {
    let listed = match &package.metadata["rulescript"]["rules"] {
        Value::Array(paths) => &paths[..],
        path => slice::from_ref(path),
    };
    let paths = Vec::from_iter(listed.iter().filter_map(Value::as_str).map(str::to_owned));
    if paths.is_empty() {
        vec!["rules".to_owned()]
    } else {
        paths
    }
}

fn has_rules(path: &Path) -> bool {
    path.exists() && !matches!(Config::new().rules(path).files(), Err(Error::NoRules(_)))
}

fn depends_on(package: &Package, name: &str, kinds: &[DependencyKind]) -> bool {
    let mut dependencies = package.dependencies.iter();
    dependencies.any(|it| it.name == name && kinds.contains(&it.kind))
}

fn add_libraries(
    package: &Package,
    origin: &Origin,
    manifest: &mut Manifest,
) -> Result<(), Failure> {
    let (compiler, runtime) = ("rulescript-build", "rulescript-datafusion");
    if !depends_on(package, runtime, &[DependencyKind::Normal]) {
        manifest.add("dependencies", runtime, origin.dependency(runtime)?);
    }
    if !depends_on(package, compiler, &[DependencyKind::Build]) {
        let mut entry = origin.dependency(compiler)?;
        // If the plugin had to build Z3, so will the crate.
        if cfg!(feature = "vendored-z3") {
            entry.insert("features", Array::from_iter(["vendored-z3"]).into());
        }
        manifest.add("build-dependencies", compiler, entry);
    }
    Ok(())
}

fn add_example_dependencies(package: &Package, manifest: &mut Manifest) {
    let kinds = [DependencyKind::Normal, DependencyKind::Development];
    if !depends_on(package, "datafusion", &kinds) {
        let mut entry = InlineTable::from_iter([("version", runtime::datafusion_version())]);
        entry.insert("default-features", false.into());
        entry.insert("features", Array::from_iter(["sql"]).into());
        manifest.add("dev-dependencies", "datafusion", entry);
    }
    if !depends_on(package, "tokio", &kinds) {
        manifest.add("dev-dependencies", "tokio", "1");
    }
}

fn warn_of_other_datafusion(package: &Package) {
    let Ok(ours) = Version::parse(&runtime::datafusion_version()) else {
        return;
    };
    for theirs in package
        .dependencies
        .iter()
        .filter(|it| it.name == "datafusion")
    {
        let mut bounds = theirs.req.comparators.iter();
        if !theirs.req.matches(&ours) && !bounds.any(|bound| bound.major == ours.major) {
            shell::warning(format_args!(
                "the rules need DataFusion {}, and this package asks for {}",
                ours.major, theirs.req
            ));
        }
    }
}

/// Writes a file unless something is in its place, and says whether it did.
fn create(path: &Path, text: &str) -> io::Result<bool> {
    fs::create_dir_all(path.parent().unwrap_or(Path::new("")))?;
    match fs::File::create_new(path) {
        Ok(mut file) => file.write_all(text.as_bytes()).map(|()| true),
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
        Err(error) => Err(error),
    }
}

//! Finds the options of the Cargo project that the plugin runs in.

use std::env;
use std::path::{Path, PathBuf};

use cargo_metadata::{Metadata, MetadataCommand};
use rulescript_build::Config;
use serde::Deserialize;

use crate::Failure;
use crate::arguments::{Input, Style};

/// The project's options, overridden by the command line.
pub fn config(input: &Input) -> Result<Config, Failure> {
    let here = env::current_dir()
        .map_err(|error| Failure::Usage(format!("the current directory: {error}")))?;
    let in_project = here
        .ancestors()
        .any(|directory| directory.join("Cargo.toml").is_file());
    let metadata = in_project.then(|| MetadataCommand::new().no_deps().exec());
    let mut config = match (metadata, input.paths.is_empty()) {
        (Some(Ok(metadata)), _) => from_metadata(&metadata, &here)?,
        (Some(Err(error)), true) => return Err(Failure::Usage(error.to_string())),
        (None, true) => {
            return Err(Failure::Usage(
                "this is no Cargo project; name the rule files or directories".to_owned(),
            ));
        }
        (_, false) => Config::new().or_directories("generated", user_cache()),
    };
    if !input.paths.is_empty() {
        config = config.rule_paths(&input.paths);
    }
    if input.no_cache {
        config = config.cache(false);
    }
    if let Some(budget) = input.budget {
        config = config.budget(budget);
    }
    if let Some(jobs) = input.jobs {
        config = config.jobs(jobs);
    }
    Ok(config)
}

/// The options, with those of the command line that shape generated code.
pub fn styled(mut config: Config, style: &Style) -> Result<Config, Failure> {
    if let Some(package) = &style.java_package {
        config = config.java_package(package);
    }
    if let Some(path) = &style.license_header {
        let text = std::fs::read_to_string(path)
            .map_err(|error| Failure::Usage(format!("{}: {error}", path.display())))?;
        config = config.license_header(text);
    }
    Ok(config)
}

fn user_cache() -> Option<PathBuf> {
    let directory = |name| {
        env::var_os(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    let base = directory("CARGO_TARGET_DIR")
        .or(directory("XDG_CACHE_HOME"))
        .or(directory("HOME").map(|home| home.join(".cache")));
    base.map(|base| base.join("rulescript"))
}

/// The nearest package's table, then the workspace's, then that of the only member with one.
/// Without a table, the nearest `rules` directory decides.
fn from_metadata(metadata: &Metadata, here: &Path) -> Result<Config, Failure> {
    let members = metadata
        .packages
        .iter()
        .filter_map(|p| Some((p.manifest_path.parent()?.as_std_path(), &p.metadata)));
    let members: Vec<_> = members.collect();
    let workspace = (
        metadata.workspace_root.as_std_path(),
        &metadata.workspace_metadata,
    );
    let current = members
        .iter()
        .copied()
        .filter(|(root, _)| here.starts_with(root))
        .max_by_key(|(root, _)| root.as_os_str().len());
    let nearest = |qualifies: &dyn Fn(&(&Path, &serde_json::Value)) -> bool| {
        let others: Vec<_> = members.iter().copied().filter(qualifies).collect();
        current
            .into_iter()
            .chain([workspace])
            .find(qualifies)
            .or(others.first().copied().filter(|_| others.len() == 1))
    };
    let (root, table) = nearest(&|(_, table)| table.get("rulescript").is_some())
        .or_else(|| nearest(&|(root, _)| root.join("rules").is_dir()))
        .unwrap_or(current.unwrap_or(workspace));
    let config = table
        .get("rulescript")
        .map(Config::deserialize)
        .transpose()
        .map_err(|error| {
            Failure::Usage(format!(
                "{}: in `metadata.rulescript`: {error}",
                root.join("Cargo.toml").display()
            ))
        })?;
    let cache = metadata.target_directory.as_std_path().join("rulescript");
    let config = config
        .unwrap_or_default()
        .or_directories("generated", Some(cache));
    Ok(config.relative_to(root.strip_prefix(here).unwrap_or(root)))
}

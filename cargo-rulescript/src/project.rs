//! Finds the Cargo project that the plugin runs in, and its options.

use std::path::{Path, PathBuf};
use std::{env, fs};

use cargo_metadata::{Metadata, MetadataCommand, Package};
use rulescript_build::Config;
use serde::Deserialize;
use serde_json::Value;

use crate::Failure;
use crate::arguments::{Input, Project, Style};

/// A Cargo workspace, and the member that the command line or the current directory chooses.
pub struct Workspace {
    pub metadata: Metadata,
    pub package: Option<Package>,
    here: PathBuf,
}

/// The directory of a package's manifest.
pub fn root_of(package: &Package) -> &Path {
    let manifest = package.manifest_path.as_std_path();
    manifest.parent().unwrap_or(manifest)
}

impl Workspace {
    /// There is none if no manifest is named, and none is in this directory or above it.
    pub fn find(project: &Project) -> Result<Option<Workspace>, Failure> {
        let here = env::current_dir()
            .map_err(|error| Failure::Usage(format!("the current directory: {error}")))?;
        let mut nearest = here.ancestors().map(|above| above.join("Cargo.toml"));
        let manifest = project.manifest_path.clone();
        let Some(manifest) = manifest.or_else(|| nearest.find(|path| path.is_file())) else {
            return Ok(None);
        };
        let mut command = MetadataCommand::new();
        let metadata = command.manifest_path(&manifest).no_deps().exec();
        let metadata = metadata.map_err(|error| match error {
            cargo_metadata::Error::CargoMetadata { stderr } => {
                Failure::Usage(stderr.trim().trim_start_matches("error: ").to_owned())
            }
            error => Failure::Usage(error.to_string()),
        })?;
        let is_chosen = |package: &&Package| match &project.package {
            Some(spec) => {
                *spec == *package.name || *spec == format!("{}@{}", package.name, package.version)
            }
            None => fs::canonicalize(&package.manifest_path).ok() == manifest.canonicalize().ok(),
        };
        let package = metadata.packages.iter().find(is_chosen).cloned();
        let workspace = Workspace {
            metadata,
            package,
            here,
        };
        match (&project.package, &workspace.package) {
            (Some(spec), None) => Err(Failure::Usage(format!(
                "this workspace has no package `{spec}`; it has {}",
                workspace.member_names()
            ))),
            _ => Ok(Some(workspace)),
        }
    }

    pub fn member_names(&self) -> String {
        let names = self.metadata.packages.iter();
        Vec::from_iter(names.map(|package| format!("`{}`", package.name))).join(", ")
    }

    /// The path from the current directory, if it is below that.
    pub fn shorten<'p>(&self, path: &'p Path) -> &'p Path {
        path.strip_prefix(&self.here).unwrap_or(path)
    }

    /// The chosen package decides if it has a table or a `rules` directory. Otherwise the workspace
    /// does, and failing that, unless `-p` was given, the only member that has one.
    fn config(&self, project: &Project) -> Result<Config, Failure> {
        type Candidate<'a> = (&'a Path, &'a Value);
        fn candidate(package: &Package) -> Candidate<'_> {
            (root_of(package), &package.metadata)
        }
        let metadata = &self.metadata;
        let chosen = self.package.as_ref().map(candidate);
        let workspace = (
            metadata.workspace_root.as_std_path(),
            &metadata.workspace_metadata,
        );
        let has_table = |(_, table): &Candidate| table.get("rulescript").is_some();
        let has_rules = |it: &Candidate| has_table(it) || it.0.join("rules").is_dir();
        let only_member = |qualifies: &dyn Fn(&Candidate) -> bool| {
            let mut members = metadata.packages.iter().map(candidate).filter(qualifies);
            let first = members.next().filter(|_| project.package.is_none());
            first.filter(|_| members.next().is_none())
        };
        let is_root = |(root, _): &Candidate| *root == workspace.0;
        let (root, table) = chosen
            .filter(|it| has_table(it) || (has_rules(it) && !is_root(it)))
            .or(Some(workspace).filter(has_table))
            .or(chosen.filter(has_rules))
            .or_else(|| only_member(&has_table))
            .or(Some(workspace).filter(has_rules))
            .or_else(|| only_member(&has_rules))
            .unwrap_or(chosen.unwrap_or(workspace));
        let config = table.get("rulescript").map(Config::deserialize).transpose();
        let config = config.map_err(|error| {
            Failure::Usage(format!(
                "{}: in `metadata.rulescript`: {error}",
                root.join("Cargo.toml").display()
            ))
        })?;
        let cache = metadata.target_directory.as_std_path().join("rulescript");
        let config = config.unwrap_or_default();
        let config = config.or_directories("generated", Some(cache));
        Ok(config.relative_to(self.shorten(root)))
    }
}

/// The project's options, for these rules if any are named.
pub fn options(project: &Project, paths: &[PathBuf]) -> Result<Config, Failure> {
    let is_needed =
        paths.is_empty() || project.manifest_path.is_some() || project.package.is_some();
    let config = match Workspace::find(project) {
        Ok(Some(workspace)) => workspace.config(project)?,
        Err(failure) if is_needed => return Err(failure),
        Ok(None) if is_needed => {
            return Err(Failure::Usage(
                "this is no Cargo project; name the rule files or directories".to_owned(),
            ));
        }
        _ => Config::new().or_directories("generated", user_cache()),
    };
    if !paths.is_empty() {
        return Ok(config.rule_paths(paths));
    }
    match config.files() {
        Err(rulescript_build::Error::Io { path, source })
            if source.kind() == std::io::ErrorKind::NotFound =>
        {
            Err(Failure::Usage(format!(
                "{}: there is no such rule directory; name one, choose a package with `-p`, \
                 or start one with `cargo rulescript init`",
                path.display()
            )))
        }
        _ => Ok(config),
    }
}

/// The project's options, overridden by the command line.
pub fn config(input: &Input) -> Result<Config, Failure> {
    let mut config = options(&input.project, &input.paths)?;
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
        let text = fs::read_to_string(path)
            .map_err(|error| Failure::Usage(format!("{}: {error}", path.display())))?;
        config = config.license_header(text.trim_start_matches('\u{feff}'));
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

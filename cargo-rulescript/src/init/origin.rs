//! Where a crate gets RuleScript's libraries: from the place that this plugin came from.

use std::path::{Path, PathBuf};
use std::{env, fs};

use toml_edit::{DocumentMut, InlineTable};

use crate::Failure;
use crate::arguments::Init;

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Debug, PartialEq)]
pub enum Origin {
    /// A directory that holds the crates: a clone, or their unpacked archives.
    Directory(PathBuf),
    Git {
        url: String,
        rev: Option<String>,
    },
    Registry,
}

impl Origin {
    pub fn choose(arguments: &Init) -> Result<Origin, Failure> {
        if let Some(url) = arguments.git.clone() {
            let rev = arguments.rev.clone();
            return Ok(Origin::Git { url, rev });
        }
        if let Some(directory) = &arguments.path {
            let absolute = fs::canonicalize(directory)
                .map_err(|error| Failure::Usage(format!("{}: {error}", directory.display())))?;
            return Ok(Origin::Directory(absolute));
        }
        let built_in = Path::new(env!("CARGO_MANIFEST_DIR"));
        let beside = Origin::Directory(built_in.parent().unwrap_or(built_in).to_owned());
        Ok(Origin::of_installation().unwrap_or(beside))
    }

    /// `cargo install` records its source beside the `bin` directory.
    fn of_installation() -> Option<Origin> {
        let executable = env::current_exe().ok()?;
        let record = executable.parent()?.with_file_name(".crates.toml");
        Origin::recorded_in(&fs::read_to_string(record).ok()?)
    }

    fn recorded_in(record: &str) -> Option<Origin> {
        let record: DocumentMut = record.parse().ok()?;
        let prefix = format!("{} {VERSION} (", env!("CARGO_PKG_NAME"));
        let mut installed = record.get("v1")?.as_table()?.iter();
        let source = installed.find_map(|(id, _)| id.strip_prefix(&prefix)?.strip_suffix(')'))?;
        match source.split_once('+')? {
            ("git", address) => {
                let (address, rev) = address.rsplit_once('#')?;
                Some(Origin::Git {
                    url: address.split('?').next()?.to_owned(),
                    rev: Some(rev.to_owned()),
                })
            }
            ("registry" | "sparse", _) => Some(Origin::Registry),
            _ => None,
        }
    }

    /// The entry of a dependency on one of the crates.
    pub fn dependency(&self, name: &str) -> Result<InlineTable, Failure> {
        let fields = match self {
            Origin::Registry => vec![("version", VERSION.to_owned())],
            Origin::Git { url, rev } => {
                let rev = rev.clone().map(|rev| ("rev", rev));
                [("git", url.clone())].into_iter().chain(rev).collect()
            }
            Origin::Directory(directory) => {
                let places = [name, &format!("{name}-{VERSION}")].map(|it| directory.join(it));
                let found = places.iter().find(|it| it.join("Cargo.toml").is_file());
                let path = found.and_then(|path| path.to_str()).ok_or_else(|| {
                    Failure::Usage(format!(
                        "`{name}` is not in {}; say where RuleScript is with `--path DIR` or `--git URL`",
                        directory.display()
                    ))
                })?;
                vec![("path", path.to_owned())]
            }
        };
        Ok(InlineTable::from_iter(fields))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cargos_record_gives_the_origin() {
        let origin = |source: &str| {
            Origin::recorded_in(&format!(
                "[v1]\n\"other 1.0.0 (git+https://example.com/other#1)\" = [\"other\"]\n\
                 \"cargo-rulescript {VERSION} ({source})\" = [\"cargo-rulescript\"]\n"
            ))
        };
        let pinned = Origin::Git {
            url: "file:///a%20b/c".to_owned(),
            rev: Some("abc123".to_owned()),
        };
        assert_eq!(origin("git+file:///a%20b/c?branch=x#abc123"), Some(pinned));
        assert_eq!(
            origin("sparse+https://example.com/"),
            Some(Origin::Registry)
        );
        assert_eq!(origin("path+file:///a/cargo-rulescript"), None);
    }
}

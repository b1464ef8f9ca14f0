//! Finds the rule files under a path.

use std::path::{Path, PathBuf};
use std::{fs, io};

use walkdir::WalkDir;

use crate::Error;

/// The file named, or the `*.rules` files under the directory named, in the order of their names.
pub fn rule_files(root: &Path) -> Result<Vec<PathBuf>, Error> {
    let metadata = fs::metadata(root).map_err(|error| unreachable_file(root, error))?;
    if !metadata.is_dir() {
        return Ok(vec![root.to_owned()]);
    }
    let is_wanted = |path: &Path| path == root || !is_hidden_or_backup(path);
    let (mut files, mut misnamed) = (Vec::new(), None);
    let walk = WalkDir::new(root).follow_links(true).sort_by_file_name();
    for entry in walk.into_iter().filter_entry(|e| is_wanted(e.path())) {
        match entry {
            Ok(entry) if !entry.file_type().is_file() => {}
            Ok(entry) if is_rules(entry.path()) => files.push(entry.into_path()),
            Ok(entry) if is_misnamed(entry.path()) => misnamed = Some(entry.into_path()),
            Ok(_) => {}
            Err(error) => {
                let path = error.path().unwrap_or(root).to_owned();
                // An editor's lock file is a hidden link to nowhere.
                let could_hold_rules =
                    is_rules(&path) || path.extension().is_none() || path.is_dir();
                if is_wanted(&path) && could_hold_rules {
                    let cause = error.into_io_error().unwrap_or_else(link_loop);
                    return Err(unreachable_file(&path, cause));
                }
            }
        }
    }
    match (files.is_empty(), misnamed) {
        (false, _) => Ok(files),
        (true, None) => Err(Error::NoRules(root.to_owned())),
        (true, Some(path)) => Err(Error::io(root)(io::Error::other(format!(
            "there is no `.rules` file in this directory; if {} holds rules, rename it",
            path.display()
        )))),
    }
}

fn link_loop() -> io::Error {
    io::Error::other("symbolic links form a loop")
}

/// The system's own message would not say that a link is at fault.
fn unreachable_file(path: &Path, error: io::Error) -> Error {
    let cause = match fs::read_link(path) {
        Ok(target) if error.kind() == io::ErrorKind::NotFound => io::Error::other(format!(
            "this symbolic link leads to {}, which does not exist",
            target.display()
        )),
        Ok(_) if error.kind() != io::ErrorKind::PermissionDenied => link_loop(),
        _ => error,
    };
    Error::io(path)(cause)
}

fn lowercase_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().to_lowercase()
}

fn is_rules(path: &Path) -> bool {
    lowercase_name(path).ends_with(".rules")
}

fn is_misnamed(path: &Path) -> bool {
    let name = lowercase_name(path);
    name.ends_with(".rules.txt") || name.ends_with(".rule")
}

/// Backups with an extension of their own, such as `a.rules.bak`, are no rule files anyway.
fn is_hidden_or_backup(path: &Path) -> bool {
    let name = lowercase_name(path);
    name.starts_with(['.', '#', '~']) || name.ends_with('~')
}

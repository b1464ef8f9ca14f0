//! Finds rule files and reads them.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io};

use walkdir::WalkDir;

use crate::Error;

/// The text of one rule file.
#[derive(Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    /// The path below the rule directory, with `/` between its parts.
    pub relative: String,
    pub text: String,
}

impl Source {
    pub fn new(path: PathBuf, relative: String, text: &str) -> Arc<Source> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        Arc::new(Source {
            path,
            relative,
            text,
        })
    }

    /// Text that no file holds.
    pub fn named(name: &str, text: &str) -> Arc<Source> {
        Source::new(name.into(), name.to_owned(), text)
    }
}

/// A stretch of a [`Source`].
#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub source: Arc<Source>,
    pub bytes: Range<usize>,
}

impl Span {
    pub fn new(source: &Arc<Source>, bytes: Range<usize>) -> Span {
        Span {
            source: Arc::clone(source),
            bytes,
        }
    }

    /// From the start of this span to the end of another.
    pub fn to(&self, end: &Span) -> Span {
        Span::new(&self.source, self.bytes.start..end.bytes.end)
    }

    pub fn location(&self) -> Location {
        let before = &self.source.text[..self.bytes.start];
        Location {
            file: self.source.path.clone(),
            relative: self.source.relative.clone(),
            line: before.matches('\n').count() + 1,
        }
    }
}

/// A line of a rule file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file, by way of the path that the compiler was given.
    pub file: PathBuf,
    /// The file's path below the rule directory. Generated code cites this, so that it is the
    /// same wherever it was generated.
    pub relative: String,
    /// The line, counted from 1.
    pub line: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.display(), self.line)
    }
}

/// Reads the files named and the `*.rules` files under the directories named, each once, in the
/// order of the paths and then of the file names.
pub(crate) fn read(paths: &[PathBuf]) -> Result<Vec<Arc<Source>>, Error> {
    let mut seen = HashSet::new();
    let mut sources = Vec::new();
    for root in paths {
        let files = find(root)?;
        if files.is_empty() {
            return Err(Error::NoRules(root.clone()));
        }
        for path in files {
            if seen.insert(fs::canonicalize(&path).map_err(Error::io(&path))?) {
                let text = read_text(&path).map_err(Error::io(&path))?;
                let relative = relative_name(root, &path);
                sources.push(Source::new(path, relative, &text));
            }
        }
    }
    Ok(sources)
}

fn find(root: &Path) -> Result<Vec<PathBuf>, Error> {
    if !fs::metadata(root).map_err(Error::io(root))?.is_dir() {
        return Ok(vec![root.to_owned()]);
    }
    let is_rules = |path: &Path| {
        path.extension()
            .is_some_and(|e| e.eq_ignore_ascii_case("rules"))
    };
    let is_hidden = |path: &Path| {
        let name = path.file_name().unwrap_or_default();
        path != root && name.as_encoded_bytes().starts_with(b".")
    };
    let mut files = Vec::new();
    let walk = WalkDir::new(root).follow_links(true).sort_by_file_name();
    for entry in walk
        .into_iter()
        .filter_entry(|entry| !is_hidden(entry.path()))
    {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_rules(entry.path()) => {
                files.push(entry.into_path());
            }
            Ok(_) => {}
            // An editor's lock file is a hidden link to nowhere.
            Err(error) if error.path().is_some_and(is_hidden) => {}
            Err(error) => {
                let path = error.path().unwrap_or(root).to_owned();
                let source = error.into_io_error();
                let source =
                    source.unwrap_or_else(|| io::Error::other("symbolic links form a loop"));
                return Err(Error::Io { path, source });
            }
        }
    }
    Ok(files)
}

fn read_text(path: &Path) -> io::Result<String> {
    String::from_utf8(fs::read(path)?).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = valid.split(|byte| *byte == b'\n').count();
        io::Error::other(format!("line {line} is not UTF-8; save the file as UTF-8"))
    })
}

fn relative_name(root: &Path, path: &Path) -> String {
    let below = path.strip_prefix(root).unwrap_or(path);
    let parts: Vec<_> = below.iter().map(|part| part.to_string_lossy()).collect();
    if parts.is_empty() {
        return path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
    }
    parts.join("/")
}

//! Finds rule files and reads them.

mod encoding;
mod find;

use std::collections::HashSet;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs};

use crate::{Error, limits};
use encoding::Encoding;
pub(crate) use find::rule_files;

/// The text of one rule file.
#[derive(Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    /// The path below the rule directory, with `/` between its parts.
    pub relative: String,
    pub text: String,
    pub encoding: Encoding,
    line_starts: Vec<usize>,
}

impl Source {
    fn new(path: PathBuf, relative: String, text: String, encoding: Encoding) -> Arc<Source> {
        let after_newlines = text.match_indices('\n').map(|(offset, _)| offset + 1);
        Arc::new(Source {
            line_starts: [0].into_iter().chain(after_newlines).collect(),
            path,
            relative,
            text,
            encoding,
        })
    }

    /// Text that no file holds.
    pub fn named(name: &str, text: &str) -> Arc<Source> {
        let text = encoding::normalize(text);
        Source::new(name.into(), name.to_owned(), text, Encoding::default())
    }

    /// The number of the line that holds this offset, from 1, and the offset at which it starts.
    pub fn line_at(&self, offset: usize) -> (usize, usize) {
        let number = self.line_starts.partition_point(|start| *start <= offset);
        (number, self.line_starts[number - 1])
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

    pub fn text(&self) -> &str {
        &self.source.text[self.bytes.clone()]
    }

    pub fn location(&self) -> Location {
        Location {
            file: self.source.path.clone(),
            relative: self.source.relative.clone(),
            line: self.source.line_at(self.bytes.start).0,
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
        for path in rule_files(root)? {
            // A pipe has no canonical path.
            if seen.insert(fs::canonicalize(&path).unwrap_or_else(|_| path.clone())) {
                let (text, encoding) = read_text(&path).map_err(Error::io(&path))?;
                let relative = relative_name(root, &path);
                sources.push(Source::new(path, relative, text, encoding));
            }
        }
    }
    Ok(sources)
}

fn read_text(path: &Path) -> io::Result<(String, Encoding)> {
    // A line end takes four bytes in UTF-16.
    let most_bytes = 4 * limits::FILE_BYTES;
    let mut bytes = Vec::new();
    let mut file = fs::File::open(path)?.take(most_bytes as u64 + 1);
    if file.read_to_end(&mut bytes)? <= most_bytes {
        let (text, encoding) = encoding::decode(&bytes).map_err(io::Error::other)?;
        if text.len() <= limits::FILE_BYTES {
            return Ok((text, encoding));
        }
    }
    Err(io::Error::other(format!(
        "a rule file may hold at most {} MiB of text; split this one",
        limits::FILE_BYTES >> 20
    )))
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

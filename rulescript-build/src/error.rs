//! Why a compilation failed.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::Diagnostic;

/// Why a compilation failed. `Debug` prints the same text as `Display`, since that is what a
/// build script's `main` shows.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
    /// A directory holds no rule file.
    #[error("{}: there is no `.rules` file in this directory", .0.display())]
    NoRules(PathBuf),
    /// Some files do not parse.
    #[error("{}", paragraphs(.0))]
    Syntax(Vec<Diagnostic>),
    /// Some rules or operators are ill-typed, or name something undefined.
    #[error("{}", paragraphs(.0))]
    Invalid(Vec<Diagnostic>),
}

impl Error {
    pub(crate) fn io(path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |source| Error::Io {
            path: path.to_owned(),
            source,
        }
    }
}

fn paragraphs(diagnostics: &[Diagnostic]) -> String {
    diagnostics
        .iter()
        .map(Diagnostic::to_string)
        .collect::<Vec<_>>()
        .join("\n\n")
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

//! Why a compilation failed.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::diagnostic::paragraphs;
use crate::{Diagnostic, Location};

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
    #[error("{}", paragraphs(.0).join("\n\n"))]
    Syntax(Vec<Diagnostic>),
    /// Some rules or operators are ill-typed, or name something undefined.
    #[error("{}", paragraphs(.0).join("\n\n"))]
    Invalid(Vec<Diagnostic>),
    /// Some rules are not proved. Each message names a file and a line.
    #[error("{}", .0.join("\n\n"))]
    NotProved(Vec<String>),
    /// A rule's name cannot be used in generated code.
    #[error("{location}: {message}")]
    Name {
        /// Where the rule is.
        location: Location,
        /// What is wrong with its name.
        message: String,
    },
    /// Writing the output would overwrite someone else's file.
    #[error("{}: RuleScript did not generate this file, so it will not overwrite it", .0.display())]
    NotOurs(PathBuf),
    /// A checkout cannot be changed safely.
    #[error("{}: {reason}", path.display())]
    Vendor {
        /// The checkout, or the file in it that is in the way.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// An option has a value that cannot be used.
    #[error("{0}")]
    Option(String),
    /// [`Config::compile`](crate::Config::compile) was called outside a build script.
    #[error("`OUT_DIR` is not set: call `compile` from a build script")]
    NotInBuildScript,
}

impl Error {
    pub(crate) fn io(path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |source| Error::Io {
            path: path.to_owned(),
            source,
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

//! Formats rule files.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, slice};

use tempfile::NamedTempFile;

use crate::source::{self, Source};
use crate::{Error, syntax};

/// The text of one rule file in the standard layout, with all its comments.
///
/// ```
/// let text = rulescript_build::format_text("rule R{Distinct( L )=>L} // wrong")?;
/// assert_eq!(text, "rule R { Distinct(L) => L } // wrong\n");
/// # Ok::<(), rulescript_build::Error>(())
/// ```
pub fn format_text(text: &str) -> Result<String, Error> {
    let source = Source::named("input.rules", text);
    Ok(syntax::on_large_stack(|| syntax::lay_out(slice::from_ref(&source)))?.concat())
}

/// A rule file that is not in the standard layout.
#[derive(Clone, Debug)]
pub struct Unformatted {
    source: Arc<Source>,
    formatted: String,
}

pub(crate) fn unformatted(paths: &[PathBuf]) -> Result<Vec<Unformatted>, Error> {
    let sources = source::read(paths)?;
    let texts = syntax::on_large_stack(|| syntax::lay_out(&sources))?;
    let files = sources.into_iter().zip(texts);
    let files = files.map(|(source, formatted)| Unformatted { source, formatted });
    Ok(files
        .filter(|file| file.text() != file.formatted())
        .collect())
}

impl Unformatted {
    /// The file.
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// Its text now.
    pub fn text(&self) -> &str {
        &self.source.text
    }

    /// Its text in the standard layout.
    pub fn formatted(&self) -> &str {
        &self.formatted
    }

    /// Replaces the file in one step. It keeps its encoding, CRLF line ends and permissions.
    pub fn write(&self) -> Result<(), Error> {
        self.replace().map_err(Error::io(self.path()))
    }

    fn replace(&self) -> io::Result<()> {
        let bytes = self.source.encoding.encode(&self.formatted);
        let bytes =
            bytes.ok_or_else(|| io::Error::other("this file mixes encodings; save it as UTF-8"))?;
        // A symbolic link stays one.
        let path = fs::canonicalize(self.path())?;
        let metadata = fs::metadata(&path)?;
        if !metadata.is_file() || metadata.permissions().readonly() {
            return Err(io::Error::other("this is no file that can be written"));
        }
        let mut file = NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
        file.write_all(&bytes)?;
        file.as_file().set_permissions(metadata.permissions())?;
        file.persist(path)?;
        Ok(())
    }
}

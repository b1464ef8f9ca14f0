//! Adds dependencies to a `Cargo.toml`, and changes nothing else in it.

use toml_edit::{DocumentMut, Item, TomlError, Value};

pub struct Manifest {
    original: String,
    document: DocumentMut,
    /// The crates added, each with its table.
    pub added: Vec<(&'static str, &'static str)>,
}

impl Manifest {
    pub fn parse(original: String) -> Result<Manifest, TomlError> {
        Ok(Manifest {
            document: original.parse()?,
            original,
            added: Vec::new(),
        })
    }

    /// What `package.build` says, if it is there.
    pub fn build_key(&self) -> Option<&Item> {
        self.document.get("package")?.get("build")
    }

    pub fn add(&mut self, table: &'static str, name: &'static str, entry: impl Into<Value>) {
        let dependencies = self.document.entry(table).or_insert_with(toml_edit::table);
        if let Some(dependencies) = dependencies.as_table_like_mut()
            && !dependencies.contains_key(name)
        {
            dependencies.insert(name, toml_edit::value(entry));
            self.added.push((name, table));
        }
    }

    /// The new text, with the old one's byte-order mark and line ends.
    pub fn text(&self) -> String {
        let mut text = self.document.to_string();
        if self.original.contains("\r\n") {
            text = text.replace("\r\n", "\n").replace('\n', "\r\n");
        }
        if self.original.starts_with('\u{feff}') && !text.starts_with('\u{feff}') {
            text.insert(0, '\u{feff}');
        }
        text
    }
}

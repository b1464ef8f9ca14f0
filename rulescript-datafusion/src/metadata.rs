//! What rules need to know of tables and DataFusion does not record.

use datafusion_common::TableReference;

/// Facts about tables. Rules trust them: a false one gives wrong rows.
pub trait Metadata: Send + Sync {
    /// The foreign keys of a table, which is named as the query names it.
    fn foreign_keys(&self, table: &TableReference) -> Vec<ForeignKey>;
}

/// A promise that each row with no NULL in `columns` has a match in the referenced table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ForeignKey {
    /// The referencing columns.
    pub columns: Vec<String>,
    /// The referenced table. Qualify it if another schema has a table of the same name.
    pub referenced_table: TableReference,
    /// The columns there, in the order of `columns`.
    pub referenced_columns: Vec<String>,
}

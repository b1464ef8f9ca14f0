//! Puts a dataset's tables in a session, in memory or as Parquet files.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, fs};

use anyhow::Result;
use clap::ValueEnum;
use datafusion::arrow::array::{ArrayRef, AsArray, RecordBatch};
use datafusion::catalog::MemTable;
use datafusion::prelude::{SessionConfig, SessionContext};
use tokio::runtime::Runtime;

use super::Dataset;

/// Where the tables are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Storage {
    /// In Arrow batches.
    Memory,
    /// In a file each, written with DataFusion's default settings.
    Parquet,
}

impl fmt::Display for Storage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Storage::Memory => "in memory",
            Storage::Parquet => "from Parquet",
        })
    }
}

/// Each table's name, and the list of its columns and keys.
fn tables(dataset: Dataset) -> impl Iterator<Item = (&'static str, &'static str)> {
    let statements = dataset.schema().split("CREATE TABLE ").skip(1);
    statements.filter_map(|statement| statement.split(';').next()?.split_once(' '))
}

/// A session with default settings and the dataset's tables. The files are kept under `cache`.
pub fn open(
    runtime: &Runtime,
    (dataset, scale): (Dataset, f64),
    storage: Storage,
    cache: &Path,
) -> Result<SessionContext> {
    let directory = cache.join(format!("{dataset:?}-{scale}"));
    let file = |directory: &Path, table: &str| {
        let path = directory.join(format!("{table}.parquet"));
        path.display().to_string().replace('\'', "''")
    };
    if !directory.exists() {
        fs::create_dir_all(cache)?;
        let (database, partial) = (dataset.generate(scale)?, tempfile::tempdir_in(cache)?);
        for (table, _) in tables(dataset) {
            database.execute(&format!(
                "COPY {table} TO '{}'",
                file(partial.path(), table)
            ))?;
        }
        fs::rename(partial.keep(), &directory)?;
    }
    let config =
        SessionConfig::new().set_bool("datafusion.sql_parser.parse_float_as_decimal", true);
    let context = SessionContext::new_with_config(config);
    runtime.block_on(async {
        for (table, columns) in tables(dataset) {
            let file = file(&directory, table);
            let sql = format!(
                "CREATE EXTERNAL TABLE {table} {columns} STORED AS PARQUET LOCATION '{file}'"
            );
            context.sql(&sql).await?;
            if storage == Storage::Memory {
                load(&context, table).await?;
            }
        }
        Ok(context)
    })
}

/// Replaces a table by a copy in memory, with its keys.
async fn load(context: &SessionContext, name: &str) -> Result<()> {
    let source = context.table_provider(name).await?;
    let mut partitions = vec![Vec::new(); context.copied_config().target_partitions()];
    let batches = context.table(name).await?.collect().await?;
    let count = partitions.len();
    for (index, batch) in batches.iter().enumerate() {
        let columns = batch.columns().iter().map(unshared).collect();
        partitions[index % count].push(RecordBatch::try_new(source.schema(), columns)?);
    }
    let constraints = source.constraints().cloned().unwrap_or_default();
    let table = MemTable::try_new(source.schema(), partitions)?.with_constraints(constraints);
    context.deregister_table(name)?;
    context.register_table(name, Arc::new(table))?;
    Ok(())
}

/// Batches read from one page share its text, which the planner would count once for each.
fn unshared(column: &ArrayRef) -> ArrayRef {
    match column.as_string_view_opt() {
        Some(texts) => Arc::new(texts.gc()),
        None => Arc::clone(column),
    }
}

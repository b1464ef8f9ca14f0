//! TPC-H's tables and queries, both from the `tpchgen` crate.

mod queries;

use std::fmt::Display;
use std::path::Path;

use anyhow::Result;
use datafusion::arrow::array::{RecordBatch, StringArray};
use datafusion::arrow::compute::{CastOptions, cast_with_options};
use tpchgen::distribution::Distributions;
use tpchgen::generators::{
    CustomerGenerator, LineItemGenerator, NationGenerator, OrderGenerator, PartGenerator,
    PartSuppGenerator, RegionGenerator, SupplierGenerator,
};
use tpchgen::text::TextPool;

pub use queries::{other_queries, queries};

use crate::{Database, Script};

/// Comments are cut from a pool of text. The standard 300 MB take longer to make than all the
/// queries take to run.
const TEXT_POOL_BYTES: i32 = 1 << 20;

/// The statements that make the tables.
pub const SCHEMA: &str = include_str!("schema.sql");

/// A database with TPC-H's tables and no rows.
pub fn schema() -> Result<Database> {
    let database = Database::new()?;
    // The queries' literals are exact: as a float, 0.06 + 0.01 is below 0.07.
    database.execute("SET datafusion.sql_parser.parse_float_as_decimal = true")?;
    let script = Script::parse(Path::new("schema.sql"), SCHEMA)?;
    database.play(&script, |_| Ok(()))?;
    Ok(database)
}

/// A database with TPC-H's tables, filled at the scale factor `scale`.
pub fn database(scale: f64) -> Result<Database> {
    let database = schema()?;
    let words = Distributions::static_default();
    let text = &TextPool::new(TEXT_POOL_BYTES, words);
    macro_rules! rows {
        ($generator:ident $(, $argument:expr)*) => {
            lines($generator::new_with_distributions_and_text_pool($($argument,)* words, text).iter())
        };
    }
    let supplies = PartSuppGenerator::new_with_text_pool(scale, 1, 1, text);
    for (table, lines) in [
        ("region", rows!(RegionGenerator)),
        ("nation", rows!(NationGenerator)),
        ("part", rows!(PartGenerator, scale, 1, 1)),
        ("supplier", rows!(SupplierGenerator, scale, 1, 1)),
        ("partsupp", lines(supplies.iter())),
        ("customer", rows!(CustomerGenerator, scale, 1, 1)),
        ("orders", rows!(OrderGenerator, scale, 1, 1)),
        ("lineitem", rows!(LineItemGenerator, scale, 1, 1)),
    ] {
        insert(&database, table, &lines)?;
    }
    Ok(database)
}

/// Each row in `dbgen`'s format, with its fields between `|`.
fn lines(rows: impl Iterator<Item = impl Display>) -> Vec<String> {
    rows.map(|row| row.to_string()).collect()
}

fn insert(database: &Database, table: &str, lines: &[String]) -> Result<()> {
    let scan = database.query(&format!("SELECT * FROM {table}"))?.plan;
    let schema = scan.schema().inner();
    let strict = CastOptions {
        safe: false,
        ..CastOptions::default()
    };
    let mut rows: Vec<_> = lines.iter().map(|line| line.split('|')).collect();
    let columns = schema.fields().iter().map(|field| {
        let texts: StringArray = rows.iter_mut().map(Iterator::next).collect();
        cast_with_options(&texts, field.data_type(), &strict)
    });
    let batch = RecordBatch::try_new(schema.clone(), columns.collect::<Result<_, _>>()?)?;
    database.context().register_batch("staging", batch)?;
    database.execute(&format!("INSERT INTO {table} SELECT * FROM staging"))?;
    database.execute("DROP TABLE staging")
}

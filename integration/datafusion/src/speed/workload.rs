//! The tables and the queries that are timed.

use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;

use crate::{Database, Script, Step, tpch};

/// A schema with its data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dataset {
    /// TPC-H's.
    Tpch,
    /// A discussion forum's, with skewed keys, correlated columns and NULLs.
    Forum,
}

impl Dataset {
    /// The statements that make the tables.
    pub fn schema(self) -> &'static str {
        match self {
            Dataset::Tpch => tpch::SCHEMA,
            Dataset::Forum => include_str!("forum/schema.sql"),
        }
    }

    /// Generates the data. At scale 1, the largest table has some millions of rows.
    pub fn generate(self, scale: f64) -> Result<Database> {
        if self == Dataset::Tpch {
            return tpch::database(scale);
        }
        let users = (200_000.0 * scale).max(100.0) as u64;
        let rows = include_str!("forum/rows.sql").replace(":users", &users.to_string());
        let script = Script::parse(Path::new("forum"), &[self.schema(), &rows].concat())?;
        let database = Database::new()?;
        database.play(&script, |_| Ok(()))?;
        Ok(database)
    }
}

/// Queries over one dataset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Workload {
    /// The paper's example and a top-n over a left join, on TPC-H's tables.
    Examples,
    /// Queries over another schema.
    Forum,
    /// TPC-H with other parameters.
    TpchOther,
    /// TPC-H.
    Tpch,
}

impl Workload {
    /// The tables that it reads.
    pub fn dataset(self) -> Dataset {
        match self {
            Workload::Forum => Dataset::Forum,
            _ => Dataset::Tpch,
        }
    }

    /// The text of each query.
    pub fn queries(self) -> Result<Vec<String>> {
        let text = match self {
            Workload::Tpch => return tpch::queries(),
            Workload::TpchOther => return tpch::other_queries(),
            Workload::Examples => include_str!("examples.sql"),
            Workload::Forum => include_str!("forum/queries.sql"),
        };
        let steps = Script::parse(Path::new("queries"), text)?.steps.into_iter();
        let queries = steps.filter_map(|step| match step {
            Step::Query(statement) => Some(statement.sql),
            _ => None,
        });
        Ok(queries.collect())
    }
}

/// A join of this many of TPC-H's tables, with the one selective filter on the last.
pub fn chain_join(tables: usize) -> String {
    let join = |at: usize| {
        let key = ["o_custkey", "o_orderkey"][at % 2];
        format!(" JOIN orders t{at} ON t{}.{key} = t{at}.o_orderkey", at - 1)
    };
    let prices = Vec::from_iter((0..tables).map(|at| format!("max(t{at}.o_totalprice)")));
    let (prices, joins) = (prices.join(", "), String::from_iter((1..tables).map(join)));
    let last = tables - 1;
    format!("SELECT {prices} FROM orders t0{joins} WHERE t{last}.o_orderdate = DATE '1995-01-01'")
}

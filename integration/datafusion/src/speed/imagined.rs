//! Statistics for testing the search on tables that are too small to be worth one.

use std::sync::Arc;

use datafusion::common::ColumnStatistics;
use datafusion::common::stats::Precision;
use datafusion::logical_expr::TableScan;
use fastrand::Rng;
use rulescript_datafusion::{Statistics, TableStatistics};

/// Random sizes, far apart, drawn from a seed and the table's name. No rows may depend on them.
#[derive(Clone, Copy, Debug)]
pub struct Imagined(pub u64);

impl Statistics for Imagined {
    fn table(&self, scan: &TableScan) -> Option<Arc<TableStatistics>> {
        let name = scan.table_name.table().bytes();
        let mix = |seed: u64, byte| seed.wrapping_mul(257).wrapping_add(u64::from(byte));
        let mut rng = Rng::with_seed(name.fold(self.0, mix));
        let mut table = TableStatistics::new(10_usize.pow(rng.u32(1..9)));
        table.in_memory = rng.bool();
        for _ in scan.source.schema().fields() {
            let distinct = 10_usize.pow(rng.u32(1..9)).min(table.rows);
            let column = ColumnStatistics::new_unknown();
            (table.columns).push(column.with_distinct_count(Precision::Inexact(distinct)));
        }
        Some(Arc::new(table))
    }
}

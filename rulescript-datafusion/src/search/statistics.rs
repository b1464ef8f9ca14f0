//! What the search is told about tables.

use std::sync::Arc;

use datafusion_catalog::default_table_source::source_as_provider;
use datafusion_common::arrow::array::{AsArray, RecordBatch};
use datafusion_common::arrow::compute::{cast, max, min};
use datafusion_common::arrow::datatypes::{DataType, Int64Type};
use datafusion_common::{ColumnStatistics, ScalarValue};
use datafusion_expr::TableScan;

/// Where a [`Search`](crate::Search) gets its figures. A wrong one may cost time, never rows.
pub trait Statistics: Send + Sync {
    /// The statistics of the table that `scan` reads, before the scan's own filters. The part of a
    /// plan that reads a table with none stays as it is.
    fn table(&self, scan: &TableScan) -> Option<Arc<TableStatistics>>;
}

impl<S: Statistics + ?Sized> Statistics for Arc<S> {
    fn table(&self, scan: &TableScan) -> Option<Arc<TableStatistics>> {
        (**self).table(scan)
    }
}

/// The size and the contents of one table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TableStatistics {
    /// The number of rows.
    pub rows: usize,
    /// An entry for each column of the table, or none at all. The search reads the distinct
    /// count, and the least and greatest value. It takes DataFusion's physical planner to know
    /// those two as well, so give them only if the table's scan reports them.
    pub columns: Vec<ColumnStatistics>,
    /// Random rows with all the table's columns, on which the search tries out filters.
    pub sample: Option<RecordBatch>,
    /// Whether reading the table costs next to nothing.
    pub in_memory: bool,
}

impl TableStatistics {
    /// A table in files, of which only the size is known.
    pub fn new(rows: usize) -> TableStatistics {
        TableStatistics {
            rows,
            columns: Vec::new(),
            sample: None,
            in_memory: false,
        }
    }

    pub(super) fn distinct(&self, column: usize) -> Option<f64> {
        let counted = self.columns.get(column)?.distinct_count.get_value();
        let distinct = counted.map(|count| *count as f64).or(self.span(column))?;
        Some(distinct.min(self.rows as f64).max(1.0))
    }

    pub(super) fn bounds(&self, column: usize) -> Option<(&ScalarValue, &ScalarValue)> {
        let column = self.columns.get(column)?;
        column
            .min_value
            .get_value()
            .zip(column.max_value.get_value())
    }

    /// How many values lie between the bounds of a column of integers or dates.
    pub(super) fn span(&self, column: usize) -> Option<f64> {
        let (least, greatest) = self.bounds(column)?;
        let ty = least.data_type();
        let is_discrete = ty.is_integer() || ty.is_temporal();
        let span = position(greatest)? - position(least)? + 1.0;
        is_discrete.then_some(span.max(1.0))
    }

    /// The same for a column of integers, from the sample if it has no bounds.
    pub(super) fn extent(&self, column: usize) -> Option<f64> {
        self.span(column).or_else(|| {
            let values = self.sample.as_ref()?.columns().get(column)?;
            let values = Some(values).filter(|values| values.data_type().is_integer())?;
            let values = cast(values, &DataType::Int64).ok()?;
            let values = values.as_primitive::<Int64Type>();
            Some(max(values)? as f64 - min(values)? as f64 + 1.0)
        })
    }
}

/// Where a value lies on a line, for comparing it with others of its type.
pub(super) fn position(value: &ScalarValue) -> Option<f64> {
    use ScalarValue::*;
    match value {
        Int8(value) => value.map(f64::from),
        Int16(value) => value.map(f64::from),
        Int32(value) | Date32(value) | Decimal32(value, ..) => value.map(f64::from),
        UInt8(value) => value.map(f64::from),
        UInt16(value) => value.map(f64::from),
        UInt32(value) => value.map(f64::from),
        UInt64(value) => value.map(|value| value as f64),
        Float32(value) => value.map(f64::from),
        Float64(value) => *value,
        Decimal128(value, ..) => value.map(|value| value as f64),
        Int64(value)
        | Date64(value)
        | Decimal64(value, ..)
        | TimestampSecond(value, _)
        | TimestampMillisecond(value, _)
        | TimestampMicrosecond(value, _)
        | TimestampNanosecond(value, _) => value.map(|value| value as f64),
        _ => None,
    }
}

/// The statistics that each table's `TableProvider::statistics` gives. DataFusion's own providers
/// give none; use [`Analyzed`](crate::Analyzed) for those.
#[derive(Clone, Copy, Debug, Default)]
pub struct ProviderStatistics;

impl Statistics for ProviderStatistics {
    fn table(&self, scan: &TableScan) -> Option<Arc<TableStatistics>> {
        let reported = source_as_provider(&scan.source).ok()?.statistics()?;
        let mut table = TableStatistics::new(*reported.num_rows.get_value()?);
        table.columns = reported.column_statistics;
        Some(Arc::new(table))
    }
}

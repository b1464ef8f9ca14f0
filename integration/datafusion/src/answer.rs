//! What a query returned, in a form that can be compared.

use datafusion::arrow::array::{Array, AsArray, RecordBatch};
use datafusion::arrow::datatypes::{DataType, Float32Type, Float64Type, Schema};
use datafusion::arrow::util::display::{ArrayFormatter, FormatOptions};
use datafusion::error::Result;

/// A value as text, or `None` for NULL.
type Cell = Option<String>;

pub(crate) type Row = Vec<Cell>;

/// The columns and rows that a query returned.
#[derive(Debug, Clone)]
pub struct Answer {
    columns: Vec<(String, DataType)>,
    /// Sorted, since a result is a bag.
    rows: Vec<Row>,
    /// As they arrived.
    sequence: Vec<Row>,
    /// Whether the query has `ORDER BY`.
    is_sorted: bool,
}

impl PartialEq for Answer {
    fn eq(&self, other: &Answer) -> bool {
        self.difference(other).is_none()
    }
}

pub(crate) fn rows(batches: &[RecordBatch]) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for batch in batches {
        let columns = batch.columns().iter().map(|column| cells(column));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let row = |index: usize| columns.iter().map(|cells| cells[index].clone()).collect();
        rows.extend((0..batch.num_rows()).map(row));
    }
    Ok(rows)
}

impl Answer {
    pub(crate) fn new(schema: &Schema, sequence: Vec<Row>, is_sorted: bool) -> Answer {
        let mut rows = sequence.clone();
        rows.sort();
        let fields = schema.fields().iter();
        let columns = fields
            .map(|field| (field.name().clone(), field.data_type().clone()))
            .collect();
        Answer {
            columns,
            rows,
            sequence,
            is_sorted,
        }
    }

    pub(crate) fn sequence(&self) -> &[Row] {
        &self.sequence
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// Each row as text, such as `(1, NULL)`, sorted.
    pub fn rows(&self) -> Vec<String> {
        self.rows.iter().map(|row| show(row)).collect()
    }

    /// How the columns or the number of rows depart from `expected`, if they do.
    pub fn shape_difference(&self, expected: &Answer) -> Option<String> {
        if self.columns != expected.columns {
            let (found, wanted) = (&self.columns, &expected.columns);
            return Some(format!("has the columns {found:?}, not {wanted:?}"));
        }
        let (found, wanted) = (self.row_count(), expected.row_count());
        (found != wanted).then(|| format!("gives {found} rows, not {wanted}"))
    }

    /// How this departs from `expected`, if it does. [`Query::difference`](crate::Query::difference)
    /// also allows for ties.
    pub fn difference(&self, expected: &Answer) -> Option<String> {
        self.shape_difference(expected).or_else(|| {
            match (self.row_not_in(expected), expected.row_not_in(self)) {
                (Some(extra), Some(lost)) => Some(format!("gives {extra} and lacks {lost}")),
                _ => (self.is_sorted && self.sequence != expected.sequence)
                    .then(|| "gives another order".to_owned()),
            }
        })
    }

    /// A row that occurs more often here than in `other`.
    fn row_not_in(&self, other: &Answer) -> Option<String> {
        let mut others = other.rows.iter().peekable();
        let unmatched = self.rows.iter().find(|row| {
            while others.next_if(|other| other < row).is_some() {}
            others.next_if_eq(row).is_none()
        });
        unmatched.map(|row| show(row))
    }
}

fn cells(column: &dyn Array) -> Result<Vec<Cell>> {
    let options = FormatOptions::new().with_null("NULL");
    let formatter = ArrayFormatter::try_new(column, &options)?;
    let nulls = column.logical_nulls();
    let cell = |row| {
        if nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
            return Ok(None);
        }
        // The last digits of a float sum depend on the order in which a join yields its rows.
        Ok(Some(match column.data_type() {
            DataType::Float64 => rounded(column.as_primitive::<Float64Type>().value(row), 12),
            DataType::Float32 => rounded(column.as_primitive::<Float32Type>().value(row).into(), 5),
            _ => formatter.value(row).try_to_string()?,
        }))
    };
    (0..column.len()).map(cell).collect()
}

fn rounded(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.digits$e}").parse().unwrap_or(value);
    format!("{rounded:?}")
}

pub(crate) fn show(row: &[Cell]) -> String {
    let cells = row.iter().map(|cell| cell.as_deref().unwrap_or("NULL"));
    format!("({})", cells.collect::<Vec<_>>().join(", "))
}

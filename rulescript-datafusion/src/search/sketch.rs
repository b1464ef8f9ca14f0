//! Summaries of a table that take one pass and little memory.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::sync::Arc;

use datafusion_common::Result;
use datafusion_common::arrow::array::{ArrayRef, AsArray, BooleanArray, RecordBatch};
use datafusion_common::arrow::compute::{concat_batches, filter_record_batch};
use datafusion_common::arrow::datatypes::{DataType, SchemaRef};
use datafusion_common::hash_utils::{QualityRandomState, create_hashes};

/// How many hashes a counter keeps. Its standard error is the inverse square root: 1.6%.
const HASHES_KEPT: usize = 4096;

/// A sample has between half this many rows and this many, or the whole table.
const SAMPLE_ROWS: usize = 4096;

/// Estimates a column's distinct values from how densely its smallest hashes lie.
#[derive(Clone, Default)]
pub struct DistinctCounter {
    smallest: BTreeSet<u64>,
    met_unhashable: bool,
}

impl DistinctCounter {
    pub fn add(&mut self, column: &ArrayRef) {
        let mut hashes = vec![0; column.len()];
        let hasher = QualityRandomState::default();
        self.met_unhashable |= create_hashes([column], &hasher, &mut hashes).is_err();
        let mut bound = self.bound();
        for hash in hashes {
            if hash < bound && self.smallest.insert(hash) && self.smallest.len() > HASHES_KEPT {
                self.smallest.pop_last();
                bound = self.bound();
            }
        }
    }

    fn bound(&self) -> u64 {
        let is_full = self.smallest.len() == HASHES_KEPT;
        let last = self.smallest.last().filter(|_| is_full);
        last.copied().unwrap_or(u64::MAX)
    }

    /// The estimate for a column of this many rows. Within the error of a key, it is a key.
    pub fn count(&self, rows: usize) -> Option<usize> {
        let estimate = self.smallest.len() as f64 * (u64::MAX as f64 / self.bound() as f64);
        let is_key = self.bound() < u64::MAX && estimate > 0.95 * rows as f64;
        (!self.met_unhashable).then_some(if is_key { rows } else { estimate as usize })
    }
}

/// Keeps the rows whose number has a small hash, and halves the bound when they are too many.
pub struct Sampler {
    schema: SchemaRef,
    batches: Vec<RecordBatch>,
    hashes: Vec<u64>,
    bound: u64,
    seen: usize,
}

impl Sampler {
    pub fn new(schema: SchemaRef) -> Sampler {
        Sampler {
            schema,
            batches: Vec::new(),
            hashes: Vec::new(),
            bound: u64::MAX,
            seen: 0,
        }
    }

    pub fn add(&mut self, batch: &RecordBatch) -> Result<()> {
        let numbers = self.seen..self.seen + batch.num_rows();
        self.seen = numbers.end;
        let hasher = QualityRandomState::default();
        self.keep(batch, numbers.map(|row| hasher.hash_one(row)).collect())?;
        while self.hashes.len() > SAMPLE_ROWS {
            self.bound /= 2;
            let all = concat_batches(&self.schema, &std::mem::take(&mut self.batches))?;
            let hashes = std::mem::take(&mut self.hashes);
            self.keep(&all, hashes)?;
        }
        Ok(())
    }

    fn keep(&mut self, batch: &RecordBatch, mut hashes: Vec<u64>) -> Result<()> {
        let is_kept = |hash: &u64| *hash <= self.bound;
        let mask = BooleanArray::from(Vec::from_iter(hashes.iter().map(is_kept)));
        hashes.retain(is_kept);
        if !hashes.is_empty() && batch.num_columns() > 0 {
            let kept = filter_record_batch(batch, &mask)?;
            let columns = kept.columns().iter().map(compact).collect();
            self.batches
                .push(RecordBatch::try_new(kept.schema(), columns)?);
            self.hashes.extend(hashes);
        }
        Ok(())
    }

    pub fn finish(self) -> Result<RecordBatch> {
        Ok(concat_batches(&self.schema, &self.batches)?)
    }
}

/// A few views would otherwise keep all of a table's text in memory.
fn compact(column: &ArrayRef) -> ArrayRef {
    match column.data_type() {
        DataType::Utf8View => Arc::new(column.as_string_view().gc()),
        DataType::BinaryView => Arc::new(column.as_binary_view().gc()),
        _ => Arc::clone(column),
    }
}

#[cfg(test)]
mod tests {
    use datafusion_common::arrow::array::Int64Array;
    use datafusion_common::arrow::datatypes::Int64Type;

    use super::*;

    fn batches(rows: i64, distinct: i64) -> impl Iterator<Item = RecordBatch> {
        (0..rows).step_by(5000).map(move |start| {
            let values = (start..rows.min(start + 5000)).map(|row| row % distinct);
            let column: ArrayRef = Arc::new(Int64Array::from_iter_values(values));
            RecordBatch::try_from_iter([("x", column)]).unwrap()
        })
    }

    #[test]
    fn distinct_counts_are_exact_when_small_and_close_when_large() {
        for (distinct, tolerance) in [(1, 0), (25, 0), (4000, 0), (30_000, 1500), (100_000, 0)] {
            let mut counter = DistinctCounter::default();
            batches(100_000, distinct).for_each(|batch| counter.add(batch.column(0)));
            let count = counter.count(100_000).unwrap();
            assert!(count.abs_diff(distinct as usize) <= tolerance, "{count}");
        }
    }

    #[test]
    fn a_sample_is_bounded_and_spread_over_the_table() {
        let mut sampler = Sampler::new(batches(1, 1).next().unwrap().schema());
        batches(100_000, 100_000).for_each(|batch| sampler.add(&batch).unwrap());
        let sample = sampler.finish().unwrap();
        let values = sample.column(0).as_primitive::<Int64Type>().values();
        assert!((SAMPLE_ROWS / 3..=SAMPLE_ROWS).contains(&values.len()));
        let early = values.iter().filter(|value| **value < 10_000).count();
        assert!((early as f64 / values.len() as f64 - 0.1).abs() < 0.03);
    }
}

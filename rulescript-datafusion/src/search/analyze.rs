//! Gathers statistics by reading tables, as `ANALYZE` does in other engines.

use std::sync::{Arc, PoisonError, RwLock, Weak};

use datafusion_catalog::default_table_source::source_as_provider;
use datafusion_catalog::{MemTable, Session, TableProvider};
use datafusion_common::stats::Precision;
use datafusion_common::{ColumnStatistics, Result};
use datafusion_expr::{TableScan, TableType};
use datafusion_physical_plan::ExecutionPlanProperties;
use datafusion_physical_plan::statistics::{StatisticsArgs, StatisticsContext};
use futures::TryStreamExt;

use super::sketch::{DistinctCounter, Sampler};
use super::{Statistics, TableStatistics};

/// A weak reference keeps the provider's address from being used again, but not its data.
type Entry = (Weak<dyn TableProvider>, Arc<TableStatistics>);

/// Statistics gathered from the tables themselves: each one's size, the distinct values in each
/// column, and a sample. Clones share them, so they can be gathered again after a session has
/// been given its search.
#[derive(Clone, Debug, Default)]
pub struct Analyzed(Arc<RwLock<Vec<Entry>>>);

impl Analyzed {
    /// Reads each table of the session once. Views and endless streams are left out.
    pub async fn of(session: &dyn Session) -> Result<Analyzed> {
        let analyzed = Analyzed::default();
        analyzed.refresh(session).await?;
        Ok(analyzed)
    }

    /// Reads each table of the session again.
    pub async fn refresh(&self, session: &dyn Session) -> Result<()> {
        let catalogs = session.catalog_list();
        let names = catalogs.catalog_names();
        for catalog in names.iter().filter_map(|name| catalogs.catalog(name)) {
            let names = catalog.schema_names();
            for schema in names.iter().filter_map(|name| catalog.schema(name)) {
                for name in schema.table_names() {
                    if let Some(table) = schema.table(&name).await? {
                        self.refresh_table(session, &table).await?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Reads one table, in place of what was known of it.
    pub async fn refresh_table(
        &self,
        session: &dyn Session,
        table: &Arc<dyn TableProvider>,
    ) -> Result<()> {
        if let Some(statistics) = read(session, &**table).await? {
            let mut entries = self.0.write().unwrap_or_else(PoisonError::into_inner);
            entries.retain(|(known, _)| known.strong_count() > 0 && !is_same(known, table));
            entries.push((Arc::downgrade(table), Arc::new(statistics)));
        }
        Ok(())
    }
}

fn is_same(known: &Weak<dyn TableProvider>, table: &Arc<dyn TableProvider>) -> bool {
    std::ptr::addr_eq(known.as_ptr(), Arc::as_ptr(table))
}

impl Statistics for Analyzed {
    fn table(&self, scan: &TableScan) -> Option<Arc<TableStatistics>> {
        let table = source_as_provider(&scan.source).ok()?;
        let entries = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let (_, statistics) = entries.iter().find(|(known, _)| is_same(known, &table))?;
        Some(Arc::clone(statistics))
    }
}

async fn read(session: &dyn Session, table: &dyn TableProvider) -> Result<Option<TableStatistics>> {
    if table.table_type() == TableType::View {
        return Ok(None);
    }
    let scan = table.scan(session, None, &[], None).await?;
    if scan.boundedness().is_unbounded() {
        return Ok(None);
    }
    let schema = scan.schema();
    let reported = StatisticsContext::new().compute(&*scan, &StatisticsArgs::new())?;
    let mut counters = vec![DistinctCounter::default(); schema.fields().len()];
    let (mut sampler, mut rows) = (Sampler::new(schema), 0);
    // One partition after another, so that the same table gives the same sample.
    for partition in 0..scan.output_partitioning().partition_count() {
        let mut batches = scan.execute(partition, session.task_ctx())?;
        while let Some(batch) = batches.try_next().await? {
            rows += batch.num_rows();
            sampler.add(&batch)?;
            let columns = counters.iter_mut().zip(batch.columns());
            columns.for_each(|(counter, column)| counter.add(column));
        }
    }
    let column = |(index, counter): (usize, &DistinctCounter)| ColumnStatistics {
        distinct_count: (counter.count(rows)).map_or(Precision::Absent, Precision::Inexact),
        ..(reported.column_statistics.get(index).cloned()).unwrap_or_default()
    };
    Ok(Some(TableStatistics {
        rows,
        columns: counters.iter().enumerate().map(column).collect(),
        sample: Some(sampler.finish()?),
        in_memory: table.is::<MemTable>(),
    }))
}

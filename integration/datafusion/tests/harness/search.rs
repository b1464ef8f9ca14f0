//! The cost-based search, on TPC-H's plans and a second schema's.

use std::sync::{Arc, Mutex};

use datafusion::logical_expr::{LogicalPlan, TableScan};
use datafusion::optimizer::Optimizer;
use rulescript_datafusion::{Analyzed, ProviderStatistics, Search, Statistics, TableStatistics};
use rulescript_datafusion_harness::speed::{Dataset, Imagined, Workload, chain_join};
use rulescript_datafusion_harness::{Database, Mode, Pipeline, Query, tpch};
use rulescript_rules::rule_set;

/// Real statistics of small tables, as if each large one had 500 times its rows.
struct Enlarged(Analyzed);

impl Statistics for Enlarged {
    fn table(&self, scan: &TableScan) -> Option<Arc<TableStatistics>> {
        let mut table = Arc::unwrap_or_clone(self.0.table(scan)?);
        if !["nation", "region", "countries", "topics"].contains(&scan.table_name.table()) {
            table.rows *= 500;
            for (column, field) in table.columns.iter_mut().zip(scan.source.schema().fields()) {
                let name = field.name();
                if name.ends_with("key") && !name.ends_with("nationkey") || name == "id" {
                    column.distinct_count = column.distinct_count.map(|count| count * 500);
                }
            }
        }
        Some(Arc::new(table))
    }
}

fn analyzed(database: &Database) -> Analyzed {
    let runtime = tokio::runtime::Builder::new_current_thread().build();
    let state = database.context().state();
    runtime.unwrap().block_on(Analyzed::of(&state)).unwrap()
}

/// The plan after the stock passes but `omitted` and a search, and the search's steps.
fn searched(
    database: &Database,
    query: &Query,
    omitted: &str,
    search: impl FnOnce(rulescript_datafusion::RuleSet) -> Search,
) -> (LogicalPlan, Vec<String>) {
    let steps = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&steps);
    let rules = rule_set().on_fire(move |name| seen.lock().unwrap().push(name.to_owned()));
    let mut optimizer = Optimizer::new();
    optimizer.rules.retain(|pass| pass.name() != omitted);
    optimizer.rules.push(Arc::new(search(rules)));
    let state = database.context().state();
    let plan = optimizer.optimize(query.plan.clone(), &state, |_, _| {});
    (plan.unwrap(), steps.lock().unwrap().clone())
}

fn scans(plan: &LogicalPlan, table: &str) -> usize {
    let text = plan.to_string();
    text.matches(&format!("TableScan: {table} ")).count()
}

#[test]
fn tpch_keeps_its_rows_and_loses_its_repeated_work() {
    let database = tpch::database(0.002).unwrap();
    let statistics = Arc::new(Enlarged(analyzed(&database)));
    for (number, sql) in (1..).zip(tpch::queries().unwrap()) {
        let query = database.query(&sql).unwrap();
        let search = |rules| Search::new(rules, Arc::clone(&statistics));
        let (plan, steps) = searched(&database, &query, "", search);
        match number {
            1 | 6 => assert_eq!(steps, [""; 0], "query {number}"),
            5 | 7 | 18 | 20 | 21 => assert!(steps.len() > 1, "query {number}: {steps:?}"),
            11 => assert_eq!(scans(&plan, "partsupp"), 1, "{plan}"),
            19 => assert!(steps.iter().any(|step| step == "SemiJoinFilterTranspose")),
            15 | 17 => assert_eq!(scans(&plan, "lineitem"), 1, "{plan}"),
            _ => {}
        }
        if !steps.is_empty() {
            let ours = query.execute(Mode::Added, &plan).unwrap();
            let stock = Pipeline::stock().answer(&query).unwrap();
            assert_eq!(ours.rows(), stock.rows(), "query {number}");
        }
    }
}

#[test]
fn false_statistics_change_plans_but_no_rows() {
    let database = Dataset::Forum.generate(0.0).unwrap();
    let mut changed = 0;
    for (seed, sql) in (0..).zip(Workload::Forum.queries().unwrap()) {
        let query = database.query(&sql).unwrap();
        let search = |rules| Search::new(rules, Imagined(seed));
        let (plan, steps) = searched(&database, &query, "", search);
        changed += usize::from(!steps.is_empty());
        let ours = query.execute(Mode::Added, &plan).unwrap();
        let stock = Pipeline::stock().answer(&query).unwrap();
        assert_eq!(ours.rows(), stock.rows(), "{sql}");
    }
    assert!(changed >= 5, "{changed}");
}

#[test]
fn a_plan_stays_without_statistics_budget_or_saving() {
    let database = tpch::database(0.001).unwrap();
    let statistics = Arc::new(Enlarged(analyzed(&database)));
    let query = database.query(&tpch::queries().unwrap()[6]).unwrap();
    let stock = Pipeline::stock().optimize(&query).plan.unwrap();
    let informed = |rules| Search::new(rules, Arc::clone(&statistics));
    let of_other_tables = analyzed(&tpch::schema().unwrap());
    for (plan, steps) in [
        searched(&database, &query, "", |rules| {
            Search::new(rules, ProviderStatistics)
        }),
        searched(&database, &query, "", |rules| {
            Search::new(rules, of_other_tables)
        }),
        searched(&database, &query, "", |rules| {
            informed(rules).with_budget(0)
        }),
        searched(&database, &query, "", |rules| {
            informed(rules).with_least_saving(1.0)
        }),
    ] {
        assert_eq!((&plan, steps), (&stock, vec![]));
    }
    assert_ne!(searched(&database, &query, "", informed).0, stock);
}

#[test]
fn a_rule_can_be_left_out() {
    let database = tpch::database(0.001).unwrap();
    let query = database.query(&tpch::queries().unwrap()[14]).unwrap();
    let search = |rules| Search::new(rules, Enlarged(analyzed(&database)));
    let without = |rules| search(rules).without(["ScalarJoinToWindow"]).unwrap();
    assert_eq!(
        scans(&searched(&database, &query, "", search).0, "lineitem"),
        1
    );
    assert_eq!(
        scans(&searched(&database, &query, "", without).0, "lineitem"),
        2
    );
    assert!(search(rule_set()).without(["NoSuchRule"]).is_err());
}

#[test]
fn a_top_n_goes_into_a_left_join_once() {
    let database = tpch::database(0.001).unwrap();
    let sql = Workload::Examples.queries().unwrap().pop().unwrap();
    let query = database.query(&sql).unwrap();
    let search = |rules| Search::new(rules, Enlarged(analyzed(&database)));
    let (plan, steps) = searched(&database, &query, "push_down_limit", search);
    let pushes = steps.iter().filter(|step| *step == "TopLeftJoinTranspose");
    assert_eq!(pushes.count(), 1, "{steps:?}");
    let stock = Pipeline::stock().answer(&query).unwrap();
    assert_eq!(query.execute(Mode::Added, &plan).unwrap(), stock);
}

#[test]
fn the_budget_bounds_the_steps_of_a_thirty_way_join() {
    let database = tpch::database(0.001).unwrap();
    let query = database.query(&chain_join(30)).unwrap();
    let search = |rules| Search::new(rules, Enlarged(analyzed(&database))).with_budget(60);
    let (plan, steps) = searched(&database, &query, "", search);
    assert!(steps.len() <= 3 * 60, "{steps:?}");
    let stock = Pipeline::stock().answer(&query).unwrap();
    assert_eq!(query.execute(Mode::Added, &plan).unwrap(), stock);
}

#[test]
fn analysis_counts_rows_and_values_and_can_be_repeated() {
    let database = Database::new().unwrap();
    (database.execute("CREATE TABLE t AS SELECT value AS k, value % 7 AS v FROM range(100)"))
        .unwrap();
    database
        .execute("CREATE VIEW broken AS SELECT k / 0 FROM t")
        .unwrap();
    let mut plan = database.query("SELECT * FROM t").unwrap().plan;
    let scan = loop {
        match plan {
            LogicalPlan::TableScan(scan) => break scan,
            other => plan = other.inputs()[0].clone(),
        }
    };
    let statistics = analyzed(&database);
    let table = statistics.table(&scan).unwrap();
    let counts = table
        .columns
        .iter()
        .map(|column| column.distinct_count.get_value());
    assert_eq!(Vec::from_iter(counts), [Some(&100), Some(&7)]);
    assert_eq!((table.rows, table.in_memory), (100, true));
    assert_eq!(table.sample.as_ref().unwrap().num_rows(), 100);

    database.execute("INSERT INTO t VALUES (100, 0)").unwrap();
    let (shared, state) = (statistics.clone(), database.context().state());
    let runtime = tokio::runtime::Builder::new_current_thread().build();
    runtime.unwrap().block_on(shared.refresh(&state)).unwrap();
    assert_eq!(statistics.table(&scan).unwrap().rows, 101);
}

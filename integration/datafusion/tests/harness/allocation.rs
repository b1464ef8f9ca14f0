//! Walking past nodes that match no rule costs no allocation.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use datafusion::optimizer::{OptimizerContext, OptimizerRule};
use rulescript_datafusion_harness::Database;
use rulescript_rules::rule_set;

use crate::support::with_tables;

thread_local! {
    /// Counted for each thread, since tests run side by side.
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes unchanged to the system allocator.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Whether the default set rewrites the query, and how often it allocates to find that out.
fn rewrite(sql: &str) -> (bool, usize) {
    let plan = with_tables(Database::new().unwrap())
        .query(sql)
        .unwrap()
        .plan;
    let (rules, config) = (rule_set(), OptimizerContext::new());
    // The first call may fill thread-local state.
    rules.clone().rewrite(plan.clone(), &config).unwrap();
    let before = ALLOCATIONS.get();
    let result = rules.rewrite(plan, &config).unwrap();
    (result.transformed, ALLOCATIONS.get() - before)
}

#[test]
fn a_plan_that_matches_no_rule_allocates_nothing() {
    let queries = [
        "SELECT v FROM a",
        "SELECT k + 1 FROM a WHERE v > 10 ORDER BY 1 LIMIT 3",
        "SELECT sum(v) AS total, k + 1 FROM a GROUP BY k",
        "SELECT a.v FROM a JOIN b ON a.k < b.k",
        "SELECT k, rank() OVER (ORDER BY v) FROM a",
        "SELECT a.v FROM a FULL JOIN b ON a.k = b.k",
        "SELECT k FROM a UNION ALL SELECT k FROM b",
    ];
    assert_eq!(queries.map(rewrite), queries.map(|_| (false, 0)));
}

#[test]
fn the_count_sees_a_rewrite() {
    let (rewritten, allocations) = rewrite("SELECT * FROM a, b WHERE a.k = b.k");
    assert!(rewritten && allocations > 0);
}

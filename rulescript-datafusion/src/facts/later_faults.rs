//! What one of DataFusion's later passes would get wrong in a rewritten plan, which is then not used.

use datafusion_expr::LogicalPlan;

use super::determinism::any_node;
use super::{
    dependencies, guards, join_keys, null_modes, nullability, sorted_unions, sorted_windows,
};

struct Fault {
    reason: &'static str,
    /// Whether a node could lead to it. Most plans have none, and need no closer look.
    starts_at: fn(&LogicalPlan) -> bool,
    /// Whether the result, which has such a node, is to be given up for the original.
    is_new: fn(original: &LogicalPlan, result: &LogicalPlan) -> bool,
}

const FAULTS: [Fault; 7] = [
    Fault {
        reason: "DataFusion's passes would mix the NULL modes of its joins",
        starts_at: null_modes::is_null_equal_join,
        is_new: |_, result| null_modes::mixes_null_modes(result),
    },
    Fault {
        reason: "DataFusion's physical planner may lose the order of a union's branches",
        starts_at: sorted_unions::sorts_union_by_repeated_key,
        is_new: |_, _| true,
    },
    Fault {
        reason: "DataFusion's physical planner may lose the order under a window",
        starts_at: sorted_windows::is_window_over_computed_order,
        is_new: |original, _| !any_node(original, sorted_windows::is_window_over_computed_order),
    },
    Fault {
        reason: "DataFusion's physical planner would give a join key the name of a column",
        starts_at: join_keys::is_crowded_join,
        is_new: |original, _| !any_node(original, join_keys::is_crowded_join),
    },
    Fault {
        reason: "DataFusion's passes would move a predicate that can fail past its guard",
        starts_at: guards::holds_fallible,
        is_new: |original, result| guards::loses_guard(result) && !guards::loses_guard(original),
    },
    Fault {
        reason: "DataFusion would take some of a grouping's columns to determine the rest",
        starts_at: dependencies::has_false_dependency,
        is_new: |original, result| has_more(dependencies::false_dependencies, original, result),
    },
    Fault {
        reason: "DataFusion's planners would disagree on whether a CASE can be NULL",
        starts_at: nullability::computes_disputed_case,
        is_new: |original, result| has_more(nullability::disputed_columns, original, result),
    },
];

fn has_more(
    count: fn(&LogicalPlan) -> usize,
    original: &LogicalPlan,
    result: &LogicalPlan,
) -> bool {
    let found = count(result);
    found > 0 && found > count(original)
}

pub fn later_fault(original: &LogicalPlan, result: &LogicalPlan) -> Option<&'static str> {
    let mut suspected = [false; FAULTS.len()];
    any_node(result, |node| {
        for (fault, is_suspected) in FAULTS.iter().zip(&mut suspected) {
            *is_suspected = *is_suspected || (fault.starts_at)(node);
        }
        false
    });
    let mut faults = FAULTS.iter().zip(suspected);
    let found = faults.find(|(fault, suspected)| *suspected && (fault.is_new)(original, result));
    found.map(|(fault, _)| fault.reason)
}

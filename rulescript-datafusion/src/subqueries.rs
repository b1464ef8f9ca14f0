//! A quick test for subqueries, since DataFusion's own search costs more than most rules.

use datafusion_expr::{Expr, LogicalPlan};

/// How deep to look before giving up.
const MAX_DEPTH: usize = 32;

fn is_free(expr: &Expr, depth: usize) -> bool {
    let below = |part: &Expr| depth < MAX_DEPTH && is_free(part, depth + 1);
    match expr {
        Expr::Column(_) | Expr::Literal(..) => true,
        Expr::Alias(alias) => below(&alias.expr),
        Expr::Cast(cast) => below(&cast.expr),
        Expr::BinaryExpr(binary) => below(&binary.left) && below(&binary.right),
        Expr::Not(operand) | Expr::IsNull(operand) | Expr::IsNotNull(operand) => below(operand),
        Expr::Like(like) => below(&like.expr) && below(&like.pattern),
        Expr::InList(test) => below(&test.expr) && test.list.iter().all(below),
        Expr::ScalarFunction(call) => call.args.iter().all(below),
        Expr::AggregateFunction(call) => {
            let params = &call.params;
            params.filter.is_none() && params.order_by.is_empty() && params.args.iter().all(below)
        }
        _ => false,
    }
}

/// Whether the node's own expressions plainly hold no subquery.
pub fn has_none(plan: &LogicalPlan) -> bool {
    let is_free = |expr: &Expr| is_free(expr, 0);
    match plan {
        LogicalPlan::SubqueryAlias(_) | LogicalPlan::Union(_) => true,
        LogicalPlan::TableScan(scan) => scan.filters.iter().all(is_free),
        LogicalPlan::Projection(node) => node.expr.iter().all(is_free),
        LogicalPlan::Filter(node) => is_free(&node.predicate),
        LogicalPlan::Sort(node) => node.expr.iter().all(|key| is_free(&key.expr)),
        LogicalPlan::Aggregate(node) => node.group_expr.iter().chain(&node.aggr_expr).all(is_free),
        LogicalPlan::Join(join) => {
            join.filter.iter().all(is_free) && join.on.iter().all(|(a, b)| is_free(a) && is_free(b))
        }
        _ => false,
    }
}

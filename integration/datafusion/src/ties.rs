//! The answers that a query may give, where `ORDER BY` or `LIMIT` leaves it a choice.

use std::sync::Arc;

use datafusion::common::tree_node::{TreeNode, TreeNodeRecursion};
use datafusion::error::Result;
use datafusion::logical_expr::{
    Expr, FetchType, LogicalPlan, LogicalPlanBuilder, SkipType, SortExpr, ident,
};

use crate::answer::{Row, show};
use crate::{Answer, Mode, Pipeline, Query};

/// A plan's rows before its limit cuts them, and which of them tie.
pub struct Ranking {
    /// Runs of rows that may come in any order.
    ties: Vec<Vec<Row>>,
    skip: usize,
    fetch: usize,
}

/// The input of a node that SQL's `ORDER BY` and `LIMIT` clauses sit under.
fn clause_input(plan: &LogicalPlan) -> Option<&LogicalPlan> {
    match plan {
        LogicalPlan::Limit(node) => Some(&node.input),
        LogicalPlan::Projection(node) => Some(&node.input),
        _ => None,
    }
}

fn clauses(plan: &LogicalPlan) -> impl Iterator<Item = &LogicalPlan> {
    std::iter::successors(Some(plan), |plan| clause_input(plan))
}

/// Whether the outermost query has `ORDER BY`.
pub fn is_sorted(plan: &LogicalPlan) -> bool {
    matches!(clauses(plan).last(), Some(LogicalPlan::Sort(_)))
}

fn key_name(index: usize) -> String {
    format!("__tie_{index}")
}

/// The plan without its limits, and with its sort keys as more columns.
fn uncut(plan: &LogicalPlan) -> Result<(LogicalPlanBuilder, usize)> {
    Ok(match plan {
        LogicalPlan::Limit(node) => uncut(&node.input)?,
        LogicalPlan::Projection(node) => {
            let (input, keys) = uncut(&node.input)?;
            let passed = (0..keys).map(|index| ident(key_name(index)));
            (
                input.project(node.expr.iter().cloned().chain(passed))?,
                keys,
            )
        }
        LogicalPlan::Sort(node) => {
            let keys = || node.expr.iter().zip((0..).map(key_name));
            let columns = plan.schema().columns().into_iter().map(Expr::Column);
            let columns = columns.chain(keys().map(|(key, name)| key.expr.clone().alias(name)));
            let order = keys().map(|(key, name)| SortExpr::with_expr(key, ident(name)));
            let input = LogicalPlanBuilder::from(Arc::clone(&node.input));
            (input.project(columns)?.sort(order)?, node.expr.len())
        }
        _ => (plan.clone().into(), 0),
    })
}

impl Ranking {
    /// Of `query` or a part of it, if that can run by itself.
    pub fn of(query: &Query, plan: &LogicalPlan) -> Option<Ranking> {
        let (mut skip, mut fetch) = (0_usize, usize::MAX);
        for node in clauses(plan) {
            if let LogicalPlan::Limit(limit) = node {
                let (Ok(SkipType::Literal(own_skip)), Ok(FetchType::Literal(own_fetch))) =
                    (limit.get_skip_type(), limit.get_fetch_type())
                else {
                    return None;
                };
                fetch = own_fetch.map_or(fetch, |own| fetch.min(own.saturating_sub(skip)));
                skip = skip.saturating_add(own_skip);
            }
        }
        let whole = uncut(plan).ok()?.0.build().ok()?;
        let whole = Pipeline::unoptimized()
            .optimize_from(query, whole)
            .plan
            .ok()?;
        let (_, rows) = query.rows(Mode::Alone, &whole).ok()?;
        let width = plan.schema().fields().len();
        let ties = rows.chunk_by(|a, b| a[width..] == b[width..]);
        let ties = ties.map(|run| run.iter().map(|row| row[..width].to_vec()).collect());
        Some(Ranking {
            ties: ties.collect(),
            skip,
            fetch,
        })
    }

    /// Each run of ties, and how many of its rows the limit keeps.
    fn kept(&self) -> impl Iterator<Item = (&[Row], usize)> {
        let (first, end) = (self.skip, self.skip.saturating_add(self.fetch));
        self.ties.iter().scan(0, move |seen: &mut usize, run| {
            let start = std::mem::replace(seen, *seen + run.len());
            Some((&run[..], end.min(*seen).saturating_sub(first.max(start))))
        })
    }

    /// Why the answer is none of the right ones, if it is not.
    pub fn objection(&self, answer: &Answer) -> Option<String> {
        let (found, wanted) = (
            answer.row_count(),
            self.kept().map(|(_, n)| n).sum::<usize>(),
        );
        if found != wanted {
            return Some(format!("gives {found} rows, not {wanted}"));
        }
        let mut rows = answer.sequence().iter().zip(1..);
        self.kept().find_map(|(run, count)| {
            let mut unused: Vec<&Row> = run.iter().collect();
            rows.by_ref().take(count).find_map(|(row, number)| {
                let Some(position) = unused.iter().position(|own| *own == row) else {
                    return Some(format!("gives {}, which cannot be row {number}", show(row)));
                };
                unused.swap_remove(position);
                None
            })
        })
    }

    fn has_choice(&self) -> bool {
        let differs = |run: &[Row]| run.iter().any(|row| *row != run[0]);
        (self.kept()).any(|(run, count)| 0 < count && count < run.len() && differs(run))
    }
}

/// Whether a `LIMIT` or `OFFSET` in a subquery may keep any of several different rows. One directly
/// under `EXISTS` does not count.
pub fn has_inner_choice(query: &Query) -> bool {
    let mut settled: Vec<LogicalPlan> = clauses(&query.plan).cloned().collect();
    let found = query.plan.apply_with_subqueries(|node| {
        node.apply_expressions(|expr| {
            expr.apply(|part| {
                if let Expr::Exists(exists) = part {
                    settled.extend(clauses(&exists.subquery.subquery).cloned());
                }
                Ok(TreeNodeRecursion::Continue)
            })
        })?;
        let chooses = matches!(node, LogicalPlan::Limit(_))
            && !settled.contains(node)
            && Ranking::of(query, node).is_some_and(|ranking| ranking.has_choice());
        Ok(match chooses {
            true => TreeNodeRecursion::Stop,
            false => TreeNodeRecursion::Continue,
        })
    });
    matches!(found, Ok(TreeNodeRecursion::Stop))
}

//! Finds one plan of which two others are projections. They may differ in their aliases, in the
//! columns that they read and compute, in the order of conjuncts and in the sides of inner joins.

use std::sync::Arc;

use datafusion_common::Column;
use datafusion_common::tree_node::{Transformed, TreeNode};
use datafusion_expr::logical_plan::TableScanBuilder;
use datafusion_expr::utils::{conjunction, split_conjunction};
use datafusion_expr::{
    Aggregate, Distinct, Expr, Filter, Join, JoinConstraint, JoinType, LogicalPlan, Projection,
    SubqueryAlias, TableScan, build_join_schema,
};
use recursive::recursive;

use super::build::Names;
use super::join::apart_from;
use super::selected_input;
use crate::facts;

/// How many pairs of nodes to compare. Each inner join may double them.
const MAX_PAIRS: usize = 256;

pub struct Unified {
    pub plan: Arc<LogicalPlan>,
    /// For each of the two plans, where `plan` has each of its columns.
    pub positions: [Vec<usize>; 2],
}

pub fn unify(first: &Arc<LogicalPlan>, second: &Arc<LogicalPlan>) -> Option<Unified> {
    Unifier { pairs: 0 }.unify([first, second])
}

fn width(plan: &LogicalPlan) -> usize {
    plan.schema().fields().len()
}

/// The item's position in the list, to which it is added if it is new.
fn intern<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    let known = list.iter().position(|known| *known == item);
    known.unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

fn is_same(a: &Expr, b: &Expr) -> bool {
    a == b
        || matches!((a, b), (Expr::BinaryExpr(a), Expr::BinaryExpr(b))
            if crate::terms::mirror(a.op) == Some(b.op) && a.left == b.right && a.right == b.left)
}

fn is_same_set<T>(a: &[T], b: &[T], is_same: fn(&T, &T) -> bool) -> bool {
    let covers = |a: &[T], b: &[T]| b.iter().all(|b| a.iter().any(|a| is_same(a, b)));
    covers(a, b) && covers(b, a)
}

impl Unified {
    fn column(&self, position: usize) -> Expr {
        Expr::Column(self.plan.schema().qualified_field(position).into())
    }

    fn locate(&self, side: usize, input: &LogicalPlan, column: &Column) -> Option<Expr> {
        let position = input.schema().maybe_index_of_column(column)?;
        Some(self.column(self.positions[side][position]))
    }

    /// Expressions over one of the two plans, as expressions over this one.
    fn translate<'e>(
        &self,
        side: usize,
        input: &LogicalPlan,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Option<Vec<Expr>> {
        let locate = |column: &Column| self.locate(side, input, column);
        let translated = exprs.into_iter().map(|expr| translate(expr, &locate));
        translated.collect()
    }
}

fn translate(expr: &Expr, locate: &dyn Fn(&Column) -> Option<Expr>) -> Option<Expr> {
    let mut is_understood = !expr.is_volatile();
    let translated = expr.clone().transform_up(|part| {
        let replacement = match &part {
            Expr::Column(column) => locate(column),
            Expr::Alias(alias) if alias.metadata.is_none() => Some((*alias.expr).clone()),
            Expr::Alias(_)
            | Expr::OuterReferenceColumn(..)
            | Expr::Exists(_)
            | Expr::InSubquery(_)
            | Expr::SetComparison(_)
            | Expr::ScalarSubquery(_) => None,
            _ => return Ok(Transformed::no(part)),
        };
        is_understood &= replacement.is_some();
        Ok(Transformed::yes(replacement.unwrap_or(part)))
    });
    Some(translated.ok()?.data).filter(|_| is_understood)
}

fn named(exprs: Vec<Expr>, names: &mut Names) -> Vec<Expr> {
    let named = exprs.into_iter().map(|expr| names.assign(expr, None));
    named.collect()
}

fn scans([first, second]: [&TableScan; 2]) -> Option<Unified> {
    let is_same = std::ptr::addr_eq(Arc::as_ptr(&first.source), Arc::as_ptr(&second.source))
        && (first.fetch, first.skip) == (second.fetch, second.skip)
        && is_same_set(&first.filters, &second.filters, is_same);
    if !is_same {
        return None;
    }
    let read = [first, second].map(|scan| match &scan.projection {
        Some(columns) => columns.clone(),
        None => (0..scan.projected_schema.fields().len()).collect(),
    });
    let mut all = read.concat();
    all.sort_unstable();
    all.dedup();
    let locate = |column: &usize| all.partition_point(|known| known < column);
    let positions = read.map(|columns| columns.iter().map(locate).collect());
    let is_pruned = first.projection.is_some() && second.projection.is_some();
    let scan = TableScanBuilder::from(first.clone()).with_projection(is_pruned.then_some(all));
    let plan = Arc::new(LogicalPlan::TableScan(scan.build().ok()?));
    Some(Unified { plan, positions })
}

struct Unifier {
    pairs: usize,
}

impl Unifier {
    #[recursive]
    fn unify(&mut self, plans: [&Arc<LogicalPlan>; 2]) -> Option<Unified> {
        self.pairs += 1;
        if self.pairs > MAX_PAIRS {
            return None;
        }
        match plans.map(|plan| &**plan) {
            [LogicalPlan::SubqueryAlias(alias), _] => {
                let below = self.unify([&alias.input, plans[1]])?;
                let alias = SubqueryAlias::try_new(below.plan, alias.alias.clone()).ok()?;
                let plan = Arc::new(LogicalPlan::SubqueryAlias(alias));
                Some(Unified { plan, ..below })
            }
            [_, LogicalPlan::SubqueryAlias(alias)] => self.unify([plans[0], &alias.input]),
            [LogicalPlan::Projection(_), _] | [_, LogicalPlan::Projection(_)] => {
                self.projections(plans)
            }
            [LogicalPlan::TableScan(a), LogicalPlan::TableScan(b)] => scans([a, b]),
            [LogicalPlan::Filter(a), LogicalPlan::Filter(b)] => self.filters([a, b]),
            [LogicalPlan::Aggregate(a), LogicalPlan::Aggregate(b)] => self.aggregates([a, b]),
            [LogicalPlan::Join(a), LogicalPlan::Join(b)] => {
                let may_swap = matches!(a.join_type, JoinType::Inner | JoinType::Full);
                (self.joins([a, b], false))
                    .or_else(|| may_swap.then(|| self.joins([a, b], true))?)
            }
            [
                LogicalPlan::Distinct(Distinct::All(a)),
                LogicalPlan::Distinct(Distinct::All(b)),
            ] => {
                let below = self.unify([a, b])?;
                let has_all = |own: &Vec<_>| (0..width(&below.plan)).all(|at| own.contains(&at));
                let is_same = below.positions.iter().all(has_all);
                let plan = Arc::new(LogicalPlan::Distinct(Distinct::All(below.plan)));
                is_same.then_some(Unified { plan, ..below })
            }
            [a, b] => facts::same_rows(a, b).then(|| Unified {
                plan: Arc::clone(plans[0]),
                positions: [a, b].map(|plan| (0..width(plan)).collect()),
            }),
        }
    }

    fn projections(&mut self, plans: [&Arc<LogicalPlan>; 2]) -> Option<Unified> {
        // Those that only select go first, so that those which compute meet each other.
        let selects = plans.map(|plan| selected_input(plan).is_some());
        let nodes = [0, 1].map(|side| match &**plans[side] {
            LogicalPlan::Projection(node) if selects[side] || !selects[1 - side] => Some(node),
            _ => None,
        });
        let inputs = [0, 1].map(|side| nodes[side].map_or(plans[side], |node| &node.input));
        let below = self.unify(inputs)?;
        let (mut exprs, mut positions) = (Vec::new(), [Vec::new(), Vec::new()]);
        for side in 0..2 {
            let own = match nodes[side] {
                Some(node) => below.translate(side, &node.input, &node.expr)?,
                None => (below.positions[side].iter().map(|at| below.column(*at))).collect(),
            };
            positions[side].extend(own.into_iter().map(|expr| intern(&mut exprs, expr)));
        }
        let is_idle = exprs.len() == width(&below.plan)
            && (exprs.iter().enumerate()).all(|(at, expr)| *expr == below.column(at));
        let plan = if is_idle {
            below.plan
        } else {
            let node = Projection::try_new(named(exprs, &mut Names::default()), below.plan);
            Arc::new(LogicalPlan::Projection(node.ok()?))
        };
        Some(Unified { plan, positions })
    }

    fn filters(&mut self, nodes: [&Filter; 2]) -> Option<Unified> {
        let below = self.unify(nodes.map(|node| &node.input))?;
        let [first, second] = [0, 1].map(|side| {
            let Filter {
                predicate, input, ..
            } = nodes[side];
            below.translate(side, input, split_conjunction(predicate))
        });
        let predicate = first.filter(|a| second.is_some_and(|b| is_same_set(a, &b, is_same)))?;
        let filter = Filter::new(conjunction(predicate)?, below.plan);
        let plan = Arc::new(LogicalPlan::Filter(filter));
        Some(Unified { plan, ..below })
    }

    fn aggregates(&mut self, nodes: [&Aggregate; 2]) -> Option<Unified> {
        if !nodes.into_iter().all(facts::is_plain) {
            return None;
        }
        let below = self.unify(nodes.map(|node| &node.input))?;
        let [Some(first), Some(second)] =
            [0, 1].map(|side| below.translate(side, &nodes[side].input, &nodes[side].group_expr))
        else {
            return None;
        };
        if !is_same_set(&first, &second, PartialEq::eq) {
            return None;
        }
        let mut exprs = Vec::new();
        let mut positions: [Vec<usize>; 2] = [first, second].map(|keys| {
            keys.into_iter()
                .map(|key| intern(&mut exprs, key))
                .collect()
        });
        let keys = exprs.len();
        for (side, node) in nodes.into_iter().enumerate() {
            let calls = below.translate(side, &node.input, &node.aggr_expr)?;
            positions[side].extend(calls.into_iter().map(|call| intern(&mut exprs, call)));
        }
        let mut exprs = named(exprs, &mut Names::default());
        let calls = exprs.split_off(keys);
        let aggregate = Aggregate::try_new(below.plan, exprs, calls).ok()?;
        let plan = Arc::new(LogicalPlan::Aggregate(aggregate));
        Some(Unified { plan, positions })
    }

    /// `swaps` pairs the left input of the first with the right input of the second.
    fn joins(&mut self, [first, second]: [&Join; 2], swaps: bool) -> Option<Unified> {
        let mode = |join: &Join| (join.join_type, join.null_equality, join.null_aware);
        let is_marked = matches!(first.join_type, JoinType::LeftMark | JoinType::RightMark);
        if mode(first) != mode(second) || first.null_aware || is_marked {
            return None;
        }
        let mut inputs = [[&first.left, &first.right], [&second.left, &second.right]];
        if swaps {
            inputs[1].reverse();
        }
        let left = self.unify([inputs[0][0], inputs[1][0]])?;
        let mut right = self.unify([inputs[0][1], inputs[1][1]])?;
        right.plan = apart_from(std::slice::from_ref(&left.plan), right.plan).ok()?;
        let parts = [&left, &right];

        let condition = |side: usize, join: &Join| {
            let in_part =
                |part: usize, column: &Column| parts[part].locate(side, inputs[side][part], column);
            let key = |(a, b): &(Expr, Expr)| {
                let (a, b) = if swaps && side == 1 { (b, a) } else { (a, b) };
                translate(a, &|column| in_part(0, column))
                    .zip(translate(b, &|column| in_part(1, column)))
            };
            let in_either = |column: &Column| in_part(0, column).xor(in_part(1, column));
            let residual = join.filter.iter().flat_map(split_conjunction);
            let residual = residual.map(|conjunct| translate(conjunct, &in_either));
            let keys = join.on.iter().map(key).collect::<Option<Vec<_>>>();
            keys.zip(residual.collect::<Option<Vec<_>>>())
        };
        let ((on, residual), other) = (condition(0, first)?, condition(1, second)?);
        if !is_same_set(&on, &other.0, PartialEq::eq) || !is_same_set(&residual, &other.1, is_same)
        {
            return None;
        }

        let schema = build_join_schema(left.plan.schema(), right.plan.schema(), &first.join_type);
        let join = Join {
            left: Arc::clone(&left.plan),
            right: Arc::clone(&right.plan),
            on,
            filter: conjunction(residual),
            join_type: first.join_type,
            join_constraint: JoinConstraint::On,
            schema: Arc::new(schema.ok()?),
            null_equality: first.null_equality,
            null_aware: false,
            null_aware_value_keys: 0,
        };
        let ranges = facts::positions(&join);
        let positions = [0, 1].map(|side| {
            let order = if swaps && side == 1 { [1, 0] } else { [0, 1] };
            let shown = order.into_iter().filter(|part| !ranges[*part].is_empty());
            let moved = |part: usize| {
                let start = ranges[part].start;
                parts[part].positions[side].iter().map(move |at| start + at)
            };
            shown.flat_map(moved).collect()
        });
        let plan = Arc::new(LogicalPlan::Join(join));
        Some(Unified { plan, positions })
    }
}

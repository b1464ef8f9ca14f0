//! Recognizes each form that DataFusion has for the language's operators, without allocating.

use std::sync::Arc;

use datafusion_common::{Column, NullEquality, ScalarValue};
use datafusion_expr::{
    Distinct, EmptyRelation, Expr, FetchType, Join, JoinType, LogicalPlan, Projection,
};

use super::window::shared_partition;
use crate::facts::{Slice, is_plain};

/// An operator of the language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Empty,
    Values,
    Filter,
    Project,
    Distinct,
    Aggregate,
    ScalarAggregate,
    Apply,
    Join,
    LeftJoin,
    RightJoin,
    FullJoin,
    SemiJoin,
    AntiJoin,
    RightSemiJoin,
    RightAntiJoin,
    MarkJoin,
    Union,
    UnionDistinct,
    IntersectDistinct,
    ExceptDistinct,
    Sort,
    Limit,
    Offset,
    Window,
}

const JOINS: [(Kind, JoinType); 10] = [
    (Kind::Join, JoinType::Inner),
    (Kind::LeftJoin, JoinType::Left),
    (Kind::RightJoin, JoinType::Right),
    (Kind::FullJoin, JoinType::Full),
    (Kind::SemiJoin, JoinType::LeftSemi),
    (Kind::AntiJoin, JoinType::LeftAnti),
    (Kind::RightSemiJoin, JoinType::RightSemi),
    (Kind::RightAntiJoin, JoinType::RightAnti),
    (Kind::MarkJoin, JoinType::LeftMark),
    (Kind::MarkJoin, JoinType::RightMark),
];

impl Kind {
    /// Whether each column of its inputs takes part in what it computes.
    pub(super) fn compares_rows(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Distinct | Union | UnionDistinct | IntersectDistinct | ExceptDistinct
        )
    }

    pub(super) fn join_type(self) -> Option<JoinType> {
        match self {
            Kind::IntersectDistinct => Some(JoinType::LeftSemi),
            Kind::ExceptDistinct => Some(JoinType::LeftAnti),
            _ => JOINS
                .iter()
                .find(|(kind, _)| *kind == self)
                .map(|(_, join_type)| *join_type),
        }
    }
}

/// A set of kinds, for dispatch.
#[derive(Clone, Copy)]
pub struct Kinds(u32);

impl Kinds {
    /// A user's operator may be any node.
    const OPERATOR: u32 = 1 << 31;

    pub const NONE: Kinds = Kinds(0);

    pub fn starting_at(root: Option<Kind>) -> Kinds {
        Kinds(root.map_or(Kinds::OPERATOR, |kind| 1 << kind as u32))
    }

    /// All that a node may turn out to be.
    pub fn of(plan: &LogicalPlan) -> Kinds {
        let kinds: &[Kind] = match plan {
            LogicalPlan::EmptyRelation(_) | LogicalPlan::Values(_) => &[Kind::Empty, Kind::Values],
            LogicalPlan::Limit(_) => &[Kind::Limit, Kind::Offset, Kind::Empty],
            LogicalPlan::Sort(sort) if sort.fetch.is_some() => &[Kind::Limit, Kind::Sort],
            LogicalPlan::Sort(_) => &[Kind::Sort],
            LogicalPlan::Window(_) => &[Kind::Window],
            LogicalPlan::Filter(_) => &[Kind::Filter],
            LogicalPlan::Projection(node) if is_unit(&node.input) => &[Kind::Project, Kind::Values],
            LogicalPlan::Projection(_) => &[Kind::Project],
            LogicalPlan::Aggregate(node) if !node.aggr_expr.is_empty() => {
                match node.group_expr.is_empty() {
                    true => &[Kind::ScalarAggregate],
                    false => &[Kind::Aggregate],
                }
            }
            LogicalPlan::Aggregate(_) | LogicalPlan::Distinct(_) => &[
                Kind::Aggregate,
                Kind::ScalarAggregate,
                Kind::Distinct,
                Kind::UnionDistinct,
            ],
            LogicalPlan::Union(_) => &[Kind::Union],
            LogicalPlan::Join(join) => match join.join_type {
                JoinType::Inner if join.on.is_empty() => &[Kind::Join, Kind::Apply],
                JoinType::LeftSemi if join.null_equality == NullEquality::NullEqualsNull => {
                    &[Kind::SemiJoin, Kind::IntersectDistinct]
                }
                JoinType::LeftAnti if join.null_equality == NullEquality::NullEqualsNull => {
                    &[Kind::AntiJoin, Kind::ExceptDistinct]
                }
                other => JOINS
                    .iter()
                    .find(|(_, own)| *own == other)
                    .map_or(&[], |(kind, _)| std::slice::from_ref(kind)),
            },
            _ => &[],
        };
        Kinds(
            kinds
                .iter()
                .fold(Kinds::OPERATOR, |set, kind| set | 1 << *kind as u32),
        )
    }

    pub fn or(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    pub fn intersects(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }
}

/// The column that an expression merely names.
pub fn bare_column(expr: &Expr) -> Option<&Column> {
    match expr {
        Expr::Column(column) => Some(column),
        Expr::Alias(alias) if alias.metadata.is_none() => bare_column(&alias.expr),
        _ => None,
    }
}

pub fn position(expr: &Expr, input: &LogicalPlan) -> Option<usize> {
    input.schema().maybe_index_of_column(bare_column(expr)?)
}

fn width(plan: &LogicalPlan) -> usize {
    plan.schema().fields().len()
}

/// Whether the expressions are the input's columns, each once.
fn is_permutation<'e>(
    exprs: impl ExactSizeIterator<Item = &'e Expr> + Clone,
    input: &LogicalPlan,
) -> bool {
    exprs.len() == width(input)
        && exprs.clone().enumerate().all(|(index, expr)| {
            position(expr, input).is_some_and(|own| {
                exprs
                    .clone()
                    .take(index)
                    .all(|earlier| position(earlier, input) != Some(own))
            })
        })
}

/// The input of a node that only drops, reorders or renames columns.
pub fn selected_input(plan: &LogicalPlan) -> Option<&LogicalPlan> {
    match plan {
        LogicalPlan::SubqueryAlias(alias) => Some(&alias.input),
        LogicalPlan::Projection(node) => node
            .expr
            .iter()
            .all(|expr| bare_column(expr).is_some())
            .then_some(&node.input),
        _ => None,
    }
}

/// The input of a node that only renames columns.
pub fn renamed_input(plan: &LogicalPlan) -> Option<&LogicalPlan> {
    selected_input(plan).filter(|input| match plan {
        LogicalPlan::Projection(node) => {
            node.expr.len() == width(input)
                && node
                    .expr
                    .iter()
                    .enumerate()
                    .all(|(index, expr)| position(expr, input) == Some(index))
        }
        _ => true,
    })
}

/// The first node at or below this one that does more than reorder or rename columns.
fn reordered(mut plan: &LogicalPlan) -> &LogicalPlan {
    while let Some(input) = selected_input(plan).filter(|input| width(input) == width(plan)) {
        plan = input;
    }
    plan
}

fn distinct_input(plan: &LogicalPlan) -> Option<&Arc<LogicalPlan>> {
    match plan {
        LogicalPlan::Distinct(Distinct::All(input)) => Some(input),
        LogicalPlan::Aggregate(node)
            if node.aggr_expr.is_empty() && is_permutation(node.group_expr.iter(), &node.input) =>
        {
            Some(&node.input)
        }
        _ => None,
    }
}

/// The inner plan of a lateral join.
fn lateral(join: &Join) -> Option<&Arc<LogicalPlan>> {
    match std::iter::successors(Some(&*join.right), |plan| selected_input(plan)).last()? {
        LogicalPlan::Subquery(subquery) => Some(&subquery.subquery),
        _ => None,
    }
}

/// Whether the join compares whole rows with NULLs equal, as `INTERSECT` and `EXCEPT` do.
fn compares_rows(join: &Join) -> bool {
    join.null_equality == NullEquality::NullEqualsNull
        && join.filter.is_none()
        && !join.null_aware
        && is_permutation(join.on.iter().map(|(left, _)| left), &join.left)
        && is_permutation(join.on.iter().map(|(_, right)| right), &join.right)
}

/// Whether DataFusion's own passes put this projection here, and would put it back.
pub fn is_engines_own(projection: &Projection, may_prune: bool) -> bool {
    let is_helper = |expr: &Expr| matches!(expr, Expr::Alias(alias) if ["__common_expr", "__datafusion_extracted"].iter().any(|prefix| alias.name.starts_with(prefix)));
    let only_prunes = projection
        .expr
        .iter()
        .all(|expr| matches!(expr, Expr::Column(_)));
    projection.expr.iter().any(is_helper)
        || (may_prune && only_prunes && has_been_pruned(&projection.input))
}

/// Column pruning gives every scan a projection. A plan with no scan is taken to be pruned.
pub fn has_been_pruned(mut plan: &LogicalPlan) -> bool {
    for _ in 0..64 {
        plan = match plan {
            LogicalPlan::TableScan(scan) => return scan.projection.is_some(),
            LogicalPlan::Projection(node) => &node.input,
            LogicalPlan::Filter(node) => &node.input,
            LogicalPlan::SubqueryAlias(node) => &node.input,
            LogicalPlan::Aggregate(node) => &node.input,
            LogicalPlan::Window(node) => &node.input,
            LogicalPlan::Sort(node) => &node.input,
            LogicalPlan::Limit(node) => &node.input,
            LogicalPlan::Join(node) => &node.left,
            LogicalPlan::Union(node) if !node.inputs.is_empty() => &node.inputs[0],
            other => match other.inputs().first() {
                Some(input) => input,
                None => return true,
            },
        }
    }
    false
}

/// A node that is of some kind.
pub struct Recognized<'a> {
    /// The node that holds its expressions or its inputs.
    pub core: &'a LogicalPlan,
    /// Its inputs in the language's order, unless it is a union.
    pub inputs: [Option<&'a Arc<LogicalPlan>>; 2],
}

/// Recognizes a node, or any one of its layers.
pub fn recognize(kind: Kind, plan: &LogicalPlan) -> Option<Recognized<'_>> {
    let inputs = match (kind, plan) {
        (
            Kind::Empty,
            LogicalPlan::EmptyRelation(EmptyRelation {
                produce_one_row: false,
                schema: _,
            }),
        ) => [None, None],
        (Kind::Empty, LogicalPlan::Limit(limit))
            if matches!(limit.get_fetch_type(), Ok(FetchType::Literal(Some(0)))) =>
        {
            [None, None]
        }
        (Kind::Empty, LogicalPlan::Values(values)) if values.values.is_empty() => [None, None],
        (Kind::Values, LogicalPlan::Values(values)) if values.values.len() == 1 => [None, None],
        (Kind::Values, _) if is_unit(plan) => [None, None],
        (Kind::Values, LogicalPlan::Projection(node)) if is_unit(&node.input) => [None, None],
        (Kind::Filter, LogicalPlan::Filter(node)) => [Some(&node.input), None],
        (Kind::Project, LogicalPlan::Projection(node)) => [Some(&node.input), None],
        (Kind::Distinct, _) => [Some(distinct_input(plan)?), None],
        (Kind::Aggregate, LogicalPlan::Distinct(Distinct::All(input))) => [Some(input), None],
        (Kind::Aggregate, LogicalPlan::Aggregate(node))
            if is_plain(node) && !node.group_expr.is_empty() =>
        {
            [Some(&node.input), None]
        }
        (Kind::ScalarAggregate, LogicalPlan::Aggregate(node)) if node.group_expr.is_empty() => {
            [Some(&node.input), None]
        }
        (Kind::Sort, LogicalPlan::Sort(node)) => [Some(&node.input), None],
        (Kind::Limit, LogicalPlan::Sort(node)) if node.fetch.is_some() => [Some(&node.input), None],
        (Kind::Limit, LogicalPlan::Limit(node)) if Slice::of(plan)?.fetch.is_some() => {
            [Some(&node.input), None]
        }
        (Kind::Offset, LogicalPlan::Limit(node)) if Slice::of(plan)?.skip > 0 => {
            [Some(&node.input), None]
        }
        (Kind::Window, LogicalPlan::Window(node)) if shared_partition(node).is_some() => {
            [Some(&node.input), None]
        }
        (Kind::Union, LogicalPlan::Union(_)) => [None, None],
        (Kind::UnionDistinct, _) => {
            return recognize(Kind::Union, reordered(distinct_input(plan)?));
        }
        (_, LogicalPlan::Join(join)) => join_inputs(kind, join)?.map(Some),
        _ => return None,
    };
    Some(Recognized { core: plan, inputs })
}

fn is_unit(plan: &LogicalPlan) -> bool {
    matches!(plan, LogicalPlan::EmptyRelation(EmptyRelation { produce_one_row: true, schema }) if schema.fields().is_empty())
}

fn join_inputs(kind: Kind, join: &Join) -> Option<[&Arc<LogicalPlan>; 2]> {
    if let Some(inner) = lateral(join) {
        let is_unconditional = join.on.is_empty()
            && join
                .filter
                .as_ref()
                .is_none_or(|filter| filter.as_literal() == Some(&ScalarValue::from(true)));
        return (kind == Kind::Apply && join.join_type == JoinType::Inner && is_unconditional)
            .then_some([&join.left, inner]);
    }
    match kind {
        Kind::IntersectDistinct | Kind::ExceptDistinct
            if kind.join_type() == Some(join.join_type) && compares_rows(join) =>
        {
            Some([distinct_input(reordered(&join.left))?, &join.right])
        }
        // A null-aware mark can be NULL.
        _ if !JOINS.contains(&(kind, join.join_type))
            || (join.null_aware && kind != Kind::AntiJoin) =>
        {
            None
        }
        _ if join.join_type == JoinType::RightMark => Some([&join.right, &join.left]),
        _ => Some([&join.left, &join.right]),
    }
}

//! Whether some columns tell a plan's rows apart.

use datafusion_common::{Constraint, DFSchema, NullEquality};
use datafusion_expr::utils::split_conjunction;
use datafusion_expr::{Distinct, Expr, FetchType, Join, LogicalPlan, Operator, TableScan};
use recursive::recursive;

use super::{MAX_VISITS, Shown, is_plain, positions, recoverable, shown};

/// A column on which two rows are supposed to agree.
#[derive(Clone, Copy)]
pub struct KeyColumn {
    pub position: usize,
    /// Whether rows with a NULL here are left out of the question.
    pub skips_nulls: bool,
}

/// Whether no two rows are null-safe equal on these columns.
pub fn is_key(plan: &LogicalPlan, key: &[KeyColumn]) -> bool {
    Search { visits: 0 }.is_key(plan, key)
}

/// Whether any columns could be a key. It allocates nothing, unlike a search for given ones.
pub fn may_have_key(mut plan: &LogicalPlan) -> bool {
    for _ in 0..MAX_VISITS {
        plan = match plan {
            LogicalPlan::TableScan(scan) => {
                return (scan.source.constraints()).is_some_and(|keys| !keys.is_empty());
            }
            LogicalPlan::Union(_) => return false,
            LogicalPlan::SubqueryAlias(node) => &node.input,
            LogicalPlan::Projection(node) => &node.input,
            LogicalPlan::Filter(node) => &node.input,
            LogicalPlan::Window(node) => &node.input,
            LogicalPlan::Sort(node) if node.fetch.is_none() => &node.input,
            LogicalPlan::Join(join) if shown(join.join_type)[0] == Shown::Hidden => &join.right,
            LogicalPlan::Join(join) => &join.left,
            _ => return true,
        }
    }
    false
}

fn covers(key: &[KeyColumn], positions: impl IntoIterator<Item = usize>) -> bool {
    positions
        .into_iter()
        .all(|position| key.iter().any(|column| column.position == position))
}

/// The input columns that agree where these outputs do.
fn through(key: &[KeyColumn], outputs: &[Expr], input: &DFSchema) -> Vec<KeyColumn> {
    let source = |column: &KeyColumn| {
        Some(KeyColumn {
            position: recoverable(outputs.get(column.position)?, input)?,
            ..*column
        })
    };
    key.iter().filter_map(source).collect()
}

/// Both readings of each `a = b` among the conjuncts.
fn equalities(predicate: &Expr) -> impl Iterator<Item = (&Expr, &Expr)> {
    let sides = split_conjunction(predicate)
        .into_iter()
        .filter_map(|conjunct| match conjunct {
            Expr::BinaryExpr(binary) if binary.op == Operator::Eq && !conjunct.is_volatile() => {
                Some((&*binary.left, &*binary.right))
            }
            _ => None,
        });
    sides.flat_map(|(a, b)| [(a, b), (b, a)])
}

fn is_declared(scan: &TableScan, key: &[KeyColumn]) -> bool {
    let in_table = |column: &KeyColumn| {
        scan.projection
            .as_ref()
            .map_or(column.position, |projection| projection[column.position])
    };
    let has = |index: &usize, needs_no_null: bool| {
        key.iter()
            .any(|column| in_table(column) == *index && (column.skips_nulls || !needs_no_null))
    };
    scan.source
        .constraints()
        .into_iter()
        .flat_map(|constraints| constraints.iter())
        .any(|constraint| match constraint {
            Constraint::PrimaryKey(columns) => {
                !columns.is_empty() && columns.iter().all(|index| has(index, false))
            }
            Constraint::Unique(columns) => {
                !columns.is_empty() && columns.iter().all(|index| has(index, true))
            }
        })
}

struct Search {
    visits: usize,
}

impl Search {
    #[recursive]
    fn is_key(&mut self, plan: &LogicalPlan, key: &[KeyColumn]) -> bool {
        self.visits += 1;
        if self.visits > MAX_VISITS {
            return false;
        }
        match plan {
            LogicalPlan::EmptyRelation(_) => true,
            LogicalPlan::Values(values) => values.values.len() <= 1,
            LogicalPlan::TableScan(scan) => is_declared(scan, key),
            LogicalPlan::SubqueryAlias(node) => self.is_key(&node.input, key),
            LogicalPlan::Sort(node) => {
                matches!(node.fetch, Some(0 | 1)) || self.is_key(&node.input, key)
            }
            LogicalPlan::Limit(node) => {
                matches!(node.get_fetch_type(), Ok(FetchType::Literal(Some(0 | 1))))
                    || self.is_key(&node.input, key)
            }
            LogicalPlan::Window(node) => {
                let width = node.input.schema().fields().len();
                self.is_key(
                    &node.input,
                    &key.iter()
                        .copied()
                        .filter(|column| column.position < width)
                        .collect::<Vec<_>>(),
                )
            }
            LogicalPlan::Filter(node) => {
                let constants =
                    equalities(&node.predicate).filter(|(_, value)| value.as_literal().is_some());
                let fixed =
                    constants.filter_map(|(column, _)| recoverable(column, node.input.schema()));
                let fixed = fixed.map(|position| KeyColumn {
                    position,
                    skips_nulls: true,
                });
                self.is_key(
                    &node.input,
                    &key.iter().copied().chain(fixed).collect::<Vec<_>>(),
                )
            }
            LogicalPlan::Projection(node) => {
                self.is_key(&node.input, &through(key, &node.expr, node.input.schema()))
            }
            LogicalPlan::Distinct(Distinct::All(input)) => {
                covers(key, 0..input.schema().fields().len()) || self.is_key(input, key)
            }
            LogicalPlan::Aggregate(node) if is_plain(node) => {
                covers(key, 0..node.group_expr.len())
                    || self.is_key(
                        &node.input,
                        &through(key, &node.group_expr, node.input.schema()),
                    )
            }
            LogicalPlan::Join(join) => self.is_key_of_join(join, key),
            _ => false,
        }
    }

    /// A key must fix the row of an input that is never padded, and then its match.
    fn is_key_of_join(&mut self, join: &Join, key: &[KeyColumn]) -> bool {
        let (inputs, shown) = ([&join.left, &join.right], shown(join.join_type));
        let keys = positions(join).map(|range| {
            let own = key.iter().filter(|column| range.contains(&column.position));
            own.map(|column| KeyColumn {
                position: column.position - range.start,
                ..*column
            })
            .collect::<Vec<_>>()
        });
        [(0, 1), (1, 0)].into_iter().any(|(side, other)| {
            shown[side] == Shown::Real
                && self.is_key(inputs[side], &keys[side])
                && (shown[other] == Shown::Hidden
                    || self.is_key(
                        inputs[other],
                        &[&keys[other][..], &fixed_by_match(join, other)].concat(),
                    ))
        })
    }
}

/// The columns of one input that have one value among all the matches of a row of the other.
fn fixed_by_match(join: &Join, side: usize) -> Vec<KeyColumn> {
    let [own, other] = if side == 0 {
        [&join.left, &join.right]
    } else {
        [&join.right, &join.left]
    }
    .map(|input| input.schema());
    let skips_nulls = join.null_equality == NullEquality::NullEqualsNothing;
    let keys = join.on.iter().map(|(left, right)| {
        if side == 0 {
            (left, right, skips_nulls)
        } else {
            (right, left, skips_nulls)
        }
    });
    let reads_other = |value: &Expr| {
        value
            .column_refs()
            .into_iter()
            .all(|column| other.has_column(column) && !own.has_column(column))
    };
    let residual = join
        .filter
        .iter()
        .flat_map(equalities)
        .filter(|(_, value)| same_row_only(value) && reads_other(value));
    let fixed = keys
        .chain(residual.map(|(column, value)| (column, value, true)))
        .filter(|(_, value, _)| !value.is_volatile());
    fixed
        .filter_map(|(column, _, skips_nulls)| {
            Some(KeyColumn {
                position: recoverable(column, own)?,
                skips_nulls,
            })
        })
        .collect()
}

/// Whether the expression's column references are all that it reads.
fn same_row_only(expr: &Expr) -> bool {
    use datafusion_common::tree_node::TreeNode;
    let is_subquery = |part: &Expr| {
        Ok(matches!(
            part,
            Expr::ScalarSubquery(_)
                | Expr::Exists(_)
                | Expr::InSubquery(_)
                | Expr::SetComparison(_)
        ))
    };
    !expr.exists(is_subquery).unwrap_or(true)
}

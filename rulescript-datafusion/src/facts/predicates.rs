//! Whether a predicate is true on each row of a plan.

use std::borrow::Cow;
use std::cmp::Ordering;

use datafusion_common::{Constraint, DFSchema, ScalarValue};
use datafusion_expr::utils::split_conjunction;
use datafusion_expr::{
    Distinct, Expr, Join, JoinType, LogicalPlan, Operator, TableProviderFilterPushDown, TableScan,
};
use datafusion_optimizer::OptimizerConfig;
use recursive::recursive;

use super::{MAX_VISITS, Shown, is_plain, positions, shown};
use crate::matching::join_conjuncts;
use crate::terms::{Exprs, Form, Head, Scope, Term, TermList, Terms};
use crate::types;

/// Follows a predicate down a plan until something enforces it.
pub struct Prover<'p, 'a> {
    terms: &'p mut Terms<'a>,
    config: &'p dyn OptimizerConfig,
    visits: usize,
}

impl<'p, 'a> Prover<'p, 'a> {
    pub fn new(terms: &'p mut Terms<'a>, config: &'p dyn OptimizerConfig) -> Prover<'p, 'a> {
        Prover {
            terms,
            config,
            visits: 0,
        }
    }

    /// Whether the predicate, over these numbers for the plan's columns, is true on each row.
    #[recursive]
    pub fn holds(&mut self, plan: &LogicalPlan, columns: Exprs, predicate: Term) -> bool {
        self.visits += 1;
        self.visits <= MAX_VISITS
            && self
                .terms
                .split(&[predicate], Operator::And)
                .into_iter()
                .all(|conjunct| self.conjunct_holds(plan, columns, conjunct))
    }

    fn conjunct_holds(&mut self, plan: &LogicalPlan, columns: Exprs, wanted: Term) -> bool {
        // A constant that is not true still holds of a plan that it has already emptied.
        if !self.terms.reads_columns(wanted)
            && self.terms.outcomes(wanted, self.config).is_always_true()
        {
            return true;
        }
        if let Some(operand) = self.tested_for_null(wanted) {
            if let Some(position) = self.terms.position(columns, operand) {
                if !plan.schema().field(position).is_nullable() {
                    return true;
                }
            } else if self.is_null_only_if_an_operand_is(operand) {
                let tests: TermList = self
                    .terms
                    .items(self.terms.children(operand))
                    .into_iter()
                    .map(|part| self.terms.unary(Expr::IsNotNull, part))
                    .collect();
                return tests
                    .into_iter()
                    .all(|test| self.holds(plan, columns, test));
            }
        }
        match plan {
            LogicalPlan::EmptyRelation(empty) => !empty.produce_one_row,
            LogicalPlan::TableScan(scan) => self.scan_enforces(scan, columns, wanted),
            LogicalPlan::Filter(node) => {
                self.follows_from(&node.predicate, (plan.schema(), columns), wanted)
                    || self.holds(&node.input, columns, wanted)
            }
            LogicalPlan::SubqueryAlias(node) => self.holds(&node.input, columns, wanted),
            LogicalPlan::Sort(node) => self.holds(&node.input, columns, wanted),
            LogicalPlan::Limit(node) => self.holds(&node.input, columns, wanted),
            LogicalPlan::Window(node) => self.holds_of_part(&node.input, columns, wanted),
            LogicalPlan::Union(node) => node
                .inputs
                .iter()
                .all(|input| self.holds(input, columns, wanted)),
            LogicalPlan::Projection(node) => {
                self.holds_below(&node.input, &node.expr, columns, wanted)
            }
            LogicalPlan::Distinct(Distinct::All(input)) => {
                self.survives_grouping(wanted) && self.holds(input, columns, wanted)
            }
            LogicalPlan::Aggregate(node) if is_plain(node) && !node.group_expr.is_empty() => {
                self.survives_grouping(wanted)
                    && self.holds_below(&node.input, &node.group_expr, columns, wanted)
            }
            LogicalPlan::Join(join) => self.join_enforces(join, columns, wanted),
            _ => false,
        }
    }

    /// The `e` of `e IS NOT NULL`.
    fn tested_for_null(&mut self, predicate: Term) -> Option<Term> {
        self.terms
            .has_form(predicate, Form::IsNotNull)
            .then(|| self.terms.child(predicate, 0))
    }

    fn is_null_only_if_an_operand_is(&self, term: Term) -> bool {
        let is_binary = matches!(self.terms.head(term), Head::Binary(_));
        (is_binary && self.terms.propagates_null(term, 0))
            || matches!(
                self.terms.shell(term),
                Some(Expr::Cast(_) | Expr::Negative(_))
            )
    }

    /// A group's key may be another of the equal values than its rows have.
    fn survives_grouping(&mut self, predicate: Term) -> bool {
        let columns = self.terms.columns_read(predicate);
        self.terms.items(columns).into_iter().all(|column| {
            self.terms
                .type_of(column)
                .is_ok_and(|ty| types::is_substitutable(&ty))
        })
    }

    /// Asks an input whose columns come first among these.
    fn holds_of_part(&mut self, input: &LogicalPlan, columns: Exprs, wanted: Term) -> bool {
        let (own, _) = columns.split_at(input.schema().fields().len());
        self.terms.reads_through(wanted, own) && self.holds(input, own, wanted)
    }

    /// Asks the input from which `outputs` computes the first columns.
    fn holds_below(
        &mut self,
        input: &LogicalPlan,
        outputs: &[Expr],
        columns: Exprs,
        wanted: Term,
    ) -> bool {
        let (read, below) = (
            self.terms.columns_read(wanted),
            self.terms.owned_columns(input.schema()),
        );
        let definitions = self.terms.map(read, |terms, column| {
            let output = terms
                .position(columns, column)
                .and_then(|position| outputs.get(position));
            terms.import_copy(
                output.ok_or("no key")?,
                Scope::over(&[(input.schema(), below)]),
            )
        });
        definitions.is_ok_and(|definitions| {
            let wanted = self.terms.substitute(wanted, read, definitions);
            self.terms.size(wanted) < 1000 && self.holds(input, below, wanted)
        })
    }

    fn scan_enforces(&mut self, scan: &TableScan, columns: Exprs, wanted: Term) -> bool {
        if let Some(position) = self
            .tested_for_null(wanted)
            .and_then(|column| self.terms.position(columns, column))
        {
            let index = scan
                .projection
                .as_ref()
                .map_or(position, |projection| projection[position]);
            let mut constraints = scan
                .source
                .constraints()
                .into_iter()
                .flat_map(|constraints| constraints.iter());
            if constraints.any(|constraint| matches!(constraint, Constraint::PrimaryKey(key) if key.contains(&index))) {
                return true;
            }
        }
        scan.filters.iter().any(|filter| {
            matches!(
                scan.source.supports_filters_pushdown(&[filter]).as_deref(),
                Ok([TableProviderFilterPushDown::Exact])
            ) && self.follows_from(filter, (&scan.projected_schema, columns), wanted)
        })
    }

    fn join_enforces(&mut self, join: &Join, columns: Exprs, wanted: Term) -> bool {
        let (inputs, shown, ranges) = (
            [&join.left, &join.right],
            shown(join.join_type),
            positions(join),
        );
        let sides = [0, 1].map(|side| match shown[side] {
            Shown::Hidden => self.terms.owned_columns(inputs[side].schema()),
            _ => {
                columns
                    .split_at(ranges[side].end)
                    .0
                    .split_at(ranges[side].start)
                    .1
            }
        });
        if matches!(
            join.join_type,
            JoinType::Inner | JoinType::LeftSemi | JoinType::RightSemi
        ) && let Ok(known) = join_conjuncts(self.terms, join, sides, &[], |expr| {
            Cow::Owned(expr.clone())
        }) && known.into_iter().any(|known| self.implies(known, wanted))
        {
            return true;
        }
        (0..2).any(|side| {
            shown[side] == Shown::Real && self.holds_of_part(inputs[side], sides[side], wanted)
        })
    }

    fn follows_from(&mut self, predicate: &Expr, input: (&DFSchema, Exprs), wanted: Term) -> bool {
        split_conjunction(predicate).into_iter().any(|conjunct| {
            self.terms
                .import_copy(conjunct, Scope::over(&[input]))
                .is_ok_and(|known| self.implies(known, wanted))
        })
    }

    fn implies(&mut self, known: Term, wanted: Term) -> bool {
        if self.terms.same(known, wanted) {
            return true;
        }
        if let Some(operand) = self.tested_for_null(wanted) {
            let Ok(null) = self.terms.null_like(operand) else {
                return false;
            };
            let (from, to) = (self.terms.list(&[operand]), self.terms.list(&[null]));
            let with_null = self.terms.substitute(known, from, to);
            return with_null != known && !self.terms.outcomes(with_null, self.config).can_be_true;
        }
        match (self.bound(known), self.bound(wanted)) {
            (Some((a, known, x)), Some((b, wanted, y))) if self.terms.same(a, b) => {
                is_tighter(known, x.partial_cmp(y), wanted)
            }
            _ => false,
        }
    }

    /// A comparison with a literal on its right.
    fn bound(&self, term: Term) -> Option<(Term, Operator, &ScalarValue)> {
        let Head::Binary(operator) = self.terms.head(term) else {
            return None;
        };
        let value = self.terms.literal_value(self.terms.child(term, 1))?;
        (!value.is_null() && types::is_substitutable(&value.data_type())).then_some((
            self.terms.child(term, 0),
            operator,
            value,
        ))
    }
}

/// Whether `e known x` implies `e wanted y`, given how `x` compares with `y`.
fn is_tighter(known: Operator, order: Option<Ordering>, wanted: Operator) -> bool {
    use Operator::{Eq, Gt, GtEq, Lt, LtEq, NotEq};
    matches!(
        (known, order, wanted),
        (Eq | Gt | GtEq, Some(Ordering::Greater), Gt | GtEq | NotEq)
            | (Eq | Lt | LtEq, Some(Ordering::Less), Lt | LtEq | NotEq)
            | (Eq | Gt, Some(Ordering::Equal), GtEq)
            | (Eq | Lt, Some(Ordering::Equal), LtEq)
            | (Gt | Lt, Some(Ordering::Equal), NotEq)
    )
}

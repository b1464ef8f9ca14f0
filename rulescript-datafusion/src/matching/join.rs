//! Converts between a join's one predicate and DataFusion's keys, residual and NULL modes.

use std::borrow::Cow;
use std::sync::Arc;

use datafusion_common::arrow::datatypes::DataType;
use datafusion_common::{DFSchema, DFSchemaRef, NullEquality};
use datafusion_expr::utils::can_hash;
use datafusion_expr::{
    Expr, Join, JoinConstraint, JoinType, LogicalPlan, Operator, Projection, SubqueryAlias,
    build_join_schema,
};

use super::build::Names;
use super::{Kind, Match, Plan};
use crate::facts::has_room_for_keys;
use crate::rule::{Decline, Step, ensure};
use crate::terms::{Exprs, Form, Head, Scope, Term, TermList, Terms};

/// All that a pair of rows must meet: first a conjunct for each key, then the residual's.
pub fn join_conjuncts<'a, 'e>(
    terms: &mut Terms<'a>,
    join: &'e Join,
    columns: [Exprs; 2],
    outer: &[(&DFSchema, Exprs)],
    keep: fn(&'e Expr) -> Cow<'a, Expr>,
) -> Step<TermList> {
    let Join {
        left,
        right,
        on,
        filter,
        join_type: _,
        join_constraint: _,
        schema: _,
        null_equality,
        null_aware,
        null_aware_value_keys,
    } = join;
    let inputs = [
        (left.schema().as_ref(), columns[0]),
        (right.schema().as_ref(), columns[1]),
    ];
    let operator = match null_equality {
        NullEquality::NullEqualsNothing => Operator::Eq,
        NullEquality::NullEqualsNull => Operator::IsNotDistinctFrom,
    };
    // The leading keys of `NOT IN` match unless they differ.
    let lenient = if *null_aware {
        1.max(*null_aware_value_keys)
    } else {
        0
    };
    if *null_aware {
        let is_settled = on.len() >= lenient
            && (*null_aware_value_keys > 0 || on.len() == 1)
            && operator == Operator::Eq;
        ensure(
            is_settled,
            "it is not clear which keys of a null-aware join are null-aware",
        )?;
    }
    let mut conjuncts = TermList::new();
    for (index, (left, right)) in on.iter().enumerate() {
        let left = terms.read(
            left,
            Scope {
                inputs: &inputs[..1],
                outer,
            },
            keep,
        )?;
        let right = terms.read(
            right,
            Scope {
                inputs: &inputs[1..],
                outer,
            },
            keep,
        )?;
        let equal = terms.binary(left, operator, right);
        conjuncts.push(if index < lenient {
            terms.unary(Expr::IsNotFalse, equal)
        } else {
            equal
        });
    }
    if let Some(filter) = filter {
        let residual = terms.read(
            filter,
            Scope {
                inputs: &inputs,
                outer,
            },
            keep,
        )?;
        conjuncts.extend(terms.split(&[residual], Operator::And));
    }
    Ok(conjuncts)
}

/// The plan with each column renamed whose name could mean a column of one of the others.
pub fn apart_from(others: &[Arc<LogicalPlan>], plan: Arc<LogicalPlan>) -> Step<Arc<LogicalPlan>> {
    let clashes = |other: &Arc<LogicalPlan>| {
        plan.schema().iter().any(|(qualifier, field)| {
            let mut same_name = other
                .schema()
                .iter()
                .filter(|(_, other)| other.name() == field.name());
            same_name.any(|(other, _)| qualifier.zip(other).is_none_or(|(a, b)| a.resolved_eq(b)))
        })
    };
    if !others.iter().any(clashes) {
        return Ok(plan);
    }
    let mut names = Names::of(others.iter().map(|other| other.schema().as_ref()));
    let exprs = plan
        .schema()
        .columns()
        .into_iter()
        .map(|column| names.assign(Expr::Column(column), None))
        .collect();
    Ok(Arc::new(LogicalPlan::Projection(Projection::try_new(
        exprs, plan,
    )?)))
}

/// A mark is named after the qualifier of the right input's columns, which must therefore be the
/// same whichever of them pruning keeps, and not that of an earlier mark.
fn with_one_qualifier(plan: Arc<LogicalPlan>, left: &DFSchema) -> Step<Arc<LogicalPlan>> {
    ensure(
        !plan.schema().fields().is_empty(),
        "DataFusion cannot prune a mark join over no columns",
    )?;
    let (first, _) = plan.schema().qualified_field(0);
    if first.is_some()
        && left.index_of_column_by_name(first, "mark").is_none()
        && plan
            .schema()
            .iter()
            .all(|(qualifier, _)| qualifier == first)
    {
        return Ok(plan);
    }
    let is_free = |name: &String| {
        left.iter()
            .all(|(qualifier, _)| qualifier.is_none_or(|qualifier| qualifier.table() != name))
    };
    let name = (1..)
        .map(|number| format!("__marked_{number}"))
        .find(is_free)
        .unwrap_or_default();
    Ok(Arc::new(LogicalPlan::SubqueryAlias(
        SubqueryAlias::try_new(plan, name)?,
    )))
}

impl Match<'_> {
    /// Moves out of `conjuncts` the equalities of this form that a hash join can have for keys.
    /// `lenient` asks for those under `IS NOT FALSE`.
    fn take_keys(
        &mut self,
        conjuncts: &mut TermList,
        form: Form,
        lenient: bool,
        sides: [Exprs; 2],
    ) -> TermList {
        let mut keys = TermList::new();
        conjuncts.retain(|conjunct| {
            let equality = match lenient {
                true => self
                    .terms
                    .has_form(*conjunct, Form::IsNotFalse)
                    .then(|| self.terms.child(*conjunct, 0)),
                false => Some(*conjunct),
            };
            let key = equality
                .and_then(|equality| self.terms.orient(equality, form, sides))
                .filter(|key| self.can_be_key(*key, sides));
            keys.extend(key);
            key.is_none()
        });
        keys
    }

    fn can_be_key(&mut self, equality: Term, sides: [Exprs; 2]) -> bool {
        let operands = [0, 1].map(|index| self.terms.child(equality, index));
        // A key is computed for every row, before any other conjunct can guard it.
        (0..2).all(|side| self.terms.depends_on(operands[side], sides[side]))
            && matches!(operands.map(|operand| self.terms.type_of(operand)), [Ok(a), Ok(b)] if a == b && can_hash(&a))
            && !(self.terms.can_fail(equality) && self.has_guarded_equality())
    }

    /// Whether a matched predicate has an equality that can fail and is no join key.
    fn has_guarded_equality(&mut self) -> bool {
        let residuals: TermList = self
            .residuals
            .iter()
            .flat_map(|list| self.terms.get(*list))
            .copied()
            .collect();
        residuals.into_iter().any(|conjunct| {
            matches!(
                self.terms.head(conjunct),
                Head::Binary(Operator::Eq | Operator::IsNotDistinctFrom)
            ) && self.terms.can_fail(conjunct)
        })
    }

    /// The schema of a join: a matched one's if that has the same type and input schemas.
    fn join_schema(
        &self,
        left: &LogicalPlan,
        right: &LogicalPlan,
        join_type: JoinType,
    ) -> Step<DFSchemaRef> {
        let is_like =
            |old: &LogicalPlan, new: &LogicalPlan| Arc::ptr_eq(old.schema(), new.schema());
        for node in &self.nodes {
            if let LogicalPlan::Join(old) = node.core
                && old.join_type == join_type
                && is_like(&old.left, left)
                && is_like(&old.right, right)
            {
                return Ok(Arc::clone(&old.schema));
            }
        }
        Ok(Arc::new(build_join_schema(
            left.schema(),
            right.schema(),
            &join_type,
        )?))
    }

    pub fn join(&mut self, kind: Kind, left: Plan, right: Plan, predicate: Exprs) -> Step<Plan> {
        let join_type = kind.join_type().ok_or(Decline::Shape)?;
        let sides = [left, right].map(|side| self.entry(side).columns);
        let mut residual = self.conjuncts(predicate)?;
        let mut keys = if kind == Kind::AntiJoin {
            self.take_keys(&mut residual, Form::Equal, true, sides)
        } else {
            TermList::new()
        };
        let (lenient, mut null_equality) = (keys.len(), NullEquality::NullEqualsNothing);
        keys.extend(self.take_keys(&mut residual, Form::Equal, false, sides));
        // One NULL mode covers all of a join's keys, even those that DataFusion later finds in a
        // residual that reads both inputs.
        if keys.is_empty() {
            let mut rest = residual.clone();
            let null_safe = self.take_keys(&mut rest, Form::NullSafeEqual, false, sides);
            let reads_one_side = |conjunct: &Term| {
                sides
                    .iter()
                    .any(|side| self.terms.reads_through(*conjunct, *side))
            };
            if !null_safe.is_empty() && rest.iter().all(reads_one_side) {
                (keys, residual, null_equality) = (null_safe, rest, NullEquality::NullEqualsNull);
            }
        }
        let residual = (!residual.is_empty() || (keys.is_empty() && kind != Kind::Join))
            .then(|| self.terms.chain(&residual, Operator::And));

        let left_plan = self.built_with_fixed_width(left)?;
        let right_plan = self.built_with_fixed_width(right)?;
        let mut right_plan = apart_from(std::slice::from_ref(&left_plan), right_plan)?;
        if kind == Kind::MarkJoin {
            right_plan = with_one_qualifier(right_plan, left_plan.schema())?;
        }
        let inputs = [
            (left_plan.schema().as_ref(), sides[0]),
            (right_plan.schema().as_ref(), sides[1]),
        ];
        let export = |term| self.terms.export(term, &inputs);
        let on = keys
            .iter()
            .map(|key| {
                Ok((
                    export(self.terms.child(*key, 0))?,
                    export(self.terms.child(*key, 1))?,
                ))
            })
            .collect::<Step<Vec<_>>>()?;
        ensure(
            has_room_for_keys(&on, inputs.map(|(schema, _)| schema)),
            "a computed join key has the name of a column",
        )?;
        let filter = residual.map(export).transpose()?;
        let join = Join {
            schema: self.join_schema(&left_plan, &right_plan, join_type)?,
            left: left_plan,
            right: right_plan,
            on,
            filter,
            join_type,
            join_constraint: JoinConstraint::On,
            null_equality,
            null_aware: lenient > 0,
            null_aware_value_keys: lenient,
        };
        let columns = match join_type {
            JoinType::LeftSemi | JoinType::LeftAnti => sides[0],
            JoinType::RightSemi | JoinType::RightAnti => sides[1],
            JoinType::LeftMark | JoinType::RightMark => {
                join.schema.check_names()?;
                let mark = self.terms.column(Cow::Owned(DataType::Boolean));
                let mark = self.terms.list(&[mark]);
                self.concat(&[sides[0], mark])?
            }
            JoinType::Inner | JoinType::Left | JoinType::Right | JoinType::Full => {
                self.concat(&sides)?
            }
        };
        Ok(self.add_over(left, LogicalPlan::Join(join), columns))
    }

    pub fn mark(&mut self, join: Plan) -> Step<Exprs> {
        let columns = self.entry(join).columns;
        Ok(columns.split_at(columns.len().saturating_sub(1)).1)
    }
}

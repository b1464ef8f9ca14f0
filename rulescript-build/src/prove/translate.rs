//! Gives plans, expressions and aggregates their meaning as terms.

use super::bag::{Bag, any_row};
use super::limits::{GaveUp, Result};
use super::logic::{
    all_equal, and, apply, boolean, multiply, null, num, or, real, truth_literal, value,
};
use super::scope::{Scope, field};
use super::sequence::Sequence;
use super::summand::{Summand, sum};
use super::term::{Binder, Function, Sort, Term};
use super::values::{
    arithmetic, choose_row, is_null, is_true, leaf_sorts, only, sql_and, sql_not, sql_or,
    two_valued,
};
use crate::ir::{
    Aggregate, AggregateKind, Expr, ExprKind, Lambda, Part, Plan, PlanKind, SetOperation,
    Signature, SymbolId, Type,
};

impl<'a> Scope<'a> {
    pub fn call(&self, function: &'a Lambda<Expr>, argument: &[Term]) -> Result<Vec<Term>> {
        self.enter(function, argument)?.expr(&function.body)
    }

    /// Whether a predicate is true of a row.
    pub fn holds(&self, predicate: &'a Lambda<Expr>, row: &[Term]) -> Result<Term> {
        Ok(is_true(&only(&self.call(predicate, row)?)?))
    }

    /// The rows of one result of the plan.
    pub fn plan(&self, plan: &'a Plan) -> Result<Bag> {
        Ok(self.settled(plan)?.without_order().rows)
    }

    /// One result of the plan, with its order. If it is cut, a symbol stands for the rows chosen.
    pub fn settled(&self, plan: &'a Plan) -> Result<Sequence> {
        self.settle(plan, self.sequence(plan)?)
    }

    fn settle(&self, plan: &'a Plan, sequence: Sequence) -> Result<Sequence> {
        if sequence.cut.is_none() {
            return Ok(sequence);
        }
        let slice = self.choices.slice_at(plan, self.path(), || {
            let (general, params) = self.generalized()?;
            let source = if params.is_empty() {
                sequence
            } else {
                general.sequence(plan)?
            };
            Ok((params, source))
        })?;
        Ok(slice.chosen(&self.arguments()))
    }

    /// The plan as one slice of a sorted bag.
    pub fn sequence(&self, plan: &'a Plan) -> Result<Sequence> {
        if let Some(result) = self.choices.fixed(plan) {
            return Ok(result);
        }
        let columns = leaf_sorts(&plan.row);
        let count = |count| Ok(value(only(&self.expr(count)?)?));
        let mut sequence = match &plan.kind {
            PlanKind::Symbol(symbol) => {
                let key = Vec::from_iter(self.choices.is_sorted(*symbol).then_some(Sort::Hidden));
                let rows = Bag::input(*symbol, &[], [&key[..], &columns].concat());
                Sequence {
                    key,
                    ..Sequence::unordered(rows, columns)
                }
            }
            PlanKind::Filter(keep, input) => {
                let input = self.settled(input)?;
                let rows = input
                    .rows
                    .filter(|row| self.holds(keep, &row[input.key.len()..]))?;
                Sequence { rows, ..input }
            }
            PlanKind::Project(f, input) => {
                let input = self.sequence(input)?;
                let rows = input.rows.map(|row| {
                    let (key, x) = row.split_at(input.key.len());
                    Ok([key, &self.call(f, x)?].concat())
                })?;
                Sequence {
                    rows,
                    columns,
                    ..input
                }
            }
            PlanKind::Sort(key, input) => self.sorted(key, input)?,
            PlanKind::Limit(_, input) | PlanKind::Offset(_, input)
                if self.choices.is_dropped(plan) =>
            {
                self.sequence(input)?
            }
            PlanKind::Limit(n, input) => self.sequence(input)?.limit(plan, count(n)?),
            PlanKind::Offset(n, input) => self.sequence(input)?.offset(plan, count(n)?),
            PlanKind::Let(variable, shared, body) => {
                self.sharing(variable, shared).sequence(body)?
            }
            PlanKind::Shared(variable) => {
                let (scope, shared) = self.shared(variable)?;
                scope.settled(shared)?
            }
            _ => Sequence::unordered(self.unordered(plan)?, columns),
        };
        sequence.rows = sequence.rows.tidy(self.work)?;
        Ok(sequence)
    }

    fn sorted(&self, key: &'a Lambda<Expr>, input: &'a Plan) -> Result<Sequence> {
        let (sequence, sorts) = (self.sequence(input)?, leaf_sorts(&key.body.ty));
        // Sorting a slice as it is sorted already leaves its cut free to merge with one above.
        if sequence.cut.is_some() && sequence.key == sorts {
            let keys = sequence
                .rows
                .map(|row| self.call(key, &row[sorts.len()..]))?;
            if keys
                .0
                .iter()
                .zip(&sequence.rows.0)
                .all(|(new, old)| old.row.starts_with(&new.row))
            {
                return Ok(sequence);
            }
        }
        let Sequence { rows, columns, .. } = self.settle(input, sequence)?.without_order();
        let rows = rows.map(|x| Ok([&self.call(key, x)?, x].concat()))?;
        Ok(Sequence {
            rows,
            key: sorts,
            columns,
            cut: None,
        })
    }

    /// Whether the plan has a row, which seldom depends on the rows that a slice chooses.
    fn is_inhabited(&self, plan: &'a Plan) -> Result<Term> {
        match &plan.kind {
            PlanKind::Sort(..)
            | PlanKind::Distinct(_)
            | PlanKind::Set(SetOperation::Union, _)
            | PlanKind::Project(..)
                if Part::Plan(plan).has_slice() && self.choices.fixed(plan).is_none() =>
            {
                let inputs = plan
                    .inputs()
                    .into_iter()
                    .map(|input| self.is_inhabited(input));
                Ok(or(inputs.collect::<Result<Vec<_>>>()?))
            }
            _ => self.sequence(plan)?.is_inhabited(self.work),
        }
    }

    /// The rows of an operator that neither reads nor keeps an order.
    fn unordered(&self, plan: &'a Plan) -> Result<Bag> {
        let sorts = || leaf_sorts(&plan.row);
        Ok(match &plan.kind {
            PlanKind::Empty => Bag::default(),
            PlanKind::Values(rows) => {
                let rows = rows.iter().map(|row| Ok(one_row(self.expr(row)?)));
                Bag(rows.collect::<Result<_>>()?)
            }
            PlanKind::Distinct(input) => self.plan(input)?.distinct(sorts()),
            PlanKind::Join(on, left, right) => {
                let right = self.plan(right)?;
                self.plan(left)?
                    .pair(|_| Ok(right.clone()))?
                    .filter(|x| self.holds(on, x))?
            }
            PlanKind::Apply(inner, input) => self
                .plan(input)?
                .pair(|x| self.enter(inner, x)?.plan(&inner.body))?,
            PlanKind::Set(operation, inputs) => {
                self.set_operation(*operation, inputs, &plan.row)?
            }
            PlanKind::Aggregate(key, aggregate, input) => {
                let input = self.plan(input)?;
                let (vars, group_key) = any_row(leaf_sorts(&key.body.ty));
                let group = self.group(&input, key, &group_key)?;
                let values = self.aggregate(aggregate, &aggregate.body, &group, None)?;
                Bag(vec![Summand::new(
                    vars,
                    group.is_inhabited(),
                    [group_key, values].concat(),
                )])
            }
            PlanKind::ScalarAggregate(aggregate, input) => {
                let input = self.plan(input)?;
                Bag(vec![one_row(self.aggregate(
                    aggregate,
                    &aggregate.body,
                    &input,
                    None,
                )?)])
            }
            PlanKind::Window(key, window, input) => {
                // Translated twice, so that a row and its partition have different variables.
                let (rows, others) = (self.plan(input)?, self.plan(input)?);
                rows.map(|row| {
                    let partition = self.group(&others, key, &self.call(key, row)?)?;
                    let values = self.aggregate(window, &window.body, &partition, Some(row))?;
                    Ok([row, &values].concat())
                })?
            }
            _ => return Err(GaveUp::Malformed("an operator is not expanded")),
        })
    }

    fn set_operation(
        &self,
        operation: SetOperation,
        inputs: &'a [Plan],
        row: &Type,
    ) -> Result<Bag> {
        let (first, rest) = inputs
            .split_first()
            .ok_or(GaveUp::Malformed("a set operation has no input"))?;
        rest.iter().try_fold(self.plan(first)?, |left, right| {
            let right = self.plan(right)?;
            match operation {
                SetOperation::Union => Bag([left.0, right.0].concat()),
                SetOperation::IntersectAll => left.intersect(&right, leaf_sorts(row), self.work)?,
                SetOperation::ExceptAll => left.except(&right, leaf_sorts(row), self.work)?,
            }
            .tidy(self.work)
        })
    }

    /// The rows on which `key` has the given value.
    fn group(&self, input: &Bag, key: &'a Lambda<Expr>, value: &[Term]) -> Result<Bag> {
        input
            .filter(|row| Ok(all_equal(&self.call(key, row)?, value)))?
            .tidy(self.work)
    }

    /// The value of `part` of the lambda's body over a group. A window also has a current row.
    fn aggregate(
        &self,
        lambda: &'a Lambda<Aggregate>,
        part: &'a Aggregate,
        group: &Bag,
        current: Option<&[Term]>,
    ) -> Result<Vec<Term>> {
        let argument = |expr: &'a Expr, row: &[Term]| self.enter(lambda, row)?.expr(expr);
        let (part, is_distinct) = match &part.kind {
            AggregateKind::Distinct(call) => (&**call, true),
            _ => (part, false),
        };
        let values = |expr: &'a Expr| {
            let values = group.map(|row| argument(expr, row))?;
            match (is_distinct, &part.kind) {
                (false, _) | (_, AggregateKind::Min(_) | AggregateKind::Max(_)) => Ok(values),
                _ => values.distinct(leaf_sorts(&expr.ty)).tidy(self.work),
            }
        };
        let known = |expr: &'a Expr| values(expr)?.filter(|v| Ok(self.columns().is_complete(v)));
        let count = |rows: &Bag| Ok(vec![num(boolean(false), rows.count(self.work)?)]);
        let extreme = |binder, expr: &'a Expr| {
            let (vars, value) = any_row(leaf_sorts(&expr.ty));
            let sort = self.columns().single(&value)?.sort();
            let occurs = known(expr)?.at(&value).is_inhabited();
            Ok(vec![Term::bind(binder, sort, &vars, &[occurs])])
        };
        match &part.kind {
            AggregateKind::Tuple(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.aggregate(lambda, part, group, current));
                Ok(parts.collect::<Result<Vec<_>>>()?.concat())
            }
            AggregateKind::Distinct(_) => Err(GaveUp::Malformed("`distinct` is doubled")),
            AggregateKind::CountRows => count(group),
            AggregateKind::Count(expr) => count(&known(expr)?),
            AggregateKind::Min(expr) => extreme(Binder::Min, expr),
            AggregateKind::Max(expr) => extreme(Binder::Max, expr),
            AggregateKind::Sum(expr) => {
                let mut addends = values(expr)?.0;
                for addend in &mut addends {
                    addend.weight = multiply([addend.weight.clone(), value(only(&addend.row)?)]);
                }
                Ok(vec![num(
                    !known(expr)?.is_inhabited(),
                    sum(addends, self.work)?,
                )])
            }
            AggregateKind::Apply(symbol, expr) => {
                let mut arguments = match (&self.rule.symbol(*symbol).signature, current) {
                    (Signature::Aggregate(..), _) => vec![],
                    (Signature::Window(..), Some(row)) => argument(expr, row)?,
                    _ => return Err(GaveUp::Malformed("a symbol is used as another kind")),
                };
                let (vars, value) = any_row(leaf_sorts(&expr.ty));
                let multiplicity = values(expr)?.at(&value).count(self.work)?;
                arguments.push(Term::bind(Binder::Bag, Sort::Bag, &vars, &[multiplicity]));
                Ok(apply_symbol(*symbol, &arguments, &part.ty))
            }
        }
    }

    pub fn expr(&self, expr: &'a Expr) -> Result<Vec<Term>> {
        let leaf = |expr: &'a Expr| only(&self.expr(expr)?);
        let leaves = match &expr.kind {
            ExprKind::Variable(variable) => self.variable(variable)?,
            ExprKind::Bool(value) => vec![truth_literal(*value)],
            ExprKind::Number(value) => vec![num(boolean(false), real(*value))],
            ExprKind::Null => leaf_sorts(&expr.ty).into_iter().map(null).collect(),
            ExprKind::Tuple(parts) => parts
                .iter()
                .map(|part| self.expr(part))
                .collect::<Result<Vec<_>>>()?
                .concat(),
            ExprKind::Field(tuple, index) => {
                field(&tuple.ty, &self.expr(tuple)?, *index)?.1.to_vec()
            }
            ExprKind::Apply(symbol, argument) => {
                apply_symbol(*symbol, &self.expr(argument)?, &expr.ty)
            }
            ExprKind::And(a, b) => vec![sql_and(&leaf(a)?, &leaf(b)?)],
            ExprKind::Or(a, b) => vec![sql_or(&leaf(a)?, &leaf(b)?)],
            ExprKind::Not(a) => vec![sql_not(&leaf(a)?)],
            ExprKind::Is(test, a) => vec![self.columns().test(*test, &self.expr(a)?)?],
            ExprKind::Compare(comparison, a, b) => {
                vec![
                    self.columns()
                        .compare(*comparison, &self.expr(a)?, &self.expr(b)?)?,
                ]
            }
            ExprKind::Arithmetic(operation, a, b) => {
                vec![arithmetic(*operation, leaf(a)?, leaf(b)?)]
            }
            ExprKind::If(test, yes, no) => {
                choose_row(&is_true(&leaf(test)?), self.expr(yes)?, self.expr(no)?)
            }
            ExprKind::Coalesce(first, second) => {
                let first = self.expr(first)?;
                choose_row(&and(first.iter().map(is_null)), self.expr(second)?, first)
            }
            ExprKind::Exists(plan) => vec![two_valued(self.is_inhabited(plan)?)],
        };
        leaves.iter().try_for_each(|leaf| self.work.admit(leaf))?;
        Ok(leaves)
    }
}

fn one_row(row: Vec<Term>) -> Summand {
    Summand::new(vec![], boolean(true), row)
}

pub fn apply_symbol(symbol: SymbolId, arguments: &[Term], result: &Type) -> Vec<Term> {
    let leaves = leaf_sorts(result).into_iter().enumerate();
    leaves
        .map(|(i, sort)| apply(Function::Symbol(symbol, i), sort, arguments.to_vec()))
        .collect()
}

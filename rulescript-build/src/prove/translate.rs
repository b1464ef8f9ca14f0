//! Gives plans, expressions and aggregates their meaning as terms.

use super::bag::{Bag, any_row};
use super::limits::{GaveUp, Result, Work};
use super::logic::{
    all_equal, and, apply, boolean, multiply, null, num, real, truth_literal, value,
};
use super::summand::{Summand, sum};
use super::term::{Binder, Function, Sort, Term};
use super::values::{
    Columns, arithmetic, choose_row, is_null, is_true, leaf_sorts, only, sql_and, sql_not, sql_or,
    two_valued,
};
use crate::ir::{
    Aggregate, AggregateKind, Expr, ExprKind, Lambda, Pattern, Plan, PlanKind, Rule, SetOperation,
    Signature, SymbolId, Type,
};

/// The variables in scope, and what is needed to translate within it.
#[derive(Clone)]
pub struct Scope<'a> {
    rule: &'a Rule,
    work: &'a Work,
    variables: Vec<(usize, Vec<Term>)>,
}

impl<'a> Scope<'a> {
    pub fn new(rule: &'a Rule, work: &'a Work) -> Scope<'a> {
        Scope {
            rule,
            work,
            variables: vec![],
        }
    }

    pub fn columns(&self) -> Columns<'a> {
        Columns(self.rule)
    }

    /// The scope of a lambda's body.
    fn enter<Body>(&self, lambda: &Lambda<Body>, argument: &[Term]) -> Result<Scope<'a>> {
        let mut scope = self.clone();
        scope.bind(&lambda.pattern, &lambda.parameter, argument)?;
        Ok(scope)
    }

    fn bind(&mut self, pattern: &Pattern, ty: &Type, leaves: &[Term]) -> Result<()> {
        match pattern {
            Pattern::Ignore => {}
            Pattern::Variable(variable) => self.variables.push((variable.id, leaves.to_vec())),
            Pattern::Tuple(patterns) => {
                for (index, pattern) in patterns.iter().enumerate() {
                    let (ty, leaves) = field(ty, leaves, index)?;
                    self.bind(pattern, ty, leaves)?;
                }
            }
        }
        Ok(())
    }

    pub fn call(&self, function: &Lambda<Expr>, argument: &[Term]) -> Result<Vec<Term>> {
        self.enter(function, argument)?.expr(&function.body)
    }

    /// Whether a predicate is true of a row.
    pub fn holds(&self, predicate: &Lambda<Expr>, row: &[Term]) -> Result<Term> {
        Ok(is_true(&only(&self.call(predicate, row)?)?))
    }

    pub fn plan(&self, plan: &Plan) -> Result<Bag> {
        let sorts = || leaf_sorts(&plan.row);
        let bag = match &plan.kind {
            PlanKind::Symbol(symbol) => Bag::input(*symbol, sorts()),
            PlanKind::Empty => Bag::default(),
            PlanKind::Values(rows) => {
                let rows = rows.iter().map(|row| Ok(one_row(self.expr(row)?)));
                Bag(rows.collect::<Result<_>>()?)
            }
            PlanKind::Filter(keep, input) => self.plan(input)?.filter(|x| self.holds(keep, x))?,
            PlanKind::Project(f, input) => self.plan(input)?.map(|x| self.call(f, x))?,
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
            PlanKind::Sort(..) | PlanKind::Limit(..) | PlanKind::Offset(..) => {
                return Err(GaveUp::Order);
            }
            PlanKind::Call(_) => return Err(GaveUp::Malformed("an operator is not expanded")),
        };
        bag.tidy(self.work)
    }

    fn set_operation(&self, operation: SetOperation, inputs: &[Plan], row: &Type) -> Result<Bag> {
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
    fn group(&self, input: &Bag, key: &Lambda<Expr>, value: &[Term]) -> Result<Bag> {
        input
            .filter(|row| Ok(all_equal(&self.call(key, row)?, value)))?
            .tidy(self.work)
    }

    /// The value of `part` of the lambda's body over a group. A window also has a current row.
    fn aggregate(
        &self,
        lambda: &Lambda<Aggregate>,
        part: &Aggregate,
        group: &Bag,
        current: Option<&[Term]>,
    ) -> Result<Vec<Term>> {
        let argument = |expr: &Expr, row: &[Term]| self.enter(lambda, row)?.expr(expr);
        let (part, is_distinct) = match &part.kind {
            AggregateKind::Distinct(call) => (&**call, true),
            _ => (part, false),
        };
        let values = |expr: &Expr| {
            let values = group.map(|row| argument(expr, row))?;
            match (is_distinct, &part.kind) {
                (false, _) | (_, AggregateKind::Min(_) | AggregateKind::Max(_)) => Ok(values),
                _ => values.distinct(leaf_sorts(&expr.ty)).tidy(self.work),
            }
        };
        let known = |expr: &Expr| values(expr)?.filter(|v| Ok(self.columns().is_complete(v)));
        let count = |rows: &Bag| Ok(vec![num(boolean(false), rows.count(self.work)?)]);
        let extreme = |binder, expr: &Expr| {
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

    pub fn expr(&self, expr: &Expr) -> Result<Vec<Term>> {
        let leaf = |expr: &Expr| only(&self.expr(expr)?);
        let leaves = match &expr.kind {
            ExprKind::Variable(variable) => {
                let binding = self.variables.iter().rfind(|(id, _)| *id == variable.id);
                binding
                    .ok_or(GaveUp::Malformed("a variable is not bound"))?
                    .1
                    .clone()
            }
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
            ExprKind::Exists(plan) => vec![two_valued(self.plan(plan)?.is_inhabited())],
        };
        leaves.iter().try_for_each(|leaf| self.work.admit(leaf))?;
        Ok(leaves)
    }
}

fn one_row(row: Vec<Term>) -> Summand {
    Summand::new(vec![], boolean(true), row)
}

fn apply_symbol(symbol: SymbolId, arguments: &[Term], result: &Type) -> Vec<Term> {
    let leaves = leaf_sorts(result).into_iter().enumerate();
    leaves
        .map(|(i, sort)| apply(Function::Symbol(symbol, i), sort, arguments.to_vec()))
        .collect()
}

/// The type and the leaves of one part of a tuple.
fn field<'t>(tuple: &'t Type, leaves: &'t [Term], index: usize) -> Result<(&'t Type, &'t [Term])> {
    let malformed = GaveUp::Malformed("a pattern does not fit its value");
    let Type::Tuple(parts) = tuple else {
        return Err(malformed);
    };
    let part = parts.get(index).ok_or(malformed)?;
    let start: usize = parts[..index].iter().map(|part| part.leaves().len()).sum();
    Ok((
        part,
        leaves
            .get(start..start + part.leaves().len())
            .ok_or(malformed)?,
    ))
}

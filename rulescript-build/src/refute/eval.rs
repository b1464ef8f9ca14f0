//! Runs plans row by row, straight from the language's definition.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::choices::Choices;
use super::instance::{Instance, Read};
use super::listing::Listing;
use super::number::Number;
use super::sampler::Sampler;
use super::value::{self, Value};
use crate::ir::{
    Aggregate, AggregateKind, Arithmetic, Comparison, Expr, ExprKind, Lambda, Part, Pattern, Plan,
    PlanKind, Rule, SetOperation, Signature, SymbolId, Test, Type,
};

/// Evaluation gave up, so the instance shows nothing: it ran out of fuel, a number overflowed, or
/// a symbol met an argument on which it is undefined.
#[derive(Clone, Copy, Debug)]
pub struct GaveUp;

pub type Evaluated<T> = Result<T, GaveUp>;

/// Evaluates on one instance.
pub struct Evaluator<'a, 's> {
    rule: &'a Rule,
    pub instance: &'a mut Instance,
    /// What has been looked up so far, in order.
    pub reads: Vec<Read>,
    /// The steps left. Each expression evaluated and each row yielded takes one.
    pub fuel: usize,
    /// Chooses a symbol's result the first time that it is needed. A replay has none.
    sampler: Option<&'a mut Sampler<'s>>,
    /// The variables in scope by id, innermost last.
    scope: Vec<(usize, Value)>,
    /// The results of the enclosing `Let`s by id.
    shared: Vec<(usize, Listing)>,
    choices: Choices,
}

impl<'a, 's> Evaluator<'a, 's> {
    pub fn new(
        rule: &'a Rule,
        instance: &'a mut Instance,
        sampler: Option<&'a mut Sampler<'s>>,
        fuel: usize,
    ) -> Self {
        Evaluator {
            rule,
            instance,
            reads: Vec::new(),
            fuel,
            sampler,
            scope: Vec::new(),
            shared: Vec::new(),
            choices: Choices::default(),
        }
    }

    pub fn spend(&mut self, steps: usize) -> Evaluated<()> {
        self.fuel = self.fuel.saturating_sub(steps);
        if self.fuel == 0 { Err(GaveUp) } else { Ok(()) }
    }

    /// The rows of one result of the plan, in an order that means nothing.
    pub fn plan(&mut self, plan: &Plan) -> Evaluated<Vec<Value>> {
        Ok(self.listing(plan)?.into_rows())
    }

    /// One result of the plan, by the current choices, with all the orders that it may come in.
    pub fn listing(&mut self, plan: &Plan) -> Evaluated<Listing> {
        let listing = match &plan.kind {
            PlanKind::Symbol(id) => {
                self.reads.push(Read::Table(*id));
                self.instance.listing(*id)
            }
            PlanKind::Filter(predicate, input) => self
                .listing(input)?
                .filter_map(|row| Ok(self.accepts(predicate, &row)?.then_some(row)))?,
            PlanKind::Project(function, input) => self
                .listing(input)?
                .filter_map(|row| self.call(function, &row).map(Some))?,
            PlanKind::Sort(key, input) => {
                let mut ties = Vec::from_iter(self.groups(key, input)?);
                ties.sort_by(|(a, _), (b, _)| self.instance.collations.compare(a, b));
                Listing::of_ties(ties.into_iter().map(|(_, rows)| rows))
            }
            PlanKind::Limit(count, input) => {
                let count = self.count(count)?;
                self.listing(input)?.slice(0..count, &mut self.choices)
            }
            PlanKind::Offset(count, input) => {
                let count = self.count(count)?;
                self.listing(input)?
                    .slice(count..usize::MAX, &mut self.choices)
            }
            PlanKind::Let(variable, shared, body) => {
                let shared = self.listing(shared)?;
                self.shared.push((variable.id, shared));
                let listing = self.listing(body);
                self.shared.pop();
                return listing;
            }
            PlanKind::Shared(variable) => {
                let binding = self.shared.iter().rfind(|(id, _)| *id == variable.id);
                binding.ok_or(GaveUp)?.1.clone()
            }
            _ => Listing::of_ties([self.unordered(plan)?]),
        };
        self.spend(1 + listing.len())?;
        Ok(listing)
    }

    /// Runs a job once for each way in which the `Limit`s and `Offset`s that it meets can choose.
    pub fn every_way<T>(
        &mut self,
        mut job: impl FnMut(&mut Self) -> Evaluated<T>,
    ) -> Evaluated<Vec<T>> {
        let outer = std::mem::take(&mut self.choices);
        let mut results = vec![job(self)?];
        while self.choices.advance() {
            results.push(job(self)?);
        }
        self.choices = outer;
        Ok(results)
    }

    fn count(&mut self, count: &Expr) -> Evaluated<usize> {
        self.expr(count)?.as_natural().ok_or(GaveUp)
    }

    /// Whether the plan has a row. Choices that make no difference to that are not remembered.
    fn exists(&mut self, plan: &Plan) -> Evaluated<bool> {
        let answers = self.every_way(|this| Ok(this.listing(plan)?.len() > 0))?;
        Ok(match answers.contains(&!answers[0]) {
            true => self.choices.choose(2) == 0,
            false => answers[0],
        })
    }

    /// The rows of an operator that yields them in any order.
    fn unordered(&mut self, plan: &Plan) -> Evaluated<Vec<Value>> {
        let mut rows = Vec::new();
        match &plan.kind {
            PlanKind::Empty => {}
            PlanKind::Values(exprs) => {
                for expr in exprs {
                    rows.push(self.expr(expr)?);
                }
            }
            PlanKind::Distinct(input) => rows.extend(BTreeSet::from_iter(self.plan(input)?)),
            PlanKind::Join(on, left, right) => {
                let (left, right) = (self.plan(left)?, self.plan(right)?);
                for x in &left {
                    for y in &right {
                        let row = Value::pair(x.clone(), y.clone());
                        if self.accepts(on, &row)? {
                            rows.push(row);
                        }
                    }
                }
            }
            PlanKind::Set(operation, inputs) => {
                let (first, others) = inputs.split_first().ok_or(GaveUp)?;
                rows = self.plan(first)?;
                for other in others {
                    rows = combine(*operation, rows, self.plan(other)?);
                }
            }
            PlanKind::Aggregate(key, value, input) => {
                for (key, group) in self.groups(key, input)? {
                    rows.push(Value::pair(
                        key,
                        self.aggregate(&value.pattern, &value.body, &group, None)?,
                    ));
                }
            }
            PlanKind::ScalarAggregate(value, input) => {
                let group = self.plan(input)?;
                rows.push(self.aggregate(&value.pattern, &value.body, &group, None)?);
            }
            PlanKind::Apply(inner, input) => {
                for x in self.plan(input)? {
                    let matches = self.with(&inner.pattern, &x, |this| this.plan(&inner.body))?;
                    rows.extend(matches.into_iter().map(|y| Value::pair(x.clone(), y)));
                }
            }
            PlanKind::Window(key, value, input) => {
                for partition in self.groups(key, input)?.into_values() {
                    for row in &partition {
                        let value =
                            self.aggregate(&value.pattern, &value.body, &partition, Some(row))?;
                        rows.push(Value::pair(row.clone(), value));
                    }
                }
            }
            _ => return Err(GaveUp),
        }
        Ok(rows)
    }

    pub fn call(&mut self, function: &Lambda<Expr>, argument: &Value) -> Evaluated<Value> {
        self.with(&function.pattern, argument, |this| {
            this.expr(&function.body)
        })
    }

    pub fn accepts(&mut self, predicate: &Lambda<Expr>, row: &Value) -> Evaluated<bool> {
        Ok(self.call(predicate, row)? == Value::Bool(Some(true)))
    }

    pub fn truth(&mut self, expr: &Expr) -> Evaluated<Option<bool>> {
        match self.expr(expr)? {
            Value::Bool(truth) => Ok(truth),
            _ => Err(GaveUp),
        }
    }

    pub fn expr(&mut self, expr: &Expr) -> Evaluated<Value> {
        self.spend(1)?;
        Ok(match &expr.kind {
            ExprKind::Variable(variable) => {
                let binding = self.scope.iter().rfind(|(id, _)| *id == variable.id);
                binding.ok_or(GaveUp)?.1.clone()
            }
            ExprKind::Bool(truth) => Value::Bool(Some(*truth)),
            ExprKind::Number(number) => Value::Num(Some(Number::integer(*number))),
            ExprKind::Null => self.instance.null(&expr.ty),
            ExprKind::Tuple(parts) => match &parts[..] {
                [first, second] => Value::pair(self.expr(first)?, self.expr(second)?),
                _ => Value::Tuple(
                    parts
                        .iter()
                        .map(|part| self.expr(part))
                        .collect::<Evaluated<_>>()?,
                ),
            },
            ExprKind::Field(tuple, index) => {
                self.expr(tuple)?.parts().get(*index).ok_or(GaveUp)?.clone()
            }
            ExprKind::Apply(symbol, argument) => {
                let argument = self.expr(argument)?;
                self.apply(*symbol, argument, &expr.ty)?
            }
            // Stopping early leaves calls that do not matter out of a counterexample.
            ExprKind::And(left, right) => Value::Bool(match self.truth(left)? {
                Some(false) => Some(false),
                left => value::and(left, self.truth(right)?),
            }),
            ExprKind::Or(left, right) => Value::Bool(match self.truth(left)? {
                Some(true) => Some(true),
                left => value::or(left, self.truth(right)?),
            }),
            ExprKind::Not(operand) => Value::Bool(value::not(self.truth(operand)?)),
            ExprKind::Is(test, operand) => Value::Bool(Some(passes(*test, &self.expr(operand)?))),
            ExprKind::Compare(comparison, left, right) => {
                Value::Bool(compare(*comparison, &self.expr(left)?, &self.expr(right)?))
            }
            ExprKind::Arithmetic(operation, left, right) => {
                calculate(*operation, &self.expr(left)?, &self.expr(right)?)?
            }
            ExprKind::If(condition, then, otherwise) => match self.truth(condition)? {
                Some(true) => self.expr(then)?,
                _ => self.expr(otherwise)?,
            },
            ExprKind::Coalesce(first, second) => match self.expr(first)? {
                first if first.is_null() => self.expr(second)?,
                first => first,
            },
            ExprKind::Exists(plan) => Value::Bool(Some(self.exists(plan)?)),
        })
    }

    /// The aggregate over a group. In a window, `current` is the row that it is computed for.
    fn aggregate(
        &mut self,
        pattern: &Pattern,
        aggregate: &Aggregate,
        group: &[Value],
        current: Option<&Value>,
    ) -> Evaluated<Value> {
        let count = |count: usize| Value::Num(Some(Number::integer(count as i64)));
        let null = self.instance.null(&aggregate.ty);
        let mut present = |expr| -> Evaluated<_> {
            Ok(self
                .on_each(pattern, expr, group)?
                .into_iter()
                .filter(Value::is_not_null))
        };
        Ok(match &aggregate.kind {
            AggregateKind::CountRows => count(group.len()),
            AggregateKind::Count(expr) => count(present(expr)?.count()),
            AggregateKind::Min(expr) => present(expr)?.min().unwrap_or(null),
            AggregateKind::Max(expr) => present(expr)?.max().unwrap_or(null),
            AggregateKind::Sum(expr) => {
                let mut terms = present(expr)?;
                let first = terms.next().unwrap_or(null);
                terms.try_fold(first, |sum, term| calculate(Arithmetic::Add, &sum, &term))?
            }
            AggregateKind::Distinct(call) => {
                let [Part::Expr(operand)] = Part::Aggregate(call).children()[..] else {
                    return Err(GaveUp);
                };
                let values = self.on_each(pattern, operand, group)?;
                let row_by_value: BTreeMap<_, _> = values.into_iter().zip(group).collect();
                let rows: Vec<_> = row_by_value.into_values().cloned().collect();
                self.aggregate(pattern, call, &rows, current)?
            }
            AggregateKind::Tuple(parts) => Value::Tuple(
                (parts.iter())
                    .map(|part| self.aggregate(pattern, part, group, current))
                    .collect::<Evaluated<_>>()?,
            ),
            AggregateKind::Apply(symbol, expr) => {
                let mut argument = Value::bag(self.on_each(pattern, expr, group)?);
                if let Some(row) = current.filter(|_| self.is_window(*symbol)) {
                    argument =
                        Value::pair(self.with(pattern, row, |this| this.expr(expr))?, argument);
                }
                self.apply(*symbol, argument, &aggregate.ty)?
            }
        })
    }

    fn is_window(&self, symbol: SymbolId) -> bool {
        matches!(self.rule.symbol(symbol).signature, Signature::Window(..))
    }

    fn apply(&mut self, symbol: SymbolId, argument: Value, result_type: &Type) -> Evaluated<Value> {
        let result = match self.instance.result(symbol, &argument) {
            Some(result) => result.clone(),
            None => {
                let sampler = self.sampler.as_mut().ok_or(GaveUp)?;
                let result = sampler.value(symbol, result_type, self.instance);
                self.instance.define(symbol, &argument, result.clone());
                result
            }
        };
        self.reads.push(Read::Call(symbol, argument));
        Ok(result)
    }

    fn groups(
        &mut self,
        key: &Lambda<Expr>,
        input: &Plan,
    ) -> Evaluated<BTreeMap<Value, Vec<Value>>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for row in self.plan(input)? {
            groups.entry(self.call(key, &row)?).or_default().push(row);
        }
        Ok(groups)
    }

    fn on_each(&mut self, pattern: &Pattern, expr: &Expr, rows: &[Value]) -> Evaluated<Vec<Value>> {
        rows.iter()
            .map(|row| self.with(pattern, row, |this| this.expr(expr)))
            .collect()
    }

    /// Runs `body` with the pattern's variables bound to the value's parts.
    fn with<T>(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.scope.len();
        self.bind(pattern, value);
        let result = body(self);
        self.scope.truncate(outer);
        result
    }

    fn bind(&mut self, pattern: &Pattern, value: &Value) {
        match pattern {
            Pattern::Ignore => {}
            Pattern::Variable(variable) => self.scope.push((variable.id, value.clone())),
            Pattern::Tuple(patterns) => {
                for (pattern, part) in patterns.iter().zip(value.parts()) {
                    self.bind(pattern, part);
                }
            }
        }
    }
}

fn combine(operation: SetOperation, mut left: Vec<Value>, right: Vec<Value>) -> Vec<Value> {
    if operation == SetOperation::Union {
        left.extend(right);
        return left;
    }
    // Each row on the right is the twin of at most one on the left.
    let mut twins = BTreeMap::<Value, isize>::new();
    for row in right {
        *twins.entry(row).or_default() += 1;
    }
    left.retain(|row| {
        let has_twin = twins.get_mut(row).is_some_and(|unused| {
            *unused -= 1;
            *unused >= 0
        });
        has_twin == (operation == SetOperation::IntersectAll)
    });
    left
}

fn passes(test: Test, value: &Value) -> bool {
    match test {
        Test::Null => value.is_null(),
        Test::NotNull => value.is_not_null(),
        Test::True => *value == Value::Bool(Some(true)),
        Test::NotTrue => *value != Value::Bool(Some(true)),
        Test::False => *value == Value::Bool(Some(false)),
        Test::NotFalse => *value != Value::Bool(Some(false)),
    }
}

fn compare(comparison: Comparison, left: &Value, right: &Value) -> Option<bool> {
    let order = || (left.is_not_null() && right.is_not_null()).then(|| left.cmp(right));
    match comparison {
        Comparison::Equal => left.equals(right),
        Comparison::NotEqual => value::not(left.equals(right)),
        Comparison::NullSafeEqual => Some(left == right),
        Comparison::Less => order().map(Ordering::is_lt),
        Comparison::LessOrEqual => order().map(Ordering::is_le),
        Comparison::Greater => order().map(Ordering::is_gt),
        Comparison::GreaterOrEqual => order().map(Ordering::is_ge),
    }
}

fn calculate(operation: Arithmetic, left: &Value, right: &Value) -> Evaluated<Value> {
    let (&Value::Num(Some(left)), &Value::Num(Some(right))) = (left, right) else {
        return Ok(Value::Num(None));
    };
    let result = match operation {
        Arithmetic::Add => left.add(right),
        Arithmetic::Subtract => left.subtract(right),
        Arithmetic::Multiply => left.multiply(right),
    };
    result.map(|result| Value::Num(Some(result))).ok_or(GaveUp)
}

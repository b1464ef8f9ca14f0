//! Checks a rule's constraints on an instance, and says what is to blame where one fails.

use std::collections::{BTreeMap, BTreeSet};

use super::eval::{Evaluated, Evaluator, GaveUp};
use super::instance::Read;
use super::survey::{inspects_all_numbers, is_unbounded};
use super::value::{Columns, Value};
use crate::ir::{Constraint, Expr, ExprKind, Lambda, Plan, PlanKind, SymbolId, Type};

/// One place where a constraint fails, as the pieces of the instance that could be changed to mend it.
pub type Violation = Vec<Read>;

/// A function's result on one row or value, and what the result depends on.
struct Image {
    value: Value,
    reads: Vec<Read>,
}

impl Evaluator<'_, '_> {
    /// Where a constraint on the rows at hand fails. `forall` and `injective` are not of that kind.
    pub fn violations_on_rows(&mut self, constraint: &Constraint) -> Evaluated<Vec<Violation>> {
        Ok(match constraint {
            Constraint::Key(key, plan) => collisions(self.on_rows(key, plan)?),
            Constraint::Unique(key, plan) => {
                let mut keys = self.on_rows(key, plan)?;
                keys.retain(|key| key.value.is_not_null());
                collisions(keys)
            }
            Constraint::Every(predicate, plan) => untrue(self.on_rows(predicate, plan)?),
            Constraint::References(sides) => {
                let [(foreign_key, child), (key, parent)] = &**sides;
                let start = self.reads.len();
                let keys: BTreeSet<_> = self
                    .on_rows(key, parent)?
                    .into_iter()
                    .map(|key| key.value)
                    .collect();
                let parent_reads = self.reads[start..].to_vec();
                let mut dangling = self.on_rows(foreign_key, child)?;
                dangling.retain(|row| row.value.is_not_null() && !keys.contains(&row.value));
                self.spend(dangling.len() * parent_reads.len())?;
                dangling
                    .into_iter()
                    .map(|row| [row.reads, parent_reads.clone()].concat())
                    .collect()
            }
            Constraint::Holds(predicate) => {
                let start = self.reads.len();
                match self.truth(predicate)? {
                    Some(true) => Vec::new(),
                    _ => vec![self.reads[start..].to_vec()],
                }
            }
            Constraint::Forall(_) | Constraint::Injective(_) => Vec::new(),
        })
    }

    /// Where a count is not what the rule may assume. One that the right side computes may be NULL
    /// or negative, which is then the rule's mistake.
    pub fn violations_by_counts(
        &mut self,
        [from, to]: &[Vec<&Expr>; 2],
    ) -> Evaluated<Vec<Violation>> {
        let computed = to
            .iter()
            .map(|count| (count, !matches!(count.kind, ExprKind::Apply(..))));
        let mut violations = Vec::new();
        for (count, is_computed) in from.iter().map(|count| (count, false)).chain(computed) {
            let start = self.reads.len();
            let is_allowed = match self.expr(count)? {
                Value::Num(number) if is_computed => {
                    number.is_none_or(|number| number.as_integer().is_some())
                }
                value => value.as_natural().is_some(),
            };
            if !is_allowed {
                violations.push(self.reads[start..].to_vec());
            }
        }
        Ok(violations)
    }

    /// Where a `forall` or an `injective` fails, trying every value.
    pub fn violations_on_all_values(
        &mut self,
        constraint: &Constraint,
    ) -> Evaluated<Vec<Violation>> {
        Ok(match constraint {
            Constraint::Forall(predicate) if !inspects_all_numbers(constraint) => {
                untrue(self.on_all_values(predicate, 1)?)
            }
            Constraint::Forall(predicate) => untrue(self.on_all_orders(predicate, 1)?),
            Constraint::Injective(function) => collisions(self.on_all_orders(function, 2)?),
            _ => Vec::new(),
        })
    }

    /// Where an injective symbol has given one result for two of the arguments that it has met.
    pub fn violations_on_calls(
        &mut self,
        symbol: SymbolId,
        result: &Type,
    ) -> Evaluated<Vec<Violation>> {
        // A type that has no columns in this instance leaves no room for the other arguments.
        if !is_unbounded(result, &|id| self.instance.domains[id.0].is_unbounded()) {
            return Err(GaveUp);
        }
        let calls = self.instance.functions[symbol.0].iter();
        Ok(collisions(calls.map(|(argument, result)| Image {
            value: result.clone(),
            reads: vec![Read::Call(symbol, argument.clone())],
        })))
    }

    fn on_rows(&mut self, function: &Lambda<Expr>, plan: &Plan) -> Evaluated<Vec<Image>> {
        let start = self.reads.len();
        let rows = self.plan(plan)?;
        let plan_reads = self.reads[start..].to_vec();
        self.spend(rows.len() * plan_reads.len())?;
        let mut images = Vec::new();
        for row in rows {
            let mut image = self.image(function, &row)?;
            match plan.kind {
                PlanKind::Symbol(table) => image.reads.push(Read::Row(table, row)),
                _ => image.reads.extend_from_slice(&plan_reads),
            }
            images.push(image);
        }
        Ok(images)
    }

    /// The function's results on enough values to put the numbers in `copies` of its argument in
    /// every order.
    fn on_all_orders(&mut self, function: &Lambda<Expr>, copies: usize) -> Evaluated<Vec<Image>> {
        let numbers = function
            .parameter
            .leaves()
            .iter()
            .filter(|leaf| ***leaf == Type::Num)
            .count();
        let start = self.reads.len();
        let images = self.on_all_values(function, copies * numbers)?;
        if numbers > 0 && !self.reads[start..].iter().all(|read| self.is_on_grid(read)) {
            return Err(GaveUp);
        }
        Ok(images)
    }

    fn on_all_values(&mut self, function: &Lambda<Expr>, per_gap: usize) -> Evaluated<Vec<Image>> {
        let values = self.all_values(&function.parameter, per_gap)?;
        values
            .iter()
            .map(|value| self.image(function, value))
            .collect()
    }

    fn is_on_grid(&self, read: &Read) -> bool {
        let on_grid = |value| self.instance.grid.marks_all_of(value);
        match read {
            Read::Table(table) | Read::Row(table, _) => {
                self.instance.tables[table.0].iter().all(on_grid)
            }
            Read::Call(symbol, argument) => {
                self.instance.result(*symbol, argument).is_some_and(on_grid)
            }
        }
    }

    fn all_values(&mut self, ty: &Type, per_gap: usize) -> Evaluated<Vec<Value>> {
        Ok(match ty {
            Type::Bool => [Some(true), Some(false), None].map(Value::Bool).into(),
            Type::Num => {
                let numbers = self.instance.grid.representatives(per_gap).ok_or(GaveUp)?;
                numbers
                    .into_iter()
                    .map(Some)
                    .chain([None])
                    .map(Value::Num)
                    .collect()
            }
            Type::Symbol(id) => {
                let domain = self.instance.domains[id.0];
                let columns = vec![Vec::from_iter(0..=domain.atoms); domain.width];
                self.product(&columns)?
                    .into_iter()
                    .map(|cells| Value::Columns(Columns::new(*id, cells)))
                    .collect()
            }
            Type::Tuple(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.all_values(part, per_gap))
                    .collect::<Evaluated<Vec<_>>>()?;
                self.product(&parts)?
                    .into_iter()
                    .map(|parts| Value::Tuple(parts.into()))
                    .collect()
            }
        })
    }

    /// Every way to take one option from each list.
    fn product<T: Clone>(&mut self, lists: &[Vec<T>]) -> Evaluated<Vec<Vec<T>>> {
        let mut choices = vec![Vec::new()];
        for options in lists {
            self.spend(4 * choices.len() * options.len())?;
            let extend =
                |chosen: &Vec<T>, option: &T| chosen.iter().chain([option]).cloned().collect();
            choices = choices
                .iter()
                .flat_map(|chosen| options.iter().map(|option| extend(chosen, option)))
                .collect();
        }
        Ok(choices)
    }

    fn image(&mut self, function: &Lambda<Expr>, argument: &Value) -> Evaluated<Image> {
        let start = self.reads.len();
        let value = self.call(function, argument)?;
        Ok(Image {
            value,
            reads: self.reads[start..].to_vec(),
        })
    }
}

fn untrue(images: Vec<Image>) -> Vec<Violation> {
    let failures = images
        .into_iter()
        .filter(|image| image.value != Value::Bool(Some(true)));
    failures.map(|image| image.reads).collect()
}

/// A violation for each image that is null-safe equal to an earlier one.
fn collisions(images: impl IntoIterator<Item = Image>) -> Vec<Violation> {
    let mut first = BTreeMap::<Value, Vec<Read>>::new();
    let mut violations = Vec::new();
    for Image { value, reads } in images {
        match first.get(&value) {
            Some(earlier) => violations.push([&reads[..], earlier].concat()),
            None => drop(first.insert(value, reads)),
        }
    }
    violations
}

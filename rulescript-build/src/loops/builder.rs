//! Numbers columns and builds the model engine's plans.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::expr::{Expr, conjuncts};
use super::plan::{Operator, Plan, View};
use crate::lower::{Form, Kind};

#[derive(Default)]
pub struct Builder {
    columns: usize,
    definitions: FxHashMap<Expr, Expr>,
}

/// For each item, the entry of `to` at the position where `from` has it.
pub fn translate(items: &[Expr], from: &[Expr], to: &[Expr]) -> Option<Vec<Expr>> {
    let mut pairs: Vec<_> = from.iter().zip(to).collect();
    let take = |item: &Expr| {
        let position = pairs.iter().position(|(known, _)| known.is_same(item))?;
        Some(pairs.remove(position).1.clone())
    };
    items.iter().map(take).collect()
}

/// A node that has the columns of its input.
pub fn passing(kind: Kind, lists: &[&[Expr]], input: &View) -> Option<View> {
    View::new(
        Operator::Known(kind),
        lists,
        &[input],
        input.columns.clone(),
    )
}

pub fn filter(input: &View, predicate: &[Expr]) -> Option<View> {
    match &conjuncts(predicate)[..] {
        [] => Some(input.clone()),
        conjuncts => passing(Kind::Filter, &[conjuncts], input),
    }
}

pub fn distinct(input: &View) -> Option<View> {
    passing(Kind::Aggregate, &[&input.columns, &[]], input)
}

pub fn slice(kind: Kind, input: &View, count: &[Expr]) -> Option<View> {
    match count.first()?.constant().filter(|count| *count >= 0)? {
        0 if kind == Kind::Offset => Some(input.clone()),
        count => passing(kind, &[&[Expr::form(Form::Number(count), [])]], input),
    }
}

/// The plan with just these of its columns.
pub fn select(input: &View, row: &[Expr]) -> Option<View> {
    if input.columns == row {
        return Some(input.clone());
    }
    let (plan, positions) = (&input.plan, input.positions(row)?);
    let chosen = || {
        positions
            .iter()
            .map(|position| position.over(&plan.lists[0]))
            .collect()
    };
    let (kind, lists, inputs) = match plan.kind() {
        Some(Kind::Empty) => (Kind::Empty, Vec::new(), Vec::new()),
        Some(kind @ (Kind::Project | Kind::Values)) => (kind, vec![chosen()], plan.inputs.clone()),
        _ => (Kind::Project, vec![positions], vec![Rc::clone(plan)]),
    };
    let plan = Plan::new(Operator::Known(kind), lists, inputs, row.len());
    Some(View {
        plan,
        columns: row.to_vec(),
        is_rest: false,
    })
}

pub fn set_operation(kind: Kind, inputs: &[&View], rows: &[Vec<Expr>]) -> Option<View> {
    let columns = rows.first()?.clone();
    let mut plans = Vec::new();
    for (input, row) in inputs.iter().zip(rows) {
        let input = select(input, row).filter(|_| row.len() == columns.len())?;
        if input.is_rest && matches!(kind, Kind::Union | Kind::UnionDistinct) {
            plans.extend(input.plan.inputs.iter().cloned());
        } else {
            plans.push(input.plan);
        }
    }
    let plan = Plan::new(Operator::Known(kind), Vec::new(), plans, columns.len());
    Some(View {
        plan,
        columns,
        is_rest: false,
    })
}

impl Builder {
    pub fn fresh(&mut self, count: usize) -> Vec<Expr> {
        self.columns += count;
        (self.columns - count..self.columns)
            .map(Expr::column)
            .collect()
    }

    pub fn define(&mut self, list: &[Expr]) -> Vec<Expr> {
        let columns = self.fresh(list.len());
        self.definitions
            .extend(columns.iter().cloned().zip(list.iter().cloned()));
        columns
    }

    fn definitions(&self, columns: &[Expr]) -> Option<Vec<Expr>> {
        columns
            .iter()
            .map(|column| self.definitions.get(column).cloned())
            .collect()
    }

    pub fn project(&self, input: &View, columns: &[Expr]) -> Option<View> {
        let is_unit = input.plan.is(Kind::Values) && input.columns.is_empty();
        let (kind, inputs): (_, &[&View]) = if is_unit {
            (Kind::Values, &[])
        } else {
            (Kind::Project, &[input])
        };
        View::new(
            Operator::Known(kind),
            &[&self.definitions(columns)?],
            inputs,
            columns.to_vec(),
        )
    }

    /// A scalar aggregate if there is no key.
    pub fn aggregate(&self, input: &View, keys: &[Expr], values: &[Expr]) -> Option<View> {
        let kind = if keys.is_empty() {
            Kind::ScalarAggregate
        } else {
            Kind::Aggregate
        };
        let lists = [&self.definitions(keys)?[..], &self.definitions(values)?];
        View::new(
            Operator::Known(kind),
            &lists,
            &[input],
            [keys, values].concat(),
        )
    }

    pub fn window(&self, input: &View, keys: &[Expr], values: &[Expr]) -> Option<View> {
        if values.is_empty() {
            return Some(input.clone());
        }
        let columns = [&input.columns, values].concat();
        View::new(
            Operator::Known(Kind::Window),
            &[keys, &self.definitions(values)?],
            &[input],
            columns,
        )
    }

    pub fn join(
        &mut self,
        kind: Kind,
        left: &View,
        right: &View,
        predicate: &[Expr],
    ) -> Option<View> {
        let columns = match kind {
            Kind::SemiJoin | Kind::AntiJoin => left.columns.clone(),
            Kind::RightSemiJoin | Kind::RightAntiJoin => right.columns.clone(),
            Kind::MarkJoin => [left.columns.clone(), self.fresh(1)].concat(),
            _ => [&left.columns[..], &right.columns].concat(),
        };
        View::new(
            Operator::Known(kind),
            &[&conjuncts(predicate)],
            &[left, right],
            columns,
        )
    }

    pub fn user(
        &mut self,
        name: &str,
        inputs: &[View],
        arguments: &[Vec<Expr>],
        width: usize,
    ) -> Option<View> {
        let lists: Vec<&[Expr]> = arguments.iter().map(Vec::as_slice).collect();
        View::new(
            Operator::User(name.to_owned()),
            &lists,
            &Vec::from_iter(inputs),
            self.fresh(width),
        )
    }
}

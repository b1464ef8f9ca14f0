//! Takes the model engine's plans apart, numbering their columns from the root down.

use std::rc::Rc;

use super::builder::Builder;
use super::expr::Expr;
use super::plan::{Operator, Plan, View};
use crate::lower::Kind;

/// A node that has passed its test.
pub struct Tested {
    pub view: View,
    pub inputs: Vec<View>,
}

impl Tested {
    /// Tests the plan, or what is under its selections if it is an input of a tested node.
    pub fn new(
        at: &View,
        is_root: bool,
        wanted: &Operator,
        builder: &mut Builder,
    ) -> Option<Tested> {
        let fits = |plan: &Plan| match wanted {
            Operator::Known(kind) => plan.is(*kind),
            _ => plan.operator == *wanted,
        };
        let mut view = at.clone();
        while !fits(&view.plan) {
            if is_root || !view.plan.is_selection() {
                return None;
            }
            view = selected_input(&view, builder);
        }
        let plan = &view.plan;
        if *wanted == Operator::Known(Kind::Distinct) {
            let inputs = vec![selected_input(&view, builder)];
            return Some(Tested { view, inputs });
        }
        let inputs = plan.inputs.iter().enumerate().map(|(index, input)| View {
            plan: Rc::clone(input),
            columns: match plan.start_of(index) {
                Some(start) => view.columns[start..start + input.width].to_vec(),
                None => builder.fresh(input.width),
            },
            is_rest: false,
        });
        let mut inputs: Vec<View> = inputs.collect();
        if inputs.len() > 2
            && !plan.is(Kind::Union)
            && !plan.is(Kind::UnionDistinct)
            && plan.kind().is_some()
        {
            let last = inputs.split_off(inputs.len() - 1);
            inputs = [vec![gathered(plan.operator.clone(), &inputs)], last].concat();
        }
        Some(Tested { view, inputs })
    }

    pub fn arrange(&mut self, kinds: &[Option<Kind>]) -> Option<()> {
        let has_kind = |input: &View, kind| {
            let mut plans = std::iter::successors(Some(&input.plan), |plan| {
                plan.is_selection().then(|| &plan.inputs[0])
            });
            plans.any(|plan| plan.is(kind))
        };
        let mut pool = std::mem::take(&mut self.inputs);
        let mut chosen = vec![None; kinds.len()];
        for (place, kind) in chosen.iter_mut().zip(kinds) {
            if let Some(kind) = kind {
                *place = Some(pool.remove(pool.iter().position(|input| has_kind(input, *kind))?));
            }
        }
        let last_open = kinds.iter().rposition(Option::is_none);
        for (index, place) in chosen.into_iter().enumerate() {
            self.inputs.push(match place {
                Some(input) => input,
                None if pool.len() > 1 && Some(index) == last_open => View {
                    is_rest: true,
                    ..gathered(Operator::Known(Kind::Union), &std::mem::take(&mut pool))
                },
                None if pool.is_empty() => return None,
                None => pool.remove(0),
            });
        }
        pool.is_empty().then_some(())
    }

    /// One of the node's lists, in the numbers of its inputs' columns.
    pub fn list(&self, index: usize) -> Option<Vec<Expr>> {
        let row: Vec<Expr> = self
            .inputs
            .iter()
            .flat_map(|input| input.columns.clone())
            .collect();
        Some(
            self.view
                .plan
                .lists
                .get(index)?
                .iter()
                .map(|expr| expr.over(&row))
                .collect(),
        )
    }

    /// The columns before those that the node adds, and those.
    pub fn divided(&self) -> (&[Expr], &[Expr]) {
        let plan = &self.view.plan;
        self.view.columns.split_at(match plan.kind() {
            Some(Kind::Aggregate) => plan.lists[0].len(),
            Some(Kind::Window | Kind::MarkJoin) => plan.inputs[0].width,
            _ => 0,
        })
    }

    /// What computes each of the node's columns.
    pub fn definitions(&self) -> Option<Vec<Expr>> {
        let first = match self.view.plan.kind()? {
            Kind::Window => self.inputs[0].columns.clone(),
            _ => self.list(0)?,
        };
        Some([first, self.list(1).unwrap_or_default()].concat())
    }
}

/// The input of a node whose first list is plain columns, numbered so that they keep their numbers.
fn selected_input(view: &View, builder: &mut Builder) -> View {
    let plan = Rc::clone(&view.plan.inputs[0]);
    let mut columns = builder.fresh(plan.width);
    for (position, column) in view.plan.lists[0]
        .iter()
        .filter_map(Expr::index)
        .zip(&view.columns)
    {
        columns[position] = column.clone();
    }
    View {
        plan,
        columns,
        is_rest: false,
    }
}

/// Some inputs of a set operation, as one.
fn gathered(operator: Operator, inputs: &[View]) -> View {
    let columns = inputs[0].columns.clone();
    let plans = inputs.iter().map(|input| Rc::clone(&input.plan)).collect();
    View {
        plan: Plan::new(operator, Vec::new(), plans, columns.len()),
        columns,
        is_rest: false,
    }
}

//! Makes a plan of the model engine out of a rule's left side.

use std::collections::HashMap;
use std::rc::Rc;

use super::builder::{self, Builder};
use super::expr::{self, Expr, Head};
use super::plan::{self, Plan, View};
use crate::ir::{Rule, Type, Width};
use crate::lower::flatten::{Flattener, SlotInfo};
use crate::lower::shape::{Node, Operator, Slot, Term, TermKind};
use crate::lower::{Form, Kind};

/// The left side with a table for each plan symbol and an opaque function for each other symbol.
/// There is none for a side with `Apply`, which no rule can build again.
pub fn seed(rule: &Rule, most_columns: usize) -> Option<Rc<Plan>> {
    let mut flattener = Flattener::new(rule);
    let from = flattener.plan(&rule.written.from).ok()?;
    let mut seeder = Seeder {
        rule,
        slot_info: &flattener.slots,
        most_columns,
        slots: HashMap::new(),
        builder: Builder::default(),
    };
    Some(seeder.node(&from)?.plan)
}

struct Seeder<'a> {
    rule: &'a Rule,
    slot_info: &'a [SlotInfo],
    /// The columns of a type symbol. Functions read only the first, so any other can be pruned.
    most_columns: usize,
    slots: HashMap<Slot, Vec<Expr>>,
    builder: Builder,
}

impl Seeder<'_> {
    fn width(&self, ty: &Type) -> usize {
        match ty {
            Type::Symbol(id) if self.rule.type_symbol(*id).width != Width::One => self.most_columns,
            _ => 1,
        }
    }

    fn row_width(&self, slots: &[Slot]) -> usize {
        slots
            .iter()
            .map(|slot| self.width(&self.slot_info[slot.0].ty))
            .sum()
    }

    fn term(&self, term: &Term, reads_all: bool) -> Option<Vec<Expr>> {
        let is_distinct = matches!(term.kind, TermKind::Form(Form::Distinct, _));
        let operands = term
            .operands()
            .iter()
            .map(|operand| self.term(operand, is_distinct));
        let operands: Vec<Vec<Expr>> = operands.collect::<Option<_>>()?;
        Some(match &term.kind {
            TermKind::Slot(slot) => self.slots.get(slot)?.clone(),
            // It may be a count, which must be a number.
            TermKind::Apply(function, _) if operands.is_empty() && term.ty == Type::Num => {
                let value = 10 + function.symbol.0 + 100 * function.part;
                vec![Expr::form(Form::Number(value.try_into().ok()?), [])]
            }
            TermKind::Apply(function, _) => {
                let read = if reads_all { usize::MAX } else { 1 };
                let arguments = operands
                    .iter()
                    .flat_map(|row| row.iter().take(read).cloned());
                let column = |index| Expr::new(Head::Opaque(*function, index), arguments.clone());
                (0..self.width(&term.ty)).map(column).collect()
            }
            TermKind::Form(Form::Null, _) => vec![Expr::form(Form::Null, []); self.width(&term.ty)],
            TermKind::Form(form, _) => expr::make(*form, &operands)?,
        })
    }

    fn terms<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> Option<Vec<Expr>> {
        let rows = terms.into_iter().map(|term| self.term(term, false));
        Some(rows.collect::<Option<Vec<_>>>()?.concat())
    }

    fn define(&mut self, terms: &[Term]) -> Option<Vec<Expr>> {
        let list = self.terms(terms)?;
        Some(self.builder.define(&list))
    }

    fn node(&mut self, node: &Node) -> Option<View> {
        let inputs = node.inputs.iter().map(|input| self.node(input));
        let inputs: Vec<View> = inputs.collect::<Option<_>>()?;
        let width = self.row_width(&node.row);
        let known = plan::Operator::Known;
        let view = match &node.operator {
            Operator::Symbol(symbol) => View::new(
                plan::Operator::Table(*symbol),
                &[],
                &[],
                self.builder.fresh(width),
            ),
            Operator::Empty => View::new(known(Kind::Empty), &[], &[], self.builder.fresh(width)),
            Operator::Values(terms) => View::new(
                known(Kind::Values),
                &[&self.terms(terms)?],
                &[],
                self.builder.fresh(width),
            ),
            Operator::Filter(predicate) => {
                let conjuncts = expr::split(&self.terms([predicate])?, Form::And);
                builder::passing(Kind::Filter, &[&conjuncts], &inputs[0])
            }
            Operator::Project(terms) => {
                let columns = self.define(terms)?;
                self.builder.project(&inputs[0], &columns)
            }
            Operator::Distinct => builder::distinct(&inputs[0]),
            Operator::Aggregate(keys, values) => {
                let (keys, values) = (
                    self.define(keys.as_deref().unwrap_or_default())?,
                    self.define(values)?,
                );
                self.builder.aggregate(&inputs[0], &keys, &values)
            }
            Operator::Window(keys, values) => {
                let values = self.define(values)?;
                self.builder.window(&inputs[0], &self.terms(keys)?, &values)
            }
            Operator::Sort(keys) => {
                let keys = self.terms(keys)?;
                let directions = vec![Expr::form(Form::Number(0), []); keys.len()];
                builder::passing(Kind::Sort, &[&keys, &directions], &inputs[0])
            }
            Operator::Slice(kind, count) => {
                let count = Form::Number(self.terms([count])?.first()?.constant()?);
                builder::passing(*kind, &[&[Expr::form(count, [])]], &inputs[0])
            }
            Operator::Join(kind, predicate) => {
                let conjuncts = expr::split(&self.terms([predicate])?, Form::And);
                let columns = self
                    .builder
                    .join(*kind, &inputs[0], &inputs[1], &[])?
                    .columns;
                View::new(
                    known(*kind),
                    &[&conjuncts],
                    &[&inputs[0], &inputs[1]],
                    columns,
                )
            }
            Operator::Set(kind) => {
                let rows: Vec<_> = inputs.iter().map(|input| input.columns.clone()).collect();
                builder::set_operation(*kind, &Vec::from_iter(&inputs), &rows)
            }
            Operator::User(name, arguments) => {
                let arguments = arguments.iter().map(|argument| self.terms(&argument.terms));
                let arguments: Vec<_> = arguments.collect::<Option<_>>()?;
                self.builder.user(name, &inputs, &arguments, width)
            }
            Operator::Apply => None,
        }?;
        let mut columns = view.columns.iter().cloned();
        for slot in &node.row {
            let own = columns.by_ref().take(self.row_width(&[*slot])).collect();
            self.slots.insert(*slot, own);
        }
        Some(view)
    }
}

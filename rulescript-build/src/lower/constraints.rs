//! Writes the steps that establish a rule's constraints.

use std::collections::BTreeSet;

use super::flatten::Flattener;
use super::program::{Op, Register};
use super::shape::{Node, Slot, Term};
use super::writer::Writer;
use super::{Lowered, build};
use crate::ir::{self, Expr, Lambda, SymbolId};

/// A function of a plan's rows.
pub struct Over {
    terms: Vec<Term>,
    plan: Node,
}

/// A flattened [`ir::Constraint`].
pub enum Constraint {
    Key(Over),
    Unique(Over),
    Every(Over),
    References(Box<[Over; 2]>),
    Injective(Vec<Slot>, Vec<Term>),
    Always(Vec<Slot>, Vec<Term>),
}

impl Flattener<'_> {
    fn over(&mut self, function: &Lambda<Expr>, plan: &ir::Plan) -> Lowered<Over> {
        let plan = self.plan(plan)?;
        Ok(Over {
            terms: self.function(function, &plan.row)?,
            plan,
        })
    }

    pub fn constraint(&mut self, constraint: &ir::Constraint) -> Lowered<Constraint> {
        Ok(match constraint {
            ir::Constraint::Key(key, plan) => Constraint::Key(self.over(key, plan)?),
            ir::Constraint::Unique(key, plan) => Constraint::Unique(self.over(key, plan)?),
            ir::Constraint::Every(predicate, plan) => {
                Constraint::Every(self.over(predicate, plan)?)
            }
            ir::Constraint::References(sides) => {
                let [child, parent] = (**sides).each_ref().map(|(key, plan)| self.over(key, plan));
                Constraint::References(Box::new([child?, parent?]))
            }
            ir::Constraint::Injective(function) | ir::Constraint::Forall(function) => {
                let slots = self.fresh(&function.parameter);
                let terms = self.function(function, &slots)?;
                let kind = if matches!(constraint, ir::Constraint::Forall(_)) {
                    Constraint::Always
                } else {
                    Constraint::Injective
                };
                kind(slots, terms)
            }
            ir::Constraint::Holds(predicate) => {
                Constraint::Always(Vec::new(), self.expr(predicate)?)
            }
        })
    }
}

impl Over {
    fn write(
        &self,
        out: &mut Writer,
        shared: &BTreeSet<SymbolId>,
    ) -> Lowered<(Register, Register)> {
        let plan = build::build(out, &self.plan, shared, &BTreeSet::new())?;
        Ok((plan, out.values("key", &self.terms)?))
    }
}

impl Constraint {
    pub fn establish(&self, out: &mut Writer, shared: &BTreeSet<SymbolId>) -> Lowered<()> {
        let op = match self {
            Constraint::Key(over) => over
                .write(out, shared)
                .map(|(plan, key)| Op::Key { plan, key })?,
            Constraint::Unique(over) => over
                .write(out, shared)
                .map(|(plan, key)| Op::Unique { plan, key })?,
            Constraint::Every(over) => over
                .write(out, shared)
                .map(|(plan, predicate)| Op::Every { plan, predicate })?,
            Constraint::References(sides) => {
                let ((child, foreign_key), (parent, key)) =
                    (sides[0].write(out, shared)?, sides[1].write(out, shared)?);
                Op::References {
                    child,
                    foreign_key,
                    parent,
                    key,
                }
            }
            Constraint::Injective(slots, terms) => {
                out.fresh(slots)?;
                Op::Injective {
                    arguments: out.row(slots),
                    results: out.values("results", terms)?,
                }
            }
            Constraint::Always(slots, terms) => {
                out.fresh(slots)?;
                Op::Always {
                    predicate: out.values("predicate", terms)?,
                }
            }
        };
        out.check(op);
        Ok(())
    }
}

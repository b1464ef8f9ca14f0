//! Writes the steps that establish a rule's constraints.

use std::collections::BTreeSet;

use super::flatten::Flattener;
use super::program::{Op, Register};
use super::shape::{Function, Node, Slot, Term};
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

    /// The functions of a key that nothing has bound, each with its application.
    fn open<'t>(&'t self, out: &Writer) -> Vec<(Function, &'t Term)> {
        let applications = self
            .terms
            .iter()
            .filter_map(|term| Some((term.function()?, term)));
        applications
            .filter(|(function, _)| !out.functions.contains_key(function))
            .collect()
    }

    /// Like [`write`](Over::write), for a key. A rule holds for every choice of a function that
    /// the pattern lacks, and if any function of a row is a key, the whole row is.
    fn write_key(
        &self,
        out: &mut Writer,
        shared: &BTreeSet<SymbolId>,
    ) -> Lowered<(Register, Register)> {
        let plan = build::build(out, &self.plan, shared, &BTreeSet::new())?;
        for (function, term) in self.open(out) {
            let parameters = term.operands().iter().map(|operand| out.value(operand));
            let parameters = parameters.collect::<Lowered<Vec<_>>>()?;
            let body = out.concat("whole_row", parameters.clone());
            out.require_type(body, &term.ty);
            out.bind(function, body, parameters);
        }
        Ok((plan, out.values("key", &self.terms)?))
    }
}

impl Constraint {
    /// The functions that this constraint is to bind to their whole argument.
    pub fn open_keys(&self, out: &Writer) -> Vec<Function> {
        match self {
            Constraint::Key(over) | Constraint::Unique(over) => over
                .open(out)
                .into_iter()
                .map(|(function, _)| function)
                .collect(),
            _ => Vec::new(),
        }
    }

    pub fn establish(&self, out: &mut Writer, shared: &BTreeSet<SymbolId>) -> Lowered<()> {
        let op = match self {
            Constraint::Key(over) => over
                .write_key(out, shared)
                .map(|(plan, key)| Op::Key { plan, key })?,
            Constraint::Unique(over) => over
                .write_key(out, shared)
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

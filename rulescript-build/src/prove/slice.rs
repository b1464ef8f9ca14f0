//! The rows that a `Limit` or an `Offset` chooses, as a plan symbol, and what holds of any choice.

use super::axiom::Axiom;
use super::bag::Bag;
use super::limits::{Result, Work};
use super::logic::{all_equal, and, apply, at_most, equal, implies, or, real};
use super::sequence::{Cut, Sequence};
use super::summand::holds_sum;
use super::term::{Function, Term, Var, terms};
use crate::ir::SymbolId;

/// One result of `source` for each value of the parameters.
#[derive(Debug)]
pub struct Slice {
    pub symbol: SymbolId,
    /// The rows that the functions around it are called on.
    pub params: Vec<Var>,
    pub source: Sequence,
}

/// How much a question is told about slices.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Which rows they may have.
    Rows,
    /// How many, which brings in sums and costs far more.
    Sizes,
}

impl Slice {
    /// The rows chosen, with their keys.
    pub fn chosen(&self, arguments: &[Term]) -> Sequence {
        let any = Bag::input(self.symbol, arguments, self.source.sorts())
            .0
            .remove(0);
        // The facts imply these equations, but substituting them spares the solver a variable each.
        let (key, columns) = any.vars.split_at(self.source.key.len());
        let definitions = key.iter().enumerate().filter_map(|(leaf, var)| {
            let definition = self.source.key_by_columns(leaf, columns)?;
            Some(equal(
                var.term(),
                definition.substitute(&self.params, arguments),
            ))
        });
        Sequence {
            rows: Bag(vec![any.restrict(and(definitions)).solve_equations()]),
            key: self.source.key.clone(),
            columns: self.source.columns.clone(),
            cut: None,
        }
    }

    /// The rows that it chooses among, with their keys.
    pub fn candidates(&self, arguments: &[Term]) -> Bag {
        self.source.rows.instance(&self.params, arguments)
    }

    pub fn cut(&self) -> Cut {
        self.source.cut.clone().unwrap_or_else(Cut::nothing)
    }

    /// What holds of any choice, at just this level of detail.
    pub fn facts(&self, detail: Detail, work: &Work) -> Result<Vec<Axiom>> {
        let (arguments, cut) = (terms(&self.params), self.cut());
        let (chosen, candidates) = (self.chosen(&arguments).rows, &self.source.rows);
        let member = Bag::input(self.symbol, &arguments, self.source.sorts())
            .0
            .remove(0);

        let mut of_each = Vec::new();
        let copies = candidates.at(&member.row).count(work)?;
        if holds_sum(&copies) == (detail == Detail::Sizes) {
            of_each.push(at_most(member.weight.clone(), copies));
        }
        let (of_all, trigger) = match detail {
            Detail::Rows => {
                let leaves = member.row.iter().enumerate();
                let only_row = leaves.map(|(leaf, like)| {
                    apply(
                        Function::Symbol(self.symbol, leaf),
                        like.sort(),
                        arguments.clone(),
                    )
                });
                of_each.push(candidates.has(&member.row));
                of_each.extend(
                    cut.kept
                        .clone()
                        .map(|kept| at_most(member.weight.clone(), kept)),
                );
                of_each.push(or([
                    cut.keeps_more_than(real(1)),
                    all_equal(&member.row, &Vec::from_iter(only_row)),
                ]));
                let must_choose = and([
                    cut.skips_nothing(),
                    cut.keeps_more_than(real(0)),
                    candidates.is_inhabited(),
                ]);
                (
                    implies(must_choose, chosen.is_inhabited()),
                    chosen.is_inhabited(),
                )
            }
            Detail::Sizes => {
                let size = chosen.count(work)?;
                (cut.leaves(size.clone(), candidates.count(work)?), size)
            }
        };
        let vars = [&self.params[..], &member.vars].concat();
        let mut facts = Axiom::for_each(&vars, member.guard, and(of_each));
        facts.push(Axiom::ground(of_all).generalize(&self.params, &[trigger]));
        Ok(facts)
    }
}

//! Binders as functions of what is free in them, and the axioms that define those functions.

use super::axiom::Axiom;
use super::bag::is_multiplicity;
use super::logic::{add, all_equal, and, apply, at_most, equal, implies, less, or, real};
use super::term::{Binder, Function, Op, Sort, Term, Var, terms};
use super::values::{is_null, precedes};

/// A binder with parameters. The solver sees it as a function.
#[derive(Clone)]
pub struct Atom {
    pub params: Vec<Var>,
    /// The binder, in terms of the parameters.
    pub term: Term,
}

/// Hands out the functions that stand for values which exist.
#[derive(Default)]
pub struct Witnesses(usize);

impl Witnesses {
    /// A value of each sort, which may depend on the parameters.
    pub fn invent(&mut self, sorts: &[Sort], params: &[Var]) -> Vec<Term> {
        let witness = |sort: &Sort| {
            self.0 += 1;
            apply(Function::Witness(self.0), *sort, terms(params))
        };
        sorts.iter().map(witness).collect()
    }
}

/// Splits a binder into a template and its arguments: the largest values in it that do not depend
/// on what it binds. The count of group `k` and that of group `G(x)` then share one function.
pub fn abstract_arguments(binder: &Term) -> (Term, Vec<Term>) {
    let mut params = Vec::new();
    let mut arguments: Vec<Term> = Vec::new();
    let mut replace = |term: &Term, _| {
        if !term.stands_alone() || term.is_literal() || term.sort() <= Sort::Real {
            return None;
        }
        let index = arguments
            .iter()
            .position(|known| known == term)
            .unwrap_or_else(|| {
                params.push(Var::fresh(term.sort()));
                arguments.push(term.clone());
                params.len() - 1
            });
        Some(params[index].term())
    };
    let parts = binder
        .args()
        .iter()
        .map(|part| part.rewrite(1, &mut replace))
        .collect();
    let body = Term::new(binder.op().clone(), binder.sort(), parts);
    (
        Term::bind(Binder::Template, binder.sort(), &params, &[body]),
        arguments,
    )
}

impl Atom {
    /// The template with fresh parameters.
    pub fn open(template: &Term) -> Atom {
        let params = super::term::fresh(template.bound_sorts().iter().copied());
        let term = template.instantiate(&terms(&params)).remove(0);
        Atom { params, term }
    }

    /// Whether this is a sum of multiplicities.
    pub fn is_count(&self) -> bool {
        is_count(&self.term)
    }

    /// The axioms that hold of the function, given how the solver writes its application to the
    /// parameters: a term for each variable of a `Pick`, and otherwise one.
    pub fn definition(
        &self,
        values: &[Term],
        exact: bool,
        witnesses: &mut Witnesses,
    ) -> Vec<Axiom> {
        let value = || values[0].clone();
        let guard_at = |point: &[Term]| self.term.instantiate(point).remove(0);
        let (vars, parts) = self.term.open();
        let for_each = |conclusion| Axiom::for_each(&vars, parts[0].clone(), conclusion);
        let axioms = match self.term.binder() {
            Some(Binder::Exists) => {
                let witness = witnesses.invent(self.term.bound_sorts(), &self.params);
                let attained = Axiom::ground(implies(value(), guard_at(&witness)));
                [vec![attained], for_each(value())].concat()
            }
            Some(extreme @ (Binder::Min | Binder::Max)) => {
                let beaten = match extreme {
                    Binder::Min => precedes(&vars[0].term(), &value()),
                    _ => precedes(&value(), &vars[0].term()),
                };
                let attained = Axiom::ground(or([is_null(&value()), guard_at(values)]));
                [vec![attained], for_each(and([!is_null(&value()), !beaten]))].concat()
            }
            Some(Binder::Sum) => {
                let mut axioms = vec![Axiom::ground(self.few_addends(value(), exact, witnesses))];
                if self.is_count() {
                    axioms.push(Axiom::ground(at_most(real(0), value())));
                    axioms.extend(for_each(at_most(parts[1].clone(), value())));
                }
                axioms
            }
            Some(Binder::Pick(_)) => for_each(guard_at(values)),
            _ => vec![],
        };
        // Any one leaf of a pick calls for its definition.
        let at_each_value = |axiom: Axiom| {
            values
                .chunks(1)
                .map(move |value| axiom.clone().generalize(&self.params, value))
        };
        axioms.into_iter().flat_map(at_each_value).collect()
    }

    /// A sum of no addends is 0. If `exact`: a sum of one is that addend, and a count of more is at
    /// least two of them.
    fn few_addends(&self, total: Term, exact: bool, witnesses: &mut Witnesses) -> Term {
        let mut addend = || {
            let point = witnesses.invent(self.term.bound_sorts(), &self.params);
            let parts = self.term.instantiate(&point);
            let counts = and([parts[0].clone(), !equal(parts[1].clone(), real(0))]);
            (
                point,
                if self.is_count() {
                    parts[0].clone()
                } else {
                    counts
                },
                parts[1].clone(),
            )
        };
        let is_zero = equal(total.clone(), real(0));
        let (first, has_first, first_weight) = addend();
        if !exact {
            return or([is_zero, has_first]);
        }
        let (second, has_second, second_weight) = addend();
        let mut several = vec![has_second, !all_equal(&first, &second)];
        if self.is_count() {
            several.push(!less(
                total.clone(),
                add([first_weight.clone(), second_weight]),
            ));
        }
        or([
            is_zero,
            and([has_first, or([equal(total, first_weight), and(several)])]),
        ])
    }
}

/// Whether a term is a sum of multiplicities.
pub fn is_count(term: &Term) -> bool {
    matches!((term.op(), term.args()), (Op::Bind(Binder::Sum, _), [_, w]) if is_multiplicity(w))
}

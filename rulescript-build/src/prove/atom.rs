//! Binders as functions of what is free in them, and the axioms that define those functions.

use super::axiom::Axiom;
use super::bag::{any_row, is_multiplicity};
use super::logic::{add, all_equal, and, apply, at_most, equal, implies, less, or, real};
use super::term::{Binder, Function, Op, Sort, Term, Var, fresh, terms};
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
        let params = fresh(template.bound_sorts().iter().copied());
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
            Some(Binder::Sum) => self.sum_facts(&values[0], exact, witnesses),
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

    /// What single addends tell of a sum. The facts about sums of one addend and of two are costly,
    /// and left out unless `exact`.
    fn sum_facts(&self, total: &Term, exact: bool, witnesses: &mut Witnesses) -> Vec<Axiom> {
        let mut addend = || {
            Addend::at(
                self,
                witnesses.invent(self.term.bound_sorts(), &self.params),
            )
        };
        let (vars, point) = any_row(self.term.bound_sorts().to_vec());
        let any = Addend::at(self, point);
        let total = || total.clone();

        // If there are addends, `first` is one, with the sign of the total.
        let first = addend();
        let has_sign = |sign: fn(Term) -> Term| {
            implies(
                sign(total()),
                and([first.guard.clone(), sign(first.weight.clone())]),
            )
        };
        let positive = has_sign(|n| less(real(0), n));
        let negative = has_sign(|n| less(n, real(0)));
        let (mut facts, mut of_any) = (vec![positive], vec![]);
        if self.is_count() {
            facts.push(at_most(real(0), total()));
            of_any.push(at_most(any.weight.clone(), total()));
        } else {
            facts.push(negative);
        }
        if exact {
            // Unless `first` is the whole sum, `second` is another.
            let second = addend();
            let several = and([second.guard, !all_equal(&first.point, &second.point)]);
            let is_whole = equal(total(), first.weight.clone());
            facts.push(implies(first.guard.clone(), or([is_whole, several])));
            of_any.push(first.guard);
            if self.is_count() {
                let both = at_most(add([first.weight, any.weight]), total());
                of_any.push(or([all_equal(&first.point, &any.point), both]));
            }
        }
        let mut axioms = Axiom::for_each(&vars, any.guard, and(of_any));
        axioms.push(Axiom::ground(and(facts)));
        axioms
    }
}

/// What a sum adds at one point.
struct Addend {
    point: Vec<Term>,
    guard: Term,
    weight: Term,
}

impl Addend {
    fn at(sum: &Atom, point: Vec<Term>) -> Addend {
        let parts = sum.term.instantiate(&point);
        Addend {
            point,
            guard: parts[0].clone(),
            weight: parts[1].clone(),
        }
    }
}

/// Whether a term is a sum of multiplicities.
pub fn is_count(term: &Term) -> bool {
    matches!((term.op(), term.args()), (Op::Bind(Binder::Sum, _), [_, w]) if is_multiplicity(w))
}

//! A question for the solver: axioms without binders that may contradict each other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::atom::{Atom, Witnesses, abstract_arguments, is_count};
use super::axiom::Axiom;
use super::limits::{MAX_ATOMS, Result, Work, within};
use super::logic::{apply, at_most, choose, equal, less, real, subtract};
use super::product;
use super::strategy::Strategy;
use super::summand::holds_sum;
use super::term::{Binder, Function, Op, Sort, Term, Var, fresh, terms};

/// A binder that the query mentions.
struct Entry {
    template: Term,
    /// False for a sum that only occurs as part of a total.
    stands_alone: bool,
}

/// Collects axioms, replaces their binders by functions, and adds what defines those.
pub struct Query<'a> {
    strategy: Strategy,
    work: &'a Work,
    pub axioms: Vec<Axiom>,
    pub witnesses: Witnesses,
    atoms: Vec<Entry>,
    atom_indices: FxHashMap<Term, usize>,
    /// How many of the atoms have their definitions among the axioms.
    defined: usize,
    /// The functions that have their laws among the axioms, with the sort of their first argument.
    explained: FxHashSet<(Function, Option<Sort>)>,
    lowered: FxHashMap<Term, Term>,
}

impl<'a> Query<'a> {
    pub fn new(strategy: Strategy, work: &'a Work) -> Query<'a> {
        Query {
            strategy,
            work,
            axioms: Vec::new(),
            witnesses: Witnesses::default(),
            atoms: Vec::new(),
            atom_indices: FxHashMap::default(),
            defined: 0,
            explained: FxHashSet::default(),
            lowered: FxHashMap::default(),
        }
    }

    /// Adds an axiom, and the definition of everything that it mentions.
    pub fn assume(&mut self, axiom: &Axiom) -> Result<()> {
        self.push(axiom)?;
        while self.defined < self.atoms.len() {
            self.defined += 1;
            self.define(self.defined - 1)?;
        }
        Ok(())
    }

    /// The number of nodes in the axioms.
    pub fn size(&self) -> usize {
        self.axioms.iter().map(|axiom| axiom.body.size()).sum()
    }

    /// The atoms worth comparing with each other, by index.
    pub fn comparable_atoms(&self) -> Vec<usize> {
        let comparable = |entry: &Entry| match entry.template.args()[0].binder() {
            Some(Binder::Bag | Binder::Total) => true,
            Some(Binder::Sum) => entry.stands_alone || self.strategy == Strategy::Bounds,
            Some(Binder::Pick(_)) => self.strategy == Strategy::Representatives,
            _ => false,
        };
        (0..self.atoms.len())
            .filter(|index| comparable(&self.atoms[*index]))
            .collect()
    }

    pub fn template(&self, index: usize) -> &Term {
        &self.atoms[index].template
    }

    /// An atom with fresh parameters, and its function applied to them: a term for each variable
    /// of a `Pick`, and otherwise one.
    pub fn atom(&self, index: usize) -> (Atom, Vec<Term>) {
        let atom = Atom::open(self.template(index));
        let leaves = match atom.term.binder() {
            Some(Binder::Pick(_)) => atom.term.bound_sorts().len(),
            _ => 1,
        };
        let values = (0..leaves).map(|leaf| self.application(index, leaf, terms(&atom.params)));
        let values = values.collect();
        (atom, values)
    }

    fn application(&self, index: usize, leaf: usize, arguments: Vec<Term>) -> Term {
        let binder = &self.template(index).args()[0];
        match binder.binder() {
            Some(Binder::Pick(_)) => apply(
                Function::Atom(index, leaf),
                binder.bound_sorts()[leaf],
                arguments,
            ),
            _ if is_count(binder) => apply(Function::Count(index), Sort::Real, arguments),
            _ => apply(Function::Atom(index, leaf), binder.sort(), arguments),
        }
    }

    fn push(&mut self, axiom: &Axiom) -> Result<()> {
        self.work.admit(&axiom.body)?;
        let body = self.lower(&axiom.body)?;
        self.work.admit(&body)?;
        if body.as_bool() != Some(true) {
            let triggers = self.lower_all(&axiom.triggers)?;
            self.axioms.push(Axiom {
                vars: axiom.vars.clone(),
                triggers,
                body,
            });
        }
        Ok(())
    }

    fn define(&mut self, index: usize) -> Result<()> {
        let (atom, values) = self.atom(index);
        if atom.term.binder() == Some(Binder::Total) {
            let parts = self.lower_arithmetic(&atom.term.args()[0])?;
            let definition = Axiom::ground(equal(values[0].clone(), parts));
            return self.push(&definition.generalize(&atom.params, &values));
        }
        let exact = self.strategy != Strategy::Direct;
        let axioms = atom.definition(&values, exact, &mut self.witnesses);
        axioms.iter().try_for_each(|axiom| self.push(axiom))
    }

    fn lower_all(&mut self, terms: &[Term]) -> Result<Vec<Term>> {
        terms.iter().map(|term| self.lower(term)).collect()
    }

    /// The term with functions in place of its binders and products.
    fn lower(&mut self, term: &Term) -> Result<Term> {
        if let Some(lowered) = self.lowered.get(term) {
            return Ok(lowered.clone());
        }
        let lowered = if term.binder().is_some() {
            self.lower_binder(term, true)?
        } else if let (Op::Excess, [a, b], Strategy::Bounds) =
            (term.op(), term.args(), self.strategy)
        {
            // As one total, the difference can be compared with a third sum.
            let difference = self.lower(&subtract(a.clone(), b.clone()))?;
            let parts = subtract(self.lower(a)?, self.lower(b)?);
            choose(less(real(0), difference), parts, real(0))
        } else if holds_sum(term) {
            let total = Term::bind(Binder::Total, Sort::Real, &[], std::slice::from_ref(term));
            self.lower_binder(&total, true)?
        } else {
            let args = self.lower_all(term.args())?;
            self.rebuild(term, args)?
        };
        self.lowered.insert(term.clone(), lowered.clone());
        Ok(lowered)
    }

    /// Lowers the inside of a total, whose parts are no totals themselves.
    fn lower_arithmetic(&mut self, term: &Term) -> Result<Term> {
        if !holds_sum(term) {
            return self.lower(term);
        }
        if term.binder().is_some() {
            return self.lower_binder(term, false);
        }
        let is_product = *term.op() == Op::Multiply && !term.args().iter().any(Term::is_literal);
        let args = term.args().iter().map(|arg| match arg.binder() {
            // Comparing two products whole shows neither to be a multiple of the other.
            Some(Binder::Sum) if is_product => self.lower(arg),
            _ => self.lower_arithmetic(arg),
        });
        let args = args.collect::<Result<_>>()?;
        self.rebuild(term, args)
    }

    fn lower_binder(&mut self, term: &Term, stands_alone: bool) -> Result<Term> {
        self.work.admit(term)?;
        // The leaves of a pick share one atom, since they are chosen together.
        let (leaf, shared) = match term.op() {
            Op::Bind(Binder::Pick(leaf), sorts) => {
                let first = Op::Bind(Binder::Pick(0), sorts.clone());
                (*leaf, Term::new(first, sorts[0], term.args().to_vec()))
            }
            _ => (0, term.clone()),
        };
        let (template, arguments) = abstract_arguments(&shared);
        let index = *self
            .atom_indices
            .entry(template.clone())
            .or_insert(self.atoms.len());
        if index == self.atoms.len() {
            within(index, MAX_ATOMS)?;
            self.atoms.push(Entry {
                template,
                stands_alone,
            });
        }
        self.atoms[index].stands_alone |= stands_alone;
        let arguments = self.lower_all(&arguments)?;
        Ok(self.application(index, leaf, arguments))
    }

    /// The root of `term` over lowered arguments.
    fn rebuild(&mut self, term: &Term, args: Vec<Term>) -> Result<Term> {
        Ok(match (term.op(), args.as_slice()) {
            (Op::Least, [a, b]) => choose(less(a.clone(), b.clone()), a.clone(), b.clone()),
            (Op::Excess, [a, b]) => choose(
                less(b.clone(), a.clone()),
                subtract(a.clone(), b.clone()),
                real(0),
            ),
            (Op::Multiply, factors) => {
                if factors.iter().filter(|factor| !factor.is_literal()).count() > 1 {
                    self.explain(Function::Times, &[]);
                }
                product::expand(factors, self.work)?
            }
            (
                Op::Apply(
                    function @ (Function::Multiplicity(_) | Function::Rank | Function::Place),
                ),
                _,
            ) => {
                self.explain(*function, &args);
                term.with_args(args)
            }
            _ => term.with_args(args),
        })
    }

    /// Adds the laws of a built-in function, the first time that it occurs.
    fn explain(&mut self, function: Function, args: &[Term]) {
        if !self
            .explained
            .insert((function, args.first().map(Term::sort)))
        {
            return;
        }
        let vars = fresh(args.iter().map(Term::sort));
        let result = apply(function, Sort::Real, terms(&vars));
        let undone_by =
            |inverse, var: &Var| equal(apply(inverse, var.sort, vec![result.clone()]), var.term());
        let law = match (function, vars.as_slice()) {
            (Function::Multiplicity(_), _) => at_most(real(1), result.clone()),
            (Function::Rank, [column]) => undone_by(Function::Unrank, column),
            (Function::Place, [leaf]) => undone_by(Function::Unplace, leaf),
            _ => {
                return self
                    .axioms
                    .extend(product::laws(self.strategy != Strategy::Direct));
            }
        };
        self.axioms
            .push(Axiom::ground(law).generalize(&vars, &[result]));
    }
}

//! Says when two sums, or two bags, are equal.

use rustc_hash::FxHashSet;

use super::atom::Witnesses;
use super::axiom::Axiom;
use super::limits::Result;
use super::logic::{all_equal, and, equal, implies, less, or};
use super::pointwise::{Addends, addends, shape};
use super::proof::{Proof, Strategy};
use super::query::Query;
use super::summand::Summand;
use super::term::{Binder, Term, Var, sorts};

/// The summands of two numbers.
type Forms = [Vec<Summand>; 2];

impl Proof<'_> {
    /// Relates each pair of atoms in the query, and then the atoms that doing so brings in.
    pub fn relate_atoms(&mut self, query: &mut Query, strategy: Strategy) -> Result<()> {
        let mut related = FxHashSet::default();
        loop {
            let (atoms, before) = (query.comparable_atoms(), related.len());
            for (position, &b) in atoms.iter().enumerate() {
                // Two uses of one atom are seldom equal unless their arguments are.
                let partners = position + usize::from(strategy == Strategy::Thorough);
                for &a in atoms[..partners]
                    .iter()
                    .filter(|a| related.insert((**a, b)))
                {
                    self.work.spend(100)?;
                    if let Some(axiom) = self.congruence(query, [a, b], strategy)? {
                        query.assume(&axiom)?;
                    }
                }
            }
            if related.len() == before {
                return Ok(());
            }
        }
    }

    /// The axiom that two atoms are equal unless their insides differ somewhere.
    fn congruence(
        &mut self,
        query: &mut Query,
        pair: [usize; 2],
        strategy: Strategy,
    ) -> Result<Option<Axiom>> {
        let [(a, a_values), (b, b_values)] = pair.map(|index| query.atom(index));
        let params = [a.params, b.params].concat();
        let (a, b) = (a.term, b.term);
        let witnesses = &mut query.witnesses;
        let unequal = !all_equal(&a_values, &b_values);
        let same_sorts = a.bound_sorts() == b.bound_sorts();
        let body = match (a.binder(), b.binder()) {
            (Some(Binder::Bag), Some(Binder::Bag)) if same_sorts => {
                let (vars, mut a_count) = a.open();
                let mut b_count = b.instantiate(&super::term::terms(&vars));
                let counts = [a_count.remove(0), b_count.remove(0)];
                let differ = self.differ(&counts, strategy, witnesses, &params)?;
                let value = witnesses.invent(a.bound_sorts(), &params);
                implies(unequal, differ.substitute(&vars, &value))
            }
            (Some(Binder::Pick(_)), Some(Binder::Pick(_))) if same_sorts => {
                let point = witnesses.invent(a.bound_sorts(), &params);
                let [in_a, in_b] = [a, b].map(|pick| and(pick.instantiate(&point)));
                implies(unequal, !equal(in_a, in_b))
            }
            (Some(Binder::Sum | Binder::Total), Some(Binder::Sum | Binder::Total)) => {
                let mut forms = self.forms(&[a, b].map(unwrap_total), strategy)?;
                forms.retain(share_a_shape);
                if forms.is_empty() {
                    return Ok(None);
                }
                let mut somewhere = |relation: fn(Term, Term) -> Term| {
                    self.somewhere(&forms, relation, witnesses, &params)
                };
                let (a, b) = (a_values[0].clone(), b_values[0].clone());
                if strategy == Strategy::Thorough {
                    and([
                        implies(less(a.clone(), b.clone()), somewhere(less)?),
                        implies(less(b, a), somewhere(|a, b| less(b, a))?),
                    ])
                } else {
                    implies(unequal, somewhere(|a, b| !equal(a, b))?)
                }
            }
            _ => return Ok(None),
        };
        let triggers = [a_values[0].clone(), b_values[0].clone()];
        Ok(Some(Axiom::ground(body).generalize(&params, &triggers)))
    }

    /// A formula that holds if the numbers differ, for a choice of the witnesses that it invents.
    pub fn differ(
        &mut self,
        numbers: &[Term; 2],
        strategy: Strategy,
        witnesses: &mut Witnesses,
        params: &[Var],
    ) -> Result<Term> {
        let forms = self.forms(numbers, strategy)?;
        let pointwise = self.somewhere(&forms, |a, b| !equal(a, b), witnesses, params)?;
        if strategy < Strategy::Thorough {
            return Ok(pointwise);
        }
        // Summands of different shapes may cancel, which only the sums' own axioms can show.
        Ok(and([
            pointwise,
            !equal(numbers[0].clone(), numbers[1].clone()),
        ]))
    }

    /// The different normal forms of two numbers, under each strategy up to this one.
    fn forms(&mut self, numbers: &[Term; 2], strategy: Strategy) -> Result<Vec<Forms>> {
        let mut all: Vec<Forms> = Vec::new();
        for strategy in Strategy::ALL.into_iter().filter(|s| *s <= strategy) {
            let forms = [
                self.normal_form(&numbers[0], strategy)?,
                self.normal_form(&numbers[1], strategy)?,
            ];
            if !all.iter().any(|known| closed(known).eq(closed(&forms))) {
                all.push(forms);
            }
        }
        Ok(all)
    }

    /// Says that in each of the forms, the addends at some point are in the relation.
    fn somewhere(
        &self,
        forms: &[Forms],
        relation: fn(Term, Term) -> Term,
        witnesses: &mut Witnesses,
        params: &[Var],
    ) -> Result<Term> {
        let mut at_witness = |Addends {
                                  point,
                                  sides: [a, b],
                              }| {
            relation(a, b).substitute(&point, &witnesses.invent(&sorts(&point), params))
        };
        let in_form = |[a, b]: &Forms| {
            Ok(or(addends([a, b], self.work)?
                .into_iter()
                .map(&mut at_witness)))
        };
        Ok(and(forms
            .iter()
            .map(in_form)
            .collect::<Result<Vec<_>>>()?))
    }
}

fn unwrap_total(number: Term) -> Term {
    match number.binder() {
        Some(Binder::Total) => number.args()[0].clone(),
        _ => number,
    }
}

fn closed(forms: &Forms) -> impl Iterator<Item = Term> {
    forms.iter().flatten().map(Summand::close)
}

fn share_a_shape([a, b]: &Forms) -> bool {
    a.iter().any(|a| b.iter().any(|b| shape(a) == shape(b)))
}

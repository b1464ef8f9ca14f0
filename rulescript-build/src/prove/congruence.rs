//! Says when two sums, or two bags, are equal.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::atom::Witnesses;
use super::axiom::Axiom;
use super::bag::any_row;
use super::limits::Result;
use super::logic::{all_equal, and, at_most, equal, implies, less, or};
use super::pointwise::{Addends, addends, shape};
use super::proof::Proof;
use super::query::Query;
use super::strategy::Strategy;
use super::summand::Summand;
use super::term::{Binder, Function, Op, Term, Var, sorts};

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
                let partners = position + usize::from(strategy == Strategy::Bounds);
                for &a in atoms[..partners]
                    .iter()
                    .filter(|a| related.insert((**a, b)))
                {
                    self.work.spend(100)?;
                    for axiom in self.congruence(query, [a, b], strategy)? {
                        query.assume(&axiom)?;
                    }
                }
            }
            if related.len() == before {
                return Ok(());
            }
        }
    }

    /// The axioms that two atoms are equal unless their insides differ somewhere.
    fn congruence(
        &mut self,
        query: &mut Query,
        pair: [usize; 2],
        strategy: Strategy,
    ) -> Result<Vec<Axiom>> {
        let [(a, a_values), (b, b_values)] = pair.map(|index| query.atom(index));
        let params = [a.params, b.params].concat();
        let (a, b) = (a.term, b.term);
        let witnesses = &mut query.witnesses;
        let values = [a_values[0].clone(), b_values[0].clone()];
        let unequal_only_if =
            |reason| vec![Axiom::ground(or([all_equal(&a_values, &b_values), reason]))];
        let same_sorts = a.bound_sorts() == b.bound_sorts();
        let axioms = match (a.binder(), b.binder()) {
            (Some(Binder::Bag), Some(Binder::Bag)) if same_sorts => {
                let (vars, row) = any_row(a.bound_sorts().to_vec());
                let counts = [&a, &b].map(|bag| bag.instantiate(&row).remove(0));
                let differ = self.differ(&counts, strategy, witnesses, &params)?;
                let row = witnesses.invent(a.bound_sorts(), &params);
                unequal_only_if(differ.substitute(&vars, &row))
            }
            (Some(Binder::Pick(_)), Some(Binder::Pick(_))) if same_sorts => {
                let point = witnesses.invent(a.bound_sorts(), &params);
                let [in_a, in_b] = [a, b].map(|pick| pick.instantiate(&point).remove(0));
                unequal_only_if(!equal(in_a, in_b))
            }
            (Some(Binder::Sum | Binder::Total), Some(Binder::Sum | Binder::Total)) => {
                let mut forms = self.forms(&[a, b].map(unwrap_total), strategy)?;
                forms.retain(|forms| may_be_related(forms, strategy));
                if strategy == Strategy::Bounds {
                    let bounds = forms
                        .iter()
                        .map(|f| self.bounds(f, &values, witnesses, &params));
                    bounds.collect::<Result<Vec<_>>>()?.concat()
                } else {
                    unequal_only_if(self.somewhere(&forms, unequal, witnesses, &params)?)
                }
            }
            _ => vec![],
        };
        Ok(axioms
            .into_iter()
            .map(|axiom| axiom.generalize(&params, &values))
            .collect())
    }

    /// The axioms that a sum whose addends never exceed another's is at most that other, and is
    /// less if one addend is.
    fn bounds(
        &self,
        [a, b]: &Forms,
        [a_total, b_total]: &[Term; 2],
        witnesses: &mut Witnesses,
        params: &[Var],
    ) -> Result<Vec<Axiom>> {
        let mut axioms = Vec::new();
        for (low, high, low_total, high_total) in
            [(a, b, a_total, b_total), (b, a, b_total, a_total)]
        {
            let exceeds =
                self.somewhere(&[[high.clone(), low.clone()]], less, witnesses, params)?;
            let bounded = at_most(low_total.clone(), high_total.clone());
            axioms.push(Axiom::ground(or([exceeds.clone(), bounded])));
            let strictly = or([exceeds, less(low_total.clone(), high_total.clone())]);
            for Addends {
                point,
                sides: [low, high],
                supports,
            } in addends([low, high], self.work)?
            {
                let conclusion = implies(less(low, high), strictly.clone());
                for guard in supports {
                    axioms.extend(Axiom::for_each(&point, guard, conclusion.clone()));
                }
            }
        }
        Ok(axioms)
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
        let pointwise = self.somewhere(&forms, unequal, witnesses, params)?;
        if strategy != Strategy::Bounds {
            return Ok(pointwise);
        }
        // Summands of different shapes may cancel, which only the sums' own axioms can show.
        Ok(and([
            pointwise,
            !equal(numbers[0].clone(), numbers[1].clone()),
        ]))
    }

    /// The different normal forms of two numbers that the strategy compares.
    fn forms(&mut self, numbers: &[Term; 2], strategy: Strategy) -> Result<Vec<Forms>> {
        let mut all: Vec<Forms> = Vec::new();
        for &strategy in strategy.normal_forms() {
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
                                  ..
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

fn unequal(a: Term, b: Term) -> Term {
    !equal(a, b)
}

/// Whether comparing two sums is likely to be worth its cost. A rule with several aggregates has
/// many pairs, so the cheaper strategies compare only sums that add up the same things.
fn may_be_related([a, b]: &Forms, strategy: Strategy) -> bool {
    let share_a_shape = a.iter().any(|a| b.iter().any(|b| shape(a) == shape(b)));
    share_a_shape && (strategy != Strategy::Direct || weighed(a) == weighed(b))
}

/// The functions that the weights are made of.
fn weighed(summands: &[Summand]) -> BTreeSet<Function> {
    fn collect(term: &Term, functions: &mut BTreeSet<Function>) {
        match (term.op(), term.args()) {
            (Op::Apply(function), _) => functions.extend([function]),
            (Op::If, [_, branches @ ..]) | (_, branches) => {
                branches
                    .iter()
                    .for_each(|branch| collect(branch, functions));
            }
        }
    }
    let mut functions = BTreeSet::new();
    summands
        .iter()
        .for_each(|summand| collect(&summand.weight, &mut functions));
    functions
}

//! Compares bags and sequences, given the constraints and what holds of the slices in them.

use super::axiom::Axiom;
use super::bag::{Bag, any_row};
use super::goal;
use super::limits::{GaveUp, Result};
use super::logic::{all_equal, and, less, or, real};
use super::proof::Proof;
use super::scope::Scope;
use super::sequence::{Cut, Sequence, sorts_before};
use super::slice::Detail;
use super::solver::{Purpose, Solver};
use super::strategy::Strategy;
use super::term::{Sort, Term};

/// Asks the solver. Each method succeeds only if it shows what its name says.
pub struct Judge<'s> {
    solver: &'s mut Solver,
    detail: Detail,
}

/// Pairs of positions in two keys, which are taken to hold the same values.
type Alignment = Vec<[usize; 2]>;

impl<'s> Judge<'s> {
    pub fn new(solver: &'s mut Solver) -> Judge<'s> {
        Judge {
            solver,
            detail: Detail::Rows,
        }
    }

    /// A judge that also knows how many rows each slice has.
    pub fn counting(&mut self) -> Judge<'_> {
        Judge {
            solver: self.solver,
            detail: Detail::Sizes,
        }
    }

    fn proof<'p, 't>(
        &'p mut self,
        scope: &'t Scope<'p>,
        about: impl Iterator<Item = &'t Term>,
    ) -> Result<Proof<'p>> {
        let (mut facts, mut sizes) = (vec![Axiom::ground(scope.known.clone())], Vec::new());
        for slice in scope.choices.slices_in(about.chain([&scope.known])) {
            facts.extend(slice.facts(Detail::Rows, scope.work)?);
            if self.detail == Detail::Sizes {
                sizes.extend(slice.facts(Detail::Sizes, scope.work)?);
            }
        }
        let mut proof = Proof::new(scope, self.solver, facts)?;
        proof.costly_assumptions = sizes;
        Ok(proof)
    }

    /// Many of these questions fail, so each leaves out the costly strategy that it needs less.
    fn asking(&self, question: &'static str) -> impl Fn(Strategy) -> Option<Purpose> + use<> {
        let spared = match self.detail {
            Detail::Rows => Strategy::Bounds,
            Detail::Sizes => Strategy::Representatives,
        };
        move |strategy| (strategy != spared).then_some(Purpose::Condition(question, strategy))
    }

    /// The formula, which the question words, is false whatever its free variables are.
    pub fn never(&mut self, scope: &Scope, question: &'static str, formula: Term) -> Result<()> {
        scope.work.admit(&formula)?;
        if formula.as_bool() == Some(false) {
            return Ok(());
        }
        let asking = self.asking(question);
        let mut proof = self.proof(scope, std::iter::once(&formula))?;
        goal::never(&mut proof, formula, &asking)
    }

    pub fn same_bags(&mut self, scope: &Scope, bags: [&Bag; 2], sorts: Vec<Sort>) -> Result<()> {
        let is_one_of_many = scope.rule.expanded.has_slice();
        let asking = self.asking("Can two bags differ?");
        let mut proof = self.proof(scope, bags.into_iter().flat_map(Bag::terms))?;
        goal::same_rows(&mut proof, bags, sorts, &|strategy| match is_one_of_many {
            true => asking(strategy),
            false => Some(Purpose::Goal(strategy)),
        })
    }

    /// Every result of `to` is a result of `from`.
    ///
    /// That holds if they are cut alike and their rows can be paired off, so that partners have the
    /// same columns and no two rows may come in an order in `to` that `from` forbids their partners.
    pub fn refines(&mut self, scope: &Scope, from: &Sequence, to: &Sequence) -> Result<()> {
        if from.columns != to.columns {
            return Err(GaveUp::NoProof);
        }
        let [from_cut, to_cut] =
            [from, to].map(|side| side.cut.clone().unwrap_or_else(Cut::nothing));
        self.never(
            scope,
            "Can two slices take different positions?",
            from_cut.differs_from(&to_cut),
        )?;
        let takes_more = or([!to_cut.skips_nothing(), to_cut.keeps_more_than(real(1))]);

        let mut outcome = Err(GaveUp::NoProof);
        for alignment in alignments(from, to) {
            let disorder = disorder([from, to], &alignment);
            if self
                .never(scope, "Can two rows come in the wrong order?", disorder)
                .is_err()
            {
                continue;
            }
            let shared = |side: usize, of: &Sequence| {
                let key = alignment.iter().map(|pair| pair[side]);
                of.rows
                    .select(key.chain(of.key.len()..of.key.len() + of.columns.len()))
            };
            let key = alignment.iter().map(|[position, _]| from.key[*position]);
            let sorts: Vec<_> = key.chain(from.columns.iter().copied()).collect();
            let bags = [shared(0, from), shared(1, to)];
            outcome = self.same_bags(scope, bags.each_ref(), sorts.clone());
            // The first row of a sequence does not depend on how often each occurs.
            if outcome.is_err()
                && takes_more.as_bool() != Some(true)
                && self
                    .never(
                        scope,
                        "Can a slice take more than the first row?",
                        takes_more.clone(),
                    )
                    .is_ok()
            {
                let sets = bags.map(|bag| bag.distinct(sorts.clone()));
                outcome = self.same_bags(scope, sets.each_ref(), sorts);
            }
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    /// The rows are a result of a cut of unordered rows, which may take any that are the right number.
    pub fn may_pick(&mut self, scope: &Scope, from: &Sequence, picked: &Bag) -> Result<()> {
        let cut = from
            .cut
            .as_ref()
            .filter(|_| from.key.is_empty())
            .ok_or(GaveUp::NoProof)?;
        let (row, work) = (any_row(from.columns.clone()).1, scope.work);
        let exceeds = less(
            from.rows.at(&row).count(work)?,
            picked.at(&row).count(work)?,
        );
        self.never(scope, "Can a row be picked too often?", exceeds)?;
        let fits = cut.leaves(picked.count(work)?, from.rows.count(work)?);
        self.never(scope, "Can the wrong number of rows be picked?", !fits)
    }

    /// The sequence has one result: rows that tie are equal.
    pub fn is_deterministic(&mut self, scope: &Scope, sequence: &Sequence) -> Result<()> {
        let [a, b] = [(); 2].map(|()| any_row(sequence.sorts()).1);
        let key = ..sequence.key.len();
        let tie = and([
            sequence.rows.has(&a),
            sequence.rows.has(&b),
            all_equal(&a[key], &b[key]),
            !all_equal(&a, &b),
        ]);
        self.never(scope, "Can different rows tie?", tie)
    }
}

/// Ways to find the leaves of one key in another: as a prefix, or the varying ones from the front or
/// from the back, or not at all.
fn alignments(from: &Sequence, to: &Sequence) -> Vec<Alignment> {
    let greedily = |positions: Vec<usize>, mut unused: Vec<usize>| {
        let pairs = positions.into_iter().filter_map(|position| {
            let partner = unused
                .iter()
                .position(|other| to.key[*other] == from.key[position])?;
            Some([position, unused.remove(partner)])
        });
        let mut pairs: Alignment = pairs.collect();
        pairs.sort_unstable();
        pairs
    };
    let prefix = to
        .key
        .starts_with(&from.key)
        .then(|| (0..from.key.len()).map(|at| [at, at]).collect());
    let backwards = |side: &Sequence| side.varying_key().into_iter().rev().collect();
    let others = [
        greedily(from.varying_key(), to.varying_key()),
        greedily(backwards(from), backwards(to)),
        vec![],
    ];
    let mut all = Vec::new();
    for alignment in prefix.into_iter().chain(others) {
        if !all.contains(&alignment) {
            all.push(alignment);
        }
    }
    all
}

/// That `to` may put a row before another whose partner `from` puts strictly first. Any two rows
/// that agree on the columns and the aligned leaves may be partners.
fn disorder([from, to]: [&Sequence; 2], alignment: &Alignment) -> Term {
    let partners = || {
        let (columns, to_key) = (any_row(to.columns.clone()).1, any_row(to.key.clone()).1);
        let mut from_key = any_row(from.key.clone()).1;
        for &[position, partner] in alignment {
            from_key[position] = to_key[partner].clone();
        }
        let has = |side: &Sequence, key: &[Term]| side.rows.has(&[key, &columns].concat());
        (
            and([has(from, &from_key), has(to, &to_key)]),
            from_key,
            to_key,
        )
    };
    // Then `from`'s key is a prefix of `to`'s.
    if alignment.len() == from.key.len() && alignment.iter().all(|[a, b]| a == b) {
        return or([]);
    }
    let ((first, from_first, to_first), (second, from_second, to_second)) =
        (partners(), partners());
    and([
        first,
        second,
        !sorts_before(&to_second, &to_first),
        sorts_before(&from_second, &from_first),
    ])
}

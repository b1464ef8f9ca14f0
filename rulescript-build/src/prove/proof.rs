//! One attempt to prove a rule.

use rustc_hash::FxHashMap;

use super::axiom::Axiom;
use super::bag::any_row;
use super::constraints;
use super::limits::{GaveUp, Result, Work};
use super::query::Query;
use super::solver::{Answer, Purpose, Solver};
use super::term::{Binder, Op, Sort, Term, Var};
use super::translate::Scope;
use super::values::{Columns, leaf_sorts};
use crate::ir::{Rule, TypeId};

/// How hard a query tries. Each strategy knows all that the ones before it do, and costs more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strategy {
    /// Eliminates only the variables that an equation defines.
    Direct,
    /// Also those that the solver shows to be determined.
    Keys,
    /// Also sums over representatives of groups, and relates sums by size and in parts.
    Thorough,
}

impl Strategy {
    pub const ALL: [Strategy; 3] = [Strategy::Direct, Strategy::Keys, Strategy::Thorough];
}

/// Shows that both sides of the rule have each row equally often.
pub fn prove(rule: &Rule, solver: &mut Solver) -> Result<()> {
    let work = Work::default();
    let scope = Scope::new(rule, &work);
    let (from, to) = (&rule.expanded.from, &rule.expanded.to);
    if from.row.leaves() != to.row.leaves() {
        return Err(GaveUp::Malformed("its sides have different columns"));
    }
    let (_, row) = any_row(leaf_sorts(&from.row));
    let copies = |plan| scope.plan(plan)?.at(&row).count(&work);
    let multiplicities = [copies(from)?, copies(to)?];

    let mut proof = Proof::new(rule, &work, solver)?;
    let mut failure = GaveUp::NoProof;
    for strategy in Strategy::ALL {
        let mut query = proof.query(strategy)?;
        let differ = proof.differ(&multiplicities, strategy, &mut query.witnesses, &[])?;
        query.assume(&Axiom::ground(differ))?;
        proof.relate_atoms(&mut query, strategy)?;
        match proof
            .solver
            .check(rule, &query.axioms, Purpose::Goal(strategy))
        {
            Answer::Contradiction => return Ok(()),
            Answer::OverBudget => failure = GaveUp::OverBudget,
            Answer::Open => {}
        }
    }
    Err(failure)
}

/// Whether the constraints are shown to contradict each other, whatever the inputs hold.
pub fn is_vacuous(rule: &Rule, solver: &mut Solver) -> bool {
    let mut contradiction = || -> Result<bool> {
        let work = Work::default();
        let mut proof = Proof::new(rule, &work, solver)?;
        let mut query = proof.query(Strategy::Keys)?;
        // No column's type has only NULL.
        for id in 0..rule.types.len() {
            let row = Var::fresh(Sort::Row(TypeId(id))).term();
            query.assume(&Axiom::ground(Columns(rule).is_complete(&[row])))?;
        }
        proof.relate_atoms(&mut query, Strategy::Keys)?;
        Ok(proof
            .solver
            .check(rule, &query.axioms, Purpose::Consistency)
            == Answer::Contradiction)
    };
    !rule.expanded.constraints.is_empty() && contradiction() == Ok(true)
}

/// What the steps of a proof share.
pub struct Proof<'a> {
    rule: &'a Rule,
    pub work: &'a Work,
    solver: &'a mut Solver,
    assumptions: Vec<Axiom>,
    /// The answers of [`Proof::is_impossible`], by the formula with its variables bound.
    impossible: FxHashMap<Term, bool>,
}

impl<'a> Proof<'a> {
    fn new(rule: &'a Rule, work: &'a Work, solver: &'a mut Solver) -> Result<Proof<'a>> {
        let scope = Scope::new(rule, work);
        let mut assumptions = Vec::new();
        for (index, constraint) in rule.expanded.constraints.iter().enumerate() {
            assumptions.extend(constraints::axioms(&scope, index, constraint)?);
        }
        Ok(Proof {
            rule,
            work,
            solver,
            assumptions,
            impossible: FxHashMap::default(),
        })
    }

    /// A query that starts with the rule's constraints.
    fn query(&self, strategy: Strategy) -> Result<Query<'a>> {
        let mut query = Query::new(strategy, self.work);
        self.assumptions
            .iter()
            .try_for_each(|axiom| query.assume(axiom))?;
        Ok(query)
    }

    /// Whether the formula is shown to be false for all values of its variables.
    pub fn is_impossible(&mut self, formula: Term) -> Result<bool> {
        self.work.admit(&formula)?;
        let mut vars = Vec::new();
        collect_free(&formula, &mut vars);
        let key = Term::bind(
            Binder::Exists,
            Sort::Bool,
            &vars,
            std::slice::from_ref(&formula),
        );
        if let Some(known) = self.impossible.get(&key) {
            return Ok(*known);
        }
        let mut query = self.query(Strategy::Keys)?;
        query.assume(&Axiom::ground(formula))?;
        let answer = self
            .solver
            .check(self.rule, &query.axioms, Purpose::Uniqueness);
        self.impossible.insert(key, answer == Answer::Contradiction);
        Ok(answer == Answer::Contradiction)
    }
}

fn collect_free(term: &Term, vars: &mut Vec<Var>) {
    match term.op() {
        Op::Free(var) if !vars.contains(var) => vars.push(*var),
        _ => term.args().iter().for_each(|arg| collect_free(arg, vars)),
    }
}

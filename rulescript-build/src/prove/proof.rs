//! What the steps of one proof share: the rule's constraints, the solver and what it has said.

use rustc_hash::FxHashMap;

use super::axiom::Axiom;
use super::limits::{Result, Work};
use super::query::Query;
use super::scope::Scope;
use super::solver::{Answer, Purpose, Solver};
use super::strategy::Strategy;
use super::term::{Binder, Op, Sort, Term, Var};
use super::{constraints, counts};
use crate::ir::Rule;

/// A proof in progress.
pub struct Proof<'a> {
    rule: &'a Rule,
    pub work: &'a Work,
    solver: &'a mut Solver,
    /// They have no free variable.
    assumptions: Vec<Axiom>,
    /// More of them, which cost too much to bring into the many questions about uniqueness.
    pub costly_assumptions: Vec<Axiom>,
    /// The answers of [`Proof::is_impossible`], by the formula with its variables bound.
    impossible: FxHashMap<Term, bool>,
}

impl<'a> Proof<'a> {
    /// Assumes the rule's constraints, what its counts must be, and the facts given.
    pub fn new(scope: &Scope<'a>, solver: &'a mut Solver, facts: Vec<Axiom>) -> Result<Proof<'a>> {
        let (rule, work, scope) = (scope.rule, scope.work, scope.outermost());
        let mut assumptions = [counts::axioms(&scope)?, facts].concat();
        for (index, constraint) in rule.expanded.constraints.iter().enumerate() {
            assumptions.extend(constraints::axioms(&scope, index, constraint)?);
        }
        Ok(Proof {
            rule,
            work,
            solver,
            assumptions,
            costly_assumptions: vec![],
            impossible: FxHashMap::default(),
        })
    }

    /// A query that starts with the rule's constraints.
    pub fn query(&self, strategy: Strategy) -> Result<Query<'a>> {
        let mut query = Query::new(strategy, self.work);
        self.assumptions
            .iter()
            .try_for_each(|axiom| query.assume(axiom))?;
        Ok(query)
    }

    pub fn has_budget(&self) -> bool {
        self.solver.has_budget()
    }

    pub fn check(&mut self, query: &Query, purpose: Purpose) -> Answer {
        self.solver.check(self.rule, &query.axioms, purpose)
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
        let answer = self.check(&query, Purpose::Uniqueness);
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

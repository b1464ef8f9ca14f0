//! Universally quantified facts, with the terms that make the solver use them.

use super::logic::{and, implies};
use super::summand::Summand;
use super::term::{Term, Var};

/// A formula that holds for all values of its variables.
#[derive(Clone, Debug)]
pub struct Axiom {
    pub vars: Vec<Var>,
    /// The solver instantiates the axiom wherever it has met all of these. If they leave out a
    /// variable, it chooses its own.
    pub triggers: Vec<Term>,
    pub body: Term,
}

impl Axiom {
    /// A formula about no variable.
    pub fn ground(body: Term) -> Axiom {
        Axiom {
            vars: vec![],
            triggers: vec![],
            body,
        }
    }

    /// Says that `conclusion` holds for all values of the variables that meet the guard.
    pub fn for_each(vars: &[Var], guard: Term, conclusion: Term) -> Vec<Axiom> {
        let cases = Summand::new(vars.to_vec(), guard, vec![conclusion]).cases();
        let axiom = |case: Summand| Axiom {
            triggers: anchors(&case),
            body: implies(case.guard, and(case.row)),
            vars: case.vars,
        };
        cases.into_iter().map(axiom).collect()
    }

    /// The same for all values of more variables, at which `triggers` occur.
    pub fn generalize(mut self, vars: &[Var], triggers: &[Term]) -> Axiom {
        self.vars.extend(vars);
        self.triggers.extend_from_slice(triggers);
        self
    }
}

/// Memberships that cover the variables, with as few terms as possible that must already exist.
fn anchors(case: &Summand) -> Vec<Term> {
    let mut memberships: Vec<&Term> = case.memberships().collect();
    memberships.sort_by_key(|member| member.size() - member.args().len());
    let mut uncovered = case.vars.clone();
    memberships.retain(|member| {
        let before = uncovered.len();
        uncovered.retain(|var| !member.args().iter().any(|arg| arg.as_var() == Some(*var)));
        uncovered.len() < before
    });
    memberships.into_iter().cloned().collect()
}

//! Bounds on the prover's own work. Each counts steps, not time, so a verdict is repeatable.

use std::cell::Cell;

use super::term::Term;

/// The most nodes in one term.
pub const MAX_TERM_SIZE: usize = 50_000;
/// The most summands in a normal form.
pub const MAX_SUMMANDS: usize = 256;
/// The most cases that one quantifier is split into.
pub const MAX_CASES: usize = 64;
/// The most orders in which the variables of a summand are tried.
pub const MAX_PERMUTATIONS: usize = 120;
/// The most binders in one query.
pub const MAX_ATOMS: usize = 400;
/// The most nodes that one proof builds and hands to the solver.
const MAX_WORK: usize = 3_000_000;

/// Why a proof ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GaveUp {
    #[error("a count on the right side is not shown to be a natural number")]
    Count,
    #[error("a `Limit` or an `Offset` may choose other rows each time that it runs")]
    Repeated,
    #[error("the rule's normal form is too large; try splitting it into smaller rules")]
    TooLarge,
    #[error("the solver used up its budget")]
    OverBudget,
    #[error("no proof was found, and no counterexample")]
    NoProof,
    #[error("the rule is not well formed: {0}")]
    Malformed(&'static str),
}

pub type Result<T> = std::result::Result<T, GaveUp>;

/// Fails unless `amount` is within `limit`.
pub fn within(amount: usize, limit: usize) -> Result<()> {
    if amount <= limit {
        Ok(())
    } else {
        Err(GaveUp::TooLarge)
    }
}

/// The work done so far for one proof.
#[derive(Default)]
pub struct Work(Cell<usize>);

impl Work {
    pub fn spend(&self, amount: usize) -> Result<()> {
        self.0.set(self.0.get().saturating_add(amount));
        within(self.0.get(), MAX_WORK)
    }

    /// Accounts for a term that is about to be walked.
    pub fn admit(&self, term: &Term) -> Result<()> {
        within(term.size(), MAX_TERM_SIZE)?;
        self.spend(term.size())
    }
}

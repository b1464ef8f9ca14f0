//! The evidence that a proof can be trusted: the prover agrees with the evaluator, and the
//! evaluator agrees with SQLite. `docs/soundness.md` says how to run these at length.

mod families;
mod fuzz;
mod generate;
mod lemmas;
mod mutate;
mod sketch;
mod sql;
mod sqlite;
mod verdict;

/// A number from the environment.
fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(
        text.parse()
            .unwrap_or_else(|_| panic!("{name} must be a natural number, not `{text}`")),
    )
}

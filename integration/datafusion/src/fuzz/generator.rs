//! The state and the dice that all the productions share.

use fastrand::Rng;

use super::tables::Type;

/// Writes random SQL. Its productions are in `expression`, `source`, `query`, `order` and
/// `idioms`.
pub struct Generator {
    pub rng: Rng,
    /// Which round's tables the queries read.
    pub round: u64,
    /// Whether the query so far keeps to standard SQL.
    pub portable: bool,
    aliases: usize,
}

/// A typed expression, often just a column.
#[derive(Debug, Clone, PartialEq)]
pub struct Term {
    pub sql: String,
    pub kind: Type,
}

impl Term {
    pub fn new(sql: impl Into<String>, kind: Type) -> Term {
        Term {
            sql: sql.into(),
            kind,
        }
    }
}

impl Generator {
    pub fn new(rng: Rng, round: u64) -> Generator {
        Generator {
            rng,
            round,
            portable: true,
            aliases: 0,
        }
    }

    pub fn chance(&mut self, percent: u8) -> bool {
        self.roll() < percent
    }

    /// A number below 100.
    pub fn roll(&mut self) -> u8 {
        self.rng.u8(0..100)
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.rng.usize(0..items.len())]
    }

    pub fn alias(&mut self) -> String {
        self.aliases += 1;
        format!("t{}", self.aliases)
    }
}

/// The terms' text, with commas between.
pub fn commas(terms: &[Term]) -> String {
    let texts: Vec<_> = terms.iter().map(|term| term.sql.as_str()).collect();
    texts.join(", ")
}

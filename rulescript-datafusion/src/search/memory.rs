//! What the search knows of a query from DataFusion's earlier passes over it.

use std::collections::{HashMap, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// How many queries may be planned at one time before the oldest is forgotten.
const QUERIES: usize = 32;
/// A `SessionState` that is used again keeps its start time, so its findings would pile up.
const MOST_FINDINGS: usize = 256;

/// The findings of the passes over one query.
#[derive(Default)]
pub struct Findings {
    /// The cost at which each part of the plan was left, with a hash of the part's schema.
    pub costs: Vec<(u64, f64)>,
    /// The share of a table's sample that a filter kept, by a hash of the two.
    pub sampled: HashMap<u64, Option<f64>>,
}

/// Findings by a hash of the query's start time. Forgetting them only costs time.
#[derive(Default)]
pub struct Memory(Mutex<VecDeque<(u64, Findings)>>);

impl Memory {
    fn lock(&self) -> MutexGuard<'_, VecDeque<(u64, Findings)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take(&self, query: u64) -> Findings {
        let mut recent = self.lock();
        let position = recent.iter().position(|(known, _)| *known == query);
        let found = position.and_then(|position| recent.remove(position));
        found.map(|(_, findings)| findings).unwrap_or_default()
    }

    pub fn keep(&self, query: u64, findings: Findings) {
        if findings.costs.len() + findings.sampled.len() > MOST_FINDINGS {
            return;
        }
        let mut recent = self.lock();
        recent.push_front((query, findings));
        recent.truncate(QUERIES);
    }
}

//! Bounds the work of checking a whole directory.

use std::cell::Cell;

use crate::limits;

/// The nodes and type variables that have been made so far, for valid and invalid items alike.
#[derive(Default)]
pub struct Work(Cell<usize>);

impl Work {
    pub fn add(&self, nodes: usize) {
        self.0.set(self.0.get() + nodes);
    }

    pub fn is_past_limit(&self) -> bool {
        self.0.get() > limits::DIRECTORY_NODES
    }
}

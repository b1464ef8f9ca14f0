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

    /// Finding an item too large is slow, so a directory may have only a few of them.
    pub fn add_refusal(&self) {
        self.add(limits::DIRECTORY_NODES / 4);
    }

    pub fn is_past_limit(&self) -> bool {
        self.0.get() > limits::DIRECTORY_NODES
    }
}

//! Times whole queries on stock DataFusion, and with the library and the search added.

mod imagined;
mod race;
mod storage;
mod workload;

pub use imagined::Imagined;
pub use race::{Race, Timing};
pub use storage::{Storage, open};
pub use workload::{Dataset, Workload, chain_join};

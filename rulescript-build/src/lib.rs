//! Proves query rewrite rules with Z3 and compiles them for query engines.

mod check;
mod diagnostic;
mod engine;
mod error;
pub mod ir;
pub mod prove;
pub mod refute;
mod source;
mod syntax;

pub use check::{check_paths, check_text};
pub use diagnostic::Diagnostic;
pub use engine::Engine;
pub use error::Error;
pub use source::Location;

//! Proves query rewrite rules with Z3 and compiles them for query engines.
//!
//! Call [`compile`] from a build script. It fails the build unless every rule is proved.
//!
//! ```no_run
//! fn main() -> Result<(), rulescript_build::Error> {
//!     rulescript_build::compile("rules")
//! }
//! ```
//!
//! [`Config`] holds every option. Data flows one way, a module to a stage:
//!
//! ```text
//! source ─ syntax ─ check ─ ir ─ prove ─ lower ─ emit
//!                                  └ refute  └ loops
//! ```

mod check;
mod config;
mod diagnostic;
pub mod emit;
mod engine;
mod error;
mod format;
pub mod ir;
mod limits;
mod loops;
pub mod lower;
pub mod prove;
pub mod refute;
mod report;
mod source;
mod syntax;
pub mod vendor;

pub use check::{check_paths, check_text};
pub use config::Config;
pub use diagnostic::Diagnostic;
pub use engine::Engine;
pub use error::Error;
pub use format::{Unformatted, format_text};
pub use report::{Progress, Report, RuleReport};
pub use source::Location;

/// Proves the rules in a directory and generates them for DataFusion, from a build script.
///
/// `rulescript_datafusion::include_rules!()` brings the result into the crate.
pub fn compile(rules: impl Into<std::path::PathBuf>) -> Result<(), Error> {
    Config::new().rules(rules).compile()
}

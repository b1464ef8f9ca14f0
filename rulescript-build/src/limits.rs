//! How large input may be. `docs/limits.md` states these.

/// The text of one file, in bytes of UTF-8.
pub const FILE_BYTES: usize = 1 << 20;
/// The rule instances of a directory.
pub const INSTANCES: usize = 10_000;
/// The operators of a directory.
pub const OPERATORS: usize = 1000;
/// The words and signs of one rule or operator.
pub const TOKENS: usize = 5000;
/// The characters of a name. A rule's and an operator's together become a file's name.
pub const NAME_LENGTH: usize = 100;
/// The brackets and operators that enclose one another.
pub const NESTING: usize = 200;
/// The parts of one type. Pairing a type with itself doubles it.
pub const TYPE_SIZE: usize = 1000;
/// The nodes of one rule or operator, once its operators and types are written out.
pub const EXPANDED_NODES: usize = 200_000;
/// How deep those nest.
pub const EXPANDED_DEPTH: usize = 400;
/// Those of all the rules and operators of a directory.
pub const DIRECTORY_NODES: usize = 2_000_000;
/// The diagnostics that one error prints.
pub const DIAGNOSTICS_SHOWN: usize = 50;

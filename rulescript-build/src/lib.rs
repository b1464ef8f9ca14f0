//! Proves query rewrite rules with Z3 and compiles them for query engines

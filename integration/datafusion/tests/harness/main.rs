//! The harness's tests, in one binary because each binary takes a while to link DataFusion.

mod allocation;
mod command_line;
mod interpreter;
mod judging;
mod library;
mod operators;
mod scripts;
mod search;
mod stability;
mod support;

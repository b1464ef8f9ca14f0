//! Input as people write it and save it: odd files, mistakes, layouts and sheer size.

mod editors;
mod files;
mod format;
mod fuzz;
mod limits;
mod suggestions;

use rulescript_build::{Diagnostic, Error, check_text};

#[track_caller]
fn errors(text: &str) -> Vec<Diagnostic> {
    match check_text(text) {
        Err(Error::Syntax(errors) | Error::Invalid(errors)) => errors,
        Err(other) => panic!("{other}"),
        Ok(_) => panic!("no error in {:.200}", text),
    }
}

//! The JSON that `verify` and `list` print. Scripts rely on it: add fields, never change them.

use rulescript_build::{Diagnostic, Error, Report, RuleReport};
use serde_json::{Value, json};

use crate::{Failure, say};

fn error(diagnostic: &Diagnostic) -> Value {
    let location = diagnostic.location();
    json!({"file": location.file.to_string_lossy(), "line": location.line, "message": diagnostic.message(), "help": diagnostic.suggestion()})
}

/// Prints an entry for each rule instance, with the fields that `describe` adds.
pub fn print(report: &Report, describe: impl Fn(&RuleReport, &mut Value)) {
    let rules = report.rules.iter().map(|rule| {
        let mut entry = json!({
            "name": rule.name,
            "file": rule.location.file.to_string_lossy(),
            "line": rule.location.line,
            "verdict": rule.verdict(),
        });
        describe(rule, &mut entry);
        entry
    });
    let errors: Vec<Value> = report.errors.iter().map(error).collect();
    say(format_args!(
        "{:#}",
        json!({"rules": rules.collect::<Vec<_>>(), "errors": errors})
    ));
}

/// Prints a report with no rules. An error that has no file or line has `null` there.
pub fn print_failure(failure: &Failure) {
    let unplaced = |file: Option<&std::path::PathBuf>, message: String| {
        vec![
            json!({"file": file.map(|path| path.to_string_lossy()), "line": null, "message": message}),
        ]
    };
    let errors = match failure {
        Failure::Compiler(Error::Syntax(diagnostics)) => diagnostics.iter().map(error).collect(),
        Failure::Compiler(error @ (Error::Io { path, .. } | Error::NoRules(path))) => {
            unplaced(Some(path), error.to_string())
        }
        Failure::Compiler(error) => unplaced(None, error.to_string()),
        Failure::Usage(message) => unplaced(None, message.clone()),
    };
    say(format_args!("{:#}", json!({"rules": [], "errors": errors})));
}

//! `cargo rulescript`: verifies rules and generates code from them.

mod arguments;
mod generate;
mod json;
mod list;
mod project;
mod vendor;
mod verify;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use rulescript_build::Error;

use arguments::{Cli, Command, Format};

/// Why a command did not run to its end.
enum Failure {
    Compiler(Error),
    Usage(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Compiler(error)
    }
}

/// Whether every rule is proved and the output is current.
type Succeeded = Result<bool, Failure>;

/// Prints a line of the result. A reader that has gone away, such as `head`, is no error.
fn say(line: impl std::fmt::Display) {
    writeln!(io::stdout(), "{line}").ok();
}

fn main() -> ExitCode {
    // Cargo passes the subcommand's name first; a direct call does not.
    let arguments = std::env::args_os()
        .enumerate()
        .filter(|(index, word)| *index != 1 || word != "rulescript");
    let (result, format) = match Cli::parse_from(arguments.map(|(_, word)| word)).command {
        Command::Verify(arguments) => (verify::run(&arguments), arguments.format),
        Command::List(arguments) => (list::run(&arguments), arguments.format),
        Command::Vendor(arguments) => (vendor::run(&arguments), Format::Text),
        Command::Generate(arguments) => (generate::run(&arguments), Format::Text),
    };
    let failure = match result {
        Ok(succeeded) => return ExitCode::from(u8::from(!succeeded)),
        Err(failure) => failure,
    };
    if format == Format::Json {
        json::print_failure(&failure);
    }
    match &failure {
        Failure::Compiler(error @ (Error::Syntax(_) | Error::Invalid(_) | Error::NotProved(_))) => {
            eprintln!("{error}")
        }
        Failure::Compiler(error) => eprintln!("error: {error}"),
        Failure::Usage(message) => eprintln!("error: {message}"),
    }
    match failure {
        Failure::Compiler(Error::Invalid(_) | Error::NotProved(_)) => ExitCode::from(1),
        _ => ExitCode::from(2),
    }
}

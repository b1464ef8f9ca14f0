//! `cargo rulescript`: verifies, explains and formats rules, and generates code from them.

mod arguments;
mod catalogue;
mod explain;
mod fmt;
mod generate;
mod init;
mod json;
mod list;
mod project;
mod runtime;
mod shell;
mod vendor;
mod verify;
mod watch;

use std::process::ExitCode;

use clap::Parser;
use rulescript_build::Error;

use arguments::{Cli, Command, Format};
use shell::say;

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

/// Prints what went wrong, if anything did.
fn conclude(result: Succeeded, format: Format) -> ExitCode {
    let failure = match result {
        Ok(succeeded) => return ExitCode::from(u8::from(!succeeded)),
        Err(failure) => failure,
    };
    if format == Format::Json {
        json::print_failure(&failure);
    }
    match &failure {
        Failure::Compiler(error @ (Error::Syntax(_) | Error::Invalid(_) | Error::NotProved(_))) => {
            shell::complain(error)
        }
        Failure::Compiler(error) => shell::error(error),
        Failure::Usage(message) => shell::error(message),
    }
    match failure {
        Failure::Compiler(Error::Invalid(_) | Error::NotProved(_)) => ExitCode::from(1),
        _ => ExitCode::from(2),
    }
}

fn main() -> ExitCode {
    // Cargo passes the subcommand's name first; a direct call does not.
    let arguments = std::env::args_os()
        .enumerate()
        .filter(|(index, word)| *index != 1 || word != "rulescript");
    let cli = Cli::parse_from(arguments.map(|(_, word)| word));
    shell::configure(cli.color, cli.quiet);
    let (result, format) = match cli.command {
        Command::Init(arguments) => (init::run(&arguments), Format::Text),
        Command::Verify(arguments) => (verify::run(&arguments), arguments.format),
        Command::Explain(arguments) => (explain::run(&arguments), Format::Text),
        Command::Fmt(arguments) => (fmt::run(&arguments), Format::Text),
        Command::List(arguments) => (list::run(&arguments), arguments.format.into()),
        Command::Vendor(arguments) => (vendor::run(&arguments), Format::Text),
        Command::Generate(arguments) => (generate::run(&arguments), Format::Text),
    };
    conclude(result, format)
}

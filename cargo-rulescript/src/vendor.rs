//! `cargo rulescript vendor`

use rulescript_build::Engine;
use rulescript_build::vendor::{Change, Checkout};

use crate::arguments::Vendor;
use crate::{Failure, Succeeded, project, runtime, say, shell};

pub fn run(arguments: &Vendor) -> Succeeded {
    let (engine, directory) = (arguments.engine, arguments.checkout.display());
    if arguments.tests.is_some() && engine != Engine::Cockroach {
        return Err(Failure::Usage(
            "--tests is only for --engine cockroach".into(),
        ));
    }
    let checkout = Checkout::open(engine, &arguments.checkout)?.with_runtime(runtime::runtime());
    let update = if arguments.remove {
        checkout.remove()?
    } else {
        let mut config = project::styled(project::config(&arguments.input)?, &arguments.style)?;
        if let Some(tests) = &arguments.tests {
            config = config.cockroach_tests(tests);
        }
        let report = config.verify_observed(|_| true, shell::progress_bar())?;
        checkout.install(&config, &report)?
    };
    let changes = update.changes();
    if arguments.check {
        for (path, change) in changes {
            shell::error(format_args!("{} {change}", path.display()));
        }
        if changes.is_empty() {
            shell::status("Fresh", format_args!("{engine}: {directory} is up to date"));
        }
        return Ok(changes.is_empty());
    }
    if arguments.dry_run {
        update.ensure_harmless()?;
        for (path, change) in changes {
            let verb = match change {
                Change::Add => "add",
                Change::Delete => "delete",
                _ => "change",
            };
            say(format_args!("would {verb} {}", path.display()));
        }
        let count = changes.len();
        say(format_args!(
            "{engine}: {directory}; files to change: {count}"
        ));
        return Ok(true);
    }
    update.apply()?;
    for (proved, reason) in update.undeployed() {
        let name = &proved.rule().name;
        shell::note(format_args!("{name} is not deployed on {engine}: {reason}"));
    }
    let count = changes.len();
    let word = if arguments.remove {
        "Restored"
    } else {
        "Vendored"
    };
    shell::status(
        word,
        format_args!("{engine}: {directory}; files changed: {count}"),
    );
    if !update.advice().is_empty() {
        shell::inform(format_args!("\n{}", update.advice()));
    }
    Ok(true)
}

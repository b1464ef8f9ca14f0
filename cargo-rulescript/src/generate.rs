//! `cargo rulescript generate`

use crate::arguments::Generate;
use crate::{Succeeded, project, shell};

pub fn run(arguments: &Generate) -> Succeeded {
    let mut config = project::styled(project::config(&arguments.input)?, &arguments.style)?;
    if !arguments.engine.is_empty() {
        config = config.engines(arguments.engine.iter().copied());
    }
    if let Some(directory) = &arguments.out {
        config = config.out(directory);
    }
    let report = config.verify_observed(|_| true, shell::progress_bar())?;
    let mut is_current = true;
    for output in config.generate(&report)? {
        let (engine, directory) = (output.engine(), output.directory().display());
        if arguments.check {
            let stale = output.stale()?;
            for path in &stale {
                let path = path.display();
                shell::error(format_args!(
                    "{path} is stale; run `cargo rulescript generate`"
                ));
            }
            if stale.is_empty() {
                shell::status("Fresh", format_args!("{engine}: {directory} is up to date"));
            }
            is_current &= stale.is_empty();
            continue;
        }
        let changed = output.write()?.len();
        for (proved, reason) in output.undeployed() {
            let name = &proved.rule().name;
            shell::note(format_args!("{name} is not deployed on {engine}: {reason}"));
        }
        let deployed = report.rules.len() - output.undeployed().len();
        shell::status(
            "Generated",
            format_args!(
                "{engine}: {deployed} of {} rules in {directory}; files changed: {changed}",
                report.rules.len()
            ),
        );
    }
    Ok(is_current)
}

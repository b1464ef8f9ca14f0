//! `cargo rulescript fmt`

use console::style;
use rulescript_build::Unformatted;
use similar::TextDiff;

use crate::arguments::Fmt;
use crate::{Succeeded, project, shell};

pub fn run(arguments: &Fmt) -> Succeeded {
    let files = project::options(&arguments.project, &arguments.paths)?.unformatted()?;
    for file in &files {
        let path = file.path().display();
        if arguments.check {
            print_difference(file);
            shell::error(format_args!(
                "{path} is not formatted; run `cargo rulescript fmt`"
            ));
        } else {
            file.write()?;
            shell::status("Formatted", path);
        }
    }
    Ok(files.is_empty() || !arguments.check)
}

fn print_difference(file: &Unformatted) {
    let path = file.path().to_string_lossy();
    let difference = TextDiff::from_lines(file.text(), file.formatted());
    let unified = difference.unified_diff().header(&path, &path).to_string();
    for line in unified.lines() {
        shell::inform(match line.as_bytes().first() {
            Some(b'+') => style(line).green(),
            Some(b'-') => style(line).red(),
            _ => style(line),
        });
    }
}

//! Prints in Cargo's manner, as `--color` and `--quiet` ask.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use clap::ColorChoice;
use console::{Color, Style};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rulescript_build::Progress;

static QUIET: AtomicBool = AtomicBool::new(false);

pub fn configure(color: ColorChoice, quiet: bool) {
    QUIET.store(quiet, Relaxed);
    if color != ColorChoice::Auto {
        console::set_colors_enabled(color == ColorChoice::Always);
        console::set_colors_enabled_stderr(color == ColorChoice::Always);
    }
}

/// Prints a line of the result. A reader that has gone away, such as `head`, is no error.
pub fn say(line: impl Display) {
    writeln!(io::stdout(), "{line}").ok();
}

/// Prints what `--quiet` leaves out.
pub fn inform(line: impl Display) {
    if !QUIET.load(Relaxed) {
        say(line);
    }
}

/// Says what was done, after a word in Cargo's column.
pub fn status(word: &str, message: impl Display) {
    colored_status(Color::Green, word, message);
}

pub fn colored_status(color: Color, word: &str, message: impl Display) {
    let word = Style::new().fg(color).bold().apply_to(word);
    inform(format_args!("{word:>12} {message}"));
}

/// Prints errors, which carry their own `error:`.
pub fn complain(text: impl Display) {
    let style = Style::new().for_stderr();
    writeln!(io::stderr(), "{}", highlighted(&text.to_string(), &style)).ok();
}

pub fn error(message: impl Display) {
    complain(format_args!("error: {message}"));
}

pub fn warning(message: impl Display) {
    complain(format_args!("warning: {message}"));
}

pub fn note(message: impl Display) {
    if !QUIET.load(Relaxed) {
        complain(format_args!("note: {message}"));
    }
}

/// Colors the compiler's plain messages as rustc does its own.
pub fn highlighted(text: &str, plain: &Style) -> String {
    let paint = |color, text: &str| plain.clone().fg(color).bold().apply_to(text).to_string();
    let labels = [
        ("error:", Color::Red),
        ("warning:", Color::Yellow),
        ("note:", Color::Cyan),
        ("help:", Color::Cyan),
        ("= help:", Color::Cyan),
        ("-->", Color::Blue),
        (":::", Color::Blue),
    ];
    let lines = text.split('\n').map(|line| {
        let (indent, content) = line.split_at(line.len() - line.trim_start().len());
        let underline = content.strip_prefix('|').map(str::trim_start);
        if let Some((label, color)) = labels.iter().find(|(l, _)| content.starts_with(l)) {
            format!(
                "{indent}{}{}",
                paint(*color, label),
                &content[label.len()..]
            )
        } else if let Some(carets) = underline.filter(|rest| rest.starts_with('^')) {
            line[..line.len() - carets.len()].to_owned() + &paint(Color::Red, carets)
        } else {
            line.to_owned()
        }
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// Draws the prover's progress if standard error is a terminal. Dropping it clears the line.
pub fn progress_bar() -> impl Fn(Progress) + Sync {
    let template = "{prefix:>12.cyan.bold} [{bar:25}] {pos}/{len} {wide_msg}";
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    let bar = match QUIET.load(Relaxed) {
        true => ProgressBar::hidden(),
        false => ProgressBar::no_length(),
    };
    let bar = bar.with_style(style.progress_chars("=> "));
    let bar = bar.with_finish(ProgressFinish::AndClear);
    move |progress| {
        bar.set_length(progress.total as u64);
        bar.set_position(progress.done as u64);
        bar.set_prefix("Proving");
        bar.set_message(progress.latest.unwrap_or_default().to_owned());
    }
}

//! Lays out Java source the way that Calcite's build demands.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::JAVA_PACKAGE;
use crate::Error;
use crate::emit::output::MARKER;
use crate::emit::{File, names};

/// The longest line.
pub const WIDTH: usize = 100;

const KEYWORDS: &str = "_ abstract assert boolean break byte case catch char class const continue \
    default do double else enum extends false final finally float for goto if implements import \
    instanceof int interface long native new null package private protected public return short \
    static strictfp super switch synchronized this throw throws transient true try void volatile \
    while";

/// The groups of imports, in order. An import is in the first that it starts with.
const IMPORT_GROUPS: [&str; 11] = [
    "org.apache.calcite.",
    "org.apache.",
    "au.com.",
    "com.",
    "io.",
    "mondrian.",
    "net.",
    "org.",
    "scala.",
    "java",
    "",
];

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

/// The package that the files are generated in.
pub struct Package {
    name: String,
    header: String,
}

impl Package {
    pub fn new(name: &str, license: Option<&str>) -> Result<Package, Error> {
        let is_identifier = |part: &str| {
            part.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
                && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
                && !is_keyword(part)
        };
        if !name.split('.').all(is_identifier) {
            return Err(Error::Option(format!(
                "`{}` is no Java package name, such as `com.example.rules`",
                names::printable(name)
            )));
        }
        let license = license.map(str::trim_end).filter(|text| !text.is_empty());
        Ok(Package {
            name: name.to_owned(),
            header: license.map(block_comment).unwrap_or_default(),
        })
    }

    /// The full name of a support class.
    pub fn support(&self, class: &str) -> String {
        format!("{}.support.{class}", self.name)
    }

    pub fn class(&self, name: &str, imports: &BTreeSet<String>, body: &str) -> File {
        let mut groups = vec![String::new(); IMPORT_GROUPS.len()];
        for import in imports {
            let group = IMPORT_GROUPS.iter().position(|g| import.starts_with(g));
            groups[group.unwrap_or_default()] += &format!("import {import};\n");
        }
        groups.retain(|group| !group.is_empty());
        let imports = groups.join("\n");
        self.adopt(
            name,
            &format!("package {JAVA_PACKAGE};\n\n{imports}\n{body}"),
        )
    }

    /// Moves a source file of the default package, or of one below it, into this one.
    pub fn adopt(&self, name: &str, source: &str) -> File {
        let declaration = format!("package {JAVA_PACKAGE}");
        let (before, after) = source.split_once(&declaration).unwrap_or(("", source));
        let (suffix, rest) = after.split_once('\n').unwrap_or((after, ""));
        let gap = if before.is_empty() || self.header.is_empty() {
            ""
        } else {
            "\n"
        };
        let Package {
            name: package,
            header,
        } = self;
        File {
            path: PathBuf::from(format!("{}/{name}.java", package.replace('.', "/"))),
            text: format!(
                "{header}{gap}{before}package {package}{suffix}\n\n\
                 // {MARKER}. Edit the rules, not this file.\n{rest}"
            ),
        }
    }
}

fn block_comment(text: &str) -> String {
    let lines = text.lines().map(|line| {
        // Java reads `\u` as an escape even in a comment, unless the backslash is doubled.
        let line = names::printable(line).replace('\\', "\\\\");
        let line = format!(" * {}", line.replace("*/", "* /"));
        format!("{}\n", line.trim_end())
    });
    format!("/*\n{} */\n", lines.collect::<String>())
}

/// The words, on lines that start with `first` and then with `rest`.
fn fill<'a>(words: impl IntoIterator<Item = &'a str>, first: &str, rest: &str) -> String {
    let (mut text, mut line, mut is_bare) = (String::new(), first.to_owned(), true);
    for word in words {
        if !is_bare && line.len() + 1 + word.len() > WIDTH {
            text += &format!("{line}\n");
            line = rest.to_owned();
        } else if !is_bare {
            line.push(' ');
        }
        line += word;
        is_bare = false;
    }
    format!("{text}{line}\n")
}

/// A comment inside a method.
pub fn comment(text: &str) -> String {
    let text = names::printable(text).replace('\\', "\\\\");
    fill(text.split_whitespace(), "    // ", "    // ")
}

/// A call that starts a line. Its arguments wrap if they must.
pub fn call(indent: usize, callee: &str, arguments: &[String], end: &str) -> String {
    let words = format!("{callee}({}){end}", arguments.join(", "));
    let words = words.split_inclusive(", ").map(str::trim_end);
    fill(words, &" ".repeat(indent), &" ".repeat(indent + 4))
}

/// A class comment of a user's paragraphs, with `code` in backticks, and a listing.
pub fn javadoc(paragraphs: &[String], listing: &str) -> String {
    let mut text = "/**\n".to_owned();
    let paragraphs = paragraphs.iter().filter(|text| !text.trim().is_empty());
    for (index, paragraph) in paragraphs.enumerate() {
        let html = code_spans(&html(paragraph));
        let first = if index == 0 { " * " } else { " * <p>" };
        text += &fill(html.split_whitespace(), first, " * ");
        text += " *\n";
    }
    text += " * <blockquote><pre>\n";
    for line in listing
        .replace(" => ", "\n=> ")
        .replace(" where ", "\nwhere ")
        .lines()
    {
        text += &fill(html(line).split(' '), " * ", " *     ");
    }
    text + " * </pre></blockquote>\n */\n"
}

/// Tags the text between runs of backticks. Javadoc refuses an empty tag.
fn code_spans(text: &str) -> String {
    let mut tagged = String::new();
    let mut rest = text;
    while let Some((before, opened)) = rest.split_once('`')
        && let Some((code, after)) = opened.trim_start_matches('`').split_once('`')
    {
        tagged += before;
        tagged += &match code.trim() {
            "" => code.to_owned(),
            code => format!("<code>{code}</code>"),
        };
        rest = after.trim_start_matches('`');
    }
    tagged + rest
}

/// Text that means nothing to javac or javadoc, in any source encoding.
fn html(text: &str) -> String {
    let (mut html, mut previous) = (String::new(), ' ');
    for c in names::printable(text).chars() {
        let is_special = !c.is_ascii()
            || matches!(c, '@' | '\\')
            || matches!((previous, c), ('*' | '/', '/') | ('/', '*'));
        match c {
            '&' => html += "&amp;",
            '<' => html += "&lt;",
            '>' => html += "&gt;",
            _ if is_special => html += &format!("&#{};", u32::from(c)),
            _ => html.push(c),
        }
        previous = c;
    }
    html
}

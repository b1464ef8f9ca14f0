//! Files as editors save them give the same result as a clean one.

use std::fs;
use std::path::Path;

use rulescript_build::{Config, check_paths};
use tempfile::TempDir;

const CLEAN: &str =
    "// Café rules.\n\n/// Keeps “every” row – naïvely.\nrule Keep { Filter(|_| true, L) => L }\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    let byte = |c| match c {
        '“' => 0x93,
        '”' => 0x94,
        '–' => 0x96,
        _ => u8::try_from(c).unwrap(),
    };
    text.chars().map(byte).collect()
}

/// The text in each encoding, all of which `fmt` keeps.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&crlf, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        windows_1252(&crlf),
        marked.into_bytes(),
        crlf.into_bytes(),
    ]
}

fn directory(files: &[(&str, &[u8])]) -> TempDir {
    let directory = TempDir::new().unwrap();
    for (name, bytes) in files {
        let path = directory.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    directory
}

/// The one rule's line, doc comment and text, or the error.
fn read(path: &Path) -> String {
    match check_paths(&[path.to_owned()]).as_deref() {
        Ok([rule]) => format!(
            "{} {:?} {}",
            rule.location.line,
            rule.doc,
            rule.show(&rule.written)
        ),
        Ok(rules) => format!("{} rules", rules.len()),
        Err(error) => error.to_string(),
    }
}

const READ: &str = r#"4 ["Keeps “every” row – naïvely."] Filter(|_| true, L) => L"#;

#[test]
fn every_way_to_save_a_file_reads_alike() {
    let mut variants = encodings(CLEAN);
    let texts = [
        CLEAN.to_owned(),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\r\r\n"),
        CLEAN.replace(' ', "\t"),
        CLEAN.replace(' ', "\u{a0}"),
        CLEAN.replace("rule K", "\u{feff}rule \u{200b}K"),
        CLEAN.trim_end().to_owned(),
        format!("{CLEAN}\u{1a}"),
    ];
    variants.extend(texts.map(String::into_bytes));
    variants.push(windows_1252(&CLEAN.replace(' ', "\u{a0}")));
    variants.push([b"// \xe9 ", CLEAN.as_bytes()].concat());
    for bytes in variants {
        let directory = directory(&[("Mes règles/é 1.RULES", &bytes)]);
        assert_eq!(read(directory.path()), READ, "{bytes:?}");
    }
}

#[test]
fn formatting_keeps_a_files_encoding() {
    let untidy = encodings(&CLEAN.replace(" => ", "=>"));
    for (untidy, tidy) in untidy.iter().zip(encodings(CLEAN)) {
        let directory = directory(&[("a.rules", untidy)]);
        let config = Config::new().rules(directory.path());
        config.unformatted().unwrap()[0].write().unwrap();
        assert_eq!(fs::read(directory.path().join("a.rules")).unwrap(), tidy);
        assert!(config.unformatted().unwrap().is_empty());
    }
    let mixed = directory(&[("a.rules", b"// \xe9 \xc3\xa9\nrule R{L=>L}")]);
    let files = Config::new().rules(mixed.path()).unformatted().unwrap();
    assert!(
        files[0]
            .write()
            .unwrap_err()
            .to_string()
            .contains("mixes encodings")
    );
}

#[test]
fn backups_and_hidden_files_are_skipped() {
    let names = [
        "a.rules",
        "a.rules~",
        "a.rules.bak",
        "a.rules.orig",
        "#a.rules#",
        "~$a.rules",
        ".a.rules.swp",
        "._a.rules",
        ".history/a.rules",
        "old~/a.rules",
    ];
    let directory = directory(&names.map(|name| (name, CLEAN.as_bytes())));
    assert_eq!(read(directory.path()), READ);
}

#[test]
fn a_file_that_is_no_text_and_a_directory_without_rules_name_the_cause() {
    for (name, bytes, cause) in [
        ("a.rules", &b"//\n\x7fELF\0\0"[..], "line 2 has a zero byte"),
        ("a.rules", b"\xff\xfe\0\0r\0\0\0", "UTF-32"),
        ("a.rules", b"\xff\xfer\0u", "damaged UTF-16"),
        (
            "notes.txt",
            b"",
            "there is no `.rules` file in this directory",
        ),
        ("a.rules.txt", b"", "a.rules.txt holds rules, rename it"),
    ] {
        let message = read(directory(&[(name, bytes)]).path());
        assert!(message.contains(cause), "{message}");
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_broken_ones_name_the_cause() {
    for (link, target, expected) in [
        ("again.rules", "a.rules", READ),
        (".#a.rules", "someone@host.123", READ),
        ("README.md", "gone", READ),
        (
            "b.rules",
            "gone",
            "b.rules: this symbolic link leads to gone, which does not exist",
        ),
        ("b.rules", "b.rules", "b.rules: symbolic links form a loop"),
        ("inner", ".", "inner: symbolic links form a loop"),
    ] {
        let directory = directory(&[("a.rules", CLEAN.as_bytes())]);
        std::os::unix::fs::symlink(target, directory.path().join(link)).unwrap();
        let found = read(directory.path());
        assert!(found.ends_with(expected), "{found}");
    }
}

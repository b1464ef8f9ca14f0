//! The standard layout.

use rulescript_build::format_text;

const TIDY: &str = include_str!("tidy.rules");

#[test]
fn a_tidy_file_stays_as_it_is() {
    assert_eq!(format_text(TIDY).unwrap(), TIDY);
    assert_eq!(format_text(" \n\n").unwrap(), "");
}

#[test]
fn spacing_line_breaks_and_trailing_commas_do_not_matter() {
    let (plain, _commented) = TIDY.split_once("\n// Comments").unwrap();
    let squeezed = plain
        .replace("\n ", " ")
        .replace(", ", ",")
        .replace(" => ", "=>");
    let scattered = plain
        .replace('(', "\n(\t")
        .replace("R)", "R ,\n\n)")
        .replace("\n\n", "\n\n\n");
    assert_eq!(format_text(&squeezed).unwrap(), plain);
    assert_eq!(format_text(&scattered).unwrap(), plain);
}

#[test]
fn a_comma_moves_in_front_of_a_comment() {
    assert_eq!(
        format_text("rule R { Union(L // one\n, M // two\n) => L }").unwrap(),
        "rule R {\n    Union(\n        L, // one\n        M, // two\n    )\n    => L\n}\n"
    );
}

mod properties;
mod random;
mod sizes;

use dstruct_syntax::{Encoding, SourceFile, decode, format};

fn formatted(text: &str) -> String {
    let file = SourceFile::parse(text);
    format(&file).unwrap_or_else(|| panic!("{:?} in\n{text}", file.errors()[0]))
}

#[test]
fn trees() {
    insta::assert_snapshot!(properties::checked(include_str!("format/trees.in")));
}

#[test]
fn declarations_structures_and_rules() {
    insta::assert_snapshot!(properties::checked(include_str!("format/items.in")));
}

#[test]
fn comments() {
    insta::assert_snapshot!(properties::checked(include_str!("format/comments.in")));
}

#[test]
fn a_comment_never_comes_to_document_something_else() {
    for (text, expected) in [
        ("action Go /// about Go\n, Dock", "action Go /// about Go\n    , Dock\n"),
        ("key a /// about a\n, b", "key a /// about a\n    , b\n"),
        ("action Go /// about Go\n; action Dock", "action Go /// about Go\n  ;\naction Dock\n"),
        ("action Go // about Go\n; action Dock", "action Go // about Go\naction Dock\n"),
    ] {
        assert_eq!(properties::checked(text), expected);
    }
}

#[test]
fn a_file_with_syntax_errors_is_left_alone() {
    for text in
        ["tree  T = a ->", "tree  T = a\n$", "tree  T = a /* open", "structure S { a -> b }"]
    {
        assert_eq!(format(&SourceFile::parse(text)), None, "{text}");
    }
}

#[test]
fn a_file_without_items_keeps_its_comments_and_nothing_else() {
    assert_eq!(formatted(""), "");
    assert_eq!(formatted(" \n\n\t"), "");
    assert_eq!(formatted("\n\n  // a  \n\n\n/* b */"), "// a\n\n/* b */\n");
}

#[test]
fn the_first_line_ending_is_used_throughout() {
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("/* a{end}b\r\nc */\nstructure S {{ a // d\r b }}");
        let expected = "/* a\nb\nc */\nstructure S {\n  a // d\n  b\n}\n";
        assert_eq!(formatted(&text), expected.replace('\n', end));
    }
}

#[test]
fn every_encoding_comes_back() {
    use Encoding::*;
    for encoding in [Utf8, Utf8WithMark, Utf16Le, Utf16Be] {
        let bytes = encoding.encode("tree  É=`😀`\r\n");
        let text = decode(&bytes, None).unwrap();
        let bytes = Encoding::of(&bytes).encode(&formatted(&text));
        assert_eq!(bytes, encoding.encode("tree É = `😀`\r\n"));
    }
}

#[test]
fn a_line_holds_one_hundred_columns() {
    for (letter, columns) in [("a", 1), ("é", 1), ("語", 2)] {
        let line = |last| format!("tree T = {} -> {last}\n", letter.repeat(86 / columns));
        assert_eq!(formatted(&line("b")), line("b"));
        assert_eq!(formatted(&line("bb")), line("bb").replace("= ", "=\n  "));
    }
}

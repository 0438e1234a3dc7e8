use dstruct_import::Options;
use insta::assert_snapshot;

use crate::{checked, import_files, line};

const XML: &str =
    "<root>\n<!-- é\n  à -->\n<BehaviorTree ID='T'><Café menü='a\nß'/></BehaviorTree>\n</root>\n";

fn text(bytes: &[u8], options: &Options) -> String {
    checked(import_files(&[("input", bytes)], options)).text
}

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[test]
fn every_way_to_save_a_file_gives_the_same_text() {
    let declared = |name| format!("<?xml version='1.0' encoding='{name}'?>{XML}");
    let utf_16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let expected = text(XML.as_bytes(), &Options::default());
    assert!(expected.contains(r#"Café(menü = "a\nß")"#), "{expected}");
    for bytes in [
        format!("\u{FEFF}{XML}\u{1A}").into_bytes(),
        XML.replace('\n', "\r\n").into_bytes(),
        XML.replace('\n', "\r").into_bytes(),
        XML.replace("fé", "fe\u{301}").into_bytes(),
        utf_16(&format!("\u{FEFF}{XML}"), u16::to_le_bytes),
        utf_16(&format!("\u{FEFF}{}", declared("UTF-16")), u16::to_be_bytes),
        declared("UTF-16").into_bytes(),
        latin_1(&declared("ISO-8859-1")),
    ] {
        assert_eq!(text(&bytes, &Options::default()), expected);
    }
    let options = Options { encoding: Some("windows-1252".parse().unwrap()), ..Options::default() };
    assert_eq!(text(&latin_1(XML), &options), expected);
}

#[test]
fn dot_can_declare_its_encoding() {
    for dot in [
        latin_1("digraph G { charset=\"latin1\"; é }"),
        latin_1("// charset=gbk\ndigraph G { é; graph [charset = \"latin-1\"] }"),
        "digraph G { é [tooltip=\"charset=latin1\"] }".into(),
    ] {
        assert!(text(&dot, &Options::default()).contains('é'));
    }
}

#[test]
fn a_code_page_is_not_guessed() {
    let problem = import_files(&[("input", &latin_1(XML))], &Options::default()).unwrap_err();
    assert_snapshot!(line(&problem), @"2:6: encoding: the byte 0xE9 is not UTF-8; the file may be in a code page such as Windows-1252");
}

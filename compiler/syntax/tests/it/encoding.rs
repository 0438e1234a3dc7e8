use dstruct_syntax::{Charset, Encoding, LineIndex, decode};

#[test]
fn each_encoding_reads_back() {
    let text = "tree é = 😀\r\n";
    for encoding in [Encoding::Utf8, Encoding::Utf8WithMark, Encoding::Utf16Le, Encoding::Utf16Be] {
        let bytes = encoding.encode(text);
        assert_eq!((decode(&bytes, None), Encoding::of(&bytes)), (Ok(text.into()), encoding));
    }
    assert_eq!(Encoding::Utf16Be.encode("a"), [0xFE, 0xFF, 0, b'a']);
}

#[test]
fn a_byte_order_mark_overrules_a_named_encoding() {
    let latin_1: Option<Charset> = "latin-1".parse().ok();
    assert_eq!(decode(b"\xC3\xA9", latin_1), Ok("Ã©".into()));
    assert_eq!(decode(b"\xEF\xBB\xBF\xC3\xA9", latin_1), Ok("é".into()));
    assert_eq!(decode(b"\xE9\0", "utf-16le".parse().ok()), Ok("é".into()));
    assert_eq!(decode(b"\xC3\xA9", Charset::declared("UTF-16")), Ok("é".into()));
}

#[test]
fn other_bytes_are_refused_at_their_place() {
    for (bytes, offset, cause) in [
        (&b"tree caf\xE9 = a"[..], 8, "0xE9"),
        (b"\xEF\xBB\xBFab\xFF", 2, "0xFF"),
        (b"\xEF\xBF\xBD a \xF0\x9F\x98!", 6, "0xF0"),
        (b"a\xC3", 1, "0xC3"),
        (b"t\0r\0\xE9\0e\0", 1, "UTF-16 without a byte-order mark"),
        (b"\xFF\xFE\0\0t\0\0\0", 0, "UTF-32"),
        (b"\xFF\xFEa\0\x00\xD8b\0", 1, "not UTF-16LE"),
        (b"\xFF\xFEa\0b", 1, "not UTF-16LE"),
        (b"tree\0", 4, "zero byte"),
    ] {
        let error = decode(bytes, None).unwrap_err();
        assert_eq!(error.offset, offset, "{cause}");
        assert!(error.message.contains(cause), "{}", error.message);
    }
}

#[test]
fn lines_end_in_lf_crlf_or_cr() {
    let text = "a\nb\r\néc\rd";
    let lines = LineIndex::new(text);
    assert_eq!(
        (0..5).map(|line| &text[lines.line(text, line)]).collect::<Vec<_>>(),
        ["a", "b", "éc", "d", ""]
    );
    assert_eq!(lines.position(text, text.find('c').unwrap()), (3, 2));
}

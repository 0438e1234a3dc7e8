use dstruct_syntax::{Decoded, Encoding, LineIndex, decode};

#[test]
fn each_encoding_reads_back() {
    let text = "tree é = 😀\r\n";
    for encoding in [Encoding::Utf8, Encoding::Utf8WithMark, Encoding::Utf16Le, Encoding::Utf16Be] {
        assert_eq!(decode(encoding.encode(text)), Ok(Decoded { text: text.into(), encoding }));
    }
    assert_eq!(Encoding::Utf16Be.encode("a"), [0xFE, 0xFF, 0, b'a']);
}

#[test]
fn other_bytes_are_refused_at_their_place() {
    for (bytes, offset, cause) in [
        (&b"tree caf\xE9 = a"[..], 8, "0xE9"),
        (b"\xEF\xBB\xBFab\xFF", 2, "0xFF"),
        (b"t\0r\0e\0e\0", 0, "without a byte-order mark"),
        (b"\xFF\xFE\0\0t\0\0\0", 0, "UTF-32"),
        (b"\xFF\xFEa\0\x00\xD8b\0", 1, "surrogate"),
        (b"\xFF\xFEa\0b", 1, "middle of a character"),
        (b"tree\0", 4, "zero byte"),
    ] {
        let error = decode(bytes.to_vec()).unwrap_err();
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

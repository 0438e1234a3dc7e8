//! Turns a file's bytes into text, and source text back into bytes. Every reader of files uses it.

use std::borrow::Cow;
use std::str::FromStr;

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

/// An encoding that the user or a document names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Charset(&'static encoding_rs::Encoding);

impl Charset {
    /// The encoding that a document declares for itself, or `None` if `label` names none. The label
    /// was found by reading the document as ASCII, so one that says UTF-16 is taken to mean UTF-8,
    /// as it is on the web.
    pub fn declared(label: &str) -> Option<Charset> {
        label.parse().ok().map(|Charset(encoding)| Charset(encoding.output_encoding()))
    }
}

impl FromStr for Charset {
    type Err = String;

    fn from_str(label: &str) -> Result<Charset, String> {
        let known = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        // Graphviz and Python also write `latin-1` and `big-5`.
        let encoding = known(label).or_else(|| known(&label.replace('-', "")));
        let unknown = || format!("`{label}` is no known encoding; try `windows-1252` or `gbk`");
        encoding.map(Charset).ok_or_else(unknown)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EncodingError {
    /// The text with U+FFFD in place of what could not be read, so that the fault can be shown.
    pub lossy: String,
    /// The offset in `lossy` of the first fault.
    pub offset: usize,
    pub message: String,
}

impl EncodingError {
    pub const HELP: &str = "save the file as UTF-8";
}

/// Reads `bytes` in the encoding of their byte-order mark, else in the `named` one, else as UTF-8.
/// The text has no byte-order mark, and keeps its line ends.
///
/// # Errors
/// If the bytes are not valid in that encoding, or if they hold a zero character.
pub fn decode(bytes: &[u8], named: Option<Charset>) -> Result<Cow<'_, str>, EncodingError> {
    let (text, encoding, is_malformed) = named.map_or(UTF_8, |named| named.0).decode(bytes);
    let zero = text.find('\0').map(|offset| {
        let cause = "so it is not text, or it is UTF-32 or UTF-16 without a byte-order mark";
        (offset, format!("this file holds a zero byte, {cause}"))
    });
    let malformed = is_malformed.then(|| first_malformed(bytes, encoding, text.len()));
    match zero.into_iter().chain(malformed).min() {
        Some((offset, message)) => {
            Err(EncodingError { lossy: text.replace('\0', "\u{FFFD}"), offset, message })
        }
        None => Ok(text),
    }
}

/// `text` in the encoding in which [`decode`] reads `bytes`. `None` if that lacks a character of it.
pub fn encode_like(bytes: &[u8], named: Option<Charset>, text: &str) -> Option<Vec<u8>> {
    match (Encoding::of(bytes), named) {
        (Encoding::Utf8, Some(Charset(encoding))) => {
            let (encoded, _, has_gaps) = encoding.encode(text);
            (!has_gaps).then(|| encoded.into())
        }
        (encoding, _) => Some(encoding.encode(text)),
    }
}

/// Gives the length of the text before the first malformed bytes, and a message about them. A search
/// for U+FFFD would not do, since a file may hold that character.
fn first_malformed(
    bytes: &[u8],
    encoding: &'static encoding_rs::Encoding,
    lossy_length: usize,
) -> (usize, String) {
    // The decoder wants room for one more character than it writes.
    let mut valid = String::with_capacity(lossy_length + char::MAX_LEN_UTF8);
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let message = match decoder.decode_to_string_without_replacement(bytes, &mut valid, true) {
        (DecoderResult::Malformed(length, after), read) if encoding == UTF_8 => {
            let byte = bytes[read - usize::from(length + after)];
            format!(
                "the byte 0x{byte:02X} is not UTF-8; the file may be in a code page such as Windows-1252"
            )
        }
        _ => format!("these bytes are not {}", encoding.name()),
    };
    (valid.len(), message)
}

/// The encodings of source text, which has no way to declare one. A file that is rewritten keeps its
/// own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf8WithMark,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    /// The encoding in which [`decode`] reads `bytes` when none is named.
    pub fn of(bytes: &[u8]) -> Encoding {
        match encoding_rs::Encoding::for_bom(bytes) {
            None => Encoding::Utf8,
            Some((encoding, _)) if encoding == UTF_16LE => Encoding::Utf16Le,
            Some((encoding, _)) if encoding == UTF_16BE => Encoding::Utf16Be,
            Some(_) => Encoding::Utf8WithMark,
        }
    }

    /// This is written by hand because `encoding_rs` has no encoder for UTF-16.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let units = || std::iter::once(0xFEFF).chain(text.encode_utf16());
        match self {
            Encoding::Utf8 => text.into(),
            Encoding::Utf8WithMark => ["\u{FEFF}", text].concat().into(),
            Encoding::Utf16Le => units().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Be => units().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

//! Bytes to text, and back.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf8WithMark,
    Utf16Le,
    Utf16Be,
}

/// A file's text, with its line ends as they were and without a byte-order mark.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EncodingError {
    /// The text with U+FFFD for what could not be read, to show the place in.
    pub lossy: String,
    /// Where in `lossy` the first fault is.
    pub offset: usize,
    pub message: String,
}

impl EncodingError {
    pub const HELP: &str = "save the file as UTF-8";
}

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

impl Encoding {
    pub fn encode(self, text: &str) -> Vec<u8> {
        let units = || std::iter::once(0xFEFF).chain(text.encode_utf16());
        match self {
            Encoding::Utf8 => text.into(),
            Encoding::Utf8WithMark => [UTF8_MARK, text.as_bytes()].concat(),
            Encoding::Utf16Le => units().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Be => units().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// Reads UTF-8, with or without a byte-order mark, or UTF-16 with one.
pub fn decode(mut bytes: Vec<u8>) -> Result<Decoded, EncodingError> {
    let whole_file = |message: &str| {
        Err(EncodingError { lossy: String::new(), offset: 0, message: message.into() })
    };
    let (text, encoding) = match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return whole_file("this file is UTF-32");
        }
        [0xFF, 0xFE, rest @ ..] => (utf16(rest, u16::from_le_bytes)?, Encoding::Utf16Le),
        [0xFE, 0xFF, rest @ ..] => (utf16(rest, u16::from_be_bytes)?, Encoding::Utf16Be),
        [1..=127, 0, 1..=127, 0, ..] | [0, 1..=127, 0, 1..=127, ..] => {
            return whole_file("this file looks like UTF-16 without a byte-order mark");
        }
        start if start.starts_with(UTF8_MARK) => {
            bytes.drain(..UTF8_MARK.len());
            (utf8(bytes)?, Encoding::Utf8WithMark)
        }
        _ => (utf8(bytes)?, Encoding::Utf8),
    };
    match text.find('\0') {
        Some(offset) => {
            let message = "this file holds a zero byte, so it is not text".into();
            Err(EncodingError { lossy: text.replace('\0', "\u{FFFD}"), offset, message })
        }
        None => Ok(Decoded { text, encoding }),
    }
}

fn utf8(bytes: Vec<u8>) -> Result<String, EncodingError> {
    String::from_utf8(bytes).map_err(|error| {
        let offset = error.utf8_error().valid_up_to();
        let byte = error.as_bytes()[offset];
        let message = format!(
            "the byte 0x{byte:02X} is not UTF-8; the file may be in a code page such as Windows-1252"
        );
        EncodingError { lossy: String::from_utf8_lossy(error.as_bytes()).into(), offset, message }
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, EncodingError> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    let mut fault = None;
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        if decoded.is_err() {
            fault.get_or_insert((text.len(), "half of a UTF-16 surrogate pair stands alone"));
        }
        text.push(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    if !odd.is_empty() {
        fault.get_or_insert((text.len(), "this UTF-16 file ends in the middle of a character"));
    }
    match fault {
        Some((offset, message)) => {
            Err(EncodingError { lossy: text, offset, message: message.into() })
        }
        None => Ok(text),
    }
}

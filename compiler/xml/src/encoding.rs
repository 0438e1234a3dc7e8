//! Bytes to text. XML allows more encodings than source text does.

use dstruct_syntax::EncodingError;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// A byte-order mark wins, then what an XML document declares, then UTF-8.
pub fn decode(bytes: Vec<u8>) -> Result<String, EncodingError> {
    let encoding = declared_encoding(&bytes);
    transcode(bytes, encoding)
}

/// Reads `bytes` in `encoding`, unless they have a byte-order mark.
pub fn transcode(
    bytes: Vec<u8>,
    encoding: Option<&'static Encoding>,
) -> Result<String, EncodingError> {
    let bytes = match encoding.filter(|&it| it != UTF_8 && Encoding::for_bom(&bytes).is_none()) {
        None => bytes,
        Some(encoding) => match encoding.decode_without_bom_handling(&bytes) {
            (text, false) => text.into_owned().into_bytes(),
            (text, true) => {
                let offset = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
                let message = format!("these bytes are not {}", encoding.name());
                return Err(EncodingError { lossy: text.into_owned(), offset, message });
            }
        },
    };
    dstruct_syntax::decode(bytes).map(|decoded| decoded.text)
}

/// What the first bytes of an XML document say of its encoding. `None` for any other file.
pub fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = match bytes {
        [b'<', 0, 1..=127, 0, ..] => return Some(UTF_16LE),
        [0, b'<', 0, 1..=127, ..] => return Some(UTF_16BE),
        _ => bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?,
    };
    let (_, after) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let value = after.trim_start().strip_prefix('=')?.trim_start().trim_start_matches(['"', '\'']);
    let label = value.split(|c: char| !c.is_ascii_alphanumeric() && !"-_".contains(c)).next()?;
    let label = if label.eq_ignore_ascii_case("latin-1") { "latin1" } else { label };
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label_no_replacement(label.as_bytes()).filter(|it| it.is_ascii_compatible())
}

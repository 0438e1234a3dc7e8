//! Bytes to text. Other formats allow more encodings than source files do.

use std::path::Path;
use std::sync::Arc;

use dstruct_check::Code;
use dstruct_syntax::{MAX_FILE_BYTES, TextRange};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use crate::problem::{Excerpt, Fallible, Source};

/// An encoding that the user names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Charset(&'static Encoding);

impl std::str::FromStr for Charset {
    type Err = String;

    fn from_str(label: &str) -> Result<Charset, String> {
        let unknown = || format!("`{label}` is no known encoding; try `windows-1252` or `gbk`");
        Encoding::for_label_no_replacement(label.as_bytes()).map(Charset).ok_or_else(unknown)
    }
}

/// A byte-order mark wins, then `chosen`, then what the file declares, then UTF-8.
pub(crate) fn decode(
    path: &Path,
    bytes: Vec<u8>,
    chosen: Option<Charset>,
) -> Fallible<Arc<Source>> {
    let source = |text: String| Arc::new(Source { path: path.into(), text: text.into() });
    let fault = |text, offset, code, message: String| {
        Excerpt::new(&source(text), TextRange::empty(offset)).problem(code, message)
    };
    if bytes.len() > MAX_FILE_BYTES {
        let message = format!("this file is larger than {} MiB", MAX_FILE_BYTES >> 20);
        return Err(fault(String::new(), 0, Code::Limit, message).into());
    }
    let encoding = chosen.map(|charset| charset.0).or_else(|| declared(&bytes));
    dstruct_xml::transcode(bytes, encoding).map(source).map_err(|error| {
        fault(error.lossy, error.offset, Code::Encoding, error.message).help(HELP).into()
    })
}

const HELP: &str = "save the file as UTF-8, or name its encoding, as in `--encoding windows-1252`";

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let label = match bytes {
        [1..=127, 0, 1..=127, 0, ..] => return Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => return Some(UTF_16BE),
        _ if bytes.trim_ascii_start().starts_with(b"<") => {
            return dstruct_xml::declared_encoding(bytes);
        }
        // DOT's attribute can stand anywhere, so a mere mention must not spoil good UTF-8.
        _ if str::from_utf8(bytes).is_err() => setting(bytes, b"charset")?,
        _ => return None,
    };
    let label = if label.eq_ignore_ascii_case(b"latin-1") { b"latin1" } else { label };
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label_no_replacement(label).filter(|encoding| encoding.is_ascii_compatible())
}

/// The value in the first `key = "value"`, where the quotes are optional.
fn setting<'a>(bytes: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let after = bytes.windows(key.len()).position(|window| window == key)? + key.len();
    let value = bytes[after..].trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start();
    let value = value.strip_prefix(b"\"").or(value.strip_prefix(b"'")).unwrap_or(value);
    value.split(|&byte| !byte.is_ascii_alphanumeric() && !b"-_".contains(&byte)).next()
}

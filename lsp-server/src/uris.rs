//! Converts between URIs and paths. Clients spell one URI in several ways, so documents are
//! identified by path.

use std::path::{Path, PathBuf};

use dstruct_db::{FileSystem, LIBRARY_FILES, normalize_path};
use dstruct_driver::Disk;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use tower_lsp::lsp_types::Url;

/// A folder as the client spells it, and as the database does, with links resolved.
#[derive(Clone, Debug)]
pub(crate) struct Folder {
    pub(crate) uri: Url,
    pub(crate) path: PathBuf,
}

impl Folder {
    pub(crate) fn new(uri: Url) -> Option<Folder> {
        Some(Folder { path: Disk.canonical(&file_path(&uri)?), uri })
    }

    /// The URI of a file in or under this folder.
    pub(crate) fn uri_of(&self, path: &Path) -> Option<Url> {
        let steps = path.strip_prefix(&self.path).ok()?.iter().map(|step| step.to_str());
        let mut uri = self.uri.clone();
        uri.path_segments_mut().ok()?.pop_if_empty().extend(steps.collect::<Option<Vec<_>>>()?);
        Some(uri)
    }
}

/// `None` unless it is a `file:` URI.
pub(crate) fn file_path(uri: &Url) -> Option<PathBuf> {
    if uri.scheme() != "file" {
        return None;
    }
    // Only Windows has paths on other hosts, but a client there can run its server elsewhere.
    let path = uri.to_file_path().unwrap_or_else(|()| {
        let path = percent_decode_str(uri.path()).decode_utf8_lossy();
        format!("//{}{path}", uri.host_str().unwrap_or_default()).into()
    });
    Some(normalize_path(&with_capital_drive(path)))
}

/// The scheme of the built-in libraries' files. A client gets their text with `dstruct/library`.
const LIBRARY_SCHEME: &str = "dstruct-library";

pub(crate) fn library_uri(path: &Path) -> Url {
    let name = path.file_name().unwrap_or_default().display();
    format!("{LIBRARY_SCHEME}:///{name}").parse().expect("a library has a plain name")
}

/// The name of the library's file, if that is what `uri` stands for.
pub(crate) fn library_name(uri: &Url) -> Option<&'static str> {
    let name = (uri.scheme() == LIBRARY_SCHEME).then(|| uri.path().trim_start_matches('/'))?;
    LIBRARY_FILES.iter().map(|&(known, _)| known).find(|&known| known == name)
}

/// A path that no file has, for a buffer such as `untitled:Untitled-1`. Its imports start at `home`.
pub(crate) fn buffer_path(uri: &Url, home: &Path) -> PathBuf {
    const ESCAPED: &percent_encoding::AsciiSet =
        &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b':');
    let decoded = percent_decode_str(uri.as_str()).decode_utf8_lossy();
    home.join(utf8_percent_encode(&decoded, ESCAPED).to_string())
}

fn with_capital_drive(path: PathBuf) -> PathBuf {
    let Some(text) = path.to_str() else { return path };
    let start = usize::from(text.starts_with('/'));
    match text.as_bytes()[start..] {
        [letter @ b'a'..=b'z', b':', b'/' | b'\\', ..] | [letter @ b'a'..=b'z', b':'] => {
            let letter = char::from(letter.to_ascii_uppercase());
            format!("{}{letter}{}", &text[..start], &text[start + 1..]).into()
        }
        _ => path,
    }
}

//! Internal to dstruct: BehaviorTree.CPP, DOT and JSON to source text.
//!
//! Each importer writes tokens and comments in any layout, and the formatter does the rest.

mod allowance;
mod btcpp;
mod dot;
mod files;
mod json;
mod labels;
mod problem;
mod spelling;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dstruct_check::Code;
use dstruct_model::Library;
use dstruct_syntax::{Charset, SourceFile, TextRange};

pub use self::files::Files;
pub use self::labels::LabelMap;
use self::labels::Relabeler;
pub use self::problem::{Excerpt, Problem, Source};
use self::problem::{Fallible, Notes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Btcpp,
    Dot,
    Json,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// By default it follows from the file's extension, or else from its first character.
    pub format: Option<Format>,
    /// Overrules the encoding that a file declares, but not a byte-order mark.
    pub encoding: Option<Charset>,
    /// Reads BehaviorTree.CPP's plain Sequence and Fallback as operators.
    pub assume_reactive: bool,
    /// The library to read XML with. By default it is the one that fits best.
    pub library: Option<Library>,
    /// The files whose declarations `check` would read the XML with. They are not copied.
    pub declared_in: Vec<PathBuf>,
    /// Reads DOT as a state machine, without the arcs back to its start.
    pub fsm: bool,
    /// The ID of a state machine's start.
    pub start: Option<String>,
    /// The label of DOT's arcs that have none.
    pub default_label: Option<String>,
    /// New names for the labels of DOT and JSON.
    pub labels: LabelMap,
}

#[derive(Debug)]
pub struct Imported {
    pub format: Format,
    /// Formatted source text.
    pub text: String,
    /// Warnings and remarks.
    pub notes: Vec<Problem>,
}

/// Imports `bytes`, which are the file at `path`. Whatever it includes comes from `files`.
pub fn import(
    path: &Path,
    bytes: Vec<u8>,
    options: &Options,
    files: &dyn Files,
) -> Result<Imported, Box<Problem>> {
    let named = options.encoding.or_else(|| dstruct_xml::declared_encoding(&bytes));
    let source = Source::decode(path, &bytes, named.or_else(|| dot::declared_encoding(&bytes)))?;
    drop(bytes);
    let format = options.format.unwrap_or_else(|| Format::of(&source));
    let mut notes = Notes::default();
    let labels = Relabeler::new(&options.labels);
    let draft = match format {
        Format::Btcpp => btcpp::import(&source, options, files, &mut notes)?,
        Format::Dot => dot::import(&source, options, labels, &mut notes)?,
        Format::Json => json::import(&source, labels, &mut notes)?,
    };
    Ok(Imported { format, text: lay_out(draft, &source)?, notes: notes.finish() })
}

impl Format {
    fn of(source: &Source) -> Format {
        let extension = source.path.extension().map(|it| it.to_ascii_lowercase());
        let start = source.text.trim_start_matches(spelling::is_blank).chars().next();
        match (extension.as_ref().and_then(|it| it.to_str()), start) {
            (Some("xml"), _) => Format::Btcpp,
            (Some("dot" | "gv"), _) => Format::Dot,
            (Some("json"), _) | (_, Some('{')) => Format::Json,
            (_, Some('<')) => Format::Btcpp,
            _ => Format::Dot,
        }
    }
}

/// A draft fails to parse only where it is too large or too deep for a source file.
fn lay_out(draft: String, source: &Arc<Source>) -> Fallible<String> {
    let draft = SourceFile::parse(draft);
    dstruct_syntax::format(&draft).ok_or_else(|| {
        let message = format!("the result cannot be a source file: {}", draft.errors()[0].message);
        Excerpt::new(source, TextRange::default()).problem(Code::Limit, message).into()
    })
}

//! The inputs of all queries.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dstruct_model::Library;
use dstruct_syntax::{EncodingError, SourceFile};

#[salsa::db]
pub trait Db: salsa::Database {
    /// The file at `path`. It is read on first use, and never again.
    fn file(&self, path: &Path) -> File;

    fn xml_setup(&self) -> XmlSetup;
}

/// What reading a file gave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Contents {
    Text(Arc<str>),
    Undecodable(Arc<EncodingError>),
    /// Larger than [`dstruct_syntax::MAX_FILE_BYTES`], so not read.
    TooLarge,
    /// Missing or unreadable, with the reason.
    Unreadable(String),
}

impl Contents {
    /// A leading byte-order mark is white space to the lexer, so it may stay.
    pub fn text(text: &str) -> Contents {
        Contents::Text(text.into())
    }

    /// Decodes a source file, or an XML file in the encoding that it declares.
    pub fn decode(bytes: Vec<u8>) -> Contents {
        match dstruct_syntax::decode(&bytes, dstruct_xml::declared_encoding(&bytes)) {
            Ok(text) => Contents::Text(text.into()),
            Err(error) => Contents::Undecodable(Arc::new(error)),
        }
    }
}

#[salsa::input(debug)]
pub struct File {
    #[returns(deref)]
    pub path: PathBuf,
    pub contents: Contents,
    /// The parse of the contents before these, whose unchanged items the next parse shares.
    pub(crate) earlier_parse: Arc<SourceFile>,
}

/// What a command line or an editor gives to every namespace that has XML in it.
#[salsa::input(debug)]
pub struct XmlSetup {
    #[returns(deref)]
    pub libraries: Vec<Library>,
    /// Source files or XML, as if imported.
    #[returns(deref)]
    pub with: Vec<File>,
    /// XML files that may use each other's trees as subtrees.
    #[returns(deref)]
    pub together: Vec<File>,
}

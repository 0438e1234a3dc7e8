//! The inputs of all queries.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dstruct_model::Library;
use dstruct_model::registry::Registry;
use dstruct_syntax::{EncodingError, SourceFile};

#[salsa::db]
pub trait Db: salsa::Database {
    /// The file at `path`. It is read on first use, and never again.
    fn file(&self, path: &Path) -> File;

    /// The project in `folder`. It is listed on first use, and never again.
    fn project(&self, folder: &Path) -> Project;

    /// The folder of the repository that holds `path`, if one does.
    fn repository_of(&self, path: &Path) -> Option<PathBuf>;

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
    /// The folders that the user named. Each is the project of the XML in it that is in no
    /// repository.
    #[returns(deref)]
    pub folders: Vec<PathBuf>,
}

/// The file that makes a folder a ROS package.
pub const MANIFEST: &str = "package.xml";

/// The files of a project that may bear on its trees. Each list is sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Listing {
    /// The files whose names suggest trees or models. Many are other XML.
    pub documents: Vec<PathBuf>,
    /// Each [`MANIFEST`].
    pub manifests: Vec<PathBuf>,
    pub cpp: Vec<PathBuf>,
    /// Whether these are all, so that what they lack is nowhere in the project.
    pub is_complete: bool,
}

#[salsa::input(debug)]
pub struct Project {
    #[returns(deref)]
    pub folder: PathBuf,
    pub listing: Listing,
    /// `None` until [`Database::set_registry`](crate::Database::set_registry), which a build never
    /// calls.
    #[returns(as_ref)]
    pub(crate) cpp: Option<CppDeclarations>,
}

/// A project's C++, printed as a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CppDeclarations {
    pub(crate) registry: Arc<Registry>,
    pub(crate) file: File,
}

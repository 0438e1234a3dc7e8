//! A file, its syntax and its imports.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use dstruct_syntax::ast::ItemKind;
use dstruct_syntax::{EncodingError, LineIndex, SourceFile, TextRange, decode};

use crate::Db;
use crate::order::{Order, dependency_order};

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

    pub fn decode(bytes: Vec<u8>) -> Contents {
        match decode(bytes) {
            Ok(decoded) => Contents::Text(decoded.text.into()),
            Err(error) => Contents::Undecodable(Arc::new(error)),
        }
    }
}

#[salsa::input(debug)]
pub struct File {
    #[returns(deref)]
    pub path: PathBuf,
    pub contents: Contents,
    /// Lets a parse share the unchanged items of the one before. No result depends on it.
    last_parse: Mutex<Arc<SourceFile>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Import {
    /// The quoted path.
    pub range: TextRange,
    pub target: File,
}

impl File {
    pub(crate) fn create(db: &dyn Db, contents: Contents, path: PathBuf) -> File {
        File::new(db, path, contents, Mutex::default())
    }

    /// The text that ranges refer to. Empty if the file could not be read.
    pub fn text(self, db: &dyn Db) -> &str {
        match self.contents(db) {
            Contents::Text(text) => text,
            Contents::Undecodable(error) => &error.lossy,
            Contents::TooLarge | Contents::Unreadable(_) => "",
        }
    }

    /// This file and all that it imports, directly or not: each once, after its own imports.
    /// Missing files are among them.
    pub fn closure(self, db: &dyn Db) -> &[File] {
        &self.import_order(db).nodes
    }
}

#[salsa::tracked]
impl File {
    /// Has no items if the file could not be read or decoded.
    #[salsa::tracked(returns(deref), no_eq)]
    pub fn syntax(self, db: &dyn Db) -> Arc<SourceFile> {
        let text = match self.contents(db) {
            Contents::Text(text) => text.clone(),
            _ => Arc::default(),
        };
        let mut last = self.last_parse(db).lock().unwrap_or_else(PoisonError::into_inner);
        *last = Arc::new(last.reparse(text));
        last.clone()
    }

    #[salsa::tracked(no_eq)]
    pub fn lines(self, db: &dyn Db) -> LineIndex {
        LineIndex::new(self.text(db))
    }

    #[salsa::tracked(returns(deref))]
    pub fn imports(self, db: &dyn Db) -> Vec<Import> {
        let folder = self.path(db).parent().unwrap_or(Path::new(""));
        let items = self.syntax(db).items().filter(|item| !item.ast().broken);
        let imports = items.filter_map(|item| match &item.ast().kind {
            ItemKind::Import { path, span } => {
                Some(Import { range: item.range(*span), target: db.file(&folder.join(path)) })
            }
            _ => None,
        });
        imports.collect()
    }

    #[salsa::tracked]
    pub(crate) fn import_order(self, db: &dyn Db) -> Order<File> {
        dependency_order([self], |file| file.imports(db).iter().map(|import| import.target))
    }
}

//! The store at one moment, for one request.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use dstruct_db::{Contents, Database, Db, File};
use dstruct_model::Library;
use dstruct_report::verify::{Outcome, Problem};
use rustc_hash::FxHashMap;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::{Location, TextDocumentPositionParams, Url};

use crate::positions::Positions;
use crate::store::{EditorState, Generation};
use crate::support::Support;
use crate::uris::{Folder, library_name, library_uri};
use crate::verifier::Verifier;

/// Ends a request about a document that the server does not serve. The client gets a null answer.
pub(crate) const NOT_OURS: Error =
    Error { code: ErrorCode::ServerError(0), message: Cow::Borrowed("not ours"), data: None };

pub(crate) struct Snapshot<'a> {
    pub(crate) db: &'a Database,
    pub(crate) editor: &'a EditorState,
    pub(crate) support: &'a Support,
    verifier: &'a Verifier,
    /// When the request arrived.
    asked: Generation,
    pages: RefCell<FxHashMap<File, Rc<Page<'a>>>>,
}

/// A file with the URI and the positions by which the client knows it.
pub(crate) struct Page<'a> {
    pub(crate) file: File,
    pub(crate) uri: Url,
    pub(crate) positions: Positions<'a>,
}

impl<'a> Snapshot<'a> {
    pub(crate) fn new(
        db: &'a Database,
        editor: &'a EditorState,
        support: &'a Support,
        verifier: &'a Verifier,
        asked: Generation,
    ) -> Self {
        Snapshot { db, editor, support, verifier, asked, pages: RefCell::default() }
    }

    /// The document that a request is about, unless it has been edited since.
    pub(crate) fn document(&self, uri: &Url) -> Result<Rc<Page<'a>>> {
        if let Some(name) = library_name(uri) {
            let path = File::of_library(self.db, Library::Btcpp).path(self.db).with_file_name(name);
            return Ok(self.page_at(self.db.file(&path), || uri.clone()));
        }
        let path = self.editor.path(uri);
        match self.editor.documents.get(&path) {
            Some(document) if !self.editor.serves(document) => Err(NOT_OURS),
            Some(document) if document.edited > self.asked => Err(Error::content_modified()),
            Some(document) => Ok(self.page_at(document.file, || document.uri.clone())),
            None => Ok(self.page_at(self.db.file(&path), || uri.clone())),
        }
    }

    /// Like [`Snapshot::document`], but refuses XML. It is for the features that editors already
    /// have for XML.
    pub(crate) fn source(&self, uri: &Url) -> Result<Rc<Page<'a>>> {
        let page = self.document(uri)?;
        if page.file.is_xml(self.db) { Err(NOT_OURS) } else { Ok(page) }
    }

    /// The document and offset that a request is about.
    pub(crate) fn place(
        &self,
        params: &TextDocumentPositionParams,
    ) -> Result<(Rc<Page<'a>>, usize)> {
        let page = self.document(&params.text_document.uri)?;
        let offset = page.positions.offset(params.position);
        Ok((page, offset))
    }

    pub(crate) fn page(&self, file: File) -> Rc<Page<'a>> {
        self.page_at(file, || self.uri(file))
    }

    fn page_at(&self, file: File, uri: impl FnOnce() -> Url) -> Rc<Page<'a>> {
        let mut pages = self.pages.borrow_mut();
        let page = pages.entry(file).or_insert_with(|| {
            let (text, lines) = (file.text(self.db), file.lines(self.db));
            let positions = Positions::new(text, lines, self.support.encoding);
            Rc::new(Page { file, uri: uri(), positions })
        });
        page.clone()
    }

    /// Spells the URI as the client spelled that of the file, or else that of a folder that holds it.
    fn uri(&self, file: File) -> Url {
        if let Some(document) = self.editor.document_of(file) {
            return document.uri.clone();
        }
        let path = file.path(self.db);
        if file.is_library(self.db) {
            return library_uri(path);
        }
        let in_folder = self.editor.folders.iter().find_map(|folder| folder.uri_of(path));
        let beside_document = || {
            let documents = self.editor.documents.values();
            documents.filter_map(|open| Folder::new(open.uri.join(".").ok()?)?.uri_of(path)).min()
        };
        let uri = in_folder.or_else(beside_document).or_else(|| Url::from_file_path(path).ok());
        uri.expect("every path is absolute")
    }

    pub(crate) fn location(&self, location: dstruct_db::Location) -> Location {
        let page = self.page(location.file);
        Location::new(page.uri.clone(), page.positions.range(location.range))
    }

    /// The files in the folders, the open ones, and all that those import. Sorted by path.
    pub(crate) fn files(&self) -> Vec<File> {
        let open = self.editor.served().flat_map(|(_, open)| open.file.closure(self.db));
        let mut files: Vec<File> = self.editor.index.iter().chain(open).copied().collect();
        files.retain(|file| matches!(file.contents(self.db), Contents::Text(_)));
        files.sort_by_key(|file| file.path(self.db));
        files.dedup();
        files
    }

    pub(crate) fn outcome(&self, problem: &Arc<Problem>) -> Option<Arc<Outcome>> {
        self.verifier.outcome(problem).filter(|_| self.editor.settings.verify)
    }
}

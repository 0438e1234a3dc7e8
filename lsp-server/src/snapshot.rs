//! The workspace at one moment, for one request.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use dstruct_core::verify::{Outcome, Problem};
use dstruct_core::{Contents, Database, Db, File};
use rustc_hash::FxHashMap;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Location, TextDocumentPositionParams, Url};

use crate::capabilities::Support;
use crate::positions::Positions;
use crate::session::Session;
use crate::uris::Folder;
use crate::workspace::{Tick, View};

pub(crate) struct Snapshot<'a> {
    pub(crate) db: &'a Database,
    pub(crate) view: &'a View,
    pub(crate) support: &'a Support,
    session: &'a Session,
    /// When the request arrived.
    asked: Tick,
    pages: RefCell<FxHashMap<File, Rc<Page<'a>>>>,
}

/// A file as the client knows it.
pub(crate) struct Page<'a> {
    pub(crate) file: File,
    pub(crate) uri: Url,
    pub(crate) positions: Positions<'a>,
}

impl<'a> Snapshot<'a> {
    pub(crate) fn new(session: &'a Session, db: &'a Database, view: &'a View, asked: Tick) -> Self {
        Snapshot { db, view, support: session.support(), session, asked, pages: RefCell::default() }
    }

    /// The document that a request is about, unless it has been edited since.
    pub(crate) fn document(&self, uri: &Url) -> Result<Rc<Page<'a>>> {
        let path = self.view.path(uri);
        match self.view.documents.get(&path) {
            Some(document) if document.edited > self.asked => Err(Error::content_modified()),
            Some(document) => Ok(self.page_at(document.file, || document.uri.clone())),
            None => Ok(self.page_at(self.db.file(&path), || uri.clone())),
        }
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

    /// In the client's spelling of the file, or else of a folder that holds it.
    fn uri(&self, file: File) -> Url {
        if let Some(document) = self.view.document_of(file) {
            return document.uri.clone();
        }
        let path = file.path(self.db);
        let in_folder = self.view.folders.iter().find_map(|folder| folder.uri_of(path));
        let beside_document = || {
            let documents = self.view.documents.values();
            documents.filter_map(|open| Folder::new(open.uri.join(".").ok()?)?.uri_of(path)).min()
        };
        let uri = in_folder.or_else(beside_document).or_else(|| Url::from_file_path(path).ok());
        uri.expect("every path is absolute")
    }

    pub(crate) fn location(&self, location: dstruct_core::Location) -> Location {
        let page = self.page(location.file);
        Location::new(page.uri.clone(), page.positions.range(location.range))
    }

    /// The files in the folders, the open ones, and all that those import. Sorted by path.
    pub(crate) fn files(&self) -> Vec<File> {
        let open = self.view.documents.values().flat_map(|open| open.file.closure(self.db));
        let mut files: Vec<File> = self.view.index.iter().chain(open).copied().collect();
        files.retain(|file| matches!(file.contents(self.db), Contents::Text(_)));
        files.sort_by_key(|file| file.path(self.db));
        files.dedup();
        files
    }

    pub(crate) fn outcome(&self, problem: &Arc<Problem>) -> Option<Arc<Outcome>> {
        self.session.verifier.outcome(problem).filter(|_| self.view.settings.verify)
    }
}

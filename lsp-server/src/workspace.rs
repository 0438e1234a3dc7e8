//! All that changes: the open documents, the folders, the settings and the database.
//!
//! A write to the database waits for every snapshot to be cancelled and dropped. So only the main
//! thread writes, and it never holds a snapshot.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dstruct_core::{Contents, Database, File, FileSystem};
use rustc_hash::{FxHashMap, FxHashSet};
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use crate::disk::StampedDisk;
use crate::positions::{Encoding, apply_changes};
use crate::settings::Settings;
use crate::uris::{Folder, buffer_path, file_path};

/// Counts changes of any kind.
pub(crate) type Tick = u64;

#[derive(Clone)]
pub(crate) struct Document {
    pub(crate) uri: Url,
    pub(crate) version: i32,
    pub(crate) file: File,
    /// Two documents can be one file, through a link, so each keeps its own.
    text: Arc<str>,
    pub(crate) edited: Tick,
    is_saved: bool,
    /// Its file has gone, and it has no edits of its own to show diagnostics for.
    pub(crate) is_deleted: bool,
}

/// What a snapshot sees besides the database. Cheap to clone.
#[derive(Clone, Default)]
pub(crate) struct View {
    pub(crate) documents: Arc<FxHashMap<PathBuf, Document>>,
    pub(crate) folders: Arc<Vec<Folder>>,
    /// Where the imports of buffers without a file start.
    home: Arc<PathBuf>,
    /// The files in the folders, as of the last search.
    pub(crate) index: Arc<Vec<File>>,
    pub(crate) settings: Settings,
    pub(crate) now: Tick,
}

impl View {
    pub(crate) fn path(&self, uri: &Url) -> PathBuf {
        file_path(uri).unwrap_or_else(|| buffer_path(uri, &self.home))
    }

    pub(crate) fn document_of(&self, file: File) -> Option<&Document> {
        let documents = self.documents.values().filter(|document| document.file == file);
        documents.max_by_key(|document| document.edited)
    }
}

pub(crate) struct Workspace {
    pub(crate) db: Database,
    pub(crate) disk: StampedDisk,
    pub(crate) view: View,
    /// Whether files may have come or gone since the folders were searched.
    pub(crate) index_is_stale: bool,
    /// Whether something other than an edit may have changed hints, lenses or colours.
    pub(crate) needs_refresh: bool,
}

impl Workspace {
    pub(crate) fn new() -> Workspace {
        let disk = StampedDisk::default();
        let db = Database::new(disk.clone());
        Workspace { db, disk, view: View::default(), index_is_stale: true, needs_refresh: false }
    }

    pub(crate) fn start(&mut self, folders: Vec<Url>) {
        self.change_folders(folders, &[]);
        let first = self.view.folders.first().map(|folder| folder.path.clone());
        self.view.home = first.or_else(|| std::env::current_dir().ok()).unwrap_or_default().into();
    }

    pub(crate) fn change_folders(&mut self, added: Vec<Url>, removed: &[Url]) {
        let removed: Vec<_> = removed.iter().map(file_path).collect();
        let folders = Arc::make_mut(&mut self.view.folders);
        folders.retain(|folder| !removed.contains(&file_path(&folder.uri)));
        folders.extend(added.into_iter().filter_map(Folder::new));
        self.index_is_stale = true;
    }

    pub(crate) fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) {
        let (path, text) = (self.view.path(&uri), Arc::<str>::from(text));
        let file = self.db.open(&path, Contents::Text(text.clone()));
        let edited = self.view.now;
        let document =
            Document { uri, version, file, text, edited, is_saved: true, is_deleted: false };
        Arc::make_mut(&mut self.view.documents).insert(path, document);
    }

    pub(crate) fn edit(&mut self, params: DidChangeTextDocumentParams, encoding: Encoding) {
        let now = self.view.now;
        let Some(document) = self.document(&params.text_document.uri) else { return };
        document.text = apply_changes(&document.text, params.content_changes, encoding).into();
        (document.version, document.edited) = (params.text_document.version, now);
        (document.is_saved, document.is_deleted) = (false, false);
        let (file, text) = (document.file, document.text.clone());
        self.db.set_contents(file, Contents::Text(text));
    }

    pub(crate) fn save(&mut self, uri: &Url) {
        if let Some(document) = self.document(uri) {
            (document.is_saved, document.is_deleted) = (true, false);
        }
    }

    /// Gives its URI as it was opened.
    pub(crate) fn close(&mut self, uri: &Url) -> Option<Url> {
        let path = self.view.path(uri);
        let Document { file, uri, .. } = Arc::make_mut(&mut self.view.documents).remove(&path)?;
        match self.view.document_of(file) {
            Some(twin) => self.db.set_contents(file, Contents::Text(twin.text.clone())),
            None => self.db.reload(file),
        }
        // It may have been saved for the first time.
        self.index_is_stale = true;
        Some(uri)
    }

    /// Reads again what is at or under each of `paths`, unless it is open.
    pub(crate) fn reload(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        let paths: Vec<PathBuf> = paths.into_iter().collect();
        let real: Vec<PathBuf> = paths.iter().map(|path| self.disk.canonical(path)).collect();
        let changed: FxHashSet<&Path> = paths.iter().chain(&real).map(PathBuf::as_path).collect();
        for file in self.db.known_files() {
            let path = file.path(&self.db);
            if !path.ancestors().any(|folder| changed.contains(folder)) {
                continue;
            }
            let exists = path.exists();
            let mut is_open = false;
            let documents = Arc::make_mut(&mut self.view.documents).values_mut();
            for document in documents.filter(|document| document.file == file) {
                document.is_deleted =
                    document.is_saved && !exists && document.uri.scheme() == "file";
                is_open = true;
            }
            if !is_open {
                self.db.reload(file);
                self.needs_refresh = true;
            }
        }
    }

    fn document(&mut self, uri: &Url) -> Option<&mut Document> {
        let path = self.view.path(uri);
        Arc::make_mut(&mut self.view.documents).get_mut(&path)
    }
}

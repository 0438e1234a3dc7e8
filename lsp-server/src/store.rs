//! All that changes: the open documents, the folders, the settings and the database.
//!
//! A write to the database waits for every snapshot to be cancelled and dropped. So only the main
//! thread writes, and it never holds a snapshot.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use dstruct_db::{Contents, Database, File, FileSystem, Listing, Project};
use dstruct_driver::is_named_xml;
use dstruct_ide::HintMemory;
use dstruct_model::registry::Registry;
use rustc_hash::{FxHashMap, FxHashSet};
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use crate::disk::StampedDisk;
use crate::positions::{Encoding, apply_changes};
use crate::settings::Settings;
use crate::uris::{Folder, buffer_path, file_path, library_name};

/// How many changes of any kind the store has had.
pub(crate) type Generation = u64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Language {
    Source,
    /// BehaviorTree.CPP's XML. A document keeps this kind while it is open, however damaged it
    /// becomes.
    Trees,
    OtherXml,
}

impl Language {
    fn after_edit(self, text: &str) -> Language {
        match self {
            Language::OtherXml if dstruct_xml::is_tree_document(text) => Language::Trees,
            language => language,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Document {
    pub(crate) uri: Url,
    pub(crate) version: i32,
    pub(crate) file: File,
    /// Two documents can be one file, through a link, so each keeps its own text.
    text: Arc<str>,
    language: Language,
    pub(crate) edited: Generation,
    is_saved: bool,
    /// Whether its file was deleted while it had no unsaved edits. It then shows no diagnostics.
    pub(crate) is_deleted: bool,
    pub(crate) hints: Arc<Mutex<HintMemory>>,
}

/// What the editor has open, and its settings: all that a request sees besides the database.
/// Cheap to clone.
#[derive(Clone, Default)]
pub(crate) struct EditorState {
    pub(crate) documents: Arc<FxHashMap<PathBuf, Document>>,
    pub(crate) folders: Arc<Vec<Folder>>,
    /// Where the imports of buffers without a file start: the first folder, or else the current one.
    home: Arc<PathBuf>,
    /// The files in the folders, as of the last search.
    pub(crate) index: Arc<Vec<File>>,
    pub(crate) settings: Settings,
    pub(crate) generation: Generation,
}

impl EditorState {
    pub(crate) fn path(&self, uri: &Url) -> PathBuf {
        file_path(uri).unwrap_or_else(|| buffer_path(uri, &self.home))
    }

    pub(crate) fn serves(&self, document: &Document) -> bool {
        match document.language {
            Language::Source => true,
            Language::Trees => self.settings.xml,
            Language::OtherXml => false,
        }
    }

    /// The open documents that the server serves, which leaves out unrelated XML.
    pub(crate) fn served(&self) -> impl Iterator<Item = (&PathBuf, &Document)> {
        self.documents.iter().filter(|(_, document)| self.serves(document))
    }

    pub(crate) fn document_of(&self, file: File) -> Option<&Document> {
        let documents = self.documents.values().filter(|document| document.file == file);
        documents.max_by_key(|document| document.edited)
    }
}

pub(crate) struct Store {
    pub(crate) db: Database,
    pub(crate) disk: StampedDisk,
    pub(crate) editor: EditorState,
    /// Whether files may have come or gone since the folders were searched.
    pub(crate) index_is_stale: bool,
    /// The same, since the projects were listed.
    pub(crate) listings_are_stale: bool,
    /// Whether something other than an edit may have changed hints, lenses or colours.
    pub(crate) needs_refresh: bool,
    /// The files that were closed since the last background check.
    pub(crate) closed: FxHashSet<File>,
}

impl Store {
    pub(crate) fn new() -> Store {
        let disk = StampedDisk::default();
        let db = Database::new(disk.clone());
        Store {
            db,
            disk,
            editor: EditorState::default(),
            index_is_stale: true,
            listings_are_stale: false,
            needs_refresh: false,
            closed: FxHashSet::default(),
        }
    }

    pub(crate) fn change_folders(&mut self, added: Vec<Url>, removed: &[Url]) {
        let removed: Vec<_> = removed.iter().map(file_path).collect();
        let folders = Arc::make_mut(&mut self.editor.folders);
        folders.retain(|folder| !removed.contains(&file_path(&folder.uri)));
        folders.extend(added.into_iter().filter_map(Folder::new));
        let first = folders.first().map(|folder| folder.path.clone());
        self.db.set_folders(folders.iter().map(|folder| &folder.path));
        (self.index_is_stale, self.needs_refresh) = (true, true);
        self.move_home(first.or_else(|| std::env::current_dir().ok()).unwrap_or_default());
    }

    /// Notes that files may have come or gone.
    pub(crate) fn expect_new_files(&mut self) {
        (self.index_is_stale, self.listings_are_stale) = (true, true);
    }

    pub(crate) fn update_project(
        &mut self,
        project: Project,
        listing: Listing,
        registry: Option<Registry>,
    ) {
        if let Some(registry) = registry {
            // The places in it are those of the files as they are now.
            let known = Vec::from_iter(listing.cpp.iter().filter_map(|it| self.db.known_file(it)));
            known.into_iter().for_each(|file| self.db.reload(file));
            self.db.set_registry(project, Arc::new(registry));
        }
        self.db.set_listing(project, listing);
        self.needs_refresh = true;
    }

    /// Changes the home folder. Open buffers that have no file move with it, since their paths are
    /// in that folder.
    fn move_home(&mut self, home: PathBuf) {
        self.editor.home = home.into();
        for (old_path, document) in self.editor.documents.clone().iter() {
            let path = self.editor.path(&document.uri);
            if path != *old_path {
                self.db.reload(document.file);
                let file = self.db.open(&path, Contents::Text(document.text.clone()));
                let documents = Arc::make_mut(&mut self.editor.documents);
                documents.remove(old_path);
                documents.insert(path, Document { file, ..document.clone() });
                self.needs_refresh = true;
            }
        }
    }

    pub(crate) fn open(
        &mut self,
        TextDocumentItem { uri, version, text, language_id }: TextDocumentItem,
    ) {
        if library_name(&uri).is_some() {
            return;
        }
        let (path, text) = (self.editor.path(&uri), Arc::<str>::from(text));
        let is_xml = language_id == "xml" || is_named_xml(&path);
        let language = if is_xml { Language::OtherXml.after_edit(&text) } else { Language::Source };
        let file = self.db.open(&path, Contents::Text(text.clone()));
        let edited = self.editor.generation;
        let document = Document {
            uri,
            version,
            file,
            text,
            language,
            edited,
            is_saved: true,
            is_deleted: false,
            hints: Arc::default(),
        };
        Arc::make_mut(&mut self.editor.documents).insert(path, document);
    }

    pub(crate) fn edit(&mut self, params: DidChangeTextDocumentParams, encoding: Encoding) {
        let generation = self.editor.generation;
        let Some(document) = self.document(&params.text_document.uri) else { return };
        document.text = apply_changes(&document.text, params.content_changes, encoding).into();
        document.language = document.language.after_edit(&document.text);
        (document.version, document.edited) = (params.text_document.version, generation);
        (document.is_saved, document.is_deleted) = (false, false);
        let (file, text) = (document.file, document.text.clone());
        self.db.set_contents(file, Contents::Text(text));
    }

    pub(crate) fn save(&mut self, uri: &Url) {
        if let Some(document) = self.document(uri) {
            (document.is_saved, document.is_deleted) = (true, false);
        }
    }

    /// Returns the URI with which the document was opened.
    pub(crate) fn close(&mut self, uri: &Url) -> Option<Url> {
        let path = self.editor.path(uri);
        let Document { file, uri, .. } = Arc::make_mut(&mut self.editor.documents).remove(&path)?;
        match self.editor.document_of(file) {
            Some(twin) => self.db.set_contents(file, Contents::Text(twin.text.clone())),
            None => self.db.reload(file),
        }
        self.closed.insert(file);
        // It may have been saved for the first time.
        self.expect_new_files();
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
            let documents = Arc::make_mut(&mut self.editor.documents).values_mut();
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
        let path = self.editor.path(uri);
        Arc::make_mut(&mut self.editor.documents).get_mut(&path)
    }
}

//! The database, and how files get into it.

use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use dstruct_model::Library;
use rustc_hash::FxHashMap;
use salsa::Setter;

use crate::paths::normalize_path;
use crate::{Contents, Db, File, XmlSetup, library};

/// Where the database gets a file that it has not seen.
pub trait FileSystem: Send + Sync + RefUnwindSafe {
    /// One spelling for all paths to a file, whether or not it exists.
    fn canonical(&self, path: &Path) -> PathBuf {
        normalize_path(path)
    }

    fn read(&self, path: &Path) -> Contents;
}

/// For a database whose files all come from [`Database::open`].
pub struct NoFiles;

impl FileSystem for NoFiles {
    fn read(&self, _: &Path) -> Contents {
        Contents::Unreadable("there is no such file".into())
    }
}

type Files = FxHashMap<PathBuf, Arc<OnceLock<File>>>;

/// A clone is a snapshot for another thread. A write cancels the queries of all snapshots, and
/// waits until they are dropped.
#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
    /// Salsa never frees an input, so each path keeps its own for good.
    files: Arc<Mutex<Files>>,
    file_system: Arc<dyn FileSystem>,
    xml_setup: Arc<OnceLock<XmlSetup>>,
}

impl Database {
    pub fn new(file_system: impl FileSystem + 'static) -> Database {
        let storage = salsa::Storage::default();
        let file_system = Arc::new(file_system);
        Database { storage, files: Arc::default(), file_system, xml_setup: Arc::default() }
    }

    /// Tells `observer` of each query that runs, for tests of what an edit recomputes.
    pub fn observed(
        observer: impl Fn(salsa::DatabaseKeyIndex) + Send + Sync + 'static,
    ) -> Database {
        let storage = salsa::Storage::new(Some(Box::new(move |event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                observer(database_key);
            }
        })));
        Database { storage, ..Database::new(NoFiles) }
    }

    /// A database with one file, which can import nothing.
    pub fn with_text(text: &str) -> (Database, File) {
        Database::with_files(&[("main.dstruct", text)])
    }

    /// A database with these paths and texts, and the first of its files.
    pub fn with_files(files: &[(&str, &str)]) -> (Database, File) {
        let mut db = Database::new(NoFiles);
        let opened =
            files.iter().map(|(path, text)| db.open(Path::new(path), Contents::text(text)));
        let root = opened.collect::<Vec<_>>()[0];
        (db, root)
    }

    /// Gives the file at `path` these contents, whatever the file system has.
    pub fn open(&mut self, path: &Path, contents: Contents) -> File {
        let file = self.get_or_create(path, |_| contents.clone());
        self.set_contents(file, contents);
        file
    }

    /// Starts no new revision if nothing changes.
    pub fn set_contents(&mut self, file: File, contents: Contents) {
        if *file.contents(self) != contents {
            let parse = file.parse(self).clone();
            file.set_earlier_parse(self).to(parse);
            file.set_contents(self).to(contents);
        }
    }

    /// Reads all XML as if it used these libraries and imported these files.
    pub fn read_xml_with(&mut self, libraries: Vec<Library>, files: Vec<File>) {
        let setup = self.xml_setup();
        if setup.libraries(self) != libraries || setup.with(self) != files {
            setup.set_libraries(self).to(libraries);
            setup.set_with(self).to(files);
        }
    }

    /// Lets the XML among `files` use each other's trees as subtrees.
    pub fn read_together(&mut self, mut files: Vec<File>) {
        files.retain(|file| file.is_xml(self));
        let setup = self.xml_setup();
        if setup.together(self) != files {
            setup.set_together(self).to(files);
        }
    }

    /// Reads `file` from the file system again.
    pub fn reload(&mut self, file: File) {
        self.set_contents(file, self.read(file.path(self)));
    }

    /// The file at `path`, if anything has asked for it.
    pub fn known_file(&self, path: &Path) -> Option<File> {
        let path = self.canonical(path);
        self.lock_files().get(&path)?.get().copied()
    }

    /// Every file that anything has asked for, in no particular order: missing ones included, but
    /// not the libraries'.
    pub fn known_files(&self) -> Vec<File> {
        let files = self.lock_files();
        let known = files.values().filter_map(|slot| slot.get().copied());
        known.filter(|file| !file.is_library(self)).collect()
    }

    fn get_or_create(&self, path: &Path, read: impl FnOnce(&Path) -> Contents) -> File {
        let path = self.canonical(path);
        let slot = self.lock_files().entry(path.clone()).or_default().clone();
        // The map is unlocked while this reads, so that threads read different files at once.
        *slot.get_or_init(|| File::create(self, read(&path), path))
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        library::source(path).map_or_else(|| self.file_system.canonical(path), |_| path.into())
    }

    fn read(&self, path: &Path) -> Contents {
        library::source(path).map_or_else(|| self.file_system.read(path), Contents::text)
    }

    fn lock_files(&self) -> MutexGuard<'_, Files> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn file(&self, path: &Path) -> File {
        self.get_or_create(path, |path| self.read(path))
    }

    fn xml_setup(&self) -> XmlSetup {
        *self.xml_setup.get_or_init(|| XmlSetup::new(self, Vec::new(), Vec::new(), Vec::new()))
    }
}

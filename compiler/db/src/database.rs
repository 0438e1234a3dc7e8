//! The database, and how files get into it.

use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use dstruct_model::Library;
use dstruct_model::registry::Registry;
use rustc_hash::FxHashMap;
use salsa::Setter;

use crate::db::CppDeclarations;
use crate::paths::normalize_path;
use crate::project::printed_file;
use crate::{Contents, Db, File, Listing, MANIFEST, Project, XmlSetup, library};

/// Where the database gets a file that it has not seen.
pub trait FileSystem: Send + Sync + RefUnwindSafe {
    /// One spelling for all paths to a file, whether or not it exists.
    fn canonical(&self, path: &Path) -> PathBuf {
        normalize_path(path)
    }

    fn read(&self, path: &Path) -> Contents;

    /// The nearest folder above `path` that has `.git`.
    fn repository_of(&self, _path: &Path) -> Option<PathBuf> {
        None
    }

    /// The files of the project in `folder`.
    fn list(&self, _folder: &Path) -> Listing {
        Listing::default()
    }
}

/// For a database whose files all come from [`Database::open`].
pub struct NoFiles;

impl FileSystem for NoFiles {
    fn read(&self, _: &Path) -> Contents {
        Contents::Unreadable("there is no such file".into())
    }
}

/// Inputs by their paths. Salsa never frees an input, so each path keeps its own for good.
struct Inputs<T>(Mutex<FxHashMap<PathBuf, Arc<OnceLock<T>>>>);

impl<T: Copy> Inputs<T> {
    fn new() -> Arc<Inputs<T>> {
        Arc::new(Inputs(Mutex::default()))
    }

    fn get(&self, path: &Path) -> Option<T> {
        self.lock().get(path)?.get().copied()
    }

    fn get_or_create(&self, path: PathBuf, create: impl FnOnce(PathBuf) -> T) -> T {
        let slot = self.lock().entry(path.clone()).or_default().clone();
        // The map is unlocked while this reads, so that threads read different files at once.
        *slot.get_or_init(|| create(path))
    }

    fn all(&self) -> Vec<T> {
        self.lock().values().filter_map(|slot| slot.get().copied()).collect()
    }

    fn lock(&self) -> MutexGuard<'_, FxHashMap<PathBuf, Arc<OnceLock<T>>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A clone is a snapshot for another thread. A write cancels the queries of all snapshots, and
/// waits until they are dropped.
#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
    files: Arc<Inputs<File>>,
    projects: Arc<Inputs<Project>>,
    file_system: Arc<dyn FileSystem>,
    xml_setup: Arc<OnceLock<XmlSetup>>,
}

impl Database {
    pub fn new(file_system: impl FileSystem + 'static) -> Database {
        let storage = salsa::Storage::default();
        let file_system = Arc::new(file_system);
        let (files, projects) = (Inputs::new(), Inputs::new());
        Database { storage, files, projects, file_system, xml_setup: Arc::default() }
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

    /// Like [`Database::with_files`], for files that make up one whole project.
    pub fn with_project(files: &[(&str, &str)]) -> (Database, File) {
        let (mut db, root) = Database::with_files(files);
        let mut paths = Vec::from_iter(files.iter().map(|(path, _)| PathBuf::from(path)));
        paths.sort();
        let (manifests, documents) = paths.into_iter().partition(|it| it.ends_with(MANIFEST));
        let listing = Listing { documents, manifests, cpp: Vec::new(), is_complete: true };
        db.set_folders([""]);
        db.set_listing(db.project(Path::new("")), listing);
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

    /// Makes each of `folders` the project of the XML in it that is in no repository.
    pub fn set_folders(&mut self, folders: impl IntoIterator<Item = impl AsRef<Path>>) {
        let folders = Vec::from_iter(folders.into_iter().map(|it| self.canonical(it.as_ref())));
        let setup = self.xml_setup();
        if setup.folders(self) != folders {
            setup.set_folders(self).to(folders);
        }
    }

    /// Says whether that changed anything.
    pub fn set_listing(&mut self, project: Project, listing: Listing) -> bool {
        let is_new = *project.listing(self) != listing;
        if is_new {
            project.set_listing(self).to(listing);
        }
        is_new
    }

    /// Gives a project what its C++ says.
    pub fn set_registry(&mut self, project: Project, registry: Arc<Registry>) {
        if project.registry(self) != Some(&registry) {
            let (path, text) = printed_file(project.folder(self), &registry);
            let file = self.open(&path, Contents::text(&text));
            project.set_cpp(self).to(Some(CppDeclarations { registry, file }));
        }
    }

    /// Every project that anything has asked for, in no particular order.
    pub fn known_projects(&self) -> Vec<Project> {
        self.projects.all()
    }

    /// Reads `file` from the file system again.
    pub fn reload(&mut self, file: File) {
        self.set_contents(file, self.read(file.path(self)));
    }

    /// The file at `path`, if anything has asked for it.
    pub fn known_file(&self, path: &Path) -> Option<File> {
        self.files.get(&self.canonical(path))
    }

    /// Every file that anything has asked for, in no particular order: missing ones included, but
    /// not the libraries', nor the declarations that were printed from C++.
    pub fn known_files(&self) -> Vec<File> {
        let mut files = self.files.all();
        files.retain(|file| !file.is_library(self) && !file.is_from_cpp(self));
        files
    }

    fn get_or_create(&self, path: &Path, read: impl FnOnce(&Path) -> Contents) -> File {
        self.files.get_or_create(self.canonical(path), |path| File::create(self, read(&path), path))
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        library::source(path).map_or_else(|| self.file_system.canonical(path), |_| path.into())
    }

    fn read(&self, path: &Path) -> Contents {
        library::source(path).map_or_else(|| self.file_system.read(path), Contents::text)
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn file(&self, path: &Path) -> File {
        self.get_or_create(path, |path| self.read(path))
    }

    fn project(&self, folder: &Path) -> Project {
        self.projects.get_or_create(folder.into(), |folder| {
            let listing = self.file_system.list(&folder);
            Project::new(self, folder, listing, None)
        })
    }

    fn repository_of(&self, path: &Path) -> Option<PathBuf> {
        self.file_system.repository_of(path)
    }

    fn xml_setup(&self) -> XmlSetup {
        *self.xml_setup.get_or_init(|| XmlSetup::new(self, Vec::new(), Vec::new(), Vec::new()))
    }
}

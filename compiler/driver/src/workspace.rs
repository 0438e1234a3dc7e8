//! A database that reads from the disk, and that names files as the user did.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dstruct_db::{Contents, Database, Db, File, FileSystem};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::disk::read_contents;
use crate::{CppReader, Disk, FileError, Input, Sources, is_standard_stream, read_cpp};

/// The results for this many imported items take about 50 MiB.
const MAX_IMPORTED_ITEMS: usize = 100_000;

const STANDARD_INPUT: &str = "<stdin>";

pub struct Workspace {
    pub db: Database,
    /// With one, loading XML reads its project's C++.
    pub cpp_reader: Option<CppReader>,
    given_paths: FxHashMap<File, PathBuf>,
    current_folder: PathBuf,
}

impl Default for Workspace {
    fn default() -> Workspace {
        Workspace {
            db: Database::new(Disk),
            cpp_reader: None,
            given_paths: FxHashMap::default(),
            current_folder: Disk.canonical(Path::new(".")),
        }
    }
}

impl Workspace {
    /// One that has read nothing yet, and that finds projects as this one does.
    pub fn fresh(&self) -> Workspace {
        let mut fresh = Workspace { cpp_reader: self.cpp_reader, ..Workspace::default() };
        fresh.db.set_folders(self.db.xml_setup().folders(&self.db));
        fresh
    }

    /// Reads a file, a pipe, or standard input for `-`. The imports of standard input are relative
    /// to the current folder.
    pub fn load(&mut self, path: &Path) -> Result<File, FileError> {
        let file = self.db.file(database_path(path));
        self.read_stream(path, file);
        self.accept(path, file)?;
        self.read_projects(&[file]);
        Ok(file)
    }

    /// Text that is in no file. Its imports are relative to the current folder.
    pub fn open_text(&mut self, text: &str) -> File {
        self.db.open(Path::new("<text>"), Contents::text(text))
    }

    /// Like [`Workspace::load`] for each, on all cores. Outside a repository, their project is the
    /// folder that the user named.
    pub fn load_all(&mut self, inputs: &[Input]) -> Vec<Result<File, FileError>> {
        self.db.set_folders(self.named_folders(inputs));
        let files = self.map(inputs, |db, input| db.file(database_path(&input.path)));
        let loaded = inputs.iter().zip(files).map(|(input, file)| {
            if input.folder.is_none() {
                self.read_stream(&input.path, file);
            }
            self.accept(&input.path, file)
        });
        let loaded: Vec<_> = loaded.collect();
        self.read_projects(&Vec::from_iter(loaded.iter().flatten().copied()));
        loaded
    }

    /// The folders that were searched. Several paths also stand for the folder that holds them all,
    /// unless that is above the current one, where it may be a home folder.
    fn named_folders(&self, inputs: &[Input]) -> Vec<PathBuf> {
        let mut folders = Vec::from_iter(inputs.iter().filter_map(|input| input.folder.clone()));
        folders.dedup();
        let files = inputs.iter().filter(|input| input.folder.is_none());
        let named = files
            .map(|input| database_path(&input.path))
            .chain(folders.iter().map(PathBuf::as_path));
        let holder = named.map(|path| Disk.canonical(path)).reduce(|left, right| {
            let shared = left.components().zip(right.components()).take_while(|(a, b)| a == b);
            shared.map(|(component, _)| component).collect()
        });
        folders.extend(holder.filter(|it| it.starts_with(&self.current_folder) && it.is_dir()));
        folders
    }

    /// Reads the projects of `files` on all cores. Otherwise the first file to need its project would
    /// read the XML on one core, and do without the C++.
    fn read_projects(&mut self, files: &[File]) {
        let projects = self.map(files, |db, file| {
            // A file that lacks a subtree looks into all the others.
            file.is_xml(db).then(|| _ = file.syntax(db));
            file.project(db)
        });
        for project in FxHashSet::from_iter(projects.into_iter().flatten()) {
            let listing = project.listing(&self.db);
            self.map(&listing.documents, |db, path| db.file(path));
            self.map(project.models(&self.db), |db, file| _ = file.syntax(db));
            if let Some(reader) = self.cpp_reader.filter(|_| project.awaits_cpp(&self.db)) {
                let registry = Arc::new(read_cpp(&listing.cpp, reader));
                self.db.set_registry(project, registry);
            }
        }
    }

    /// Like [`Workspace::load`], for what was read already.
    pub fn load_contents(&mut self, path: &Path, contents: Contents) -> File {
        let file = self.db.open(database_path(path), contents);
        self.given_paths.entry(file).or_insert_with(|| database_path(path).into());
        self.read_projects(&[file]);
        file
    }

    /// The database reads no stream, since it might never end. But the user may name one.
    fn read_stream(&mut self, path: &Path, file: File) {
        if matches!(file.contents(&self.db), Contents::Unreadable(_)) {
            self.db.set_contents(file, read_contents(path));
        }
    }

    fn accept(&mut self, path: &Path, file: File) -> Result<File, FileError> {
        if let Contents::Unreadable(reason) = file.contents(&self.db) {
            return Err(FileError::because("read", path, reason));
        }
        self.given_paths.entry(file).or_insert_with(|| database_path(path).into());
        Ok(file)
    }

    /// The path that the user gave, or else one from the current folder if the file is under it.
    pub fn path(&self, file: File) -> &Path {
        let path = file.path(&self.db);
        match self.given_paths.get(&file) {
            Some(given) => given,
            None => path.strip_prefix(&self.current_folder).unwrap_or(path),
        }
    }

    /// Whether it came from standard input, and so is nowhere on the disk.
    pub fn is_standard_input(&self, file: File) -> bool {
        self.path(file) == Path::new(STANDARD_INPUT)
    }

    /// All that was read so far, and all that compiling `roots` will read.
    pub fn sources(&self, roots: impl IntoIterator<Item = File>) -> Sources {
        self.map(&Vec::from_iter(roots), |db, root| _ = root.closure(db));
        let mut sources = Sources::default();
        for file in self.db.known_files() {
            let is_stream = self.is_standard_input(file);
            sources.add(if is_stream { Path::new("-") } else { file.path(&self.db) });
        }
        sources
    }

    /// Does `work` for each item, on all cores. The results keep the items' order.
    pub fn map<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&Database, &I) -> T + Sync,
    ) -> Vec<T> {
        match items {
            [only] => vec![work(&self.db, only)],
            _ => items.par_iter().map_with(self.db.clone(), |db, item| work(db, item)).collect(),
        }
    }

    /// Like [`Workspace::map`], for work that checks each item's `root`. Every root resolves its
    /// imports anew, so many files with one large import are checked in groups, and each group's
    /// results are freed before the next.
    pub fn map_roots<I: Sync, T: Send>(
        &mut self,
        items: &[I],
        root: impl Fn(&I) -> File + Sync,
        work: impl Fn(&Database, &I) -> T + Sync,
    ) -> Vec<T> {
        let weights = self.map(items, |db, item| imported_items(db, root(item)));
        let mut results = Vec::new();
        loop {
            let (start, mut total) = (results.len(), 0);
            let fitting = weights[start..].iter().take_while(|&weight| {
                total += weight;
                total <= MAX_IMPORTED_ITEMS
            });
            let end = start + fitting.count();
            if end == items.len() {
                results.extend(self.map(&items[start..], work));
                return results;
            }
            let group =
                &items[start..end.max(start + rayon::current_num_threads()).min(items.len())];
            results.extend(self.map(group, &work));
            if results.len() < items.len() {
                dstruct_check::release(&mut self.db, &group.iter().map(&root).collect::<Vec<_>>());
            }
        }
    }
}

fn imported_items(db: &Database, root: File) -> usize {
    let imports = root.closure(db).iter().filter(|&&file| file != root && !file.is_library(db));
    imports.map(|file| file.syntax(db).items().len()).sum()
}

fn database_path(path: &Path) -> &Path {
    if is_standard_stream(path) { Path::new(STANDARD_INPUT) } else { path }
}

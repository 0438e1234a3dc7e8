//! The built-in libraries. They are source files like any other, in a folder that is not on disk.

use std::path::{Path, PathBuf};

use dstruct_model::Library;

use crate::{Db, File};

const FOLDER: &str = "<library>";

macro_rules! sources {
    ($($name:literal,)*) => {
        [$((concat!($name, ".dstruct"), include_str!(concat!("library/", $name, ".dstruct"))),)*]
    };
}

/// Each file's name and text.
pub const LIBRARY_FILES: &[(&str, &str)] = &sources![
    "btcpp",
    "btcpp_3_8",
    "btcpp_3_8_to_4_10",
    "btcpp_4_8",
    "btcpp_4_8_to_4_10",
    "btcpp_4_9",
    "btcpp_4_9_to_4_10",
    "nav2_humble",
    "nav2_humble_to_jazzy",
    "nav2_humble_to_kilted",
    "nav2_humble_to_lyrical",
    "nav2_jazzy",
    "nav2_jazzy_to_lyrical",
    "nav2_kilted",
    "nav2_kilted_to_lyrical",
    "nav2_lyrical",
];

/// The text at `path`, if that is in the libraries' folder.
pub(crate) fn source(path: &Path) -> Option<&'static str> {
    let name = path.strip_prefix(FOLDER).ok()?;
    LIBRARY_FILES.iter().find(|(file, _)| Path::new(file) == name).map(|(_, text)| *text)
}

impl File {
    pub fn of_library(db: &dyn Db, library: Library) -> File {
        db.file(&PathBuf::from(format!("{FOLDER}/{}.dstruct", library.name())))
    }

    /// Whether it is part of a built-in library, and so is not on disk.
    pub fn is_library(self, db: &dyn Db) -> bool {
        self.path(db).starts_with(FOLDER)
    }

    /// Whether it is the part of a library that has the engine's own nodes.
    pub fn is_engine_library(self, db: &dyn Db) -> bool {
        let name = self.path(db).strip_prefix(FOLDER).ok().and_then(Path::to_str);
        name.is_some_and(|name| name.starts_with(Library::Btcpp.name()))
    }

    /// [`World::has_engine`](dstruct_model::World::has_engine), for queries that should not depend
    /// on the whole world.
    pub fn has_engine(self, db: &dyn Db) -> bool {
        self.library(db).is_some()
    }

    /// Whether version 3 of the engine loads and ticks its trees, whatever they are written for.
    pub fn runs_on_version_3(self, db: &dyn Db) -> bool {
        self.library(db).is_some_and(Library::is_version_3)
    }

    /// Whether it is a part of some library, but not of the one that `root` uses. `use btcpp` brings
    /// such files into a closure that has another engine.
    pub(crate) fn is_overruled(self, db: &dyn Db, root: File) -> bool {
        let lacks_it = |library| !File::of_library(db, library).closure(db).contains(&self);
        self.is_library(db) && root.library(db).is_some_and(lacks_it)
    }

    /// The library that it is the main file of.
    pub(crate) fn as_library(self, db: &dyn Db) -> Option<Library> {
        Library::from_name(self.path(db).strip_prefix(FOLDER).ok()?.file_stem()?.to_str()?)
    }
}

#[salsa::tracked]
impl File {
    /// The library that this file or one of its imports uses. Each of Nav2's includes its engine's,
    /// and `btcpp` gives way to any library that names a release.
    #[salsa::tracked(returns(copy))]
    pub fn library(self, db: &dyn Db) -> Option<Library> {
        let used = self.closure(db).iter().filter_map(|file| file.as_library(db));
        used.max_by_key(|&library| (library != Library::Btcpp, library))
    }
}

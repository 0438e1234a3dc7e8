//! The user's project: the folder whose trees, models and C++ a document is read with.
//!
//! A project is listed when a document first needs it, so source text with no XML never has one.

mod borrowed;
mod cpp;
mod engine;
mod includes;
mod trees;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dstruct_model::registry::Registry;

pub use self::borrowed::{Borrowed, Origin};
pub use self::cpp::cpp_source_text;
pub(crate) use self::cpp::printed_file;
pub(crate) use self::trees::lenders;
use crate::{Db, File, Project};

impl Project {
    /// What its C++ says, if that has been read.
    pub fn registry(self, db: &dyn Db) -> Option<&Arc<Registry>> {
        self.cpp(db).map(|cpp| &cpp.registry)
    }

    /// Whether it has C++ that has not been read.
    pub fn awaits_cpp(self, db: &dyn Db) -> bool {
        self.cpp(db).is_none() && !self.listing(db).cpp.is_empty()
    }
}

#[salsa::tracked]
impl Project {
    /// Its files that are meant for BehaviorTree.CPP.
    #[salsa::tracked(returns(deref))]
    pub fn documents(self, db: &dyn Db) -> Vec<File> {
        let files = self.listing(db).documents.iter().map(|path| db.file(path));
        files.filter(|file| file.is_tree_document(db)).collect()
    }

    /// Those of them that may have a `<TreeNodesModel>`. Every file needs these, so the others are not
    /// even scanned.
    #[salsa::tracked(returns(deref))]
    pub fn models(self, db: &dyn Db) -> Vec<File> {
        let files = self.listing(db).documents.iter().map(|path| db.file(path));
        files.filter(|file| file.may_have_model(db) && file.is_tree_document(db)).collect()
    }
}

#[salsa::tracked]
impl File {
    /// The project that it is read with: its own if it is XML, or else that of the first XML that it
    /// imports.
    pub fn project(self, db: &dyn Db) -> Option<Project> {
        self.first_document(db).map(|document| document.home(db))
    }

    /// The trees and models of its project.
    pub fn project_documents(self, db: &dyn Db) -> &[File] {
        self.project(db).map_or(&[], |project| project.documents(db))
    }

    /// The project that holds it: its repository, or else the outermost folder that the user named,
    /// or else its own folder.
    #[salsa::tracked(returns(copy))]
    pub(crate) fn home(self, db: &dyn Db) -> Project {
        let path = self.path(db);
        let folder = db.repository_of(path).unwrap_or_else(|| {
            let named = db.xml_setup().folders(db).iter().filter(|it| path.starts_with(it));
            let outermost = named.min_by_key(|folder| folder.components().count());
            outermost.map_or(path.parent().unwrap_or(path), PathBuf::as_path).to_owned()
        });
        db.project(&folder)
    }

    #[salsa::tracked(returns(copy))]
    fn may_have_model(self, db: &dyn Db) -> bool {
        self.text(db).contains(dstruct_xml::MODEL)
    }

    /// Whether it is meant for BehaviorTree.CPP, even if it is damaged.
    #[salsa::tracked(returns(copy))]
    fn is_tree_document(self, db: &dyn Db) -> bool {
        self.is_xml(db) && dstruct_xml::is_tree_document(self.text(db))
    }
}

/// How many steps lead from one path to the other.
fn distance(from: &Path, to: &Path) -> usize {
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    from.components().count() + to.components().count() - 2 * shared
}

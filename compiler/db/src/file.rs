//! A file, its syntax and its imports.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dstruct_model::Library;
use dstruct_syntax::ast::ItemKind;
use dstruct_syntax::{LineIndex, SourceFile, TextRange};
use rustc_hash::FxHashSet;

use crate::order::dependency_order;
use crate::{Contents, Db, File};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Import {
    /// The quoted path, or the name of the library.
    pub range: TextRange,
    pub target: File,
    /// Whether the path leads there from the importing file's folder, and not through the project.
    pub is_direct: bool,
}

impl File {
    pub(crate) fn create(db: &dyn Db, contents: Contents, path: PathBuf) -> File {
        File::new(db, path, contents, Arc::default())
    }

    /// The text that ranges refer to. Empty if the file could not be read.
    pub fn text(self, db: &dyn Db) -> &str {
        match self.contents(db) {
            Contents::Text(text) => text,
            Contents::Undecodable(error) => &error.lossy,
            Contents::TooLarge | Contents::Unreadable(_) => "",
        }
    }

    /// Has no items if the file could not be read or decoded.
    pub fn syntax(self, db: &dyn Db) -> &SourceFile {
        self.parse(db)
    }

    /// This file and all that it imports, directly or not: each once, after its own imports.
    /// Missing files are among them, and so is what any XML is read with.
    pub fn closure(self, db: &dyn Db) -> &[File] {
        &self.reach(db).order.nodes
    }

    /// The files that it borrows from, and then its [`File::closure`].
    pub fn dependencies(self, db: &dyn Db) -> Vec<File> {
        let (closure, mut seen) = (self.closure(db), FxHashSet::default());
        let lenders = self.borrowed(db).iter().map(|borrowed| borrowed.file);
        let lenders = lenders.filter(|file| seen.insert(*file) && !closure.contains(file));
        lenders.chain(closure.iter().copied()).collect()
    }
}

#[salsa::tracked]
impl File {
    #[salsa::tracked(no_eq)]
    pub(crate) fn parse(self, db: &dyn Db) -> Arc<SourceFile> {
        let Contents::Text(text) = self.contents(db).clone() else { return Arc::default() };
        Arc::new(match self.earlier_parse(db) {
            earlier if self.is_xml(db) => dstruct_xml::reread(earlier, text),
            earlier if earlier.markup().is_some() => SourceFile::parse(text),
            earlier => earlier.reparse(text),
        })
    }

    /// By its extension, or else by its first character.
    #[salsa::tracked(returns(copy))]
    pub fn is_xml(self, db: &dyn Db) -> bool {
        is_xml(self.path(db), self.text(db))
    }

    /// This file and, if it is XML, the documents that it includes, which the engine loads as one.
    #[salsa::tracked(returns(deref))]
    pub fn with_includes(self, db: &dyn Db) -> Vec<File> {
        let includes = |file: File| {
            let targets = file.imports(db).iter().map(|import| import.target);
            targets.filter(move |target| file.is_xml(db) && target.is_xml(db))
        };
        dependency_order([self], includes).nodes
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
                let beside = db.file(&folder.join(path));
                let is_missing = matches!(beside.contents(db), Contents::Unreadable(_));
                let elsewhere = (is_missing && self.is_xml(db))
                    .then(|| self.find_in_project(db, path.as_ref()));
                let target = elsewhere.flatten().unwrap_or(beside);
                Some(Import { range: item.range(*span), target, is_direct: target == beside })
            }
            ItemKind::Use { library } => {
                let target = File::of_library(db, Library::from_name(&item.ast()[*library])?);
                Some(Import { range: item.range(library.span()), target, is_direct: false })
            }
            _ => None,
        });
        let in_packages = self.syntax(db).markup().into_iter().flat_map(|it| &it.package_includes);
        let in_packages = in_packages.filter_map(|include| {
            let target = self.find_in_package(db, &include.package, include.path.as_ref())?;
            Some(Import { range: include.range, target, is_direct: false })
        });
        let mut imports = Vec::from_iter(imports.chain(in_packages));
        imports.sort_by_key(|import| import.range);
        imports
    }
}

/// Whether a file is read as BehaviorTree.CPP's XML.
pub fn is_xml(path: &Path, text: &str) -> bool {
    match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("xml") => true,
        Some(extension) if extension == "dstruct" => false,
        _ => dstruct_xml::starts_as_xml(text),
    }
}

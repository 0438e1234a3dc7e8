//! The files that XML is read with, though it does not name them.

mod distribution;
mod usage;

use std::path::Path;

use dstruct_model::Library;
use dstruct_syntax::Item;
use dstruct_syntax::ast::ItemKind;
use rustc_hash::FxHashSet;

use self::distribution::Evidence;
use crate::order::{Order, dependency_order};
use crate::project::lenders;
use crate::{Contents, Db, File};

/// The file of declarations for all XML in its folder and below.
pub const NODES_FILE: &str = "nodes.dstruct";

#[derive(Debug, PartialEq, Eq)]
pub struct Closure {
    pub order: Order<File>,
    /// The libraries that fit its XML, for want of a named one. The first is in `order`.
    assumed: Vec<Library>,
}

impl File {
    /// The distribution of Nav2 that fits its XML best, if no library is named.
    pub fn assumed_library(self, db: &dyn Db) -> Option<Library> {
        self.reach(db).assumed.first().copied().filter(|library| library.is_nav2())
    }

    /// Whether its library was chosen for its XML, since none is named.
    pub fn is_library_assumed(self, db: &dyn Db) -> bool {
        !self.reach(db).assumed.is_empty()
    }

    /// The libraries that its trees may be meant for. That is the one in use if it is named. If it
    /// is a guess, the guess comes first, and then each other that fits.
    pub fn possible_libraries(self, db: &dyn Db) -> &[Library] {
        possible_libraries(db, self)
    }
}

#[salsa::tracked(returns(deref))]
fn possible_libraries(db: &dyn Db, root: File) -> Vec<Library> {
    match &root.reach(db).assumed[..] {
        [] => Vec::from_iter(root.library(db)),
        assumed => assumed.to_vec(),
    }
}

/// The nearest [`NODES_FILE`] in the folder of the file at `path`, or above.
pub fn nodes_file(db: &dyn Db, path: &Path) -> Option<File> {
    let mut candidates = path.ancestors().skip(1).map(|folder| db.file(&folder.join(NODES_FILE)));
    candidates.find(|file| !matches!(file.contents(db), Contents::Unreadable(_)))
}

/// The files that declare something for the XML at `path`: its [`nodes_file`], and the files given
/// to all XML. One that only names a library does not count.
pub fn declaring_files(db: &dyn Db, path: &Path) -> Vec<File> {
    let files = nodes_file(db, path).into_iter().chain(db.xml_setup().with(db).iter().copied());
    let is_use = |item: Item<'_>| matches!(item.ast().kind, ItemKind::Use { .. });
    files.filter(|file| !file.syntax(db).items().all(is_use)).collect()
}

#[salsa::tracked]
impl File {
    /// Itself if it is XML, or else the first XML that it imports.
    #[salsa::tracked(returns(copy))]
    pub(crate) fn first_document(self, db: &dyn Db) -> Option<File> {
        if self.is_xml(db) {
            return Some(self);
        }
        let imported = ordered(db, self, &[], &FxHashSet::default());
        // In a loop of includes, none is outermost.
        outermost(db, &imported).next().or_else(|| documents_in(db, &imported).pop())
    }

    #[salsa::tracked]
    pub fn reach(self, db: &dyn Db) -> Closure {
        let imported = ordered(db, self, &[], &FxHashSet::default());
        let Some(document) = self.first_document(db) else {
            return Closure { order: imported, assumed: Vec::new() };
        };
        let (documents, project) = (documents_in(db, &imported), document.home(db));
        let (setup, own) = (db.xml_setup(), imported.nodes.iter().copied().collect());
        let mut given =
            Vec::from_iter(setup.libraries(db).iter().map(|&it| File::of_library(db, it)));
        given.extend(
            outermost(db, &imported).filter_map(|document| nodes_file(db, document.path(db))),
        );
        given.extend(setup.with(db));
        let named = ordered(db, self, &given, &own);
        given.extend(lenders(db, project, &documents, &named.nodes));

        let order = ordered(db, self, &given, &own);
        if order.nodes.iter().any(|file| file.is_library(db)) {
            return Closure { order, assumed: Vec::new() };
        }
        let evidence = Evidence {
            is_version_3: document.is_built_with_version_3(db),
            distribution: document.distribution(db),
            own_nodes: project.own_nodes(db),
        };
        let assumed = distribution::choose(db, &documents_in(db, &order), evidence);
        given.insert(0, File::of_library(db, assumed[0]));
        Closure { order: ordered(db, self, &given, &own), assumed }
    }
}

/// Orders the files behind `root`, with the `given` files before its imports. A given file may
/// import `root`; that import is ignored, so that `root` stays last and no cycle is reported. `own`
/// has `root` and all that it imports.
fn ordered(db: &dyn Db, root: File, given: &[File], own: &FxHashSet<File>) -> Order<File> {
    dependency_order([root], |file| {
        let given = if file == root { given } else { &[] };
        let is_given = !own.is_empty() && !own.contains(&file);
        let imports = file.imports(db).iter().map(|import| import.target);
        let given = given.iter().copied().filter(move |&other| other != root);
        given.chain(imports.filter(move |&target| !is_given || target != root))
    })
}

fn documents_in(db: &dyn Db, order: &Order<File>) -> Vec<File> {
    order.nodes.iter().copied().filter(|file| file.is_xml(db)).collect()
}

/// The XML that no other XML includes.
fn outermost<'a>(db: &'a dyn Db, order: &'a Order<File>) -> impl Iterator<Item = File> + 'a {
    let documents = documents_in(db, order);
    let includes = documents.iter().flat_map(|document| document.imports(db));
    let included: FxHashSet<File> = includes.map(|import| import.target).collect();
    documents.into_iter().filter(move |document| !included.contains(document))
}

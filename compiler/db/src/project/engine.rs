//! What a project says of the engine that runs a document.

use std::path::Path;
use std::sync::Arc;

use dstruct_model::Library;

use crate::{Db, File, Project};

/// The ROS packages of the engine.
const VERSION_3: &str = "behaviortree_cpp_v3";
const VERSION_4: &str = "behaviortree_cpp";

#[salsa::tracked]
impl File {
    /// Whether the program of this document is built with version 3, if its project says. Its own
    /// package decides. Other packages may be other programs, so they only replace a guess.
    #[salsa::tracked(returns(copy))]
    pub(crate) fn is_built_with_version_3(self, db: &dyn Db) -> Option<bool> {
        let project = self.home(db);
        let is_guess = || self.syntax(db).markup().is_some_and(|markup| markup.is_version_guessed);
        let of_project = || version_3_in(db, project, project.folder(db));
        match self.package(db) {
            Some(package) => version_3_in(db, project, &package.folder)
                .or_else(|| is_guess().then(of_project)?),
            None => of_project().filter(|_| is_guess() || project.packages(db).is_empty()),
        }
    }
}

/// `None` if the code in `folder` uses both versions, or neither. The includes count first, since
/// the earliest releases of version 3 had the package name of version 4.
fn version_3_in(db: &dyn Db, project: Project, folder: &Path) -> Option<bool> {
    let has_any = |files: &[Arc<Path>]| files.iter().any(|file| file.starts_with(folder));
    let by_includes = project
        .registry(db)
        .map(|it| [&it.version_3_files, &it.version_4_files].map(|it| has_any(it)));
    let [old, new] = by_includes.filter(|found| found.contains(&true)).unwrap_or_else(|| {
        let packages = project.packages(db).iter().filter(|it| it.folder.starts_with(folder));
        let needed = packages.flat_map(|package| &package.manifest.dependencies);
        [VERSION_3, VERSION_4].map(|engine| needed.clone().any(|name| name == engine))
    });
    (old != new).then_some(old)
}

impl File {
    /// Whether its package builds on Nav2, so that Nav2's navigator may be what runs it.
    pub fn may_be_for_navigator(self, db: &dyn Db) -> bool {
        let package = self.first_document(db).and_then(|document| document.package(db));
        package.is_some_and(|package| {
            package.manifest.dependencies.iter().any(|it| it.starts_with("nav2_"))
        })
    }

    /// The distribution of Nav2 that this document's package is built with, if the project holds
    /// Nav2's sources. A file outside all packages may only happen to lie beside them.
    pub(crate) fn distribution(self, db: &dyn Db) -> Option<Library> {
        self.package(db)?;
        let manifests = self.home(db).packages(db).iter().map(|package| &package.manifest);
        let copies = manifests.filter(|manifest| manifest.name == "nav2_behavior_tree");
        let mut distributions = copies.map(|manifest| distribution_of(&manifest.version));
        let first = distributions.next()?;
        distributions.all(|other| other == first).then_some(first)?
    }
}

fn distribution_of(version: &str) -> Option<Library> {
    match version.rsplit_once('.')? {
        // Nav2's main branch keeps this number until the next distribution.
        (_, "0") => None,
        ("1.1", _) => Some(Library::Nav2Humble),
        ("1.3", _) => Some(Library::Nav2Jazzy),
        ("1.4", _) => Some(Library::Nav2Kilted),
        ("1.5", _) => Some(Library::Nav2Lyrical),
        _ => None,
    }
}

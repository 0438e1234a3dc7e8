//! Compares a definition with its version in the last commit.
//!
//! The search can be long, so it holds no snapshot: an edit neither waits for it nor cancels it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dstruct_db::{Database, Db, Listing, Member, Project};
use dstruct_ide::{self as ide, Script};
use dstruct_model::Name;
use dstruct_model::registry::Registry;
use dstruct_report::diff::{Difference, Version};
use dstruct_report::verify::Limits;
use tower_lsp::lsp_types::Url;

use super::conversions::check;
use crate::commit::LastCommit;
use crate::snapshot::{Page, Snapshot};

/// All that a comparison needs of the editor's state.
pub(crate) struct Comparison {
    pub(crate) uri: Url,
    pub(crate) name: Name,
    path: PathBuf,
    /// A main tree is compared with the old one even if it has been renamed.
    is_main: bool,
    new: Side,
    project: Option<Surroundings>,
    limits: Limits,
}

/// A project as it is now. The old version is read with the same files and the same C++, so that only
/// the trees are compared.
struct Surroundings {
    folder: PathBuf,
    listing: Listing,
    registry: Option<Arc<Registry>>,
}

impl Surroundings {
    fn of(db: &dyn Db, project: Project) -> Surroundings {
        // Each file takes a call of git, so other XML is left out.
        let documents = project.documents(db).iter().map(|file| file.path(db).to_owned());
        Surroundings {
            folder: project.folder(db).into(),
            listing: Listing { documents: documents.collect(), ..project.listing(db).clone() },
            registry: project.registry(db).cloned(),
        }
    }

    fn install(&self, db: &mut Database) {
        let project = db.project(&self.folder);
        db.set_folders([&self.folder]);
        db.set_listing(project, self.listing.clone());
        self.registry.iter().for_each(|registry| db.set_registry(project, registry.clone()));
    }
}

pub(crate) struct Compared {
    /// What `dstruct diff` prints.
    pub(crate) report: ide::Report,
    pub(crate) summary: String,
    /// A run that tells the two versions apart.
    pub(crate) run: Option<Script>,
}

struct Side {
    version: Version,
    /// Where each instance is written.
    places: Vec<String>,
}

impl Side {
    fn new<'db>(db: &'db dyn Db, member: Member<'db>) -> Result<Side, String> {
        let version = member.valid(db).and_then(|valid| Version::new(db, valid));
        let version = version
            .ok_or_else(|| format!("`{}` has too many nodes to compare", member.name(db)))?;
        let places = version.instance_tree.instances().map(|instance| {
            let location = member.root(db).written(db, instance).location(db);
            let name = location.file.path(db).file_name().unwrap_or_default().display();
            format!("{name}:{}", location.file.lines(db).line_of(location.range.start) + 1)
        });
        Ok(Side { places: places.collect(), version })
    }
}

impl Comparison {
    /// `None` if the file has no errors and there is no `member`.
    pub(crate) fn new<'db>(
        snapshot: &Snapshot<'db>,
        page: &Page<'_>,
        member: Option<Member<'db>>,
    ) -> Result<Option<Comparison>, String> {
        let (db, file) = (snapshot.db, page.file);
        check(db, file)?;
        let Some(member) = member else { return Ok(None) };
        let time = Some(snapshot.editor.settings.verify_timeout);
        Ok(Some(Comparison {
            uri: page.uri.clone(),
            name: member.name(db).clone(),
            path: file.path(db).to_owned(),
            is_main: Some(member) == file.main_definition(db),
            new: Side::new(db, member)?,
            project: file.project(db).map(|project| Surroundings::of(db, project)),
            limits: Limits { time, ..Limits::default() },
        }))
    }

    pub(crate) fn run(&self, is_cancelled: &dyn Fn() -> bool) -> Result<Compared, String> {
        let commit = LastCommit::of(&self.path)?;
        // The result names the commit, so that it stays true after the next one.
        let since = commit.name();
        let old = self.old(commit)?;
        let sides = [old.as_ref(), Some(&self.new)];
        let versions = sides.map(|side| side.map(|side| side.version.clone()));
        let difference = Difference::new(versions, self.limits, is_cancelled);
        let text = difference.report(&|side, node| {
            sides[side].expect("a node of it was named").places[node.index()].clone()
        });
        let summary = format!("Since {since}: {}", difference.summary());
        let run = difference.witness().map(|witness| Script {
            title: summary.clone(),
            steps: witness.steps.clone(),
            loop_start: None,
            failing_step: Some(witness.steps.len() - 1),
        });
        let text = format!("{text}\nThese are the changes since {since}.\n");
        let report = ide::Report::new(format!("Changes to {}", self.name), text);
        Ok(Compared { report, summary, run })
    }

    /// `None` if the commit lacks the file or the definition.
    fn old(&self, commit: LastCommit) -> Result<Option<Side>, String> {
        let Some(contents) = commit.contents(&self.path) else { return Ok(None) };
        let mut db = Database::new(commit.clone());
        let file = db.open(&self.path, contents);
        self.project.iter().for_each(|project| project.install(&mut db));
        check(&db, file).map_err(|error| format!("the last commit has an error at {error}"))?;
        let main = || file.main_definition(&db).filter(|_| self.is_main);
        let Some(member) = file.definition(&db, &self.name).or_else(main) else { return Ok(None) };
        let side = Side::new(&db, member)?;
        // A subtree's file that the commit lacks is read from the disk, so its current text would
        // be compared with itself.
        let used =
            side.version.instance_tree.trees().filter_map(|tree| file.definition(&db, &tree.name));
        let files: BTreeSet<&Path> = used.map(|tree| tree.file(&db).path(&db)).collect();
        match files.into_iter().find(|path| commit.lacks(path)) {
            Some(path) => Err(format!(
                "`{}` has a subtree in {}, which is not in {}",
                self.name,
                path.display(),
                commit.name()
            )),
            None => Ok(Some(side)),
        }
    }
}

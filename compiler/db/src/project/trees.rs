//! The trees that a project lends to a document which uses them without an include.

use dstruct_model::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::distance;
use crate::{Contents, Db, File, Project};

/// Finds the files of the project that define the subtrees which `documents` use and `known` lacks.
/// If several define one, the nearest in the folder tree is taken.
pub(crate) fn lenders(
    db: &dyn Db,
    project: Project,
    documents: &[File],
    known: &[File],
) -> Vec<File> {
    let mut defined: FxHashSet<&Name> = known.iter().flat_map(|it| &it.usage(db).defined).collect();
    let (mut pending, mut lenders) = (documents.to_vec(), Vec::new());
    while let Some(user) = pending.pop() {
        for subtree in &user.usage(db).subtrees {
            if defined.contains(subtree) {
                continue;
            }
            let owners = project.tree_owners(db).get(subtree).map_or(&[][..], Vec::as_slice);
            let Some(lender) = nearest_owner(db, user, subtree, owners) else { continue };
            let lent = lender.with_includes(db);
            defined.extend(lent.iter().flat_map(|file| &file.usage(db).defined));
            pending.extend(lent);
            lenders.push(lender);
        }
    }
    // A later tree replaces an earlier one of the same name, so the file that was needed first must
    // come last.
    lenders.reverse();
    lenders
}

/// `None` if several are equally near and their trees differ, since any choice would be a guess.
fn nearest_owner(db: &dyn Db, user: File, tree: &Name, owners: &[File]) -> Option<File> {
    let distance = |owner: &File| distance(owner.path(db), user.path(db));
    let least = owners.iter().map(distance).min()?;
    let mut nearest = owners.iter().copied().filter(|owner| distance(owner) == least);
    let first = nearest.next()?;
    let definition = |owner: File| {
        let mut asts = owner.syntax(db).items().map(|item| item.ast());
        asts.rfind(|ast| ast.definition().is_some_and(|it| ast[it.name] == *tree))
    };
    nearest.all(|other| definition(other) == definition(first)).then_some(first)
}

#[salsa::tracked]
impl Project {
    #[salsa::tracked]
    fn tree_owners(self, db: &dyn Db) -> FxHashMap<Name, Vec<File>> {
        let mut owners: FxHashMap<Name, Vec<File>> = FxHashMap::default();
        for &file in self.documents(db) {
            for tree in &file.usage(db).defined {
                owners.entry(tree.clone()).or_default().push(file);
            }
        }
        owners
    }
}

impl File {
    /// Whether another document of its project uses a tree of this name that it does not define.
    pub fn is_tree_used_elsewhere(self, db: &dyn Db, name: &Name) -> bool {
        let others = self.project_documents(db).iter().filter(|&&other| other != self);
        let mut usages =
            others.filter(|other| other.text(db).contains(&**name)).map(|it| it.usage(db));
        usages.any(|usage| usage.subtrees.contains(name) && !usage.defined.contains(name))
    }
}

#[salsa::tracked]
impl File {
    /// The subtrees that its XML uses, and that surely nothing in its project defines.
    #[salsa::tracked(returns(deref))]
    pub fn lacking_trees(self, db: &dyn Db) -> Vec<Name> {
        let Some(project) = self.project(db) else { return Vec::new() };
        let closure = self.closure(db);
        let is_defined = |name: &Name| closure.iter().any(|it| it.usage(db).defined.contains(name));
        let used = closure.iter().filter(|it| it.is_xml(db)).flat_map(|it| &it.usage(db).subtrees);
        let mut lacking = Vec::from_iter(used.filter(|name| !is_defined(name)).cloned());
        // What could not be read in a file may be the tree.
        let may_hide = |file: &File, name: &str| match file.contents(db) {
            Contents::Text(text) => !file.syntax(db).errors().is_empty() && text.contains(name),
            _ => true,
        };
        lacking.retain(|name| {
            project.listing(db).is_complete
                && closure.iter().all(|file| file.unfollowed_includes(db).next().is_none())
                && !project.tree_owners(db).contains_key(name)
                && !project
                    .documents(db)
                    .iter()
                    .any(|it| !closure.contains(it) && may_hide(it, name))
        });
        lacking
    }
}

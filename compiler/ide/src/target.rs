//! Which mentions are of the same thing.
//!
//! Across files this reads only syntax, except for a name in a formula or a type. So a search builds
//! few namespaces for files that are not open.

use std::cell::LazyCell;

use dstruct_db::{Db, File, Location, Member, ValueKind};
use dstruct_model::Name;
use dstruct_syntax::Item;
use dstruct_syntax::ast::{Ast, Ident, Role};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cursor::{Mention, names_symbol, node_declarations};
use crate::values::{ItemNames, names_value};
use crate::{Occurrence, Usage};

/// A name where it is written.
#[derive(Clone, Copy)]
pub(crate) struct Spelled {
    pub(crate) location: Location,
    pub(crate) role: Role,
    /// The index of its item, and its name there.
    pub(crate) written: (usize, Ident),
}

impl Spelled {
    pub(crate) fn is_declaration(self) -> bool {
        matches!(
            self.role,
            Role::Declaration
                | Role::NodeDeclaration
                | Role::Port { .. }
                | Role::ValueDeclaration
                | Role::ChildDeclaration
        )
    }
}

impl From<Spelled> for Occurrence {
    fn from(name: Spelled) -> Occurrence {
        let usage = if name.is_declaration() { Usage::Declaration } else { Usage::Read };
        Occurrence { location: name.location, usage }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Target<'db> {
    Shared(&'db Name),
    Port {
        owner: &'db Name,
        name: &'db Name,
    },
    /// A node that a structure declares. Formulas such as `ticked(N)` can name it from outside.
    Node(Member<'db>, &'db Name),
    Constant(&'db Name),
    /// A child that this definition takes.
    Child(Member<'db>, &'db Name),
    Label(&'db Name),
    /// A second declaration of a name in one file, which nothing refers to.
    Duplicate(Item<'db>, Ident),
}

impl<'db> Target<'db> {
    pub(crate) fn of(db: &'db dyn Db, mention: Mention<'db>) -> Option<Target<'db>> {
        let (name, item) = (mention.name(db), mention.member.item(db));
        let is_first = || {
            let found = Target::Shared(name).occurrences_in(db, mention.member.file(db));
            found.iter().any(|occurrence| occurrence.location.range == mention.range(db))
        };
        Some(match mention.role {
            Role::Code | Role::Type | Role::Library | Role::SubtreeKey => return None,
            Role::ChildDeclaration | Role::Child => Target::Child(mention.member, name),
            role if names_value(role) => match mention.value(db)?.kind {
                ValueKind::Constant => Target::Constant(name),
                ValueKind::Port(_) => Target::Port { owner: mention.member.name(db), name },
                _ => return None,
            },
            Role::Label => Target::Label(name),
            Role::NodeDeclaration | Role::DeclaredNode => Target::Node(mention.member, name),
            Role::Observed if mention.symbol(db).is_none() => {
                let mut homes = structures_with(db, mention.member.root(db), name);
                homes.next().map_or(Target::Shared(name), |home| Target::Node(home, name))
            }
            Role::Port { owner } | Role::Argument { owner } => {
                Target::Port { owner: &item.ast()[owner], name }
            }
            Role::Declaration if !is_first() => Target::Duplicate(item, mention.ident),
            _ => Target::Shared(name),
        })
    }

    /// The target's mentions in `file`, in the order written. Of a shared name's declarations, only
    /// the first is included.
    pub(crate) fn occurrences_in(self, db: &dyn Db, file: File) -> Vec<Spelled> {
        let mut found = Vec::new();
        for item in file.syntax(db).items().filter(|&item| self.may_be_in(item)) {
            let is_elsewhere = matches!(self, Target::Node(home, _) | Target::Child(home, _)
                if (home.file(db), home.index(db)) != (file, item.index()));
            let member = || file.own_members(db)[item.index()];
            let names = LazyCell::new(|| ItemNames::of(db, member()));
            item.ast().for_each_mention(|ident, role| {
                let is_open =
                    matches!(role, Role::Atom | Role::Value | Role::Type) && !item.ast().is_xml();
                let role = if is_open { names.role(ident, role) } else { role };
                let is_value = match self {
                    _ if !names_value(role) => false,
                    Target::Constant(name) => {
                        item.ast()[ident] == *name
                            && names
                                .value(ident, role)
                                .is_none_or(|it| it.kind == ValueKind::Constant)
                    }
                    Target::Port { owner, name } => {
                        item.ast()[ident] == *name
                            && member().name(db) == owner
                            && names.value(ident, role).is_some_and(|it| it.kind.is_local())
                    }
                    _ => false,
                };
                if (!is_elsewhere || role == Role::Observed)
                    && (is_value || self.is(item.ast(), ident, role))
                    && !is_implied(item, ident, role)
                {
                    let location = Location { file, range: item.range(ident.span()) };
                    found.push(Spelled { location, role, written: (item.index(), ident) });
                }
            });
        }
        found.sort_unstable_by_key(|occurrence| occurrence.location.range);
        let mut declarations = 0;
        found.retain(|occurrence| {
            declarations += usize::from(occurrence.role == Role::Declaration);
            occurrence.role != Role::Declaration || declarations == 1
        });
        found
    }

    fn may_be_in(self, item: Item<'_>) -> bool {
        match self {
            Target::Duplicate(home, _) => home.index() == item.index(),
            Target::Shared(name)
            | Target::Node(_, name)
            | Target::Constant(name)
            | Target::Child(_, name)
            | Target::Port { name, .. }
            | Target::Label(name) => item.ast().symbols.contains(name),
        }
    }

    fn is(self, ast: &Ast, ident: Ident, role: Role) -> bool {
        match (self, role) {
            (Target::Duplicate(_, declared), _) => ident == declared,
            (
                Target::Port { owner, name },
                Role::Port { owner: of } | Role::Argument { owner: of },
            ) => ast[of] == *owner && ast[ident] == *name,
            (
                Target::Node(_, name),
                Role::NodeDeclaration | Role::DeclaredNode | Role::Observed,
            )
            | (Target::Child(_, name), Role::ChildDeclaration | Role::Child)
            | (Target::Label(name), Role::Label) => ast[ident] == *name,
            (Target::Shared(name), _) => names_symbol(role) && ast[ident] == *name,
            _ => false,
        }
    }

    /// Where it can be mentioned, given that `file` mentions it.
    pub(crate) fn reach(self, db: &dyn Db, workspace: &[File], file: File) -> Reach {
        match self {
            Target::Shared(name) | Target::Port { owner: name, .. } => {
                Reach::of_shared(db, workspace, file, Target::Shared(name))
            }
            Target::Constant(_) => Reach::of_shared(db, workspace, file, self),
            Target::Node(home, _) => {
                let home = home.file(db);
                let mut files = Vec::from_iter(workspace.iter().copied().chain([file, home]));
                files.retain(|other| other.closure(db).contains(&home));
                files.sort_unstable_by_key(|file| file.path(db));
                files.dedup();
                Reach { files, neighbours: file.closure(db).to_vec() }
            }
            _ => Reach { files: vec![file], neighbours: file.closure(db).to_vec() },
        }
    }
}

/// The structures in a namespace that declare a node of this name.
pub(crate) fn structures_with<'db>(
    db: &'db dyn Db,
    root: File,
    name: &Name,
) -> impl Iterator<Item = Member<'db>> {
    root.members(db).iter().copied().filter(move |member| {
        let ast = member.ast(db);
        node_declarations(ast).any(|node| ast[node.0] == *name)
    })
}

/// Whether it is an argument that XML does not spell, such as a default from a subtree's model.
fn is_implied(item: Item<'_>, name: Ident, role: Role) -> bool {
    matches!(role, Role::Argument { owner } if owner.token == name.token) && item.ast().is_xml()
}

pub(crate) struct Reach {
    /// The files in which a name means the same thing, sorted by path.
    pub(crate) files: Vec<File>,
    /// The files that share a namespace with one of those.
    pub(crate) neighbours: Vec<File>,
}

impl Reach {
    /// The files in which a shared name means the same as in `start`. Two files agree if some
    /// file's namespace holds both. That includes a file that leaves it to its importers to declare
    /// the name.
    fn of_shared(db: &dyn Db, workspace: &[File], start: File, target: Target<'_>) -> Reach {
        let roots: Vec<File> = workspace.iter().copied().chain([start]).collect();
        // For each file that mentions the name, whether it declares it.
        let mut known: FxHashMap<File, Option<bool>> = FxHashMap::default();
        let mut declares = |file| {
            *known.entry(file).or_insert_with(|| {
                let found = target.occurrences_in(db, file);
                (!found.is_empty()).then(|| found.iter().any(|one| one.is_declaration()))
            })
        };
        let mut mentioning: Vec<Vec<File>> = Vec::new();
        let mut namespaces: FxHashMap<File, Vec<usize>> = FxHashMap::default();
        for (index, &root) in roots.iter().enumerate() {
            // Two declarations in one namespace are an error, but each still means a different
            // thing in its own file.
            let closure = root.closure(db).iter().copied();
            let home = [root]
                .into_iter()
                .chain(closure.clone())
                .find(|&file| declares(file) == Some(true));
            mentioning.push(
                closure
                    .filter(|&file| Some(file) == home || declares(file) == Some(false))
                    .collect(),
            );
            for &file in &mentioning[index] {
                namespaces.entry(file).or_default().push(index);
            }
        }

        let (mut files, mut neighbours) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = vec![roots.len() - 1];
        while let Some(index) = pending.pop() {
            let linked = std::mem::take(&mut mentioning[index]);
            if !linked.is_empty() {
                neighbours.extend(roots[index].closure(db));
            }
            for file in linked.into_iter().filter(|&file| files.insert(file)) {
                pending.extend(&namespaces[&file]);
            }
        }
        let mut files: Vec<File> = files.into_iter().collect();
        files.sort_unstable_by_key(|file| file.path(db));
        Reach { files, neighbours: neighbours.into_iter().collect() }
    }
}

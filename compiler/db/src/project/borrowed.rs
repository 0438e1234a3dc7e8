//! The node types and keys that a file takes from its project, and which declaration counts.
//!
//! Source text wins, then the C++, then the file's own models, and then the project's other models.
//! A project may hold several programs, so one name can have several declarations. The nearest of
//! those that best fit the file's uses is taken.

use std::collections::BTreeMap;

use dstruct_model::registry::RegisteredNode;
use dstruct_model::{Library, Name};
use dstruct_syntax::ast::{Ast, ItemKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::distance;
use crate::{Db, File, Project};

/// How an item came into a namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Library,
    /// The root, or a file that it imports or is read with.
    Import,
    /// A model in another file of the project.
    Model,
    /// The project's C++. Unless the class is one of Nav2's, a library's node of the same name is
    /// another node.
    Cpp {
        is_nav2: bool,
    },
}

/// An item that is taken alone, without the rest of its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Borrowed {
    pub file: File,
    pub item: usize,
    pub origin: Origin,
}

/// What a declaration allows, or what all the uses of a node need.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Shape {
    has_children: bool,
    /// `None` allows any.
    ports: Option<Vec<Name>>,
}

impl Shape {
    fn has_port(&self, port: &Name) -> bool {
        self.ports.as_ref().is_none_or(|ports| ports.contains(port))
    }

    /// How many things about `uses` it does not allow.
    fn misfits(&self, uses: &Shape) -> usize {
        let unknown_ports = uses.ports.iter().flatten().filter(|it| !self.has_port(it)).count();
        unknown_ports + usize::from(self.has_children != uses.has_children)
    }
}

/// What a file declares. Most edits leave it as it is.
#[derive(Debug, Default, PartialEq, Eq)]
struct Summary {
    /// Each with its item's index.
    node_types: FxHashMap<Name, Vec<(usize, Shape)>>,
    /// The names of its definitions, enums and the like.
    other_names: FxHashSet<Name>,
    keys: FxHashMap<Name, usize>,
}

#[salsa::tracked]
fn summary(db: &dyn Db, file: File) -> Summary {
    let mut summary = Summary::default();
    for item in file.syntax(db).items() {
        let ast: &Ast = item.ast();
        if let ItemKind::Keys(keys) = &ast.kind {
            summary.keys.extend(keys.iter().map(|key| (ast[key.name].clone(), item.index())));
        } else if ast.signatures().is_empty() {
            summary.other_names.extend(ast.declared_names().iter().map(|&it| ast[it].clone()));
        }
        let has_children = matches!(ast.kind, ItemKind::Controls(_) | ItemKind::Decorators(_));
        for signature in ast.signatures().iter().filter(|_| !ast.broken) {
            let ports = signature.ports.as_ref();
            let ports = ports.map(|ports| ports.iter().map(|it| ast[it.name].clone()).collect());
            let shapes = summary.node_types.entry(ast[signature.name].clone()).or_default();
            shapes.push((item.index(), Shape { has_children, ports }));
        }
    }
    summary
}

#[derive(Debug, PartialEq, Eq)]
struct Candidate {
    declaration: Borrowed,
    shape: Shape,
    /// Whether it is there for all trees. A model beside some trees counts for others only where it
    /// fits their uses, since it may be about another node or an older one. So does a class that
    /// nothing registers.
    is_general: bool,
    /// Whether its class is from outside the project, where it may well be the library's own.
    is_from_outside: bool,
}

/// The project's declarations of each node type: those of the C++, or else those of its models.
#[salsa::tracked]
fn candidates(db: &dyn Db, project: Project) -> BTreeMap<Name, Vec<Candidate>> {
    let mut all: BTreeMap<Name, Vec<Candidate>> = BTreeMap::new();
    for &file in project.models(db) {
        let summary = summary(db, file);
        for (name, shapes) in &summary.node_types {
            all.entry(name.clone()).or_default().extend(shapes.iter().map(|(item, shape)| {
                Candidate {
                    declaration: Borrowed { file, item: *item, origin: Origin::Model },
                    shape: shape.clone(),
                    is_general: summary.other_names.is_empty(),
                    is_from_outside: false,
                }
            }));
        }
    }
    let Some(cpp) = project.cpp(db) else { return all };
    for (name, shapes) in &summary(db, cpp.file).node_types {
        let classes = cpp.registry.nodes_called(name);
        let is_nav2 = !classes.is_empty() && classes.iter().all(RegisteredNode::is_nav2);
        let origin = Origin::Cpp { is_nav2 };
        let of_cpp = shapes.iter().map(|(item, shape)| Candidate {
            declaration: Borrowed { file: cpp.file, item: *item, origin },
            shape: shape.clone(),
            is_general: !classes.is_empty(),
            is_from_outside: classes.iter().all(|class| class.category.is_none()),
        });
        all.insert(name.clone(), of_cpp.collect());
    }
    all
}

/// The names that a root has without its project.
#[derive(Default)]
struct Known<'db> {
    /// Those that nothing in the project can replace: source text's, and those of trees.
    settled: FxHashSet<&'db Name>,
    modelled: FxHashSet<&'db Name>,
    in_engine: FxHashMap<&'db Name, &'db Shape>,
    in_nav2: FxHashMap<&'db Name, &'db Shape>,
    is_library_named: bool,
    keys: FxHashSet<&'db Name>,
    uses: FxHashMap<&'db Name, Shape>,
}

impl<'db> Known<'db> {
    fn of(db: &'db dyn Db, root: File) -> Known<'db> {
        let mut known =
            Known { is_library_named: !root.is_library_assumed(db), ..Known::default() };
        let engine = root.library(db).map_or(Library::Btcpp, Library::engine);
        let engine = File::of_library(db, engine).closure(db);
        for &file in root.closure(db) {
            let Summary { node_types, other_names, keys } = summary(db, file);
            known.settled.extend(other_names);
            known.keys.extend(keys.keys());
            if file.is_library(db) {
                let shapes =
                    if engine.contains(&file) { &mut known.in_engine } else { &mut known.in_nav2 };
                shapes.extend(node_types.iter().map(|(name, declared)| (name, &declared[0].1)));
                continue;
            }
            let names = if file.is_xml(db) { &mut known.modelled } else { &mut known.settled };
            names.extend(node_types.keys());
            for (name, node) in &file.usage(db).nodes {
                let uses = known.uses.entry(name).or_default();
                uses.has_children |= node.has_children;
                uses.ports.get_or_insert_default().extend(node.ports.iter().cloned());
            }
        }
        known
    }

    /// The project's declaration that counts for `name`, unless one of the root's own does.
    fn choose(
        &self,
        db: &dyn Db,
        root: File,
        name: &Name,
        candidates: &[Candidate],
    ) -> Option<Borrowed> {
        if self.settled.contains(name) {
            return None;
        }
        let uses = self.uses.get(name);
        let misfits = |shape: &Shape| uses.map_or(0, |uses| shape.misfits(uses));
        let offered = candidates
            .iter()
            .filter(|it| it.is_general || (uses.is_some() && misfits(&it.shape) == 0));
        let best = offered.min_by_key(|it| {
            (misfits(&it.shape), distance(it.declaration.file.path(db), root.path(db)))
        })?;
        let is_model = best.declaration.origin == Origin::Model;
        let fits_alone = |rival: &Shape| misfits(&best.shape) == 0 && misfits(rival) > 0;
        let counts = match (self.in_engine.get(name), self.in_nav2.get(name)) {
            _ if is_model && self.modelled.contains(name) => false,
            (Some(_), _) | (_, Some(_)) if !is_model && !best.is_general => false,
            // The engine's nodes cannot be replaced. But its release may not be the one assumed.
            (Some(engine), _) => !is_model && fits_alone(engine),
            // A model of Nav2's node is a copy that says less, and may be stale.
            (_, Some(nav2)) if is_model => !self.is_library_named && fits_alone(nav2),
            (_, Some(nav2)) if best.is_from_outside => fits_alone(nav2),
            (_, Some(nav2)) => misfits(&best.shape) <= misfits(nav2),
            (None, None) => true,
        };
        counts.then_some(best.declaration)
    }
}

#[salsa::tracked]
impl File {
    /// The node types and keys that it takes from its project.
    #[salsa::tracked(returns(deref))]
    pub fn borrowed(self, db: &dyn Db) -> Vec<Borrowed> {
        let Some(project) = self.project(db) else { return Vec::new() };
        let (candidates, cpp) = (candidates(db, project), project.cpp(db));
        if candidates.is_empty() && cpp.is_none() {
            return Vec::new();
        }
        let known = Known::of(db, self);
        let types = candidates.iter().filter_map(|(name, all)| known.choose(db, self, name, all));
        let mut borrowed = Vec::from_iter(types);
        if let Some(cpp) = cpp {
            let keys = summary(db, cpp.file).keys.iter().filter(|it| !known.keys.contains(it.0));
            let mut items = Vec::from_iter(keys.map(|(_, &item)| item));
            items.sort_unstable();
            let origin = Origin::Cpp { is_nav2: false };
            borrowed.extend(items.into_iter().map(|item| Borrowed {
                file: cpp.file,
                item,
                origin,
            }));
        }
        borrowed
    }

    /// Whether another declaration of `node`, of the same rank as the one in use, has this port. One
    /// file can hold the trees of two programs.
    pub fn has_rival_port(self, db: &dyn Db, node: &str, port: &Name) -> bool {
        let Some(member) = self.scope(db).get(node).map(|symbol| symbol.member) else {
            return false;
        };
        let is_model = member.ast(db).is_xml() && !member.is_definition(db);
        let rivals = self.project(db).and_then(|project| candidates(db, project).get(node));
        let mut rivals =
            rivals.into_iter().flatten().filter(|rival| match rival.declaration.origin {
                Origin::Model => is_model,
                _ => rival.is_general && (member.is_from_cpp(db) || member.is_builtin(db)),
            });
        let in_library = || self.node_types(db).builtin.get(node).and_then(|ty| ty.port(port));
        rivals.any(|rival| rival.shape.has_port(port))
            || (member.origin(db) == Origin::Cpp { is_nav2: false } && in_library().is_some())
    }
}

#[salsa::tracked]
impl Project {
    /// The node types that its C++ registers, but for those that are or may be Nav2's.
    #[salsa::tracked]
    pub(crate) fn own_nodes(self, db: &dyn Db) -> FxHashSet<Name> {
        let nodes = self.registry(db).into_iter().flat_map(|registry| &registry.nodes);
        nodes
            .filter(|node| !node.is_nav2() && node.category.is_some())
            .map(|node| node.id.clone())
            .collect()
    }
}

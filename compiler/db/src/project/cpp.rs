//! A project's C++ as declarations.
//!
//! They are printed as a source file that is not on disk, so names, checks and editor features work
//! on them as they are. Only their places lead elsewhere: into the C++.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use dstruct_model::registry::{Place, RegisteredNode, Registry};
use dstruct_model::{Category, Direction, Library, NodeType, Port, Value};
use dstruct_syntax::ast::{ItemKind, Span};
use dstruct_syntax::{Item, SourceFile, TextRange, quote_name};
use dstruct_tree::Type;

use super::distance;
use crate::{Db, File, Location, print};

/// The name of the printed file, in its project's folder.
const FILE_NAME: &str = "<C++>.dstruct";

/// The path and the text of the printed file.
pub(crate) fn printed_file(folder: &Path, registry: &Registry) -> (PathBuf, String) {
    // A class says more of a node than a model does, even if nothing registers it.
    let unregistered = registry.never_registered().map(std::slice::from_ref);
    let types =
        registry.by_id().chain(unregistered).flat_map(|classes| declarations(classes, with_keys));
    (folder.join(FILE_NAME), types.chain(keys(registry)).collect())
}

/// All that a project's C++ declares, as a source file. What source text cannot say is a comment.
pub fn cpp_source_text(registry: &Registry) -> String {
    let mut text = String::new();
    for classes in registry.by_id() {
        let lines = Vec::from_iter(declarations(classes, node_type));
        if classes.iter().any(|class| class.has_unread_ports) && !lines.is_empty() {
            text += "// Not all of its ports were understood.\n";
        }
        let keys = BTreeSet::from_iter(classes.iter().flat_map(|class| &class.keys));
        let keys = keys
            .into_iter()
            .map(|key| format!("// It sets the key {} with no port.", quote_name(key)));
        text.extend(keys.filter_map(as_item).filter(|_| !lines.is_empty()));
        text += &lines.join("// It may also have children:\n// ");
    }
    text.push('\n');
    text.extend(keys(registry));
    print::laid_out(text)
}

/// The lines that declare the classes of one ID: one for the leaves, and one for the nodes with
/// children. A class of unknown kind counts for both, and each tree takes the one that fits.
fn declarations(
    classes: &[RegisteredNode],
    type_of: fn(&RegisteredNode, Category) -> NodeType,
) -> impl Iterator<Item = String> {
    [Category::Action, Category::Control].into_iter().filter_map(move |general| {
        let is_leaf = |category: Category| category.arity().admits(0);
        let fitting = classes
            .iter()
            .filter(|it| it.category.is_none_or(|it| is_leaf(it) == is_leaf(general)));
        let types = fitting.map(|class| type_of(class, class.category.unwrap_or(general)));
        let mut line = String::new();
        let ty = types.reduce(|left, right| common(left, right, general))?;
        print::node_type(&ty, None, &mut |_, _| {}, &mut line);
        as_item(line)
    })
}

/// A port list that was only partly understood is left out, so that any port is accepted.
fn node_type(class: &RegisteredNode, category: Category) -> NodeType {
    // Version 3 reads a port as whatever type the node asks for, so a wrong one goes unnoticed. A
    // default that does not fit shows it.
    let ports = class.ports.iter().map(|(port, _)| {
        let default = port.default.as_ref().map(Value::text);
        let is_wrong = default.is_some_and(|text| {
            !text.is_empty() && !text.starts_with('{') && Type::of(port).parse(text).is_none()
        });
        Port { ty: port.ty.clone().filter(|_| !is_wrong), ..port.clone() }
    });
    NodeType {
        ports: (!class.has_unread_ports).then(|| ports.collect()),
        timing: class.timing.filter(|_| category == Category::Action),
        ..NodeType::new(class.id.clone(), category)
    }
}

/// Its type with an output port for each key that the class sets by itself, so that no proof takes
/// such a key to stay as it is. The port's name has a space, so no XML can give it.
fn with_keys(class: &RegisteredNode, category: Category) -> NodeType {
    // The library knows what Nav2's nodes do.
    let keys = class.keys.iter().filter(|_| !class.is_nav2()).map(|key| Port {
        name: format!("sets {key}").into(),
        direction: Some(Direction::Out),
        default: Some(Value::String(format!("{{{key}}}").into())),
        ..Port::default()
    });
    let ty = node_type(class, category);
    NodeType { ports: ty.ports.map(|ports| ports.into_iter().chain(keys).collect()), ..ty }
}

/// What is true whichever of two classes a tree's program has. It allows the ports of both.
fn common(left: NodeType, right: NodeType, general: Category) -> NodeType {
    fn agreed<T: PartialEq>(left: Option<T>, right: Option<T>) -> Option<T> {
        left.filter(|left| Some(left) == right.as_ref())
    }
    let ports = left.ports.zip(right.ports).map(|(left, right)| {
        let mut ports = Vec::from(left);
        for other in right {
            match ports.iter_mut().find(|port| port.name == other.name) {
                Some(port) => {
                    *port = Port {
                        direction: agreed(port.direction, other.direction),
                        ty: agreed(port.ty.take(), other.ty),
                        default: agreed(port.default.take(), other.default),
                        ..other
                    };
                }
                None => ports.push(other),
            }
        }
        ports.into()
    });
    let category = if left.category == right.category { left.category } else { general };
    NodeType {
        ports,
        timing: agreed(left.timing, right.timing),
        ..NodeType::new(left.name, category)
    }
}

fn keys(registry: &Registry) -> impl Iterator<Item = String> {
    registry.keys.iter().filter_map(|key| as_item(format!("key {}", quote_name(&key.name))))
}

/// `line` with its line break. `None` if a string of the C++ holds what no name can.
fn as_item(line: String) -> Option<String> {
    let is_sound = !line.contains(['\n', '\r']) && SourceFile::parse(&*line).errors().is_empty();
    is_sound.then(|| line + "\n")
}

impl File {
    /// Whether it holds the declarations that were printed from a project's C++.
    pub fn is_from_cpp(self, db: &dyn Db) -> bool {
        self.path(db).ends_with(FILE_NAME)
    }

    /// What the C++ of its project says, if that has been read.
    pub fn registry(self, db: &dyn Db) -> Option<&Registry> {
        Some(self.project(db)?.registry(db)?)
    }

    /// Whether its project has C++ that has not been read.
    pub fn awaits_cpp(self, db: &dyn Db) -> bool {
        self.project(db).is_some_and(|project| project.awaits_cpp(db))
    }

    /// Whether the project's C++ shows every node type that this file's program has.
    pub fn cpp_has_all_nodes(self, db: &dyn Db) -> bool {
        // Nav2's navigator loads the plugins that its parameters list, from any package.
        !self.library(db).is_some_and(Library::is_nav2)
            && self.registry(db).is_some_and(Registry::is_complete)
    }

    /// The node class of this name in the project's C++, if it is sure that nothing registers it.
    pub fn unregistered_class<'db>(self, db: &'db dyn Db, name: &str) -> Option<&'db Place> {
        self.registry(db)?.never_registered().find(|class| class.id == name).map(|it| &it.place)
    }

    /// How many steps through the folders lead to a place in the C++.
    pub fn distance_to(self, db: &dyn Db, place: &Place) -> usize {
        distance(self.path(db), &place.path)
    }

    /// Where the C++ has what some tokens of a printed declaration stand for. Of several classes,
    /// it is in the nearest to this file.
    pub(crate) fn cpp_location(self, db: &dyn Db, item: Item<'_>, span: Span) -> Option<Location> {
        let (registry, ast) = (self.registry(db)?, item.ast());
        if let ItemKind::Keys(keys) = &ast.kind {
            let key = registry.keys.iter().find(|key| key.name == ast[keys[0].name])?;
            return Some(Location::in_cpp(db, &key.place));
        }
        let signature = ast.signatures().first()?;
        let mut ports = signature.ports.iter().flatten();
        let port = ports.find(|port| (port.span.start..port.span.end).contains(&span.start));
        let places = registry.nodes_called(&ast[signature.name]).iter().map(|class| {
            let own =
                class.ports.iter().find(|it| port.is_some_and(|port| it.0.name == ast[port.name]));
            (own.is_none(), own.map_or(&class.place, |it| &it.1))
        });
        let nearest =
            places.min_by_key(|(lacks_port, place)| (*lacks_port, self.distance_to(db, place)));
        let unregistered = || self.unregistered_class(db, &ast[signature.name]);
        Some(Location::in_cpp(db, nearest.map(|it| it.1).or_else(unregistered)?))
    }
}

impl Location {
    pub fn in_cpp(db: &dyn Db, place: &Place) -> Location {
        let file = db.file(&place.path);
        // The file may have changed since it was read as C++.
        let [start, end] =
            [place.range.start, place.range.end].map(|it| file.text(db).floor_char_boundary(it));
        Location { file, range: TextRange::new(start, end) }
    }
}

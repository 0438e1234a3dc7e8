//! A project's C++ as declarations.
//!
//! They are printed as a source file that is not on disk, so names, checks and editor features work
//! on them as they are. Only their places lead elsewhere: into the C++.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dstruct_model::registry::{Place, RegisteredNode, Registry};
use dstruct_model::{Category, Library, NodeType};
use dstruct_syntax::ast::Span;
use dstruct_syntax::{TextRange, quote_name};

use crate::db::{CppDeclarations, Declared};
use crate::{Contents, Db, File, Location, print};

/// The name of the printed file, in its project's folder.
const FILE_NAME: &str = "<C++>.dstruct";

impl CppDeclarations {
    /// `open` makes a file with the given path and contents.
    pub(crate) fn new(
        folder: &Path,
        registry: Arc<Registry>,
        open: impl FnOnce(PathBuf, Contents) -> File,
    ) -> CppDeclarations {
        let (mut text, mut items) = (String::new(), Vec::new());
        let nodes = registry.nodes.iter().enumerate().flat_map(|(index, node)| {
            // A node of unknown kind is declared both ways, and each tree takes the one that fits.
            let kinds =
                node.category.map_or(vec![Category::Action, Category::Control], |it| vec![it]);
            kinds.into_iter().map(move |kind| (Declared::Node(index), declaration(node, kind)))
        });
        let keys = registry.keys.iter().enumerate();
        let keys = keys.map(|(index, key)| (Declared::Key(index), key_declaration(&key.name)));
        for (declared, line) in nodes.chain(keys).filter(|(_, line)| is_one_item(line)) {
            text.extend([&line, "\n"]);
            items.push(declared);
        }
        CppDeclarations {
            file: open(folder.join(FILE_NAME), Contents::text(&text)),
            registry,
            items,
        }
    }

    pub(super) fn node(&self, item: usize) -> Option<&RegisteredNode> {
        match self.items[item] {
            Declared::Node(index) => Some(&self.registry.nodes[index]),
            Declared::Key(_) => None,
        }
    }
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
        let is_for_nav2 = self.library(db).is_some_and(Library::is_nav2);
        self.registry(db).is_some_and(|registry| {
            !registry.nodes.is_empty()
                && registry.unread_registrations.is_empty()
                && registry.plugin_loaders.is_empty()
                && !is_for_nav2
        })
    }

    /// The node class of this name in the project's C++, if it is sure that nothing registers it.
    pub fn unregistered_class<'db>(self, db: &'db dyn Db, name: &str) -> Option<&'db Place> {
        let registry =
            self.registry(db).filter(|registry| registry.unread_registrations.is_empty())?;
        registry.unregistered.iter().find(|class| class.name == name).map(|class| &class.place)
    }
}

/// Where the C++ has what some tokens of a printed declaration stand for.
pub(crate) fn cpp_location(db: &dyn Db, root: File, item: usize, span: Span) -> Option<Location> {
    let cpp = root.project(db)?.cpp(db)?;
    let ast = cpp.file.syntax(db).item(item).ast();
    let place = match cpp.items[item] {
        Declared::Key(index) => &cpp.registry.keys[index].place,
        Declared::Node(index) => {
            let node = &cpp.registry.nodes[index];
            let mut written = ast.signatures().iter().flat_map(|it| it.ports.iter().flatten());
            let port =
                written.position(|port| (port.span.start..port.span.end).contains(&span.start));
            port.map_or(&node.place, |index| &node.ports[index].1)
        }
    };
    Some(Location::in_cpp(db, place))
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

/// All that a project's C++ declares, as a source file. What source text cannot say is a comment.
pub fn cpp_source_text(registry: &Registry) -> String {
    let mut text = String::new();
    for namesakes in registry.nodes.chunk_by(|left, right| left.id == right.id) {
        let mut lines = Vec::new();
        for node in namesakes {
            let line = declaration(node, node.category.unwrap_or_default());
            if !is_one_item(&line) || lines.contains(&line) {
                continue;
            }
            let comment = match node.category {
                _ if !lines.is_empty() => "// Another class has this ID too: ",
                None => "// Its kind was not understood: ",
                Some(_) if node.has_unread_ports => "// Not all of its ports were understood.\n",
                Some(_) => "",
            };
            _ = writeln!(text, "{comment}{line}");
            lines.push(line);
        }
    }
    text.push('\n');
    let keys = registry.keys.iter().map(|key| key_declaration(&key.name));
    text.extend(keys.filter(|line| is_one_item(line)).map(|line| line + "\n"));
    print::laid_out(text)
}

/// A port list that was only partly understood is left out, so that any port is accepted.
fn declaration(node: &RegisteredNode, category: Category) -> String {
    let ports = node.ports.iter().map(|(port, _)| port.clone());
    let ty = NodeType {
        ports: (!node.has_unread_ports).then(|| ports.collect()),
        timing: node.timing.filter(|_| category == Category::Action),
        ..NodeType::new(node.id.clone(), category)
    };
    let mut text = String::new();
    print::node_type(&ty, None, &mut |_, _| {}, &mut text);
    text
}

fn key_declaration(name: &str) -> String {
    format!("key {}", quote_name(name))
}

/// A string in C++ can hold what no name can, such as a line break.
fn is_one_item(line: &str) -> bool {
    let parsed = dstruct_syntax::SourceFile::parse(line);
    !line.contains(['\n', '\r']) && parsed.errors().is_empty() && parsed.items().len() == 1
}

//! `stale-model`: the entries of a `<TreeNodesModel>` that the project's C++ contradicts.

use dstruct_db::words::list;
use dstruct_db::{Db, File, Location, Member};
use dstruct_model::registry::RegisteredNode;
use dstruct_model::{Category, Direction, Port};
use dstruct_syntax::ast::{self, Signature};
use dstruct_syntax::{Edit, Item};
use dstruct_xml::model;

use crate::{Code, Diagnostic};

pub(super) fn check(db: &dyn Db, root: File) -> Vec<Diagnostic> {
    let Some(registry) = root.registry(db).filter(|_| root.is_xml(db)) else { return Vec::new() };
    let entries = root.own_members(db).iter().filter(|member| !member.ast(db).broken);
    let found = entries.filter_map(|&member| {
        let (item, name) = (member.item(db), member.name(db));
        let entry = item.ast().signatures().first()?;
        let nodes = registry.nodes_called(name).iter();
        let compared = nodes.map(|node| Differences::between(item, entry, node));
        // The entry may be about any of them, and otherwise most likely about the nearest.
        let meant =
            compared.min_by_key(|it| (!it.is_empty(), root.distance_to(db, &it.node.place)))?;
        (!meant.is_empty()).then(|| meant.diagnostic(db, member))
    });
    found.collect()
}

/// Where an entry disagrees with one class of its ID.
struct Differences<'a> {
    node: &'a RegisteredNode,
    /// The node's kind, if the entry has another.
    category: Option<Category>,
    extra: Vec<&'a ast::Port>,
    missing: Vec<&'a Port>,
    /// Each with its direction in the C++.
    reversed: Vec<(&'a ast::Port, Direction)>,
}

impl<'a> Differences<'a> {
    fn between(item: Item<'a>, entry: &'a Signature, node: &'a RegisteredNode) -> Differences<'a> {
        let (ast, written) = (item.ast(), entry.ports.as_deref().unwrap_or_default());
        let real = |port: &ast::Port| node.ports.iter().find(|it| it.0.name == ast[port.name]);
        // A port without a place of its own is that of a base class outside the project, and which
        // of those it has depends on the release.
        let own = node.ports.iter().filter(|(_, place)| *place != node.place).map(|it| &it.0);
        let reversed =
            written.iter().filter_map(|port| match (port.direction?, real(port)?.0.direction?) {
                (Direction::In, real @ Direction::Out) | (Direction::Out, real @ Direction::In) => {
                    Some((port, real))
                }
                _ => None,
            });
        Differences {
            node,
            category: node.category.filter(|&real| real != ast.kind.category()),
            extra: written
                .iter()
                .filter(|it| !node.has_unread_ports && real(it).is_none())
                .collect(),
            missing: own
                .filter(|port| written.iter().all(|it| ast[it.name] != port.name))
                .collect(),
            reversed: reversed.collect(),
        }
    }

    fn is_empty(&self) -> bool {
        self.category.is_none()
            && self.extra.is_empty()
            && self.missing.is_empty()
            && self.reversed.is_empty()
    }

    fn diagnostic<'db>(&self, db: &'db dyn Db, entry: Member<'db>) -> Diagnostic {
        let (item, name) = (entry.item(db), entry.name(db));
        let message =
            format!("the model of `{name}` is stale: in the C++, {}", self.describe(item));
        Diagnostic::new(Code::StaleModel, entry.name_location(db), message)
            .related(Location::in_cpp(db, &self.node.place), "the node is defined here")
            .note("the trees are checked against the C++, but an editor such as Groot shows the model")
            .fix("Bring the entry up to date", self.edits(item))
    }

    fn describe(&self, item: Item<'_>) -> String {
        let written = |port: &ast::Port| format!("`{}`", item.ast()[port.name]);
        let mut clauses = Vec::from_iter(self.category.map(|category| match category {
            Category::Action => "it is an action".into(),
            other => format!("it is a {}", other.keyword()),
        }));
        if !self.extra.is_empty() {
            clauses.push(format!("it lacks {}", list(self.extra.iter().map(|it| written(it)))));
        }
        if !self.missing.is_empty() {
            let names = self.missing.iter().map(|port| format!("`{}`", port.name));
            clauses.push(format!("it also has {}", list(names)));
        }
        clauses.extend(self.reversed.iter().map(|&(port, direction)| {
            format!("{} is an {}put", written(port), direction.keyword())
        }));
        clauses.join("; ")
    }

    fn edits(&self, item: Item<'_>) -> Vec<Edit> {
        let mut edits = model::extend_entry(item, self.category, &self.missing);
        edits.extend(self.extra.iter().map(|port| model::remove_port(item, port)));
        edits.extend(self.reversed.iter().flat_map(|&(port, to)| model::turn_port(item, port, to)));
        edits.sort_by_key(|edit| edit.range);
        edits
    }
}

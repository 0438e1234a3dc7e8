//! The ports that a part of a tree needs once it has a blackboard of its own.

use dstruct_core::{Db, Member, print};
use dstruct_model::{Direction, Library, Port};
use dstruct_syntax::ast::Span;
use dstruct_syntax::quote_name;
use dstruct_tree::blackboard::{Access, EntryId, Form, Interface, Interfaces, Mention};
use indexmap::IndexMap;

pub(super) struct Subtree {
    /// Each is given the key of its own name.
    pub(super) ports: Vec<Port>,
    /// Whether it needs `_autoremap`, for the keys that nodes use without a port.
    pub(super) remaps_all: bool,
}

impl Subtree {
    /// For the nodes within `moved`. `None` if ports cannot carry their keys.
    pub(super) fn of<'db>(db: &'db dyn Db, member: Member<'db>, moved: Span) -> Option<Subtree> {
        let (root, definition) = (member.root(db), member.valid(db)?);
        let (whole, keys) = (definition.whole(db)?, definition.keys(db)?);
        let inside = whole.instances().filter(|instance| {
            instance.tree().name == *member.name(db) && instance.call().is_some() && {
                let span = member.written(db, instance.expr_id()).span();
                moved.start <= span.start && span.end <= moved.end
            }
        });
        let extents = inside.map(|instance| instance.extent());
        let extent = extents.reduce(|all, next| all.start..all.end.max(next.end))?;
        if keys.open_nodes().iter().any(|node| extent.contains(&node.index())) {
            return None;
        }
        let interface = Interfaces::new(whole, keys).of(extent.clone());
        // A user of the definition may share any of its keys, and an open node may name any.
        let shares_all =
            is_used(db, member) || !definition.is_main(db, false) || !keys.open_nodes().is_empty();
        let declared = &root.declarations(db).world.keys;
        let mut ports: IndexMap<EntryId, Port> = IndexMap::new();
        for mention in keys.mentions().iter().filter(|it| extent.contains(&it.instance.index())) {
            let (entry, naming) = (&keys[mention.entry], &mention.naming);
            let direction = direction(&interface, mention.entry);
            let is_hosts = declared.contains_key(&entry.name);
            let is_outside = |it: &Mention| {
                !extent.contains(&it.instance.index()) || it.naming.key.starts_with('@')
            };
            let is_shared = direction.is_some()
                || shares_all
                || is_hosts
                || keys.mentions_of(mention.entry).any(is_outside);
            if entry.subtree.is_some() || naming.key.starts_with('@') || !is_shared {
                continue;
            }
            // The engine unsets only an entry of the node's own blackboard.
            if !can_be_a_port(&entry.name) || naming.access == Access::Remove {
                return None;
            }
            let direction = direction.or(Some(Direction::InOut));
            let port = Port { name: entry.name.clone(), direction, ..Port::default() };
            let port = ports.entry(mention.entry).or_insert(port);
            if is_hosts && naming.access.reads() && port.direction == Some(Direction::Out) {
                port.direction = Some(Direction::InOut);
            }
            let ty = whole.get(mention.instance).call().and_then(|call| call.ty.as_ref());
            let ty = ty
                .filter(|_| naming.form == Form::Port)
                .and_then(|ty| ty.port(&naming.port)?.ty.clone());
            port.ty = port.ty.take().or(ty);
        }
        let remaps_all = root.library(db).is_some_and(|library| library != Library::Btcpp);
        Some(Subtree { ports: ports.into_values().collect(), remaps_all })
    }

    /// Its heading and its call. `name` is quoted as it needs.
    pub(super) fn in_source(&self, name: &str) -> (String, String) {
        let mut heading = name.to_owned();
        print::ports(&self.ports, &mut |_, _| {}, &mut heading);
        let arguments = self
            .ports
            .iter()
            .map(|port| format!("{} = \"{{{}}}\"", quote_name(&port.name), port.name));
        let arguments = arguments.chain(self.remaps_all.then(|| "_autoremap = true".into()));
        (heading, format!("{name}({})", arguments.collect::<Vec<_>>().join(", ")))
    }
}

/// Whether another tree of its namespace, or of the workspace's XML, uses a definition.
pub(super) fn is_used<'db>(db: &'db dyn Db, member: Member<'db>) -> bool {
    let (root, name) = (member.root(db), member.name(db));
    let documents = db.xml_setup().together(db).iter().filter(|it| it.text(db).contains(&**name));
    documents.chain([&root]).flat_map(|root| root.members(db)).any(|user| {
        let is_meant =
            |used: Member<'db>| used.name(db) == name && used.file(db) == member.file(db);
        user.is_definition(db) && user.resolved(db).uses.iter().any(|it| is_meant(it.member))
    })
}

fn direction(interface: &Interface, entry: EntryId) -> Option<Direction> {
    match (interface.takes.contains(&entry), interface.gives.contains(&entry)) {
        (true, false) => Some(Direction::In),
        (false, true) => Some(Direction::Out),
        (true, true) => Some(Direction::InOut),
        (false, false) => interface.unknown.contains(&entry).then_some(Direction::InOut),
    }
}

fn can_be_a_port(key: &str) -> bool {
    key.starts_with(|c: char| c.is_ascii_alphabetic())
        && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !matches!(key, "name" | "ID")
}

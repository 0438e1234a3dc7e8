//! The ports that a part of a tree needs once it has a blackboard of its own.

use dstruct_db::{Db, Member, print};
use dstruct_model::{Direction, Library, Port};
use dstruct_syntax::ast::Span;
use dstruct_syntax::quote_name;
use dstruct_tree::blackboard::{Access, EntryId, Interface, Interfaces, MentionKind};
use dstruct_tree::{Expr, InstanceId};
use indexmap::IndexMap;

pub(super) struct Subtree {
    /// The new subtree's ports. The call passes each the key of the same name.
    pub(super) ports: Vec<Port>,
    /// Whether it needs `_autoremap`, for the keys that nodes use without a port.
    pub(super) remaps_all: bool,
}

impl Subtree {
    /// Works out the ports for the nodes within `moved`. `None` if ports cannot carry their keys.
    pub(super) fn of<'db>(db: &'db dyn Db, member: Member<'db>, moved: Span) -> Option<Subtree> {
        let (root, definition) = (member.root(db), member.valid(db)?);
        let (instance_tree, keys) = (definition.instance_tree(db)?, definition.keys(db)?);
        let inside = instance_tree.instances().filter(|instance| {
            instance.tree().name == *member.name(db) && instance.call().is_some() && {
                let span = member.written(db, instance.expr_id()).span();
                moved.start <= span.start && span.end <= moved.end
            }
        });
        let extents = inside.map(|instance| instance.extent());
        let extent = extents.reduce(|all, next| all.start..all.end.max(next.end))?;
        // Version 3 has other rules for subtrees.
        if root.runs_on_version_3(db)
            || keys.open_nodes().iter().any(|node| extent.contains(&node.index()))
        {
            return None;
        }
        let interface = Interfaces::new(instance_tree, keys).of(extent.clone());
        let types = definition.key_types(db)?;
        let declared = &root.declarations(db).world.keys;
        let mut ports: IndexMap<EntryId, Port> = IndexMap::new();
        // No key becomes private, since the host program may read or write any of them.
        for mention in keys.mentions().iter().filter(|it| extent.contains(&it.instance.index())) {
            let (entry, naming) = (&keys[mention.entry], &mention.naming);
            let direction = direction(&interface, mention.entry);
            let is_hosts = declared.contains_key(&entry.name);
            let is_absolute = naming.key.starts_with('@')
                || matches!(naming.kind, MentionKind::Bare { is_outermost: true, .. });
            if entry.subtree.is_some() || is_absolute {
                continue;
            }
            // The engine unsets only an entry of the node's own blackboard.
            if !can_be_a_port(&entry.name) || naming.access == Access::Remove {
                return None;
            }
            // SetBlackboard gives an entry a type only if it is on the node's own blackboard.
            let is_set_by_name =
                naming.kind == MentionKind::Plain && naming.access == Access::Write;
            if is_set_by_name && types[mention.entry].may_lack_type {
                return None;
            }
            let direction = direction.or(Some(Direction::InOut));
            let port = Port { name: entry.name.clone(), direction, ..Port::default() };
            let port = ports.entry(mention.entry).or_insert(port);
            if is_hosts && naming.access.reads() && port.direction == Some(Direction::Out) {
                port.direction = Some(Direction::InOut);
            }
            let ty = instance_tree.get(mention.instance).call().and_then(|call| call.ty.as_ref());
            let ty = ty
                .filter(|_| naming.kind == MentionKind::Port)
                .and_then(|ty| ty.port(&naming.port)?.ty.clone());
            port.ty = port.ty.take().or(ty);
        }
        // The code of a node that is not declared may use any key, as that of Nav2's nodes does.
        let is_undeclared = |index| {
            let expr = instance_tree.get(InstanceId::new(index)).expr();
            matches!(expr, Expr::Call(call) if call.ty.is_none() && call.formula.is_none())
        };
        let remaps_all =
            root.library(db).is_some_and(Library::is_nav2) || extent.into_iter().any(is_undeclared);
        Some(Subtree { ports: ports.into_values().collect(), remaps_all })
    }

    /// The subtree's heading and its call, as source text. `name` is already quoted if it needs to
    /// be.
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

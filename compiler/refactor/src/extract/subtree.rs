//! The ports that a part of a tree needs once it has a blackboard of its own.

use dstruct_db::{Db, Member, ValueKind, print};
use dstruct_model::{Direction, Library, Port};
use dstruct_syntax::ast::{Span, Type};
use dstruct_syntax::{Item, TokenKind, quote_atom, quote_name};
use dstruct_tree::blackboard::{Access, EntryId, Interface, Interfaces, MentionKind};
use dstruct_tree::{Expr, InstanceId};
use indexmap::IndexMap;

use crate::locals::Named;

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
        let named = Named::within(db, member, moved);
        let strings = member.item(db).tokens()[moved.start as usize..moved.end as usize].iter();
        let strings = strings.filter(|token| token.kind == TokenKind::String);
        let strings = Vec::from_iter(strings.map(|it| &member.file(db).text(db)[it.range()]));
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
            // A bare name finds its key from any subtree, but a port of that name would hide it.
            if named.shared_values.contains(&entry.name) {
                let is_own = instance_tree.get(mention.instance).used_at().is_none();
                if is_own && !strings.iter().any(|text| text.contains(entry.name.as_str())) {
                    continue;
                }
                return None;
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
            matches!(expr, Expr::Call(call) if call.ty.is_none() && call.formula.is_none() && call.assignments.is_empty() && call.parameter.is_none())
        };
        let remaps_all =
            root.library(db).is_some_and(Library::is_nav2) || extent.into_iter().any(is_undeclared);
        Some(Subtree { ports: ports.into_values().collect(), remaps_all })
    }

    /// The subtree's heading and its call, as source text. `name` is already quoted if it needs to
    /// be. A port or variable that the part has `named` keeps its type as that is written.
    pub(super) fn in_source(
        &self,
        item: Item<'_>,
        named: &Named<'_>,
        name: &str,
    ) -> (String, String) {
        let (mut declarations, mut arguments) = (Vec::new(), Vec::new());
        for port in &self.ports {
            let (quoted, local) = (quote_name(&port.name), named.local_values.get(&port.name));
            let direction = match local.map(|local| local.kind) {
                Some(ValueKind::Port(direction)) => direction,
                Some(_) => Some(Direction::InOut),
                None => port.direction,
            };
            let ty = match local {
                Some(local) => local.ty.map(|ty| item.text(type_span(item, ty)).into()),
                None => port.ty.as_ref().map(|ty| print::type_name(ty)),
            };
            let direction = direction.map_or(String::new(), |it| format!("{} ", it.keyword()));
            let ty = ty.map_or(String::new(), |ty| format!(": {ty}"));
            declarations.push(format!("{direction}{quoted}{ty}"));
            arguments.push(match local {
                Some(_) => format!("{quoted} = {}", quote_atom(&port.name)),
                None => format!("{quoted} = \"{{{}}}\"", port.name),
            });
        }
        let heading = format!("{name}({})", declarations.join(", "));
        arguments.extend(self.remaps_all.then(|| "_autoremap = true".into()));
        (heading, format!("{name}({})", arguments.join(", ")))
    }
}

fn type_span(item: Item<'_>, ty: Type) -> Span {
    match ty {
        Type::Named(name) => name.span(),
        Type::Range(least, greatest) => item.ast()[least].span.cover(item.ast()[greatest].span),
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

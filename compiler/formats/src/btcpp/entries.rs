//! What the export must know of the blackboards, which only whole trees tell: the entries that need
//! a first value, and the type of the entry that each node writes to.

use std::collections::BTreeMap;

use dstruct_db::{Db, ValidDefinition};
use dstruct_model::{Literal, Name, Release, ScalarType, World};
use dstruct_tree::blackboard::{AtLoad, KeyDomain, KeyType, Mention, MentionKind};
use dstruct_tree::{ExprId, Scalar, Type};
use rustc_hash::FxHashMap;

use super::Fault;

/// A node, by the name of the definition in which it is written.
type NodeName = (Name, ExprId);

#[derive(Default)]
pub(super) struct Entries<'a> {
    /// The keys and variables of the file that some tree names, with their first values.
    pub(super) shared: BTreeMap<Name, Literal>,
    /// The trees that may be the outermost, and name an entry that has a first value.
    pub(super) starts: FxHashMap<ValidDefinition<'a>, Start>,
    writes: FxHashMap<NodeName, Vec<Write<'a>>>,
    faults: FxHashMap<NodeName, Fault>,
}

#[derive(Default)]
pub(super) struct Start {
    pub(super) needs_shared: bool,
    /// Its own ports, with the values that they have unless the host gives others.
    pub(super) ports: Vec<(Name, Literal)>,
}

/// A write to an entry whose type the language keeps to.
pub(super) struct Write<'a> {
    /// The port, attribute or clause that makes it.
    pub(super) port: &'a Name,
    /// As the node names it.
    pub(super) key: &'a Name,
    pub(super) ty: ScalarType<'a>,
    /// Whether a script or a port makes it, so that only a check afterwards can throw.
    pub(super) is_foreign: bool,
}

impl<'a> Entries<'a> {
    /// `roots` are the definitions that a program may create.
    pub(super) fn new(
        db: &'a dyn Db,
        world: &'a World,
        roots: impl Iterator<Item = ValidDefinition<'a>>,
    ) -> Entries<'a> {
        let mut entries = Entries::default();
        roots.for_each(|root| entries.add(db, world, root));
        entries
    }

    fn add(&mut self, db: &'a dyn Db, world: &'a World, root: ValidDefinition<'a>) {
        let (Some(instances), Some(keys), Some(types)) =
            (root.instance_tree(db), root.keys(db), root.key_types(db))
        else {
            // It is too large to look through, so it may name any variable.
            let first = |name: &Name| Some((name.clone(), world.first_value(name)?));
            self.shared.extend(world.variables.keys().filter_map(first));
            self.starts.entry(root).or_default().needs_shared = !world.variables.is_empty();
            return;
        };
        for (id, entry) in keys.entries().filter(|&(id, _)| types[id].is_checked) {
            let (key, mut mentions) = (&types[id], keys.mentions_of(id).peekable());
            let is_private = root.tree(db).variables.iter().any(|(name, _)| *name == entry.name);
            if entry.subtree.is_none() && mentions.peek().is_some() && !is_private {
                self.add_start(world, root, &entry.name, key);
            }
            for mention in mentions {
                let instance = instances.get(mention.instance);
                let node = (instance.tree().name.clone(), instance.expr_id());
                self.add_mention(node, mention, key, world.release());
            }
        }
    }

    fn add_start(&mut self, world: &World, root: ValidDefinition<'a>, name: &Name, key: &KeyType) {
        let Some(value) = first_value(key) else { return };
        let start = self.starts.entry(root).or_default();
        if world.type_of(name).is_some() {
            start.needs_shared = true;
            self.shared.insert(name.clone(), value);
        } else {
            start.ports.push((name.clone(), value));
        }
    }

    fn add_mention(
        &mut self,
        node: NodeName,
        mention: &'a Mention,
        key: &'a KeyType,
        release: Release,
    ) {
        let naming = &mention.naming;
        let is_bare = matches!(naming.kind, MentionKind::Bare { .. });
        let writes = naming.access.writes() && naming.kind != MentionKind::Constant;
        if is_bare && !takes_literal(key, writes, release) {
            let message = format!(
                "`{}` is given a literal, which BehaviorTree.CPP would not store as its type",
                naming.key
            );
            self.faults.insert(node.clone(), Fault::new(message, "pass it a variable"));
        }
        let Some(ty) = scalar_type(key).filter(|_| writes && (is_bare || key.is_always_set()))
        else {
            return;
        };
        let write = Write { port: &naming.port, key: &naming.key, ty, is_foreign: !is_bare };
        let known = self.writes.entry(node.clone()).or_default();
        match known.iter().find(|it| (it.port, it.key) == (write.port, write.key)) {
            None => known.push(write),
            Some(other) if other.ty == ty => {}
            Some(_) => {
                let message = format!(
                    "`{}` stands for keys of different types, and one script cannot check them all",
                    naming.key
                );
                self.faults.insert(node, Fault::new(message, "give those keys one type"));
            }
        }
    }

    pub(super) fn writes(&self, tree: &Name, node: ExprId) -> &[Write<'a>] {
        self.writes.get(&(tree.clone(), node)).map_or(&[], Vec::as_slice)
    }

    /// Why no script can do what a node does.
    pub(super) fn take_fault(&mut self, tree: &Name, node: ExprId) -> Option<Fault> {
        self.faults.remove(&(tree.clone(), node))
    }
}

/// Whether scripts can use an entry that a subtree's literal may have set. The engine stores what
/// looks like a number as one, from 4.9.1 on, and all else as a string.
fn takes_literal(key: &KeyType, writes: bool, release: Release) -> bool {
    let (AtLoad::Literal(_), Some(literal)) = (&key.at_load, &key.literal) else { return true };
    let number = literal.text().parse::<f64>().ok().filter(|_| release >= Release::V4_9_1);
    match key.declared {
        Type::String => number.is_none(),
        Type::Float | Type::Double => !writes || number.is_some() && literal.text().contains('.'),
        _ => !writes || number.is_some(),
    }
}

fn scalar_type(key: &KeyType) -> Option<ScalarType<'_>> {
    Some(match (&key.domain, &key.declared) {
        (Some(KeyDomain::Bool), _) => ScalarType::Bool,
        (Some(KeyDomain::Range(least, greatest)), _) => ScalarType::Integer(*least, *greatest),
        (Some(KeyDomain::Enum(declared)), _) => ScalarType::Enum(declared),
        (None, Type::Float) => ScalarType::Float,
        (None, Type::Double) => ScalarType::Double,
        (None, Type::String) => ScalarType::Text,
        (None, _) => return None,
    })
}

fn first_value(key: &KeyType) -> Option<Literal> {
    scalar_type(key)?.admit(&match key.at_load.value()? {
        Scalar::Integer(integer) => Literal::Integer(*integer),
        Scalar::Real(real) => Literal::real(*real),
        Scalar::Text(text) => Literal::Text(text.clone()),
    })
}

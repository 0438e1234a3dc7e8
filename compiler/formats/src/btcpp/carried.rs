//! The keys that a subtree must be handed for the children written into it.
//!
//! A child has the blackboard of the place where it is written, but XML can put it only inside the
//! tree of the definition that takes it. So each subtree in between remaps the child's keys.

use std::collections::BTreeMap;

use dstruct_model::Name;
use dstruct_tree::blackboard::{Entry, Keys, MentionKind};
use dstruct_tree::{ExprId, Instance, InstanceId, InstanceTree};
use rustc_hash::FxHashMap;

use super::Fault;
use super::engine::is_port;

/// A subtree's expression, and then that of each use around it, up to one in the outermost tree.
pub(super) type Path = Vec<ExprId>;

/// What each key on one subtree's blackboard must mean.
type Meanings<'a> = BTreeMap<&'a str, Meaning<'a>>;

struct Meaning<'a> {
    entry: &'a Entry,
    /// Whether an argument of the subtree gives it that meaning already.
    is_bound: bool,
    is_carried: bool,
    /// Whether it must mean another entry too.
    is_ambiguous: bool,
}

/// For the subtrees that one definition has, itself or through the uses that pass children.
pub(super) struct Carried<'a>(FxHashMap<Path, Meanings<'a>>);

impl<'a> Carried<'a> {
    pub(super) fn new(instance_tree: &'a InstanceTree, keys: &'a Keys) -> Carried<'a> {
        let mut all: FxHashMap<InstanceId, Meanings<'a>> = FxHashMap::default();
        let mut note = |subtree: InstanceId, key: &'a str, new: Meaning<'a>| {
            let entry = new.entry;
            let blank = Meaning { entry, is_bound: false, is_carried: false, is_ambiguous: false };
            let known = all.entry(subtree).or_default().entry(key).or_insert(blank);
            known.is_bound |= new.is_bound;
            known.is_carried |= new.is_carried;
            known.is_ambiguous |= known.entry != entry;
        };
        let own =
            |entry| Meaning { entry, is_bound: false, is_carried: false, is_ambiguous: false };
        for binding in keys.scopes().bindings() {
            note(binding.subtree, &binding.port, Meaning { is_bound: true, ..own(&binding.entry) });
        }
        for (_, entry) in keys.entries() {
            entry.subtree.inspect(|&subtree| note(subtree, &entry.name, own(entry)));
        }
        for mention in keys.mentions() {
            let (key, entry) = (mention.naming.key.as_str(), &keys[mention.entry]);
            let is_on_its_blackboard = !matches!(
                mention.naming.kind,
                MentionKind::Constant | MentionKind::Bare { is_outermost: true, .. }
            );
            let mut asker = Some(instance_tree.get(mention.instance))
                .filter(|_| is_on_its_blackboard && !key.starts_with('@'));
            while let Some(node) = asker {
                let home = node.subtree().map(Instance::id);
                let between = node.ancestors().take_while(|it| Some(it.id()) != home);
                for subtree in between.filter(|it| it.is_subtree()) {
                    note(subtree.id(), key, Meaning { is_carried: true, ..own(entry) });
                }
                home.inspect(|&home| note(home, key, own(entry)));
                // With `_autoremap`, a subtree asks the blackboard around it.
                let scopes = keys.scopes();
                let binder = scopes.nearest_binding(node, key).map(|binding| binding.subtree);
                asker = node.subtree().filter(|it| {
                    scopes.shares_all(it.id()) && binder != home && entry.subtree != home
                });
            }
        }
        let by_path =
            all.into_iter().filter_map(|(id, it)| Some((path(instance_tree.get(id))?, it)));
        Carried(by_path.collect())
    }

    /// The keys to remap on a subtree, beside its arguments.
    pub(super) fn keys(&self, subtree: &Path, name: &Name) -> Result<Vec<&'a str>, Fault> {
        let carried = self.0.get(subtree).into_iter().flatten().filter(|(_, it)| it.is_carried);
        let mut keys = Vec::new();
        for (&key, meaning) in carried {
            if meaning.is_ambiguous {
                let message = format!(
                    "`{name}` and a child in it each have a key `{key}`, and XML gives them one blackboard"
                );
                return Err(Fault::new(message, "rename one of the two"));
            } else if !is_port(key) {
                let message = format!(
                    "a child in `{name}` has the key `{key}`, which BehaviorTree.CPP cannot hand to a subtree"
                );
                return Err(Fault::new(message, "rename the key"));
            }
            keys.extend((!meaning.is_bound).then_some(key));
        }
        Ok(keys)
    }
}

/// `None` if it is written in another definition without parameters, which is exported on its own.
fn path(mut node: Instance<'_>) -> Option<Path> {
    let mut path = vec![node.expr_id()];
    while let Some(user) = node.used_at() {
        if node.tree().parameters.is_empty() {
            return None;
        }
        path.push(user.expr_id());
        node = user;
    }
    Some(path)
}

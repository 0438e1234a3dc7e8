//! The keys that a subtree must be handed for the children written into it.
//!
//! A child has the blackboard of the place where it is written, but XML can put it only inside the
//! tree of the definition that takes it. So each subtree in between remaps the child's keys.

use std::collections::BTreeMap;

use dstruct_engine::Constructor;
use dstruct_model::{Name, World};
use dstruct_tree::blackboard::{Entry, Keys, Mention, MentionKind, Scopes};
use dstruct_tree::{ExprId, Instance, InstanceId, InstanceTree};
use rustc_hash::FxHashMap;

use super::Fault;
use super::engine::is_port;

/// A subtree's expression, and then that of each use around it, up to one in the outermost tree.
pub(super) type Path = Vec<ExprId>;

/// What each key on one subtree's blackboard must mean.
type Meanings<'a> = BTreeMap<&'a str, Meaning>;

struct Meaning {
    entry: Entry,
    /// Whether an argument of the subtree gives it that meaning already.
    is_bound: bool,
    is_carried: bool,
    /// Whether it must mean another entry too.
    is_ambiguous: bool,
}

#[derive(Default)]
struct Subtrees<'a>(FxHashMap<InstanceId, Meanings<'a>>);

impl<'a> Subtrees<'a> {
    fn note(&mut self, subtree: InstanceId, key: &'a str, entry: &Entry) -> &mut Meaning {
        let known = self.0.entry(subtree).or_default().entry(key).or_insert_with(|| Meaning {
            entry: entry.clone(),
            is_bound: false,
            is_carried: false,
            is_ambiguous: false,
        });
        known.is_ambiguous |= known.entry != *entry;
        known
    }

    /// Notes `key` on each subtree that the engine's look-up from `node` goes through.
    fn look_up(&mut self, scopes: &Scopes, node: Instance<'_>, key: &'a str) {
        let (entry, mut asker) = (scopes.resolve(node, key), Some(node));
        while let Some(node) = asker {
            let home = node.subtree().map(Instance::id);
            let between = node.ancestors().take_while(|it| Some(it.id()) != home);
            for subtree in between.filter(|it| it.is_subtree()) {
                self.note(subtree.id(), key, &entry).is_carried = true;
            }
            let Some(home) = home else { return };
            self.note(home, key, &entry);
            // With `_autoremap`, a subtree asks the blackboard around it.
            let is_bound = scopes.nearest_binding(node, key).is_some_and(|it| it.subtree == home);
            let asks_on = scopes.shares_all(home) && !is_bound && entry.subtree != Some(home);
            asker = node.subtree().filter(|_| asks_on);
        }
    }
}

/// For the subtrees that one definition has, itself or through the uses that pass children.
pub(super) struct Carried<'a>(FxHashMap<Path, Meanings<'a>>);

impl<'a> Carried<'a> {
    pub(super) fn new(tree: &'a InstanceTree, keys: &'a Keys, world: &World) -> Carried<'a> {
        let (mut all, scopes) = (Subtrees::default(), keys.scopes());
        for binding in scopes.bindings() {
            all.note(binding.subtree, &binding.port, &binding.entry).is_bound = true;
        }
        for (_, entry) in keys.entries() {
            entry.subtree.inspect(|&subtree| _ = all.note(subtree, &entry.name, entry));
        }
        for Mention { instance, naming, .. } in keys.mentions() {
            let needs_no_look_up = matches!(
                naming.kind,
                MentionKind::Constant | MentionKind::Bare { is_outermost: true, .. }
            );
            if !needs_no_look_up && !naming.key.starts_with('@') {
                all.look_up(scopes, tree.get(*instance), &naming.key);
            }
        }
        // Nav2's nodes read keys that no port names.
        for node in tree.instances() {
            let constructor = || Constructor::of(node.call()?.ty.as_ref()?, world.library?);
            for key in constructor().into_iter().flat_map(Constructor::needed_keys) {
                all.look_up(scopes, node, key);
            }
        }
        Carried(all.0.into_iter().filter_map(|(id, it)| Some((path(tree.get(id))?, it))).collect())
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

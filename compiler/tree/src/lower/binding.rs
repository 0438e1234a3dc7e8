//! Renames the keys in the copy of a subtree. Its ports become the caller's arguments, and its
//! other keys become private.
//!
//! A graph has one blackboard, so the key `k` of the definition's `n`th subtree is spelled `k#n`.

use std::sync::Arc;

use dstruct_model::{Argument, Call, Name, Structure, StructureNode, Value, deep, is_attribute};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowered;
use crate::blackboard::{Reference, defaults_in_force, remaps_all};
use crate::{Expr, Tree};

pub(super) struct Binding<'a> {
    /// `None` if the copy keeps its own keys, so that only the subtrees inside it get new numbers.
    subtree: Option<Subtree<'a>>,
    /// How many blackboards come before those of this copy.
    offset: usize,
    /// How many subtrees the definition has.
    inner: usize,
}

struct Subtree<'a> {
    ports: FxHashMap<&'a str, &'a Value>,
    shares_all: bool,
    /// Whether `shares_all` leaves out the keys that start with `_`.
    has_private_keys: bool,
}

impl<'a> Binding<'a> {
    /// The binding for one use of a definition, or `None` if the copy needs no change.
    /// `blackboards` counts the calling definition's subtrees so far, and is increased by those of
    /// this copy.
    pub(super) fn new(
        used: &'a Expr,
        definition: &'a Tree,
        lowered: &Lowered,
        blackboards: &mut usize,
    ) -> Option<Binding<'a>> {
        let subtree = match used {
            Expr::Subtree(call) if !stays_a_node(call, lowered) => {
                Some(Subtree::new(call, definition))
            }
            _ => None,
        };
        let (offset, inner) = (*blackboards, lowered.blackboards);
        let own = usize::from(matches!(used, Expr::Subtree(_)));
        *blackboards = offset.saturating_add(inner).saturating_add(own);
        (subtree.is_some() || inner > 0).then_some(Binding { subtree, offset, inner })
    }

    /// `None` if `call` stays as it is.
    pub(super) fn apply(&self, call: &Call) -> Option<Arc<Call>> {
        let value = |argument: &Argument| {
            Some(Argument { name: argument.name.clone(), value: self.value(argument)? })
        };
        let args = changed(&call.args, value);
        let children = changed(&call.children, |child| deep(|| self.structure(child)));
        (args.is_some() || children.is_some()).then(|| {
            Arc::new(Call {
                action: call.action.clone(),
                kind: call.kind,
                args: args.unwrap_or_else(|| call.args.clone()),
                children: children.unwrap_or_else(|| call.children.clone()),
                formula: call.formula.clone(),
                assignments: call.assignments.clone(),
                ty: call.ty.clone(),
            })
        })
    }

    fn structure(&self, structure: &Structure) -> Option<Arc<Structure>> {
        let node = |node: &StructureNode| {
            Some(StructureNode { call: self.apply(&node.call)?, ..node.clone() })
        };
        let nodes = changed(structure.nodes(), node)?;
        Some(Arc::new(Structure::new(structure.graph().clone(), nodes.into())))
    }

    fn value(&self, argument: &Argument) -> Option<Value> {
        let key = Reference::in_port(&argument.name, argument.value.text())?.key;
        if is_attribute(&argument.name) || key.starts_with('@') {
            return None;
        }
        let private = |key: &str, number: usize| {
            Some(Value::String(format!("{{{key}#{}}}", self.offset.saturating_add(number)).into()))
        };
        if let Some((key, number)) = key.rsplit_once('#')
            && let Ok(number) = number.parse()
            && number <= self.inner
        {
            return private(key, number);
        }
        let subtree = self.subtree.as_ref()?;
        match subtree.ports.get(key) {
            Some(&value)
                if Reference::in_subtree(key, value.text()).is_some_and(|it| it.key == key) =>
            {
                None
            }
            Some(&value) => Some(value.clone()),
            None if subtree.shares_all && !(subtree.has_private_keys && key.starts_with('_')) => {
                None
            }
            None => private(key, self.inner.saturating_add(1)),
        }
    }
}

impl<'a> Subtree<'a> {
    fn new(call: &'a Call, definition: &'a Tree) -> Subtree<'a> {
        let given = call.args.iter().filter(|argument| !is_attribute(&argument.name));
        let given = given.map(|argument| (&argument.name, &argument.value));
        let ports =
            defaults_in_force(call, definition).chain(given).map(|(name, value)| (&**name, value));
        Subtree {
            ports: ports.collect(),
            shares_all: remaps_all(call),
            has_private_keys: !definition.is_version_3,
        }
    }
}

/// Whether a subtree stays in the graph as the host node `SubTree`, with a blackboard of its own.
/// It must if it has a script attribute, for which a graph has no other place, or if its copy names
/// keys in a script, where `k#n` cannot be written.
pub(super) fn stays_a_node(call: &Call, copied: &Lowered) -> bool {
    call.has_script() || copied.has_bare_keys
}

/// A subtree's arguments, and then the defaults of its other ports.
pub(super) fn with_defaults(call: &Call, definition: &Tree) -> impl Iterator<Item = Argument> {
    let given: FxHashSet<&Name> = call.args.iter().map(|argument| &argument.name).collect();
    let others = defaults_in_force(call, definition).filter(move |(name, _)| !given.contains(name));
    let others = others.map(|(name, value)| Argument { name: name.clone(), value: value.clone() });
    call.args.iter().cloned().chain(others)
}

/// Applies `change` to each of `items`, keeping those for which it gives `None`. The result is
/// `None` if no item changed.
fn changed<T: Clone>(items: &[T], change: impl Fn(&T) -> Option<T>) -> Option<Box<[T]>> {
    let (first, new) =
        items.iter().enumerate().find_map(|(index, item)| Some((index, change(item)?)))?;
    let rest = items[first + 1..].iter().map(|item| change(item).unwrap_or_else(|| item.clone()));
    Some(items[..first].iter().cloned().chain([new]).chain(rest).collect())
}

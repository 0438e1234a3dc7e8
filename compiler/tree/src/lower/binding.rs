//! Renames the keys in the copy of a subtree. Its ports become the caller's arguments, and its
//! other keys become private. The children that the use passes are no part of the copy.
//!
//! A graph has one blackboard, so the key `k` of the definition's `n`th subtree is spelled `k#n`.

mod values;

use std::sync::Arc;

use dstruct_model::{
    Argument, Assignment, Call, Expression, Formula, KeyName, Literal, Name, Port, Structure,
    StructureNode, Value, Variable, deep, is_attribute,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::values::{assigned_keys, local_keys};
use super::{Definitions, Lowered};
use crate::blackboard::{Reference, defaults_in_force, remaps_all};
use crate::{Expr, Tree};

pub(super) struct Binding<'a> {
    /// `None` if the copy keeps its own keys, so that only the subtrees inside it get new numbers.
    subtree: Option<Subtree<'a>>,
    /// How many blackboards come before those of this copy.
    offset: usize,
    definition: &'a Tree,
    lowered: &'a Lowered,
    definitions: &'a dyn Definitions,
}

struct Subtree<'a> {
    ports: FxHashMap<&'a str, &'a Value>,
    shares_all: bool,
}

/// What a key of the definition becomes in the copy.
enum Bound<'a> {
    Private(Name),
    /// A key of the caller's, or a literal.
    Argument(&'a Value),
}

impl<'a> Binding<'a> {
    /// The binding for one use of a definition, or `None` if the copy needs no change.
    /// `blackboards` counts the calling definition's subtrees so far, and is increased by those of
    /// this copy.
    pub(super) fn new(
        used: &'a Expr,
        definition: &'a Tree,
        lowered: &'a Lowered,
        blackboards: &mut usize,
        definitions: &'a dyn Definitions,
    ) -> Option<Binding<'a>> {
        let subtree = match used {
            Expr::Subtree(call) if !stays_a_node(used, lowered) => {
                Some(Subtree::new(call, definition))
            }
            _ => None,
        };
        let (offset, inner) = (*blackboards, lowered.blackboards);
        let own = usize::from(matches!(used, Expr::Subtree(_)));
        *blackboards = offset.saturating_add(inner).saturating_add(own);
        let binding = Binding { subtree, offset, definition, lowered, definitions };
        (binding.subtree.is_some() || inner > 0).then_some(binding)
    }

    /// `None` if `call` stays as it is.
    pub(super) fn apply(&self, call: &Call) -> Option<Arc<Call>> {
        let value = |argument: &Argument| {
            Some(Argument { name: argument.name.clone(), value: self.value(argument)? })
        };
        let assignment = |old: &Assignment| {
            Some(values::in_assignment(old, &|key| self.expression(key))).filter(|new| new != old)
        };
        let args = changed(&call.args, value);
        let children = changed(&call.children, |child| deep(|| self.structure(child)));
        let formula = call.formula.as_ref().and_then(|formula| self.formula(formula));
        let assignments = changed(&call.assignments, assignment);
        let action = match (&formula, &assignments) {
            (Some(formula), _) => formula.to_text(self.definitions.quote()).into(),
            (_, Some(all)) => Assignment::list_to_text(all, self.definitions.quote()).into(),
            _ if args.is_some() || children.is_some() => call.action.clone(),
            _ => return None,
        };
        Some(Arc::new(Call {
            action,
            kind: call.kind,
            args: args.unwrap_or_else(|| call.args.clone()),
            children: children.unwrap_or_else(|| call.children.clone()),
            formula: formula.or_else(|| call.formula.clone()),
            assignments: assignments.unwrap_or_else(|| call.assignments.clone()),
            parameter: call.parameter,
            ty: call.ty.clone(),
        }))
    }

    /// `None` if it stays as it is.
    pub(super) fn formula(&self, formula: &Formula) -> Option<Formula> {
        values::in_formula(formula, &|key| self.expression(key))
    }

    /// The variables that the copy adds to the graph. A port that is assigned, and is given no key,
    /// is one too.
    pub(super) fn variables(&self) -> impl Iterator<Item = (Name, Variable)> {
        let ports = self.definition.ports.iter().flatten();
        let ports = ports.filter(|port| self.lowered.assigned.contains(&port.name));
        let ports = ports.filter_map(|port| {
            let given = self.subtree.as_ref()?.ports.get(&*port.name);
            let initial = given.map(|value| values::literal(value, Some(port)));
            Some((port.name.clone(), Variable { ty: port.ty.clone()?, initial }))
        });
        let own = self.definition.variables.iter().filter(|_| self.subtree.is_some());
        let all = self.lowered.variables.iter().chain(own).cloned().chain(ports);
        all.filter_map(|(name, variable)| match self.bound(&name)? {
            Bound::Private(name) => Some((name, variable)),
            Bound::Argument(_) => None,
        })
    }

    /// The caller's own keys that the copy assigns.
    pub(super) fn assigned(&self) -> impl Iterator<Item = Name> {
        self.lowered.assigned.iter().filter_map(|key| match self.bound(key) {
            None => Some(key.clone()),
            Some(Bound::Argument(value)) => {
                Some(Reference::in_subtree(key, value.text())?.key.into())
            }
            Some(Bound::Private(_)) => None,
        })
    }

    fn structure(&self, structure: &Structure) -> Option<Arc<Structure>> {
        let node = |node: &StructureNode| {
            let call = self.apply(&node.call);
            let guard = node.guard.as_ref().and_then(|guard| self.formula(guard));
            (call.is_some() || guard.is_some()).then(|| StructureNode {
                call: call.unwrap_or_else(|| node.call.clone()),
                guard: guard.or_else(|| node.guard.clone()),
                ..node.clone()
            })
        };
        let nodes = changed(structure.nodes(), node)?;
        Some(Arc::new(Structure::new(structure.graph().clone(), nodes.into())))
    }

    fn value(&self, argument: &Argument) -> Option<Value> {
        let key = Reference::in_port(&argument.name, argument.value.text())?.key;
        if is_attribute(&argument.name) || key.starts_with('@') {
            return None;
        }
        Some(match self.bound(key)? {
            Bound::Private(name) => Value::String(format!("{{{name}}}").into()),
            Bound::Argument(value) => value.clone(),
        })
    }

    fn expression(&self, key: &str) -> Expression {
        let of_caller = match self.bound(key) {
            None => key,
            Some(Bound::Private(name)) => return Expression::Key(KeyName::local(name)),
            Some(Bound::Argument(value)) => match Reference::in_subtree(key, value.text()) {
                Some(reference) => reference.key,
                None => return Expression::Literal(values::literal(value, self.port(key))),
            },
        };
        Expression::Key(match of_caller.strip_prefix('@') {
            Some(name) => KeyName::outermost(name),
            None if self.subtree.is_some() && self.definitions.is_declared(of_caller) => {
                KeyName::outermost(of_caller)
            }
            None => KeyName::local(of_caller),
        })
    }

    /// `None` if the key keeps its name.
    fn bound(&self, key: &str) -> Option<Bound<'a>> {
        let inner = self.lowered.blackboards;
        let private = |key: &str, number: usize| {
            Some(Bound::Private(format!("{key}#{}", self.offset.saturating_add(number)).into()))
        };
        let is_variable = self.definition.variables.iter().any(|(name, _)| name == key);
        // A definition that was imported from a graph declares such names itself.
        if let Some((stem, number)) = key.rsplit_once('#')
            && let Ok(number) = number.parse()
            && number <= inner
            && !is_variable
            && self.port(key).is_none()
        {
            return private(stem, number);
        }
        let subtree = self.subtree.as_ref()?;
        let own = || private(key, inner.saturating_add(1));
        if is_variable {
            return own();
        }
        let Some(&value) = subtree.ports.get(key) else {
            let is_hidden = !self.definition.is_version_3 && key.starts_with('_');
            return if subtree.shares_all && !is_hidden { None } else { own() };
        };
        match Reference::in_subtree(key, value.text()) {
            Some(reference) if reference.key == key => None,
            // The literal is only its first value.
            None if self.lowered.assigned.contains(key) => own(),
            _ => Some(Bound::Argument(value)),
        }
    }

    fn port(&self, name: &str) -> Option<&Port> {
        self.definition.ports.as_ref()?.iter().find(|port| port.name == name)
    }
}

impl<'a> Subtree<'a> {
    fn new(call: &'a Call, definition: &'a Tree) -> Subtree<'a> {
        let given = call.args.iter().filter(|argument| !is_attribute(&argument.name));
        let given = given.map(|argument| (&argument.name, &argument.value));
        let ports =
            defaults_in_force(call, definition).chain(given).map(|(name, value)| (&**name, value));
        Subtree { ports: ports.collect(), shares_all: remaps_all(call) }
    }
}

/// Whether a use stays in the graph as the host node `SubTree`, with a blackboard of its own. A
/// subtree must if it has a script attribute, for which a graph has no other place, or if its copy
/// names keys in a script, where `k#n` cannot be written.
pub(super) fn stays_a_node(used: &Expr, copied: &Lowered) -> bool {
    matches!(used, Expr::Subtree(call) if call.has_script() || copied.has_bare_keys)
}

/// What sets up the blackboard of a subtree that stays a node: its arguments, the defaults of its
/// other ports, and the first values of its variables.
pub(super) fn own_arguments(call: &Call, definition: &Tree) -> impl Iterator<Item = Argument> {
    let given: FxHashSet<&Name> = call.args.iter().map(|argument| &argument.name).collect();
    let defaults = defaults_in_force(call, definition).map(|(name, value)| (name, value.clone()));
    let variables = definition.variables.iter().filter_map(|(name, variable)| {
        Some((name, variable.initial.as_ref().map(Literal::to_value)?))
    });
    let others = defaults.chain(variables).filter(move |(name, _)| !given.contains(name));
    call.args
        .iter()
        .cloned()
        .chain(others.map(|(name, value)| Argument { name: name.clone(), value }))
}

/// Applies `change` to each of `items`, keeping those for which it gives `None`. The result is
/// `None` if no item changed.
fn changed<T: Clone>(items: &[T], change: impl Fn(&T) -> Option<T>) -> Option<Box<[T]>> {
    let (first, new) =
        items.iter().enumerate().find_map(|(index, item)| Some((index, change(item)?)))?;
    let rest = items[first + 1..].iter().map(|item| change(item).unwrap_or_else(|| item.clone()));
    Some(items[..first].iter().cloned().chain([new]).chain(rest).collect())
}

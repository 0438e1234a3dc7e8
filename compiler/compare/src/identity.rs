//! Spells what nodes of two trees do, so that equal texts mean equal deeds.

use std::collections::BTreeMap;
use std::fmt;

use dstruct_model::{Call, Name, NodeType, Value, is_attribute};
use dstruct_tree::blackboard::{Entry, Form, Mention, Reference};
use dstruct_tree::{Instance, InstanceId, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::blackboards::Blackboards;
use crate::declarations::first_uses;
use dstruct_explore::{Conditions, Watch};
use dstruct_machine::Machine;

pub(crate) struct Identities<'a> {
    side: usize,
    other: &'a Machine,
    /// Whether either tree has one.
    pub has_engine: bool,
    pub blackboards: Blackboards<'a>,
    pub conditions: Conditions,
    /// A call of each type of node in the other tree.
    counterparts: FxHashMap<&'a Name, &'a Call>,
    /// The instance names of the other tree, each with its node's type.
    other_names: FxHashSet<(&'a Name, &'a str)>,
}

/// Leaves with different `call`s are different events. If only another field differs, they may be.
#[derive(Default)]
pub(crate) struct Identity {
    /// Its type and ports.
    pub call: String,
    /// Sorted by name.
    pub ports: Vec<Argument>,
    /// Which entries its keys mean.
    pub scopes: String,
    /// Its instance name, if the other tree has that too. A name that only one has is a new label,
    /// but two that have changed places may be what tells their leaves apart.
    pub name: Option<String>,
    /// Whether its answers may depend on when this very node was ticked before.
    pub has_memory: bool,
}

#[derive(Clone)]
pub(crate) struct Argument {
    pub name: Name,
    /// A literal in its normal form, or a key as the tree's user would name it.
    pub text: String,
    /// `None` for a literal.
    pub entry: Option<Entry>,
}

impl fmt::Display for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.name, Value::String(self.text.as_str().into()))
    }
}

impl<'a> Identities<'a> {
    pub(crate) fn new(machines: [&'a Machine; 2], side: usize) -> Identities<'a> {
        let (own, other) = (machines[side], machines[1 - side]);
        let has_engine = machines.iter().any(|machine| machine.world().has_engine());
        let blackboards = Blackboards::new(own, has_engine);
        let uses = first_uses(other.instance_tree()).into_iter();
        Identities {
            side,
            other,
            has_engine,
            conditions: Conditions::new(own, InstanceId::ROOT, &Watch::default()),
            blackboards,
            counterparts: uses.map(|(name, (_, call))| (name, call)).collect(),
            other_names: other.instance_tree().instances().filter_map(typed_name).collect(),
        }
    }

    pub(crate) fn counterpart(&self, node_type: &Name) -> Option<&'a Call> {
        self.counterparts.get(node_type).copied()
    }

    pub(crate) fn node(&self, instance: Instance<'_>) -> Identity {
        let Some(call) = instance.call() else { return Identity::default() };
        let (blackboards, mut scopes) = (&self.blackboards, String::new());
        let ports = self.ports(instance, call, &mut scopes);
        scopes +=
            &blackboards.named_by(instance, |it| it.naming.form != Form::Port && is_of_port(it));
        scopes += blackboards.all_seen_by(instance);
        for key in ["goal", "goals"].into_iter().filter(|_| call.facts().watches_goal) {
            let entry = blackboards.uses.keys.scopes().resolve(instance, key);
            scopes.extend(call.argument(key).is_none().then(|| blackboards.entry(&entry)));
        }
        let list: Vec<String> = ports.iter().map(Argument::to_string).collect();
        let shared_name = typed_name(instance).filter(|name| self.other_names.contains(name));
        Identity {
            call: match list.is_empty() {
                true => call.action.to_string(),
                false => format!("{}({})", call.action, list.join(", ")),
            },
            ports,
            scopes,
            name: shared_name.map(|(_, name)| name.into()),
            has_memory: instance.missing_subtree().is_some()
                || call.ty.as_ref().is_some_and(|ty| ty.is_volatile),
        }
    }

    /// The script in an argument, with the entries that it names.
    pub(crate) fn script(&self, instance: Instance<'_>, port: &str) -> String {
        let is_wanted = |mention: &&Mention| mention.naming.port == port;
        let entries = self.blackboards.named_by(instance, is_wanted);
        let types = self.blackboards.types_at(instance, is_wanted);
        // It may name any key if it cannot be read here.
        let others = (!matches!(instance.script(port), Some(Ok(_))))
            .then(|| self.blackboards.all_seen_by(instance));
        format!("{entries}{types}{others:?}")
    }

    /// The types of the keys on a node's ports.
    pub(crate) fn key_types(&self, instance: Instance<'_>) -> String {
        self.blackboards.types_at(instance, is_of_port)
    }

    /// A port that is left out has its default, from the other tree's declaration if need be. Adds
    /// the entries that the ports name to `scopes`.
    fn ports(&self, instance: Instance<'_>, call: &Call, scopes: &mut String) -> Vec<Argument> {
        let mut types: Vec<&NodeType> = Vec::from_iter(call.ty.as_deref());
        types.extend(self.other.world().types.get(&call.action).map(|ty| &**ty));
        let declared = types.iter().rev().flat_map(|ty| ty.ports.iter().flatten());
        let defaults = declared.filter_map(|port| Some((&port.name, port.default.as_ref()?)));
        let given = call.args.iter().map(|argument| (&argument.name, &argument.value));
        let values: BTreeMap<&Name, &Value> = defaults.chain(given).collect();
        // Both sides must read a literal as the same type.
        if self.side == 1 {
            types.reverse();
        }
        let port = |(name, value): (&Name, &Value)| {
            let key = Reference::in_port(name, value.text());
            let entry = key.map(|it| self.blackboards.uses.keys.scopes().resolve(instance, it.key));
            let constant = entry.as_ref().and_then(|entry| self.blackboards.constant(entry));
            let may_vary = constant.is_none_or(|constant| !constant.is_certain);
            scopes.extend(entry.iter().filter(|_| may_vary).map(|it| self.blackboards.entry(it)));
            let entry = entry.filter(|_| constant.is_none());
            let text = match &entry {
                Some(entry) => format!("{{{}}}", entry.name),
                None => {
                    let text = constant.map_or(value.text(), |constant| &constant.text);
                    let mut read = types.iter().filter_map(|ty| ty.port(name)).map(Type::of);
                    read.find(|ty| *ty != Type::Any).map_or(text.into(), |ty| ty.normal_form(text))
                }
            };
            Argument { name: name.clone(), text, entry }
        };
        values.into_iter().filter(|(name, _)| !is_attribute(name)).map(port).collect()
    }
}

fn is_of_port(mention: &&Mention) -> bool {
    !is_attribute(&mention.naming.port)
}

fn typed_name(node: Instance<'_>) -> Option<(&Name, &str)> {
    Some((&node.call()?.action, node.instance_name()?))
}

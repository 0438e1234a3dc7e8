//! Spells what nodes of two trees do, so that equal texts mean equal deeds.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_model::{Name, NodeType, Value, is_attribute};
use dstruct_tree::blackboard::{Entry, Form, Keys, Mention, Reference};
use dstruct_tree::script::Script;
use dstruct_tree::{Instance, Type};
use rustc_hash::FxHashMap;

use crate::Machine;
use crate::nodes::watches_goal;

pub(super) struct Identities<'a> {
    side: usize,
    other: &'a Machine,
    pub keys: Keys,
    /// Tells apart the subtrees' entries of one name, by their order and first values.
    private: FxHashMap<Entry, String>,
    /// The entries that a subtree's literal sets and nothing writes.
    constants: FxHashMap<Entry, Name>,
}

/// A node's type and ports.
#[derive(Default)]
pub(super) struct Identity {
    /// With each key as the tree's user would name it.
    pub call: String,
    /// The parts of `call`, such as `goal = "{dock}"`.
    pub ports: Vec<String>,
    /// Which blackboards those keys are on.
    pub scopes: String,
}

impl<'a> Identities<'a> {
    pub(super) fn new(machines: [&'a Machine; 2], side: usize) -> Identities<'a> {
        let keys = Keys::new(machines[side].whole());
        let bindings = keys.scopes().bindings().iter().filter(|it| it.constant().is_some());
        let literals: FxHashMap<_, _> = bindings.map(|it| (&it.entry, it.value.text())).collect();
        let (mut private, mut constants) = (FxHashMap::default(), FxHashMap::default());
        let mut counts: FxHashMap<&Name, usize> = FxHashMap::default();
        for (id, entry) in keys.entries().filter(|(_, entry)| entry.subtree.is_some()) {
            let writes =
                |it: &Mention| it.naming.access.writes() && it.naming.form != Form::Constant;
            let literal = literals.get(entry);
            if let Some(&literal) = literal.filter(|_| !keys.mentions_of(id).any(writes)) {
                constants.insert(entry.clone(), literal.into());
            }
            let count = counts.entry(&entry.name).and_modify(|count| *count += 1).or_insert(1);
            private.insert(entry.clone(), format!("#{count}{literal:?}"));
        }
        Identities { side, other: machines[1 - side], private, constants, keys }
    }

    /// A port that is left out has its default, from the other tree's model if need be.
    pub(super) fn node(&self, instance: Instance<'_>) -> Identity {
        let Some(call) = instance.call() else { return Identity::default() };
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
        let (mut ports, mut scopes) = (Vec::new(), String::new());
        for (name, value) in values.into_iter().filter(|(name, _)| !is_attribute(name)) {
            let key = Reference::in_port(name, value.text());
            let entry = key.map(|it| self.keys.scopes().resolve(instance, it.key));
            let constant = entry.as_ref().and_then(|entry| self.constants.get(entry));
            let text = match &entry {
                Some(entry) if constant.is_none() => {
                    scopes += &self.entry(entry);
                    format!("{{{}}}", entry.name)
                }
                _ => {
                    let text = constant.map_or(value.text(), Name::as_str);
                    let mut read = types.iter().filter_map(|ty| ty.port(name)).map(Type::of);
                    read.find(|ty| *ty != Type::Any).map_or(text.into(), |ty| ty.normal_form(text))
                }
            };
            ports.push(format!("{name} = {}", Value::String(text.into())));
        }
        scopes += &self.named_by(instance, |it| {
            it.naming.form != Form::Port && !is_attribute(&it.naming.port)
        });
        for key in ["goal", "goals"].into_iter().filter(|_| watches_goal(call)) {
            let is_hidden = self.keys.scopes().resolve(instance, key).subtree.is_some();
            scopes.extend((is_hidden && call.argument(key).is_none()).then_some(key));
        }
        let call = match ports.is_empty() {
            true => call.action.to_string(),
            false => format!("{}({})", call.action, ports.join(", ")),
        };
        Identity { call, ports, scopes }
    }

    /// The script in an argument, with the entries that it names.
    pub(super) fn script(&self, instance: Instance<'_>, port: &str) -> String {
        let text = instance.call().and_then(|call| call.argument(port)).map(Value::text);
        let text = text.map(|text| Script::parse(text).map(|it| it.normal_form()).or(Err(text)));
        format!("{text:?}{}", self.named_by(instance, |it| it.naming.port == port))
    }

    /// The keys of the outermost blackboard that a node may read.
    pub(super) fn inputs(&self, instance: Instance<'_>) -> BTreeSet<&Name> {
        let mentions = self.keys.mentions_at(instance.id()).iter();
        let entries = mentions.map(|mention| &self.keys[mention.entry]);
        entries.filter(|entry| entry.subtree.is_none()).map(|entry| &entry.name).collect()
    }

    fn named_by(&self, instance: Instance<'_>, is_wanted: impl Fn(&&Mention) -> bool) -> String {
        let mentions = self.keys.mentions_at(instance.id()).iter().filter(is_wanted);
        let named: BTreeSet<String> = mentions
            .map(|it| format!("{:?}{}", it.naming.key, self.entry(&self.keys[it.entry])))
            .collect();
        // Such a node may name any key of its own blackboard.
        let is_open = self.keys.open_nodes().binary_search(&instance.id()).is_ok();
        let home = is_open.then(|| format!("{:?}", instance.subtree()));
        named.into_iter().chain(home).collect()
    }

    fn entry(&self, entry: &Entry) -> String {
        format!("{:?}{}", entry.name, self.private.get(entry).map_or("", String::as_str))
    }
}

//! `<TreeNodesModel>`, from which Groot learns the node types.

use std::collections::BTreeMap;

use dstruct_model::{Argument, Name, Value, World};

use super::engine::{builtin, check_name, check_port, is_port};
use super::markup::Markup;

/// A name that is used in two ways gets the later kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Condition,
    Action,
    Decorator,
    Control,
}

impl Kind {
    pub(super) fn tag(self) -> &'static str {
        match self {
            Kind::Condition => "Condition",
            Kind::Action => "Action",
            Kind::Decorator => "Decorator",
            Kind::Control => "Control",
        }
    }
}

/// What a port is given. Source text has no directions, so they follow from this.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Given {
    Nothing,
    Keys,
    /// At least once, so it cannot be an output.
    Literal,
}

struct Entry<'a> {
    kind: Kind,
    ports: BTreeMap<&'a str, Given>,
}

/// Sorted by name, so that moving a node changes nothing here.
pub(super) struct NodeModel<'a> {
    world: &'a World,
    entries: BTreeMap<&'a str, Entry<'a>>,
}

impl<'a> NodeModel<'a> {
    /// Starts with the declared names, used or not, that the engine would accept.
    pub(super) fn new(world: &'a World) -> NodeModel<'a> {
        let mut model = NodeModel { world, entries: BTreeMap::new() };
        let conditions = world.conditions.iter().map(|name| (name, Kind::Condition));
        for (name, kind) in conditions.chain(world.actions.keys().map(|name| (name, Kind::Action)))
        {
            if check_name(name, "a node").is_ok() {
                model.add(name, kind, &[]);
            }
        }
        model
    }

    pub(super) fn add(&mut self, name: &'a Name, kind: Kind, args: &'a [Argument]) {
        if builtin(name).is_some() {
            return;
        }
        let entry = self.entries.entry(name).or_insert_with(|| {
            let declared = self.world.ports.get(name).into_iter().flatten();
            let declared = declared.filter(|port| is_port(port) && check_port(port).is_ok());
            Entry { kind, ports: declared.map(|port| (port.as_str(), Given::Nothing)).collect() }
        });
        entry.kind = entry.kind.max(kind);
        for argument in args.iter().filter(|argument| is_port(&argument.name)) {
            let given = match &argument.value {
                Value::String(text) if text.starts_with('{') && text.ends_with('}') => Given::Keys,
                _ => Given::Literal,
            };
            let so_far = entry.ports.entry(&argument.name).or_insert(given);
            *so_far = given.max(*so_far);
        }
    }

    pub(super) fn write(self, markup: &mut Markup) {
        markup.open("TreeNodesModel", []);
        for (name, entry) in self.entries {
            markup.open(entry.kind.tag(), [("ID", name)]);
            for (port, given) in entry.ports {
                let tag = if given == Given::Literal { "input_port" } else { "inout_port" };
                markup.open(tag, [("name", port)]);
                markup.close();
            }
            markup.close();
        }
        markup.close();
    }
}

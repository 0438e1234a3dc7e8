//! Atoms about nodes, as the explorer watches them.

use dstruct_explore::{Atom, Fact};
use dstruct_machine::Status;
use dstruct_model::{Event, Name, NodePath};
use dstruct_tree::Instance;

use crate::NodeNames;

/// Something that a step of a machine makes true or false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Observed {
    Event(Event, NodePath),
    /// Whether this action's `ensures` apply, in a file with an engine: the action is running, or
    /// is the last leaf that ran.
    Action(Name),
    /// Whether this action's `ensures` apply, in a file without an engine: the tree's graph selects
    /// it, so it is the last leaf that ran.
    Selected(Name),
    /// Whether an earlier tick threw or did not end.
    Stopped,
}

impl Observed {
    pub(crate) fn name(&self) -> Name {
        match self {
            Observed::Event(event, path) => {
                format!("{} {}", event.word(), path.to_text(|name| name.into())).into()
            }
            Observed::Action(action) | Observed::Selected(action) => {
                format!("selected {action}").into()
            }
            Observed::Stopped => "stopped".into(),
        }
    }

    /// The explorer's atoms for this observation, which is true if any of them is.
    pub(crate) fn atoms(&self, names: &NodeNames<'_>) -> Vec<Atom> {
        match self {
            Observed::Stopped => Vec::new(),
            Observed::Event(event, path) => {
                vec![Atom { fact: fact(*event), nodes: names.nodes(path).unwrap_or_default() }]
            }
            Observed::Action(action) | Observed::Selected(action) => {
                let is_call = |it: &Instance<'_>| {
                    it.extent().len() == 1 && it.call().is_some_and(|call| call.action == *action)
                };
                let nodes: Vec<_> =
                    names.instances(action).filter(is_call).map(Instance::id).collect();
                let running = matches!(self, Observed::Action(_)).then_some(Fact::Running);
                let facts = running.into_iter().chain([Fact::LastLeaf]);
                facts.map(|fact| Atom { fact, nodes: nodes.clone() }).collect()
            }
        }
    }
}

fn fact(event: Event) -> Fact {
    match event {
        Event::Ticked => Fact::Ticked,
        Event::Started => Fact::Started,
        Event::Succeeded => Fact::Returned(Status::SUCCESS),
        Event::Failed => Fact::Returned(Status::FAILURE),
        Event::Halted => Fact::Halted,
        Event::Running => Fact::Running,
    }
}

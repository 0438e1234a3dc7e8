//! Atoms about nodes, and the nodes that they mean.

use dstruct_explore::{Atom, Fact};
use dstruct_machine::Status;
use dstruct_model::exported::SUBTREE;
use dstruct_model::{Event, Name, Value};
use dstruct_tree::{Expr, Instance, InstanceId, InstanceTree, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

/// Something that a step of a machine makes true or false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Observed {
    Event(Event, Name),
    /// Whether this action's `ensures` apply, in a file with an engine: the action is running, or
    /// is the last leaf that ran.
    Action(Name),
    /// Whether this action's `ensures` apply, in a file without an engine: the tree's graph selects
    /// it, so it is the last leaf that ran.
    Selected(Name),
    /// Whether an earlier tick threw or did not end.
    Stopped,
}

/// What formulas call the nodes of a tree: an instance name, a `node` name, a type or a definition.
/// A name means all nodes that have it in any of these ways.
pub struct NodeNames<'a> {
    instance_tree: &'a InstanceTree,
    nodes: FxHashMap<&'a str, Vec<InstanceId>>,
}

impl<'a> NodeNames<'a> {
    pub fn new(instance_tree: &'a InstanceTree) -> NodeNames<'a> {
        let mut nodes =
            FxHashMap::from_iter([(instance_tree.name().as_str(), vec![InstanceId::ROOT])]);
        for instance in instance_tree.instances() {
            NodeNames::of(instance.expr())
                .for_each(|name| nodes.entry(name).or_default().push(instance.id()));
        }
        NodeNames { instance_tree, nodes }
    }

    /// The names by which a formula can mean this node. The root can also be meant by its tree's
    /// name.
    pub fn of(expr: &Expr) -> impl Iterator<Item = &str> {
        let call = expr.call();
        let own = match expr {
            Expr::Named(name) => Some(name.as_str()),
            _ => call.and_then(|call| call.argument("name")).map(Value::text),
        };
        // A subtree whose definition is elsewhere has its name in `ID`.
        let id = call.filter(|call| call.action == SUBTREE).and_then(|call| call.argument("ID"));
        let names = [own, id.map(Value::text), call.map(|call| call.action.as_str())];
        names.into_iter().flatten().filter(|name| !name.is_empty())
    }

    /// Every name that a node of these trees has, or one of the trees itself.
    pub fn in_trees<'t>(trees: &[&'t Tree]) -> FxHashSet<&'t str> {
        let exprs = trees.iter().flat_map(|tree| tree.exprs());
        let nodes = exprs.flat_map(|(_, expr)| NodeNames::of(expr));
        nodes.chain(trees.iter().map(|tree| tree.name.as_str())).collect()
    }

    fn instances(&self, name: &str) -> impl Iterator<Item = Instance<'a>> {
        self.nodes.get(name).into_iter().flatten().map(|&id| self.instance_tree.get(id))
    }
}

impl Observed {
    pub(crate) fn name(&self) -> Name {
        match self {
            Observed::Event(event, node) => format!("{} {node}", event.word()).into(),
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
            Observed::Event(event, node) => {
                vec![Atom {
                    fact: fact(*event),
                    nodes: names.instances(node).map(Instance::id).collect(),
                }]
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

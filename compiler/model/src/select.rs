//! Which action a state selects.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_graph::NodeId;

use crate::{
    BinaryOp, Call, Formula, Hosts, Label, Name, NodeKind, Structure, StructureNode, Term, World,
};

/// One moment of the world. A name is either a [`Call::key`], or a bare name that stands for all
/// calls of that name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// The conditions and enum values that are true. All others are false.
    pub truths: BTreeSet<Name>,
    /// What unmodelled actions and host nodes return. All others are running.
    pub returns: BTreeMap<Name, Label>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Selection {
    /// The nodes visited, from the source to the selected one.
    pub path: Vec<NodeId>,
    pub selected: NodeId,
    /// The structure's value; `None` while the selected action is running.
    pub returned: Option<Label>,
}

/// A state, with the values that follow from it.
#[derive(Debug)]
pub struct Valuation<'a> {
    world: &'a World,
    state: &'a State,
    hosts: Option<&'a Hosts>,
    /// The value of each of the world's defined conditions.
    defined: Vec<bool>,
}

impl<'a> Valuation<'a> {
    pub fn new(world: &'a World, state: &'a State) -> Valuation<'a> {
        let mut valuation = Valuation { world, state, hosts: None, defined: Vec::new() };
        for formula in world.defined.values() {
            valuation.defined.push(valuation.holds(formula));
        }
        valuation
    }

    /// Lets the state give each of these host nodes its own result, under its
    /// [`Hosts::numbered_key`].
    pub fn with_hosts(self, hosts: &'a Hosts) -> Valuation<'a> {
        Valuation { hosts: Some(hosts), ..self }
    }

    /// The value of a condition or enum value.
    pub fn is_true(&self, name: &str) -> bool {
        match self.world.defined.get_index_of(name) {
            Some(index) => self.defined.get(index) == Some(&true),
            None => self.state.truths.contains(name),
        }
    }

    /// The value of a formula on the run that stays in this state for ever. For a formula without
    /// temporal operators, that is its value now.
    pub fn holds(&self, formula: &Formula) -> bool {
        formula.fold(|term: Term<'_, bool>| match term {
            Term::Constant(value) => value,
            Term::Atom(name) => self.is_true(name),
            Term::Event(..) | Term::Test(_) => false,
            Term::Unary(op, value) => value ^ (op == crate::UnaryOp::Not),
            Term::Chain(op, values) => {
                let apply = |right: bool, left: bool| match op {
                    BinaryOp::And => left && right,
                    BinaryOp::Or | BinaryOp::WeakUntil => left || right,
                    BinaryOp::Implies => !left || right,
                    BinaryOp::Iff => left == right,
                    BinaryOp::Until | BinaryOp::Release => right,
                };
                values.into_iter().rev().reduce(apply) == Some(true)
            }
        })
    }

    /// What `node` returns; `None` while it is running.
    pub fn returned(&self, node: &StructureNode) -> Option<Label> {
        if node.guard.as_ref().is_some_and(|guard| !self.holds(guard)) {
            return Some(Label::DEFAULT);
        }
        self.call(&node.call).map(|label| label.negated_if(node.negated))
    }

    fn call(&self, call: &Call) -> Option<Label> {
        match (call.kind, &call.formula, self.world.model(&call.action)) {
            (_, Some(formula), _) => Some(self.holds(formula).into()),
            (NodeKind::Condition, ..) => {
                Some((self.is_true(&call.action) || self.is_true(&call.key())).into())
            }
            (NodeKind::Action, _, Some(model)) => {
                let clause = model.returns.iter().find(|(_, condition)| self.holds(condition));
                clause.map(|(label, _)| label.clone())
            }
            _ => {
                let returns = &self.state.returns;
                let hosts = self.hosts.filter(|_| call.kind == NodeKind::Host);
                let numbered = hosts.and_then(|hosts| returns.get(&hosts.numbered_key(call)));
                let keyed = numbered.or_else(|| returns.get(&call.key()));
                keyed.or_else(|| returns.get(&call.action)).cloned()
            }
        }
    }

    pub fn select(&self, structure: &Structure) -> Selection {
        structure.select_by(|node| self.returned(node))
    }
}

impl Structure {
    /// Follows arcs from the source for as long as `returned` gives a label that has one.
    pub fn select_by(
        &self,
        mut returned: impl FnMut(&StructureNode) -> Option<Label>,
    ) -> Selection {
        let mut path = Vec::new();
        let mut selected = 0;
        loop {
            path.push(selected);
            let returned = returned(self.node(selected));
            match returned.as_ref().and_then(|label| self.graph().successor(selected, label)) {
                Some(next) => selected = next,
                None => return Selection { path, selected, returned },
            }
        }
    }
}

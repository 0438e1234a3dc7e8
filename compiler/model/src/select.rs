//! Which action a state selects.

mod blackboard;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use dstruct_graph::NodeId;

use self::blackboard::Blackboard;
pub use self::blackboard::Fault;
use crate::{
    Assigned, Assignment, BinaryOp, Call, Formula, Hosts, Label, Literal, Name, NodeKind, Occasion,
    Structure, StructureNode, Term, UnaryOp, World,
};

/// One moment of the world. A name is either a [`Call::key`], or a bare name that stands for all
/// calls of that name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// The conditions and enum values that are true. All others are false.
    pub truths: BTreeSet<Name>,
    /// What unmodelled actions and host nodes return. All others are running.
    pub returns: BTreeMap<Name, Label>,
    /// What keys and variables hold. All others have their [first values](World::first_value).
    pub values: BTreeMap<Name, Literal>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Selection {
    /// The nodes visited, from the source to the selected one.
    pub path: Vec<NodeId>,
    pub selected: NodeId,
    /// The structure's value; `None` while the selected action is running.
    pub returned: Option<Label>,
    /// The keys and variables that the path assigned, with their last values.
    pub assigned: BTreeMap<Name, Literal>,
    /// Why the last node of the path threw. Nothing is selected then.
    pub fault: Option<Fault>,
}

type Fallible<T> = Result<T, Fault>;

/// A state, with the values that follow from it.
#[derive(Clone, Debug)]
pub struct Valuation<'a> {
    world: &'a World,
    state: &'a State,
    hosts: Option<&'a Hosts>,
    blackboard: Blackboard<'a>,
    /// The value of each of the world's defined conditions.
    defined: Vec<Fallible<bool>>,
}

impl<'a> Valuation<'a> {
    pub fn new(world: &'a World, state: &'a State) -> Valuation<'a> {
        let blackboard = Blackboard::new(world, &state.values);
        let mut valuation =
            Valuation { world, state, hosts: None, blackboard, defined: Vec::new() };
        valuation.define();
        valuation
    }

    /// Lets the state give each of these host nodes its own result, under its
    /// [`Hosts::numbered_key`].
    pub fn with_hosts(self, hosts: &'a Hosts) -> Valuation<'a> {
        Valuation { hosts: Some(hosts), ..self }
    }

    /// The value of a condition or enum value. One that throws is false.
    pub fn is_true(&self, name: &str) -> bool {
        self.atom(name) == Ok(true)
    }

    /// The value of a formula on the run that stays in this state for ever. For a formula without
    /// temporal operators, that is its value now. One that throws is false.
    pub fn holds(&self, formula: &Formula) -> bool {
        self.truth(formula, None) == Ok(true)
    }

    /// What `node` returns; `None` while it is running, or if it throws.
    pub fn returned(&self, node: &StructureNode) -> Option<Label> {
        Valuation::visit(&mut Cow::Borrowed(self), node).ok()?
    }

    /// Whether each value of the state is of its key's type.
    pub fn check(&self) -> Result<(), Fault> {
        self.blackboard.check()
    }

    /// Each node sees what those before it on the path have assigned.
    pub fn select(&self, structure: &Structure) -> Selection {
        self.select_noting(structure, |_| {})
    }

    /// The label of each arc on the path that it selects.
    pub fn labels(&self, structure: &Structure) -> Vec<Label> {
        let mut labels = Vec::new();
        let arcs = self.select_noting(structure, |label| labels.push(label.clone())).path.len() - 1;
        labels.truncate(arcs);
        labels
    }

    fn select_noting(&self, structure: &Structure, mut note: impl FnMut(&Label)) -> Selection {
        let (mut now, mut fault) = (Cow::Borrowed(self), self.check().err());
        let selection = structure.select_by(|node| {
            let returned = fault.take().map_or_else(|| Valuation::visit(&mut now, node), Err);
            returned.map_err(|thrown| fault = Some(thrown)).ok()?.inspect(&mut note)
        });
        Selection { assigned: now.blackboard.assigned.clone(), fault, ..selection }
    }

    /// What `node` returns, once it has made its assignments; `None` while it is running.
    fn visit(now: &mut Cow<'_, Self>, node: &StructureNode) -> Fallible<Option<Label>> {
        if !node.guard.as_ref().map_or(Ok(true), |guard| now.truth(guard, None))? {
            return Ok(Some(Label::DEFAULT));
        }
        let (call, world) = (&*node.call, now.world);
        call.assignments.iter().try_for_each(|it| now.to_mut().assign(it, None))?;
        let Some(label) = now.call(call)? else { return Ok(None) };
        if let Some(ty) = world.types.get(&call.action).filter(|_| !call.is_bracketed()) {
            let mut effects = Occasion::of(&label).into_iter().flat_map(|it| ty.assignments_on(it));
            effects.try_for_each(|it| now.to_mut().assign(it, Some(call)))?;
        }
        Ok(Some(label.negated_if(node.negated)))
    }

    /// `action` is the call that has it as an effect, if any.
    fn assign(&mut self, assignment: &Assignment, action: Option<&Call>) -> Fallible<()> {
        let value = match &assignment.value {
            Assigned::Value(expression) => self.blackboard.value(expression, action)?,
            Assigned::Truth(formula) => Literal::Bool(self.truth(formula, action)?),
        };
        self.blackboard.assign(&assignment.target, value, action)?;
        self.define();
        Ok(())
    }

    fn define(&mut self) {
        self.defined.clear();
        for formula in self.world.defined.values() {
            self.defined.push(self.truth(formula, None));
        }
    }

    fn atom(&self, name: &str) -> Fallible<bool> {
        match self.world.defined.get_index_of(name) {
            Some(index) => self.defined.get(index).cloned().unwrap_or(Ok(false)),
            None => Ok(self.state.truths.contains(name)),
        }
    }

    /// An operand throws only if those to its left leave the answer open.
    fn truth(&self, formula: &Formula, action: Option<&Call>) -> Fallible<bool> {
        formula.fold(|term: Term<'_, Fallible<bool>>| match term {
            Term::Constant(value) => Ok(value),
            Term::Atom(name) => self.atom(name),
            Term::Event(..) => Ok(false),
            Term::Test(test) => self.blackboard.test(test, action),
            Term::Unary(op, value) => Ok(value? ^ (op == UnaryOp::Not)),
            Term::Chain(op, values) => {
                let apply = |right: Fallible<bool>, left: Fallible<bool>| {
                    Ok(match op {
                        BinaryOp::And => left? && right?,
                        BinaryOp::Or | BinaryOp::WeakUntil => left? || right?,
                        BinaryOp::Implies => !left? || right?,
                        BinaryOp::Iff => left? == right?,
                        BinaryOp::Until | BinaryOp::Release => right?,
                    })
                };
                values.into_iter().rev().reduce(apply).unwrap_or(Ok(false))
            }
        })
    }

    fn call(&self, call: &Call) -> Fallible<Option<Label>> {
        Ok(match (call.kind, &call.formula, self.world.model(&call.action)) {
            _ if !call.assignments.is_empty() => Some(Label::SUCCESS),
            (_, Some(formula), _) => Some(self.truth(formula, None)?.into()),
            (NodeKind::Condition, ..) => {
                Some((self.atom(&call.action)? || self.atom(&call.key())?).into())
            }
            (NodeKind::Action, _, Some(model)) => {
                for (label, condition) in &model.returns {
                    if self.truth(condition, Some(call))? {
                        return Ok(Some(label.clone()));
                    }
                }
                None
            }
            _ => {
                let returns = &self.state.returns;
                let hosts = self.hosts.filter(|_| call.kind == NodeKind::Host);
                let numbered = hosts.and_then(|hosts| returns.get(&hosts.numbered_key(call)));
                let keyed = numbered.or_else(|| returns.get(&call.key()));
                keyed.or_else(|| returns.get(&call.action)).cloned()
            }
        })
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
                None => {
                    let (assigned, fault) = Default::default();
                    return Selection { path, selected, returned, assigned, fault };
                }
            }
        }
    }
}

//! Writes a node's questions and effects as interactions.

use std::collections::BTreeMap;

use dstruct_machine::{
    Binding, Blackboard, Choice, Computation, Effect, Expr, Input, Interface, Op as DataOp, Period,
    Source, Status, Stmt,
};

use super::{CodeBuilder, Op};
use crate::declarations::may_run_again;
use crate::expression::{Expression, split};
use crate::identity::Identity;
use crate::interaction::{Answers, Id, Interaction, Leaf, Lifetime, Truth};

impl<'a> CodeBuilder<'a, '_> {
    pub(super) fn ask(&mut self, input: &'a Input) {
        let values = &*input.values;
        let interaction = match &input.source {
            Source::Action => self.action(Answers::Any(values)),
            Source::Condition => {
                let truth = (values.len() > 1).then(|| self.truth()).flatten();
                let leaf = Leaf { truth, ..self.leaf() };
                Interaction::Call { leaf, is_check: true, answers: Answers::Any(values) }
            }
            // That is up to the node's class, whatever its ports.
            Source::RunsAgain => {
                let action = &self.interface().expect("an action is a call").type_name;
                let values =
                    self.context.counterparts.get(action).map_or(values, |it| may_run_again(it));
                Interaction::RunsAgain(self.vocabulary.id(format!("again {action}")), values)
            }
            Source::Atom { name, is_event } => {
                let truth = Interaction::Truth(self.vocabulary.truth(name));
                if !is_event {
                    return self.code.ops.push(Op::Pause(truth));
                }
                self.add(Op::Pause(truth));
                let leaf = self.leaf_of(name.to_string(), String::new());
                Interaction::Call { leaf, is_check: true, answers: Answers::Decided }
            }
            Source::Modelled => self.action(Answers::Decided),
            Source::Timer(_) if values == [1] => return self.code.ops.push(Op::LoadNumber(1)),
            Source::Timer(Period::Fixed(period)) => {
                let id = self.vocabulary.id(format!("timer {period:?}"));
                self.vocabulary.lengths.insert(id, ("time", period.as_secs_f64()));
                Interaction::Timer(id)
            }
            Source::Timer(Period::Key(..) | Period::Varying) => {
                let text = format!("timer {}{}", self.identity.call, self.identity.scopes);
                Interaction::Timer(self.vocabulary.id(text))
            }
            Source::Signal(signal) => Interaction::Signal(self.signal(signal), signal),
            Source::Compute(computation) if let Some(answer) = self.constant(computation) => {
                return self.code.ops.push(Op::LoadNumber(answer));
            }
            Source::Compute(computation) => {
                let expression = self.expression(computation);
                Interaction::Compute { expression, answers: values, number: None }
            }
            source @ Source::Unknown(_) => Interaction::Opaque {
                operation: self.operation(&format!("{source:?}")),
                // The node's code is the same in both trees, so it has only the results of both.
                values: match (source, values) {
                    (Source::Unknown(Choice::Status), [others @ .., last])
                        if *last == Status::SKIPPED.0 && self.context.other_cannot_skip =>
                    {
                        others
                    }
                    _ => values,
                },
                // Its next move may depend on what its child has just returned.
                operand: (*source == Source::Unknown(Choice::Move)).then_some(&Expr::Result),
                is_unknown: true,
            },
        };
        self.add(Op::Pause(interaction));
    }

    pub(super) fn effect(&mut self, effect: &'a Effect) -> Interaction<'a> {
        match effect {
            Effect::HaltAction => Interaction::Halt(self.leaf()),
            Effect::Arm => Interaction::Arm,
            Effect::Run(computation, number) => {
                let expression = self.expression(computation);
                Interaction::Compute { expression, answers: &[], number: Some(number) }
            }
        }
    }

    pub(super) fn note_began(&mut self) {
        if self.machine.is_unknown(self.id) {
            self.code.ops.extend([Op::Mark(true), Op::LoadNumber(0)]);
        }
        self.note_ports();
    }

    fn interface(&self) -> Option<&'a Interface> {
        self.machine.interface(self.id)
    }

    /// The answer to a question that uses no key, unless it throws.
    fn constant(&self, computation: &Computation) -> Option<u32> {
        let (code, mut is_constant) = (&computation.code, true);
        code.visit(&mut |data| {
            is_constant &= data.accesses().next().is_none() && !matches!(data.op, DataOp::Late(..));
        });
        is_constant
            .then(|| Blackboard::new(self.machine).answer(self.machine, self.id, code).ok())?
    }

    /// The id is the same for the same shape on keys of the same names.
    fn expression(&mut self, computation: &'a Computation) -> Id {
        let shared = |slot| self.context.keys.id(self.context.side, slot);
        let (mut shape, operands) = split(self.machine, &computation.code, shared);
        computation.code.visit(&mut |data| {
            // A text that comes from the blackboard may name any key.
            if matches!(data.op, DataOp::Late(..)) {
                shape += self.context.key_names.remapping_at(self.id);
            }
        });
        let shape = self.vocabulary.id(shape);
        let keys: Vec<_> = operands.iter().map(|operand| operand.key).collect();
        let id = self.vocabulary.id(format!("expression {shape} {keys:?}"));
        self.expressions.insert(id, Expression { computation, shape, operands });
        id
    }

    /// Only this shows what a node whose tick is no event does with its ports: GoalUpdater writes to
    /// one, and the user's node that is `like` another may do anything with them.
    fn note_ports(&mut self) {
        let (id, Some(interface)) = (self.id, self.interface()) else { return };
        let writes = self.machine.key_uses().at(id).iter().any(|it| it.access.is_output());
        let is_users = interface.declaration.as_ref().is_some_and(|ty| {
            !ty.is_builtin && ty.behavior.as_ref().is_some_and(|it| it.node != interface.type_name)
        });
        let is_event = |stmt: &Stmt| {
            let Stmt::Ask(input) = stmt else { return false };
            matches!(input.source, Source::Action | Source::Modelled | Source::Condition)
        };
        if (writes || is_users && !self.identity.ports.is_empty())
            && !self.machine.node(id).any(is_event)
        {
            self.note_operation("ports", false);
        }
    }

    /// A node of unknown behaviour may notice the first reset after a tick.
    pub(super) fn note_reset(&mut self) {
        self.add(Op::Mark(false));
        let skip = self.add(Op::IfResult(0, 0));
        self.note_operation("reset", true);
        self.land([skip]);
    }

    fn note_operation(&mut self, what: &str, is_unknown: bool) {
        let operation = self.operation(what);
        self.add(Op::Pause(Interaction::Opaque {
            operation,
            values: &[],
            operand: None,
            is_unknown,
        }));
    }

    fn has_memory(&self) -> bool {
        self.interface().is_some_and(|interface| interface.has_memory)
    }

    fn action(&mut self, answers: Answers<'a>) -> Interaction<'a> {
        Interaction::Call { leaf: self.leaf(), is_check: false, answers }
    }

    fn leaf(&mut self) -> Leaf {
        Leaf {
            name: self.identity.name.as_ref().map(|name| self.vocabulary.id(name.to_string())),
            memory: self.has_memory().then_some(self.identity.ordinal),
            ..self.leaf_of(self.identity.call.clone(), self.identity.scopes.clone())
        }
    }

    fn leaf_of(&mut self, call: String, scopes: String) -> Leaf {
        let [call, scopes] = [call, scopes].map(|text| self.vocabulary.id(text));
        Leaf { call, scopes, name: None, memory: None, truth: None }
    }

    /// What a condition's node tests, unless it may answer anew at every check.
    fn truth(&mut self) -> Option<Truth> {
        let (conditions, identity) = (&self.context.conditions, self.identity);
        let tests = conditions.leaf(self.id).filter(|_| !self.has_memory())?;
        if let &[test] = tests
            && let Some(atom) = conditions.name(test)
        {
            return Some(self.vocabulary.truth(atom));
        }
        let lifetime = match identity.ports.iter().any(|port| port.entry.is_some()) {
            true => Some(Lifetime::UntilScript),
            false => self.context.has_engine.then_some(Lifetime::UntilAction),
        };
        let name = self.interface().and_then(|interface| interface.instance_name.as_ref());
        let variable =
            self.vocabulary.id(format!("check {}{} {name:?}", identity.call, identity.scopes));
        self.vocabulary.lifetimes.extend(lifetime.map(|lifetime| (variable, lifetime)));
        Some(Truth { variable, count: 2, value: 1 })
    }

    /// An operation that only the same node of the other tree can do too. The types that its keys
    /// have from the start decide whether it throws.
    fn operation(&mut self, what: &str) -> Id {
        let Identity { ordinal, call, scopes, .. } = self.identity;
        let keys = self.interface().into_iter().flat_map(Interface::keys);
        let types: BTreeMap<_, _> =
            keys.map(|(port, key)| (&port.name, &self.machine.key(key).ty.of_ports)).collect();
        self.vocabulary.id(format!("{what} {ordinal} {call}{scopes}{types:?}"))
    }

    fn signal(&mut self, signal: &'static str) -> Id {
        // The robot's pose is lost to all nodes alike that look it up in the same frames.
        if signal.starts_with("lost") {
            let frames = self.identity.ports.iter().filter(|port| port.name != "distance");
            let frames: String = frames.map(ToString::to_string).collect();
            return self.vocabulary.id(format!("signal {signal} {frames}"));
        }
        let id = self.operation(signal);
        if let Some(port) = self.interface().and_then(|interface| interface.port("distance"))
            && let Binding::Literal(text) = &port.binding
            && let Ok(distance) = text.parse()
        {
            self.vocabulary.lengths.insert(id, (signal, distance));
        }
        id
    }
}

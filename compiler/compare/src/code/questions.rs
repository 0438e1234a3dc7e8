//! Writes a node's questions and effects as contacts.

use dstruct_tree::blackboard::Form;

use super::{Op, Writer};
use crate::contact::{Answers, Contact, Id, Leaf, Lifetime, Truth};
use crate::declarations::may_run_again;
use dstruct_engine::Port;
use dstruct_machine::{Choice, Computation, Effect, Expr, Input, Period, Source, Stmt};

impl<'a> Writer<'a, '_> {
    pub(super) fn ask(&mut self, input: &'a Input) {
        let values = &*input.values;
        let contact = match &input.source {
            Source::Action => self.action(Answers::Any(values)),
            Source::Condition => {
                let truth = (values.len() > 1).then(|| self.truth()).flatten();
                let leaf = Leaf { truth, ..self.leaf() };
                Contact::Call { leaf, is_check: true, answers: Answers::Any(values) }
            }
            // That is up to the node's class, whatever its ports.
            Source::RunsAgain => {
                let action = &self.instance.call().expect("an action is a call").action;
                let values =
                    self.identities.counterpart(action).map_or(values, |it| may_run_again(it));
                Contact::RunsAgain(self.vocabulary.id(format!("again {action}")), values)
            }
            Source::Atom { name, is_event } => {
                let truth = Contact::Truth(self.vocabulary.truth(name));
                if !is_event {
                    return self.code.ops.push(Op::Pause(truth));
                }
                self.add(Op::Pause(truth));
                let leaf = self.leaf_of(name.to_string(), String::new());
                Contact::Call { leaf, is_check: true, answers: Answers::Decided }
            }
            Source::Modelled => self.action(Answers::Decided),
            Source::Timer(_) if values == [1] => return self.code.ops.push(Op::LoadNumber(1)),
            Source::Timer(Period::Fixed(period)) => {
                let id = self.vocabulary.id(format!("timer {period:?}"));
                self.vocabulary.lengths.insert(id, ("time", period.as_secs_f64()));
                Contact::Timer(id)
            }
            Source::Timer(Period::Key(..) | Period::Varying) => {
                let text = format!("timer {}{}", self.identity.call, self.identity.scopes);
                Contact::Timer(self.vocabulary.id(text))
            }
            Source::Signal(signal) => Contact::Signal(self.signal(signal), signal),
            Source::Compute(computation) => {
                let script = self.computation(computation);
                let deed = self.vocabulary.id(format!("test {script}"));
                Contact::Hidden { deed, values, operand: None, is_unknown: false }
            }
            source @ Source::Unknown(_) => Contact::Hidden {
                deed: self.deed(format!("{source:?}")),
                values,
                // Its next move may depend on what its child has just returned.
                operand: (*source == Source::Unknown(Choice::Move)).then_some(&Expr::Result),
                is_unknown: true,
            },
        };
        self.add(Op::Pause(contact));
    }

    pub(super) fn effect(&mut self, effect: &'a Effect) -> Contact<'a> {
        match effect {
            Effect::HaltAction => Contact::Halt(self.leaf()),
            Effect::Arm => Contact::Arm,
            Effect::Run(computation, operand) => {
                let text = format!("run {}", self.computation(computation));
                let deed = self.vocabulary.id(text);
                Contact::Hidden { deed, values: &[], operand: Some(operand), is_unknown: false }
            }
        }
    }

    pub(super) fn note_began(&mut self) {
        if self.machine.is_unknown(self.instance.id()) {
            self.code.ops.extend([Op::Mark(true), Op::LoadNumber(0)]);
        }
        self.note_ports();
    }

    fn computation(&mut self, computation: &Computation) -> String {
        let code = format!("{:?}", computation.code.op);
        let mut parts = code.split("KeyId(");
        let first = parts.next().unwrap_or_default().to_owned();
        let code = parts.fold(first, |code, part| {
            let key = part.split_once(')').and_then(|(index, rest)| {
                Some((self.machine.keys().get(index.parse::<usize>().ok()?)?, rest))
            });
            code + &key.map_or(part.into(), |(key, rest)| format!("{}{rest}", key.name()))
        });
        match computation.is_script {
            true => code + &self.identities.script(self.instance, computation.port),
            false => self.deed(code).to_string(),
        }
    }

    /// Only this shows what a node whose tick is no event does with its ports: GoalUpdater writes to
    /// one, and the user's node that is `like` another may do anything with them.
    fn note_ports(&mut self) {
        let (id, Some(call)) = (self.instance.id(), self.instance.call()) else { return };
        let mut mentions = self.identities.blackboards.uses.keys.mentions_at(id).iter();
        let writes = mentions.any(|it| it.naming.form == Form::Port && it.naming.access.may_set());
        let is_users = call.ty.as_ref().is_some_and(|ty| !ty.is_builtin)
            && call.behavior().is_some_and(|behavior| behavior != call.action);
        let is_event = |stmt: &Stmt| {
            let Stmt::Ask(input) = stmt else { return false };
            matches!(input.source, Source::Action | Source::Modelled | Source::Condition)
        };
        if (writes || is_users && !self.identity.ports.is_empty())
            && !self.machine.node(id).any(is_event)
        {
            let deed = self.deed("ports".into());
            let contact = Contact::Hidden { deed, values: &[], operand: None, is_unknown: false };
            self.add(Op::Pause(contact));
        }
    }

    /// A node of unknown behaviour may notice the first reset after a tick.
    pub(super) fn note_reset(&mut self) {
        self.add(Op::Mark(false));
        let (skip, deed) = (self.add(Op::IfResult(0, 0)), self.deed("reset".into()));
        self.add(Op::Pause(Contact::Hidden { deed, values: &[], operand: None, is_unknown: true }));
        self.land([skip]);
    }

    fn action(&mut self, answers: Answers<'a>) -> Contact<'a> {
        Contact::Call { leaf: self.leaf(), is_check: false, answers }
    }

    fn leaf(&mut self) -> Leaf {
        Leaf {
            name: self.identity.name.clone().map(|name| self.vocabulary.id(name)),
            memory: self.identity.has_memory.then_some(self.ordinal),
            ..self.leaf_of(self.identity.call.clone(), self.identity.scopes.clone())
        }
    }

    fn leaf_of(&mut self, call: String, scopes: String) -> Leaf {
        let [call, scopes] = [call, scopes].map(|text| self.vocabulary.id(text));
        Leaf { call, scopes, name: None, memory: None, truth: None }
    }

    /// What a condition's node tests, unless it may answer anew at every check.
    fn truth(&mut self) -> Option<Truth> {
        let (conditions, identity) = (&self.identities.conditions, &self.identity);
        let tests = conditions.leaf(self.instance.id()).filter(|_| !identity.has_memory)?;
        if let &[test] = tests
            && let Some(atom) = conditions.name(test)
        {
            return Some(self.vocabulary.truth(atom));
        }
        let lifetime = match identity.ports.iter().any(|port| port.entry.is_some()) {
            true => Some(Lifetime::UntilScript),
            false => self.identities.has_engine.then_some(Lifetime::UntilAction),
        };
        let name = self.instance.instance_name();
        let variable =
            self.vocabulary.id(format!("check {}{} {name:?}", identity.call, identity.scopes));
        self.vocabulary.lifetimes.extend(lifetime.map(|lifetime| (variable, lifetime)));
        Some(Truth { variable, count: 2, value: 1 })
    }

    /// Something that only the same node of the other tree can do too.
    fn deed(&mut self, what: String) -> Id {
        let (identity, ordinal) = (&self.identity, self.ordinal);
        let types = self.identities.key_types(self.instance);
        self.vocabulary.id(format!("{what} {ordinal} {}{}{types}", identity.call, identity.scopes))
    }

    fn signal(&mut self, signal: &'static str) -> Id {
        // The robot's pose is lost to all nodes alike that look it up in the same frames.
        if signal.starts_with("lost") {
            let frames = self.identity.ports.iter().filter(|port| port.name != "distance");
            let frames: String = frames.map(ToString::to_string).collect();
            return self.vocabulary.id(format!("signal {signal} {frames}"));
        }
        let id = self.deed(signal.into());
        if let Port::Literal(text) = Port::of(self.instance, "distance")
            && let Ok(distance) = text.parse()
        {
            self.vocabulary.lengths.insert(id, (signal, distance));
        }
        id
    }
}

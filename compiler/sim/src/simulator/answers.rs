//! Answers a machine's questions from a step, and notes the calls of the user's leaves.

use dstruct_model::{Label, Name};
use dstruct_tree::{InstanceId, Scalar};
use rustc_hash::FxHashMap;

use super::Fixed;
use super::resolved::ResolvedStep;
use crate::{Event, EventKind, Step};
use dstruct_machine::{Blackboard, Choice, Computation, Input, Interface, Source, Status, Values};

/// Room for the events of a small tree, which then need not grow.
const FIRST_EVENTS: usize = 16;

pub(super) struct Answers<'a> {
    fixed: &'a Fixed,
    blackboard: &'a mut Blackboard,
    step: &'a Step,
    resolved: &'a ResolvedStep<'a>,
    /// How many results of each of the step's longer lists are used.
    returned: FxHashMap<usize, usize>,
    /// How many of each name's assumed answers are used.
    assumed: FxHashMap<&'a Name, usize>,
    /// The labels that actions have returned although no arc above them has one.
    strays: Vec<Label>,
    events: Vec<Event>,
    /// As in [`Report::answers`](crate::Report::answers).
    answers: Vec<(InstanceId, u32)>,
}

impl<'a> Answers<'a> {
    pub(super) fn new(
        fixed: &'a Fixed,
        blackboard: &'a mut Blackboard,
        resolved: &'a ResolvedStep<'a>,
    ) -> Answers<'a> {
        Answers {
            fixed,
            blackboard,
            step: resolved.step,
            resolved,
            returned: FxHashMap::default(),
            assumed: FxHashMap::default(),
            strays: Vec::new(),
            events: Vec::with_capacity(FIRST_EVENTS),
            answers: Vec::new(),
        }
    }

    pub(super) fn into_records(self) -> (Vec<Event>, Vec<(InstanceId, u32)>) {
        (self.events, self.answers)
    }

    pub(super) fn has_outputs(&self) -> bool {
        !self.step.outputs.is_empty()
    }

    /// Writes what the step gives a node's output ports. An error is why the node throws.
    pub(super) fn write_outputs(&mut self, node: InstanceId) -> Result<(), String> {
        let step = self.step;
        let outputs = self.names(node).find_map(|name| step.outputs.get(name));
        let machine = &self.fixed.machine;
        for (port, value) in outputs.into_iter().flatten() {
            // As in the engine, nothing happens unless the port names a key.
            if let Some(key) = machine.interface(node).and_then(|it| it.port(port)?.binding.key()) {
                self.blackboard
                    .output(machine, node, key, value.clone())
                    .map_err(|throw| throw.describe(port))?;
            }
        }
        Ok(())
    }

    pub(super) fn label(&self, status: Status) -> Option<Label> {
        match status.0.checked_sub(self.first_stray()) {
            Some(index) => self.strays.get(index as usize).cloned(),
            None => self.fixed.machine.label(status),
        }
    }

    /// An error is why the node throws.
    pub(super) fn ask(
        &mut self,
        node: InstanceId,
        input: &Input,
        is_running: bool,
        last_result: u32,
    ) -> Result<u32, String> {
        let call = if is_running { EventKind::Tick } else { EventKind::Start };
        match &input.source {
            Source::Action => {
                let status = self.status(node, input);
                self.note(call, node, status.as_ref().ok().and_then(|&status| self.label(status)));
                Ok(status?.0)
            }
            Source::Modelled => {
                self.note(call, node, self.label(Status(last_result)));
                Ok(last_result)
            }
            Source::Condition => {
                let given = self.resolved.given(node);
                let holds = match self.next_result(given.results) {
                    None => given.is_true,
                    Some((_, Some(Status::SUCCESS))) => true,
                    Some((_, Some(Status::FAILURE))) => false,
                    Some(_) => return Err("is a condition, so it returns `s` or `f`".into()),
                };
                let holds = holds && input.values.contains(&1);
                self.note(EventKind::Check, node, Some(holds.into()));
                Ok(holds.into())
            }
            Source::RunsAgain => {
                let runs = self.names(node).any(|name| self.step.again.contains(name));
                Ok(self.record(node, runs.into()))
            }
            Source::Atom { name, is_event } => {
                let holds = self.step.truths.contains(name);
                if *is_event {
                    let (name, result) = (name.clone(), Some(holds.into()));
                    let inputs = Box::default();
                    self.events.push(Event { kind: EventKind::Check, name, node, result, inputs });
                }
                Ok(holds.into())
            }
            Source::Timer(_) => {
                let is_named = self.names(node).any(|name| self.step.elapsed.contains(name));
                Ok((is_named || input.values[..] == [1]).into())
            }
            Source::Signal(signal) => Ok(self.record(node, self.has_signal(node, signal).into())),
            Source::Compute(computation) => {
                // An assumed answer still leaves a script to make its assignments.
                let answer = self.blackboard.answer(&self.fixed.machine, node, &computation.code);
                let answer = answer.map(|answer| self.record(node, answer));
                let described = || answer.map_err(|throw| throw.describe(computation.port));
                self.next_assumed(node, input).unwrap_or_else(described)
            }
            Source::Unknown(Choice::Status) => {
                self.next_assumed(node, input).unwrap_or_else(|| Ok(self.status(node, input)?.0))
            }
            Source::Unknown(_) => self.next_assumed(node, input).unwrap_or(Ok(0)),
        }
    }

    pub(super) fn halt_action(&mut self, node: InstanceId) {
        self.note(EventKind::Halt, node, None);
    }

    /// An error is why the node throws.
    pub(super) fn run(
        &mut self,
        node: InstanceId,
        computation: &Computation,
        operand: u32,
    ) -> Result<(), String> {
        let result = self.blackboard.run(&self.fixed.machine, node, &computation.code, operand);
        result.map(drop).map_err(|throw| throw.describe(computation.port))
    }

    fn names(&self, node: InstanceId) -> std::slice::Iter<'a, Name> {
        self.fixed.names.all(node).iter()
    }

    fn note(&mut self, kind: EventKind, node: InstanceId, result: Option<Label>) {
        let name = self.fixed.names.title(node).clone();
        let inputs = if self.fixed.records_inputs { self.inputs(node) } else { Box::default() };
        self.events.push(Event { kind, name, node, result, inputs });
    }

    /// A key that the node may write is left out, since its outputs have been written already.
    fn inputs(&self, node: InstanceId) -> Box<[(Name, Option<Scalar>)]> {
        let ports = || self.fixed.machine.interface(node).into_iter().flat_map(Interface::keys);
        let is_input = |key| !ports().any(|(port, other)| other == key && port.access.may_set());
        let inputs = ports().filter(|&(_, key)| is_input(key));
        inputs.map(|(port, key)| (port.name.clone(), self.blackboard.value(key).cloned())).collect()
    }

    fn record(&mut self, node: InstanceId, answer: u32) -> u32 {
        self.answers.push((node, answer));
        answer
    }

    fn first_stray(&self) -> u32 {
        Values::LARGE.max(Status::FIRST_LABEL.0 + self.fixed.machine.labels().len() as u32)
    }

    /// The next result in one of the step's lists, whose last repeats.
    fn next_result(&mut self, list: Option<usize>) -> Option<(Option<&'a Label>, Option<Status>)> {
        let results = self.resolved.results(list?);
        if results.len() <= 1 {
            return results.first().copied();
        }
        let used = self.returned.entry(list?).or_default();
        *used += 1;
        results.get(*used - 1).or(results.last()).copied()
    }

    fn next_assumed(&mut self, node: InstanceId, input: &Input) -> Option<Result<u32, String>> {
        let step = self.step;
        let (name, answers) = self.names(node).find_map(|name| step.assume.get_key_value(name))?;
        let used = self.assumed.entry(name).or_default();
        let answer = *answers.get(*used)?;
        *used += 1;
        let refusal = || format!("cannot take the assumed answer {answer}");
        Some(input.values.binary_search(&answer).map(|_| answer).map_err(|_| refusal()))
    }

    fn status(&mut self, node: InstanceId, input: &Input) -> Result<Status, String> {
        let allows = |status: &Status| input.values.binary_search(&status.0).is_ok();
        let label = match self.next_result(self.resolved.given(node).results) {
            Some((_, Some(status))) if allows(&status) => return Ok(status),
            None if allows(&Status::RUNNING) => return Ok(Status::RUNNING),
            None => return Ok(Status::SUCCESS),
            Some((None, _)) => return Err("is instant, so it cannot be running".into()),
            Some((Some(label), _)) => label,
        };
        if !self.fixed.machine.takes_any_label(node) {
            return Err(format!(
                "returned `{label}`, but the node above it takes only `s` and `f`"
            ));
        }
        self.strays.push(label.clone());
        Ok(Status(self.first_stray() + self.strays.len() as u32 - 1))
    }

    /// Whether the step gives this signal, as `NAME.SIGNAL`. A bare `NAME` stands for each signal
    /// that the node waits for, but not for one that makes it fail.
    fn has_signal(&self, node: InstanceId, signal: &str) -> bool {
        let is_implied = !signal.starts_with("lost");
        self.step.elapsed.iter().any(|given| {
            let qualified = given.strip_suffix(signal).and_then(|rest| rest.strip_suffix('.'));
            self.names(node)
                .any(|name| (is_implied && name == given) || Some(name.as_str()) == qualified)
        })
    }
}

//! Gives a set of paths every answer that a question can have.

use dstruct_tree::InstanceId;

use super::interpret::Activation;
use super::path::{Link, Path, Paths};
use super::{Conditions, Explorer, Fact, Interaction, InteractionKind, Spent, Test, Trust};
use crate::keys::{Evaluation, Possibility};
use dstruct_machine::{Choice, Effect, Input, Source, Status};
use dstruct_sim::EventKind;

/// The paths on which something is false, and those on which it is true.
type Split = [Vec<Path>; 2];

impl<'a> Explorer<'a> {
    pub(super) fn ask(
        &mut self,
        frame: &mut Activation<'a>,
        input: &'a Input,
        mut paths: Vec<Path>,
    ) -> Paths {
        let id = frame.id;
        let mut out = Vec::new();
        match &input.source {
            Source::Condition
                if input.values.len() > 1
                    && let Some(tests) = self.conditions.leaf(id) =>
            {
                for test in Vec::from(tests) {
                    let [no, yes] = self.test(test, &paths)?;
                    out.extend(yes.into_iter().map(|path| self.answer(id, input, 1, path)));
                    paths = no;
                }
                out.extend(paths.into_iter().map(|path| self.answer(id, input, 0, path)));
                self.make_stale(&mut out, id, Some(Conditions::AFTER_CHECK));
            }
            Source::Action | Source::Unknown(Choice::Status)
                if let Some(results) = self.conditions.results(id) =>
            {
                let results = Vec::from(results);
                paths.iter_mut().for_each(|path| self.see(path, id, Fact::LastLeaf));
                for (test, status) in results {
                    let [_, yes] = self.test(test, &paths)?;
                    out.extend(yes.into_iter().map(|path| self.answer(id, input, status, path)));
                }
            }
            // The first move is to return.
            Source::Unknown(Choice::Move) if self.conditions.is_opaque(id) => {
                out.extend(paths.into_iter().map(|path| self.answer(id, input, 0, path)));
            }
            Source::Atom { name, is_event } => {
                let split = self.test(self.conditions.atom(name), &paths)?;
                for (paths, result) in split.into_iter().zip(0..) {
                    for mut path in paths {
                        if *is_event {
                            let kind = || InteractionKind::Atom(name.clone());
                            self.interact(&mut path, id, kind, result);
                        }
                        out.push(Path { result, ..path });
                    }
                }
                // The paths are merged once the whole operator has been evaluated.
                return Ok(out);
            }
            Source::Modelled => {
                out.extend(paths.into_iter().map(|path| self.answer(id, input, path.result, path)));
            }
            Source::Compute(computation) => {
                self.make_stale(&mut paths, id, Some(computation.port));
                for path in paths {
                    let evaluation = Evaluation::Ask(computation, &input.values);
                    for (path, answer, is_free) in self.use_keys(frame, evaluation, path) {
                        out.push(if is_free {
                            self.answer(id, input, answer, path)
                        } else {
                            let link =
                                self.link(path.link, Link::Answer { input, answer, is_free });
                            Path { result: answer, link, ..path }
                        });
                    }
                }
            }
            Source::Action
            | Source::RunsAgain
            | Source::Condition
            | Source::Timer(_)
            | Source::Signal(_)
            | Source::Unknown(_) => {
                for path in paths {
                    out.extend(
                        input.values.iter().map(|&value| self.answer(id, input, value, path)),
                    );
                }
            }
        }
        self.merged(out)
    }

    pub(super) fn perform(
        &mut self,
        frame: &mut Activation<'a>,
        effect: &'a Effect,
        mut paths: Vec<Path>,
    ) -> Vec<Path> {
        if *effect == Effect::HaltAction {
            paths.iter_mut().for_each(|it| {
                self.interact(it, frame.id, || InteractionKind::Leaf(EventKind::Halt), 0)
            });
        }
        let Effect::Run(computation, operand) = effect else { return paths };
        self.make_stale(&mut paths, frame.id, Some(computation.port));
        let mut out = Vec::with_capacity(paths.len());
        for path in paths {
            let evaluation = Evaluation::Run(computation, self.value(frame, operand, &path));
            out.extend(self.use_keys(frame, evaluation, path).into_iter().map(|(path, ..)| path));
        }
        out
    }

    /// The paths that go on after an expression, each with its answer and whether that is free.
    fn use_keys(
        &mut self,
        frame: &mut Activation<'a>,
        evaluation: Evaluation<'_>,
        path: Path,
    ) -> Vec<(Path, u32, bool)> {
        let mut onward = Vec::new();
        for Possibility { answer, store, is_free } in self.stores.evaluate(evaluation, path.store) {
            let mut path = Path { store, ..path };
            if is_free {
                path.trust = path.trust.max(Trust::Free);
                path.link = self.link(path.link, Link::Guess);
            }
            match answer {
                Some(answer) => onward.push((path, answer, is_free)),
                None if is_free => {
                    frame.throw(Path { link: self.link(path.link, Link::UnsureThrow), ..path })
                }
                None => frame.throw(path),
            }
        }
        onward
    }

    /// Lets a node's own code write to its output ports: as it begins, or once it has returned.
    pub(super) fn write_outputs(
        &mut self,
        id: InstanceId,
        has_returned: bool,
        paths: Vec<Path>,
    ) -> Vec<Path> {
        if !self.stores.is_used_in(self.machine.instance_tree().get(id)) {
            return paths;
        }
        let mut out = Vec::with_capacity(paths.len());
        for path in paths {
            let returned = has_returned.then_some(Status(path.result));
            let stores = self.stores.after_outputs(id, returned, path.store);
            out.extend(stores.into_iter().map(|store| Path { store, ..path }));
        }
        self.give_outputs(id, out)
    }

    fn answer(&mut self, id: InstanceId, input: &'a Input, answer: u32, mut path: Path) -> Path {
        let call = if self.is_running(id, path.own) { EventKind::Tick } else { EventKind::Start };
        let kind = || match input.source {
            Source::Action | Source::Modelled => InteractionKind::Leaf(call),
            Source::Condition => InteractionKind::Leaf(EventKind::Check),
            _ => InteractionKind::Input(input.source.clone()),
        };
        self.interact(&mut path, id, kind, answer);
        let trust = match input.source {
            Source::Compute(_) => Trust::Free,
            Source::Unknown(_) => Trust::Open,
            _ => Trust::Exact,
        };
        let is_free = trust > Trust::Exact;
        let is_quiet = answer == 0
            && matches!(input.source, Source::Timer(_) | Source::Signal(_) | Source::RunsAgain);
        Path {
            result: answer,
            trust: path.trust.max(trust),
            cost: path.cost.saturating_add((!is_quiet).into()),
            link: self.link(path.link, Link::Answer { input, answer, is_free }),
            ..path
        }
    }

    fn interact(
        &mut self,
        path: &mut Path,
        node: InstanceId,
        kind: impl FnOnce() -> InteractionKind,
        answer: u32,
    ) {
        let interaction =
            self.observations.interaction(|| Interaction { node, kind: kind(), answer });
        path.observation = self.observations.then(path.observation, interaction);
    }

    fn test(
        &mut self,
        Test { variable, value: wanted }: Test,
        paths: &[Path],
    ) -> Result<Split, Spent> {
        let mut split = Split::default();
        for value in 0..self.conditions.value_count(variable) {
            self.spend(paths.len(), split[0].len())?;
            let read = self.read(variable, value);
            for path in paths {
                if let Some(guard) = self.guards.then(path.guard, read) {
                    let link = self.link(path.link, Link::Read { variable, value });
                    split[usize::from(value == wanted)].push(Path { guard, link, ..*path });
                }
            }
        }
        Ok(split)
    }

    pub(super) fn read(&mut self, variable: u32, value: u32) -> u32 {
        self.guards.read(variable, value, self.conditions.value_count(variable))
    }
}

//! Calls of procedures on sets of paths, and what the explorer observes of them.

use std::rc::Rc;

use dstruct_model::deep;
use dstruct_tree::InstanceId;
use dstruct_tree::blackboard::Clause;

use super::interpret::Activation;
use super::path::{Link, Path, Paths, merge};
use super::{Explorer, Fact, Spent, State, Trust};
use dstruct_machine::{Note, Procedure, Status};

impl<'a> Explorer<'a> {
    /// All the ways in which a node's procedure can end. The node's own next states are the real
    /// ones, and those of its children are representatives.
    pub(super) fn evaluate(&mut self, id: InstanceId, procedure: Procedure, state: State) -> Paths {
        let frame = &mut Activation::new(id, self.machine.node(id));
        let is_step =
            matches!(procedure, Procedure::Step | Procedure::StepWithHalt | Procedure::HaltTree);
        let start = Path { own: state.own, store: state.store, ..Path::default() };
        let start = if is_step { self.begin_step(start)? } else { vec![start] };
        let mut paths = self.procedure(frame, procedure, start)?;
        for path in paths.iter_mut().filter(|path| path.own == 0) {
            path.store = self.stores.rest(id, path.store);
        }
        for path in std::mem::take(&mut frame.stopped) {
            let running = self.running_atoms(id, path.own);
            paths.push(Path {
                own: 0,
                store: self.stores.only_watched(path.store).unwrap_or(0),
                observation: self.observations.then(path.observation, running),
                ..path
            });
        }
        if is_step {
            paths = self.end_step(paths)?;
        } else if procedure == Procedure::Tick {
            paths.iter_mut().for_each(|path| path.store = self.stores.end_tick(id, path.store));
        }
        let conditions = &self.conditions;
        for path in paths.iter_mut().filter(|path| path.guard != 0) {
            path.guard = if is_step {
                let watched = self.guards.retain(path.guard, |it| conditions.is_watched(it));
                self.guards.at_start(watched)
            } else {
                self.guards.retain(path.guard, |it| conditions.scope(it) != Some(id))
            };
        }
        self.merged(paths)
    }

    /// Calls a procedure of the child at `position`, and adds a path for each outcome to `out`.
    pub(super) fn call(
        &mut self,
        frame: &mut Activation<'a>,
        position: u32,
        procedure: Procedure,
        path: Path,
        out: &mut Vec<Path>,
    ) -> Result<(), Spent> {
        let (child, place) = (frame.node.children[position as usize], frame.place(position));
        let own = self.cells.get(path.own, place);
        let uses_store = self.stores.is_used_in(self.machine.instance_tree().get(child));
        let store = if uses_store { path.store } else { 0 };
        let outcomes = self.outcomes(child, procedure, State { own, store })?;
        self.spend(outcomes.len(), out.len())?;
        let mut last = (own, path.own);
        for outcome in outcomes.iter() {
            let Some(guard) = self.guards.then(path.guard, outcome.guard) else { continue };
            if last.0 != outcome.own {
                last = (outcome.own, self.cells.set(path.own, place, outcome.own));
            }
            let next = Path {
                own: last.1,
                store: if uses_store { outcome.store } else { path.store },
                result: if procedure.returns() { outcome.result } else { path.result },
                observation: self.observations.then(path.observation, outcome.observation),
                stop: outcome.stop,
                trust: path.trust.max(outcome.trust),
                guard,
                cost: path.cost.saturating_add(outcome.cost),
                link: self.link(path.link, Link::Child(child, procedure, store, outcome.bare())),
            };
            match outcome.stop {
                Some(_) => frame.stopped.push(Path { result: outcome.result, ..next }),
                None => out.push(next),
            }
        }
        Ok(())
    }

    /// As [`Explorer::evaluate`], but memoized, and with a representative for the node itself.
    fn outcomes(
        &mut self,
        id: InstanceId,
        procedure: Procedure,
        state: State,
    ) -> Result<Rc<[Path]>, Spent> {
        if let Some(known) = self.outcomes.get(&(id, procedure, state)) {
            return Ok(Rc::clone(known));
        }
        let links = self.links.take();
        let paths = deep(|| self.evaluate(id, procedure, state))?;
        let stored = self.store(id, procedure, state, paths);
        self.links = links;
        stored
    }

    pub(super) fn store(
        &mut self,
        id: InstanceId,
        procedure: Procedure,
        state: State,
        mut paths: Vec<Path>,
    ) -> Result<Rc<[Path]>, Spent> {
        paths.iter_mut().for_each(|path| path.own = self.representative(id, path.own));
        let paths: Rc<[Path]> = self.merged(paths)?.into();
        self.stored_paths += paths.len();
        self.outcomes.insert((id, procedure, state), Rc::clone(&paths));
        Ok(paths)
    }

    pub(super) fn representative(&self, id: InstanceId, own: u32) -> u32 {
        self.representatives.get(&(id, own)).copied().unwrap_or(own)
    }

    pub(super) fn merged(&mut self, mut paths: Vec<Path>) -> Paths {
        if paths.len() < 2 {
            return Ok(paths);
        }
        if self.unites {
            let unseen = |path: &Path| Path { observation: 0, ..path.bare() };
            paths.sort_unstable_by_key(unseen);
            paths.dedup_by(|path, kept| {
                let is_alike = unseen(path) == unseen(kept);
                kept.observation = self
                    .observations
                    .then(kept.observation, if is_alike { path.observation } else { 0 });
                is_alike
            });
        }
        let work = merge(&mut paths, &mut self.guards, self.links.is_none());
        self.spend(work, paths.len()).map(|()| paths)
    }

    pub(super) fn link(&mut self, before: u32, link: Link<'a>) -> u32 {
        let Some(links) = &mut self.links else { return 0 };
        links.push((before, link));
        links.len() as u32
    }

    pub(super) fn is_running(&self, id: InstanceId, own: u32) -> bool {
        self.machine.node(id).running.is_some_and(|var| self.cells.get(own, var.0) == 1)
    }

    /// The observation of the `running` atoms that are true in a node's state.
    pub(super) fn running_atoms(&mut self, id: InstanceId, own: u32) -> u32 {
        if let Some(&known) = self.running.get(&(id, own)) {
            return known;
        }
        let node = self.machine.node(id);
        let mut observation =
            if self.is_running(id, own) { self.observations.of(id, Fact::Running) } else { 0 };
        for (place, state) in self.cells.entries(own).to_vec() {
            if let Some(position) = (place as usize).checked_sub(node.variables.len()) {
                let below = deep(|| self.running_atoms(node.children[position], state));
                observation = self.observations.then(observation, below);
            }
        }
        self.running.insert((id, own), observation);
        observation
    }

    pub(super) fn see(&mut self, path: &mut Path, id: InstanceId, fact: Fact) {
        path.observation = self.observations.then(path.observation, self.observations.of(id, fact));
    }

    /// See [`Conditions::stale`](super::Conditions::stale).
    pub(super) fn make_stale(&mut self, paths: &mut [Path], id: InstanceId, port: Option<&str>) {
        let stale = self.conditions.stale(id, port);
        if !stale.is_empty() {
            let stale = self.guards.stale(stale);
            for path in paths {
                path.guard = self.guards.then(path.guard, stale).expect("it needs nothing");
                path.link = self.link(path.link, Link::Stale(stale));
            }
        }
    }

    pub(super) fn note(
        &mut self,
        frame: &mut Activation<'a>,
        note: Note,
        mut paths: Vec<Path>,
    ) -> Vec<Path> {
        let id = frame.id;
        match note {
            Note::Began => return self.begin(frame, paths),
            Note::Returned => {
                paths = self.write_outputs(id, true, paths);
                paths.iter_mut().for_each(|it| self.see(it, id, Fact::Returned(Status(it.result))));
            }
            Note::Halted => paths.iter_mut().for_each(|it| self.see(it, id, Fact::Halted)),
            Note::Yielded => paths.iter_mut().for_each(|it| self.see(it, id, Fact::Yielded)),
            Note::TestsGuard => paths.iter_mut().for_each(|it| self.see(it, id, Fact::LastLeaf)),
            Note::EndedGoal => {
                paths.iter_mut().for_each(|it| it.link = self.link(it.link, Link::HaltTree));
            }
            Note::Answered | Note::Reset => {}
        }
        paths
    }

    fn begin(&mut self, frame: &mut Activation<'a>, mut paths: Vec<Path>) -> Vec<Path> {
        let (id, is_leaf) = (frame.id, frame.node.children.is_empty());
        for path in &mut paths {
            self.see(path, id, Fact::Ticked);
            if !self.is_running(id, path.own) {
                self.see(path, id, Fact::Started);
            }
            if is_leaf {
                self.see(path, id, Fact::LastLeaf);
            }
        }
        self.make_stale(&mut paths, id, None);
        if self.stores.may_refuse_output(id) {
            for path in &paths {
                let link = self.link(path.link, Link::UnsureThrow);
                frame.throw(Path { link, trust: path.trust.max(Trust::Free), ..*path });
            }
        }
        // An action's model may compare what the action has just written.
        let mut uses = self.machine.key_uses().at(id).iter();
        if is_leaf && uses.all(|it| it.port != Clause::Model.port()) {
            paths
        } else {
            self.write_outputs(id, false, paths)
        }
    }
}

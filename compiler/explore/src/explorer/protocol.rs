//! The protocol of `form.rs`, on sets of paths.

use std::rc::Rc;

use dstruct_model::deep;
use dstruct_tree::InstanceId;

use super::interpret::Frame;
use super::path::{Link, Op, Path, Paths, merge};
use super::{Explorer, Fact, Spent, State};
use dstruct_machine::Status;

impl<'a> Explorer<'a> {
    /// All that a node can do. Its own next states are as they really are, and those of its
    /// children are representatives.
    pub(super) fn evaluate(&mut self, id: InstanceId, op: Op, state: State) -> Paths {
        let frame = &mut Frame::new(id, self.machine.node(id));
        let start = vec![Path { own: state.own, board: state.board, ..Path::default() }];
        let mut paths = match op {
            Op::Tick => self.tick(frame, start)?,
            Op::Reset => self.reset(frame, start)?,
            Op::Between => self.between(frame, start)?,
            Op::Sweep => self.sweep(frame, start)?,
            Op::Step => self.step(frame, start)?,
            Op::HaltTree => self.halt_tree(frame, start)?,
        };
        for path in std::mem::take(&mut frame.stopped) {
            let running = self.running_atoms(id, path.own);
            paths.push(Path {
                own: 0,
                observation: self.observations.then(path.observation, running),
                ..path
            });
        }
        let conditions = &self.conditions;
        for path in paths.iter_mut().filter(|path| path.guard != 0) {
            path.guard = if matches!(op, Op::Step | Op::HaltTree) {
                let watched = self.guards.retain(path.guard, |it| conditions.is_watched(it));
                self.guards.at_start(watched)
            } else {
                self.guards.retain(path.guard, |it| conditions.scope(it) != Some(id))
            };
        }
        self.merged(paths)
    }

    /// Makes the child at `position` do `op`, and adds what comes of it to `out`.
    pub(super) fn call(
        &mut self,
        frame: &mut Frame<'a>,
        position: u32,
        op: Op,
        path: Path,
        out: &mut Vec<Path>,
    ) -> Result<(), Spent> {
        let (child, place) = (frame.node.children[position as usize], frame.place(position));
        let own = self.cells.get(path.own, place);
        let uses_board = self.tracked.is_used_in(self.machine.instance_tree().get(child));
        let board = if uses_board { path.board } else { 0 };
        let outcomes = self.outcomes(child, op, State { own, board })?;
        self.spend(outcomes.len(), out.len())?;
        let mut last = (own, path.own);
        for outcome in outcomes.iter() {
            let Some(guard) = self.guards.then(path.guard, outcome.guard) else { continue };
            if last.0 != outcome.own {
                last = (outcome.own, self.cells.set(path.own, place, outcome.own));
            }
            let next = Path {
                own: last.1,
                board: if uses_board { outcome.board } else { path.board },
                result: if op == Op::Tick { outcome.result } else { path.result },
                observation: self.observations.then(path.observation, outcome.observation),
                stop: outcome.stop,
                trust: path.trust.max(outcome.trust),
                guard,
                cost: path.cost.saturating_add(outcome.cost),
                link: self.link(path.link, Link::Child(child, op, board, outcome.bare())),
            };
            match outcome.stop {
                Some(_) => frame.stopped.push(Path { board: 0, result: outcome.result, ..next }),
                None => out.push(next),
            }
        }
        Ok(())
    }

    /// As [`Explorer::evaluate`], with representatives throughout, and worked out once.
    fn outcomes(&mut self, id: InstanceId, op: Op, state: State) -> Result<Rc<[Path]>, Spent> {
        if let Some(known) = self.outcomes.get(&(id, op, state)) {
            return Ok(Rc::clone(known));
        }
        let links = self.links.take();
        let paths = deep(|| self.evaluate(id, op, state))?;
        let stored = self.store(id, op, state, paths);
        self.links = links;
        stored
    }

    pub(super) fn store(
        &mut self,
        id: InstanceId,
        op: Op,
        state: State,
        mut paths: Vec<Path>,
    ) -> Result<Rc<[Path]>, Spent> {
        paths.iter_mut().for_each(|path| path.own = self.representative(id, path.own));
        let paths: Rc<[Path]> = self.merged(paths)?.into();
        self.stored_paths += paths.len();
        self.outcomes.insert((id, op, state), Rc::clone(&paths));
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

    /// The sight of the running atoms that hold in a node's state.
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

    fn step(&mut self, frame: &mut Frame<'a>, paths: Vec<Path>) -> Paths {
        let paths = self.between(frame, paths)?;
        let (mut ended, mut out): (Vec<_>, Vec<_>) =
            self.tick(frame, paths)?.into_iter().partition(|it| it.result != Status::RUNNING.0);
        ended.sort_unstable_by_key(|path| path.result);
        for alike in ended.chunk_by(|left, right| left.result == right.result) {
            let (result, mut paths) = (alike[0].result, alike.to_vec());
            if Status(result).is_finished() {
                paths = self.reset(frame, paths)?;
            }
            if self.halts_after_goal {
                paths.iter_mut().for_each(|path| path.link = self.link(path.link, Link::HaltTree));
                paths = self.halt_tree(frame, paths)?;
            }
            out.extend(paths.into_iter().map(|path| Path { result, ..path }));
        }
        Ok(out)
    }

    fn halt_tree(&mut self, frame: &mut Frame<'a>, paths: Vec<Path>) -> Paths {
        let paths = self.between(frame, paths)?;
        let paths = self.halt(frame, paths)?;
        self.sweep(frame, paths)
    }

    fn tick(&mut self, frame: &mut Frame<'a>, paths: Vec<Path>) -> Paths {
        let (id, node) = (frame.id, frame.node);
        let (mut paths, mut answered) = self.run(frame, &node.gate, paths)?;
        for path in &mut paths {
            self.see(path, id, Fact::Ticked);
            if !self.is_running(id, path.own) {
                self.see(path, id, Fact::Started);
            }
            if node.children.is_empty() {
                self.see(path, id, Fact::LastLeaf);
            }
        }
        self.make_stale(&mut paths, id, None);
        if !node.children.is_empty() {
            paths = self.write_outputs(id, false, paths);
        }
        let returned = self.run(frame, &node.tick, paths)?.1;
        for mut path in self.write_outputs(id, true, returned) {
            let returned = Fact::Returned(Status(path.result));
            self.see(&mut path, id, returned);
            answered.push(path);
        }
        let mut paths = self.block(frame, &node.after, answered)?;
        self.forget_locals(frame, &mut paths);
        for path in paths.iter_mut().filter(|path| path.result != Status::SKIPPED.0) {
            self.set_running(frame, path, path.result == Status::RUNNING.0);
        }
        Ok(paths)
    }

    pub(super) fn halt(&mut self, frame: &mut Frame<'a>, mut paths: Vec<Path>) -> Paths {
        for path in &mut paths {
            if self.is_running(frame.id, path.own) {
                self.see(path, frame.id, Fact::Halted);
            }
        }
        let mut paths = self.run(frame, &frame.node.halt, paths)?.0;
        paths.iter_mut().for_each(|path| self.set_running(frame, path, false));
        Ok(self.run(frame, &frame.node.clear, paths)?.0)
    }

    fn reset(&mut self, frame: &mut Frame<'a>, paths: Vec<Path>) -> Paths {
        let (running, idle) = paths.into_iter().partition(|it| self.is_running(frame.id, it.own));
        let mut paths = self.halt(frame, running)?;
        paths.extend(self.run(frame, &frame.node.clear, idle)?.0);
        Ok(paths)
    }

    fn between(&mut self, frame: &mut Frame<'a>, paths: Vec<Path>) -> Paths {
        let mut paths = self.run(frame, &frame.node.between, paths)?.0;
        for (&child, position) in frame.node.children.iter().zip(0..) {
            if self.has_timers(child) {
                paths = self.call_on_all(frame, position, Op::Between, paths)?;
            }
        }
        Ok(paths)
    }

    fn sweep(&mut self, frame: &mut Frame<'a>, paths: Vec<Path>) -> Paths {
        let paths = self.halt(frame, paths)?;
        let mut positions = 0..frame.node.children.len() as u32;
        positions.try_fold(paths, |paths, at| self.call_on_all(frame, at, Op::Sweep, paths))
    }

    fn call_on_all(
        &mut self,
        frame: &mut Frame<'a>,
        position: u32,
        op: Op,
        paths: Vec<Path>,
    ) -> Paths {
        let mut out = Vec::new();
        paths.into_iter().try_for_each(|path| self.call(frame, position, op, path, &mut out))?;
        self.merged(out)
    }

    /// Whether it or a node below it does something between ticks.
    pub(super) fn has_timers(&self, id: InstanceId) -> bool {
        let timed = self.machine.timed();
        let first = timed.get(timed.partition_point(|&node| node < id));
        first.is_some_and(|node| {
            self.machine.instance_tree().get(id).extent().contains(&node.index())
        })
    }

    fn set_running(&mut self, frame: &Frame<'a>, path: &mut Path, is_running: bool) {
        if let Some(var) = frame.node.running {
            path.own = self.cells.set(path.own, var.0, is_running.into());
        }
    }
}

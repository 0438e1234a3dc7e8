//! Runs a block on a set of paths.

use std::collections::BTreeMap;
use std::mem::{replace, take};

use dstruct_model::deep;
use dstruct_tree::InstanceId;
use rustc_hash::FxHashSet;

use super::counters::{is_plain_count, is_raise};
use super::path::{Path, Paths, Stop};
use super::{Explorer, Trust};
use dstruct_machine::{Block, Callee, Cond, Expr, Node, Procedure, Stmt, Var};

/// A counter is cut off at [`Watch::max_count`](super::Watch::max_count) only if its bound is more
/// than this many times as high.
const MIN_SAVING: u32 = 4;

/// A running procedure of one node, with the paths that have left their block early.
pub(super) struct Activation<'a> {
    pub id: InstanceId,
    pub node: &'a Node,
    pub stopped: Vec<Path>,
    /// Whether the code that runs is one of the node's own blocks, and not the protocol.
    is_in_block: bool,
    index: u32,
    returned: Vec<Path>,
    exits: Exits,
}

/// The paths that have left the body of the innermost loop.
#[derive(Default)]
struct Exits {
    broken: Vec<Path>,
    continued: Vec<Path>,
    /// Those that go on with a later child, by the position of that child.
    waiting: BTreeMap<u32, Vec<Path>>,
}

impl<'a> Activation<'a> {
    pub(super) fn new(id: InstanceId, node: &'a Node) -> Activation<'a> {
        let (stopped, returned, exits) = Default::default();
        Activation { id, node, stopped, is_in_block: false, index: 0, returned, exits }
    }

    /// The place in the node's state that holds the state of the child at `position`.
    pub(super) fn place(&self, position: u32) -> u32 {
        self.node.variables.len() as u32 + position
    }

    /// How many paths have left the innermost loop.
    fn left(&self) -> usize {
        self.returned.len() + self.stopped.len() + self.exits.broken.len()
    }

    pub(super) fn throw(&mut self, path: Path) {
        self.stopped.push(path.stopped(Stop::Threw, self.id));
    }
}

impl<'a> Explorer<'a> {
    /// Runs one of the node's own procedures.
    pub(super) fn procedure(
        &mut self,
        frame: &mut Activation<'a>,
        procedure: Procedure,
        mut paths: Vec<Path>,
    ) -> Paths {
        let code = self.machine.code(frame.id, procedure);
        let was_in_block = replace(&mut frame.is_in_block, procedure.is_block());
        if procedure.returns() {
            paths = self.run_for_result(frame, code, paths)?;
        } else {
            // Each path must get its result back, so only those with equal results run together.
            let mut pending = take(&mut paths);
            while let Some(&Path { result, .. }) = pending.first() {
                let alike = take_if(&mut pending, |path| path.result == result);
                let mut ended = self.block(frame, code, alike)?;
                ended.iter_mut().for_each(|path| path.result = result);
                append(&mut paths, ended);
            }
        }
        frame.is_in_block = was_in_block;
        let variables = &frame.node.variables;
        if procedure.is_block() && variables.iter().any(|variable| variable.is_local) {
            let is_kept = |place| variables.get(place as usize).is_none_or(|it| !it.is_local);
            paths.iter_mut().for_each(|path| path.own = self.cells.retain(path.own, is_kept));
        }
        Ok(paths)
    }

    /// Each path gets what `code` returns as its result, or 0 if it comes to the end.
    fn run_for_result(
        &mut self,
        frame: &mut Activation<'a>,
        code: &'a Block,
        mut paths: Vec<Path>,
    ) -> Paths {
        paths.iter_mut().for_each(|path| path.result = 0);
        let outer = take(&mut frame.returned);
        let mut paths = self.block(frame, code, paths)?;
        paths.iter_mut().for_each(|path| path.result = 0);
        append(&mut paths, replace(&mut frame.returned, outer));
        Ok(paths)
    }

    fn block(
        &mut self,
        frame: &mut Activation<'a>,
        block: &'a Block,
        mut paths: Vec<Path>,
    ) -> Paths {
        for stmt in block {
            if paths.is_empty() {
                break;
            }
            // The protocol adds a fixed amount of work to a call, which has been paid for.
            if frame.is_in_block {
                self.spend(paths.len(), paths.len())?;
            }
            paths = self.stmt(frame, stmt, paths)?;
        }
        Ok(paths)
    }

    fn stmt(&mut self, frame: &mut Activation<'a>, stmt: &'a Stmt, mut paths: Vec<Path>) -> Paths {
        match stmt {
            Stmt::Set(var, value) => self.set(frame, *var, value, &mut paths),
            Stmt::SetElement(first, value) => {
                self.set(frame, Var(first.0 + frame.index), value, &mut paths)
            }
            Stmt::If(cond, then, otherwise) => {
                let chosen = take_if(&mut paths, |path| self.holds(frame, cond, path));
                let chosen = self.block(frame, then, chosen)?;
                paths = self.block(frame, otherwise, paths)?;
                append(&mut paths, chosen);
            }
            Stmt::Each { from, body } => return self.each(frame, from, body, paths),
            Stmt::Loop { rounds, body } => return self.repeat(frame, *rounds, body, paths),
            Stmt::Break => frame.exits.broken.append(&mut paths),
            Stmt::Continue => frame.exits.continued.append(&mut paths),
            Stmt::Follow(arcs) => paths.retain(|path| {
                let arc = arcs[frame.index as usize].iter().find(|arc| arc.0.0 == path.result);
                arc.map(|arc| frame.exits.waiting.entry(arc.1).or_default().push(*path)).is_none()
            }),
            Stmt::Call(Callee::Own(procedure)) => return self.procedure(frame, *procedure, paths),
            Stmt::Call(Callee::Child(child, procedure)) => {
                return self.on_child(frame, child, *procedure, paths);
            }
            Stmt::Call(Callee::Routine(id)) => {
                let code = &self.machine.routine(*id).code;
                let paths = deep(|| self.run_for_result(frame, code, paths))?;
                return self.merged(paths);
            }
            Stmt::Note(note) => return Ok(self.note(frame, *note, paths)),
            Stmt::Ask(input) => return self.ask(frame, input, paths),
            Stmt::Do(effect) => return Ok(self.perform(frame, effect, paths)),
            Stmt::Return(value) => {
                paths.iter_mut().for_each(|path| path.result = self.value(frame, value, path));
                append(&mut frame.returned, take(&mut paths));
            }
            Stmt::Throw(_) => paths.drain(..).for_each(|path| frame.throw(path)),
        }
        Ok(paths)
    }

    /// A summary also tries calls that no parent makes, so a value may be out of range here and in
    /// [`Explorer::on_child`].
    fn set(&mut self, frame: &mut Activation<'a>, var: Var, value: &Expr, paths: &mut Vec<Path>) {
        let bound = frame.node.variables[var.index()].bound;
        let cap = self.max_count.filter(|&cap| {
            bound / MIN_SAVING > cap && is_raise(var, value) && is_plain_count(frame.node, var)
        });
        let beyond: Vec<Path> =
            paths.extract_if(.., |it| Some(self.cells.get(it.own, var.0)) == cap).collect();
        paths.retain_mut(|path| {
            let value = self.value(frame, value, path);
            let fits = value <= bound;
            match fits {
                true => path.own = self.cells.set(path.own, var.0, value),
                false => frame.throw(*path),
            }
            fits
        });
        for path in beyond {
            let owns = [path.own, self.cells.set(path.own, var.0, bound)];
            paths.extend(owns.map(|own| Path { own, trust: Trust::Guessed, ..path }));
        }
    }

    fn on_child(
        &mut self,
        frame: &mut Activation<'a>,
        child: &Expr,
        procedure: Procedure,
        mut paths: Vec<Path>,
    ) -> Paths {
        if procedure.returns() && *child != Expr::Result {
            paths.iter_mut().for_each(|path| path.result = 0);
            paths = self.merged(paths)?;
        }
        let mut out = Vec::with_capacity(paths.len());
        for path in paths {
            match self.value(frame, child, &path) {
                position if position as usize >= frame.node.children.len() => frame.throw(path),
                position => self.call(frame, position, procedure, path, &mut out)?,
            }
        }
        // A reset seldom branches, so there is little to merge.
        if procedure == Procedure::Reset { Ok(out) } else { self.merged(out) }
    }

    fn each(
        &mut self,
        frame: &mut Activation<'a>,
        from: &Expr,
        body: &'a Block,
        paths: Vec<Path>,
    ) -> Paths {
        let (outer, outer_index) = (take(&mut frame.exits), frame.index);
        for path in paths {
            frame.exits.waiting.entry(self.value(frame, from, &path)).or_default().push(path);
        }
        while let Some((index, mut paths)) = frame.exits.waiting.pop_first() {
            if index as usize >= frame.node.children.len() {
                frame.exits.broken.append(&mut paths);
                continue;
            }
            frame.index = index;
            let mut onward = self.block(frame, body, paths)?;
            onward.append(&mut frame.exits.continued);
            if !onward.is_empty() {
                frame.exits.waiting.entry(index + 1).or_default().append(&mut onward);
            }
        }
        frame.index = outer_index;
        self.merged(replace(&mut frame.exits, outer).broken)
    }

    fn repeat(
        &mut self,
        frame: &mut Activation<'a>,
        rounds: Option<u32>,
        body: &'a Block,
        mut paths: Vec<Path>,
    ) -> Paths {
        let outer = take(&mut frame.exits);
        let mut seen = FxHashSet::default();
        let mut revisited = FxHashSet::default();
        while !paths.is_empty() {
            paths = self.block(frame, body, paths)?;
            paths.append(&mut frame.exits.continued);
            if rounds.is_none_or(|rounds| rounds > MIN_SAVING) {
                let again = Vec::from_iter(paths.extract_if(.., |path| !seen.insert(path.bare())));
                for path in again.into_iter().filter(|_| rounds.is_none() && !frame.node.is_unknown)
                {
                    if revisited.insert(path.bare()) && self.never_leaves(frame, body, path)? {
                        frame.stopped.push(path.stopped(Stop::Endless, frame.id));
                    }
                }
            }
            self.spend(1, seen.len() + frame.left())?;
        }
        self.merged(replace(&mut frame.exits, outer).broken)
    }

    /// Whether no answers take a path out of a loop. One that may leave is assumed to do so in the end.
    fn never_leaves(
        &mut self,
        frame: &Activation<'a>,
        body: &'a Block,
        path: Path,
    ) -> Result<bool, super::Spent> {
        let trial = &mut Activation { is_in_block: true, ..Activation::new(frame.id, frame.node) };
        let (mut paths, mut seen) = (vec![path], FxHashSet::default());
        while !paths.is_empty() && trial.left() == 0 {
            paths = self.block(trial, body, paths)?;
            paths.append(&mut trial.exits.continued);
            paths.retain(|path| seen.insert(path.bare()));
            self.spend(1, seen.len())?;
        }
        Ok(trial.left() == 0)
    }

    pub(super) fn value(&self, frame: &Activation<'a>, expr: &Expr, path: &Path) -> u32 {
        match expr {
            Expr::Number(value) => *value,
            Expr::Status(status) => status.0,
            Expr::Var(var) => self.cells.get(path.own, var.0),
            Expr::Element(first) => self.cells.get(path.own, first.0 + frame.index),
            Expr::Index => frame.index,
            Expr::Result => path.result,
            Expr::Sum(parts) => parts.iter().map(|part| self.value(frame, part, path)).sum(),
        }
    }

    fn holds(&self, frame: &Activation<'a>, cond: &Cond, path: &Path) -> bool {
        let value = |expr| self.value(frame, expr, path);
        match cond {
            Cond::Equal(left, right) => value(left) == value(right),
            Cond::Less(left, right) => value(left) < value(right),
            Cond::Running(child) => {
                let position = value(child);
                let state = self.cells.get(path.own, frame.place(position));
                frame
                    .node
                    .children
                    .get(position as usize)
                    .is_some_and(|&id| self.is_running(id, state))
            }
            Cond::Not(inner) => !self.holds(frame, inner, path),
            Cond::All(parts) => parts.iter().all(|part| self.holds(frame, part, path)),
            Cond::Any(parts) => parts.iter().any(|part| self.holds(frame, part, path)),
        }
    }
}

/// Removes the wanted paths, and gives them. Most often they are all or none, which needs no copy.
fn take_if(paths: &mut Vec<Path>, mut is_wanted: impl FnMut(&Path) -> bool) -> Vec<Path> {
    if paths.iter().all(&mut is_wanted) {
        return take(paths);
    }
    paths.extract_if(.., |path| is_wanted(path)).collect()
}

fn append(paths: &mut Vec<Path>, more: Vec<Path>) {
    if paths.is_empty() { *paths = more } else { paths.extend(more) }
}

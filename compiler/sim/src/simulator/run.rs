//! Interprets the form for one step.

use dstruct_model::deep;
use dstruct_tree::InstanceId;

use super::Fixed;
use super::answers::Answers;
use super::blackboard::Data;
use crate::{Happening, Outcome, Report, Step};
use dstruct_machine::{Block, Cond, Expr, Machine, Status, Stmt, Var};

/// How many more nodes than the tree has one step may tick, before it counts as endless.
const MAX_REPEATS: usize = 1_000_000;

pub(super) struct Run<'a> {
    machine: &'a Machine,
    values: &'a mut [u32],
    answers: Answers<'a>,
    trace: Vec<(InstanceId, Happening)>,
    is_halt: bool,
}

/// One run of one block.
struct Frame {
    node: InstanceId,
    result: u32,
    index: u32,
}

/// How a block was left.
enum Flow {
    End,
    Break,
    Continue,
    /// To the round of this child.
    Follow(u32),
    Return(Status),
}

type Running<T> = Result<T, Box<Outcome>>;

impl<'a> Run<'a> {
    pub(super) fn new(
        fixed: &'a Fixed,
        values: &'a mut [u32],
        data: &'a mut Data,
        step: &'a Step,
    ) -> Self {
        let (machine, answers) = (&fixed.machine, Answers::new(fixed, data, step));
        Run { machine, values, answers, trace: Vec::new(), is_halt: step.halt }
    }

    pub(super) fn step(mut self) -> Report {
        let outcome = self.outcome().unwrap_or_else(|outcome| *outcome);
        let (events, answers) = self.answers.into_records();
        Report { outcome, events, answers, trace: self.trace }
    }

    fn outcome(&mut self) -> Running<Outcome> {
        let machine = self.machine;
        for &node in machine.timed() {
            self.run(node, &machine.node(node).between, 0)?;
        }
        if self.is_halt {
            for index in std::iter::once(0).chain(0..machine.nodes().len()) {
                self.halt(InstanceId::new(index))?;
            }
            return Ok(Outcome::Halted);
        }
        Ok(match self.tick(InstanceId::ROOT)? {
            Status::RUNNING => Outcome::Running,
            Status::SKIPPED => Outcome::Skipped,
            status => {
                self.reset(InstanceId::ROOT)?;
                Outcome::Finished(self.answers.label(status).expect("it has finished"))
            }
        })
    }

    fn tick(&mut self, id: InstanceId) -> Running<Status> {
        let node = self.machine.node(id);
        let status = match self.run(id, &node.gate, 0)? {
            Some(status) => {
                self.trace.push((id, Happening::Answered(status)));
                status
            }
            None => {
                let begin =
                    if self.is_running(id) { Happening::Resumed } else { Happening::Started };
                self.trace.push((id, begin));
                let threw = |reason| Box::new(Outcome::Threw { node: id, reason });
                self.answers.write_outputs(id).map_err(threw)?;
                let status = self.run(id, &node.tick, 0)?.expect("every path of a tick returns");
                self.trace.push((id, Happening::Returned(status)));
                status
            }
        };
        debug_assert!(node.results.may_be(status), "{id:?} returned {status:?}");
        self.run(id, &node.after, status.0)?;
        if status != Status::SKIPPED {
            self.set_running(id, status == Status::RUNNING);
        }
        Ok(status)
    }

    fn halt(&mut self, id: InstanceId) -> Running<()> {
        if self.is_running(id) {
            self.trace.push((id, Happening::Halted));
        }
        let node = self.machine.node(id);
        self.run(id, &node.halt, 0)?;
        self.set_running(id, false);
        self.run(id, &node.clear, 0).map(drop)
    }

    fn reset(&mut self, id: InstanceId) -> Running<()> {
        if self.is_running(id) {
            return self.halt(id);
        }
        self.run(id, &self.machine.node(id).clear, 0).map(drop)
    }

    /// Gives what the block returns.
    fn run(&mut self, node: InstanceId, block: &'a Block, result: u32) -> Running<Option<Status>> {
        if block.is_empty() {
            return Ok(None);
        }
        let flow = deep(|| self.block(block, &mut Frame { node, result, index: 0 }))?;
        let values = &mut self.values[self.machine.slot(node, Var(0))..];
        let variables = values.iter_mut().zip(&self.machine.node(node).variables);
        variables.filter(|(_, variable)| variable.is_local).for_each(|(value, _)| *value = 0);
        Ok(if let Flow::Return(status) = flow { Some(status) } else { None })
    }

    fn block(&mut self, block: &'a Block, frame: &mut Frame) -> Running<Flow> {
        for stmt in block {
            match self.stmt(stmt, frame)? {
                Flow::End => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::End)
    }

    fn stmt(&mut self, stmt: &'a Stmt, frame: &mut Frame) -> Running<Flow> {
        let node = frame.node;
        let threw = |reason: String| Box::new(Outcome::Threw { node, reason });
        match stmt {
            Stmt::Set(var, value) => self.set(node, *var, self.value(value, frame)),
            Stmt::SetElement(first, value) => {
                self.set(node, Var(first.0 + frame.index), self.value(value, frame));
            }
            Stmt::If(cond, then, otherwise) => {
                return self.block(if self.holds(cond, frame) { then } else { otherwise }, frame);
            }
            Stmt::Each { from, body } => return self.each(self.value(from, frame), body, frame),
            Stmt::Loop { rounds, body } => return self.repeat(*rounds, body, frame),
            Stmt::Break => return Ok(Flow::Break),
            Stmt::Continue => return Ok(Flow::Continue),
            Stmt::Follow(arcs) => {
                let arc = arcs[frame.index as usize].iter().find(|arc| arc.0.0 == frame.result);
                return Ok(arc.map_or(Flow::End, |&(_, target)| Flow::Follow(target)));
            }
            Stmt::Tick(child) => frame.result = self.tick(self.child(child, frame))?.0,
            Stmt::Reset(child) => self.reset(self.child(child, frame))?,
            Stmt::Halt => self.halt(node)?,
            Stmt::Ask(input) => {
                frame.result =
                    self.answers.ask(node, input, self.is_running(node)).map_err(threw)?;
            }
            Stmt::Do(effect) => {
                let operand = effect.operand().map_or(0, |operand| self.value(operand, frame));
                self.answers.perform(node, effect, operand).map_err(threw)?;
            }
            Stmt::Yield => self.trace.push((node, Happening::Yielded)),
            Stmt::Return(status) => return Ok(Flow::Return(Status(self.value(status, frame)))),
            Stmt::Throw(reason) => return Err(threw(reason.to_string())),
        }
        Ok(Flow::End)
    }

    fn each(&mut self, from: u32, body: &'a Block, frame: &mut Frame) -> Running<Flow> {
        let (count, outer) = (self.machine.node(frame.node).children.len() as u32, frame.index);
        frame.index = from;
        while frame.index < count {
            match self.block(body, frame)? {
                Flow::End | Flow::Continue => frame.index += 1,
                Flow::Follow(target) => frame.index = target,
                Flow::Break => break,
                flow @ Flow::Return(_) => return Ok(flow),
            }
        }
        frame.index = outer;
        Ok(Flow::End)
    }

    fn repeat(&mut self, rounds: Option<u32>, body: &'a Block, frame: &mut Frame) -> Running<Flow> {
        for round in 1.. {
            debug_assert!(rounds.is_none_or(|rounds| round <= rounds), "{:?} overran", frame.node);
            match self.block(body, frame)? {
                Flow::Break => break,
                flow @ Flow::Return(_) => return Ok(flow),
                _ => {}
            }
            if self.trace.len() / 2 > MAX_REPEATS + self.machine.nodes().len() {
                return Err(Box::new(Outcome::Endless { node: frame.node }));
            }
        }
        Ok(Flow::End)
    }

    fn value(&self, expr: &Expr, frame: &Frame) -> u32 {
        match expr {
            Expr::Number(value) | Expr::Status(Status(value)) => *value,
            Expr::Var(var) => self.values[self.machine.slot(frame.node, *var)],
            Expr::Element(first) => {
                self.values[self.machine.slot(frame.node, Var(first.0 + frame.index))]
            }
            Expr::Index => frame.index,
            Expr::Result => frame.result,
            Expr::Sum(parts) => self.value(&parts[0], frame) + self.value(&parts[1], frame),
        }
    }

    fn holds(&self, cond: &Cond, frame: &Frame) -> bool {
        match cond {
            Cond::Equal(left, right) => self.value(left, frame) == self.value(right, frame),
            Cond::Less(left, right) => self.value(left, frame) < self.value(right, frame),
            Cond::Running(child) => self.is_running(self.child(child, frame)),
            Cond::Not(inner) => !self.holds(inner, frame),
            Cond::All(parts) => parts.iter().all(|part| self.holds(part, frame)),
            Cond::Any(parts) => parts.iter().any(|part| self.holds(part, frame)),
        }
    }

    fn child(&self, position: &Expr, frame: &Frame) -> InstanceId {
        self.machine.node(frame.node).children[self.value(position, frame) as usize]
    }

    fn set(&mut self, node: InstanceId, var: Var, value: u32) {
        debug_assert!(
            value <= self.machine.node(node).variables[var.index()].bound,
            "{node:?} {var:?}"
        );
        self.values[self.machine.slot(node, var)] = value;
    }

    fn is_running(&self, node: InstanceId) -> bool {
        let running = self.machine.node(node).running;
        running.is_some_and(|var| self.values[self.machine.slot(node, var)] == 1)
    }

    fn set_running(&mut self, node: InstanceId, is_running: bool) {
        if let Some(var) = self.machine.node(node).running {
            self.set(node, var, is_running.into());
        }
    }
}

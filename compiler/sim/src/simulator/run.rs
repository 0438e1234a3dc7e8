//! Interprets the IR for one step.

use dstruct_model::deep;
use dstruct_tree::InstanceId;
use rustc_hash::FxHashMap;

use super::Fixed;
use super::answers::Answers;
use crate::{Happening, Outcome, Report, Step};
use dstruct_machine::{
    Blackboard, Block, Callee, Cond, Effect, Expr, Machine, Note, Procedure, RoutineId, Status,
    Stmt, Var,
};

/// How many more nodes than the tree has one step may tick, before it counts as endless.
const MAX_REPEATS: usize = 1_000_000;

/// The most statements of routines in one step. Defined conditions can double them at each level.
const MAX_ROUTINE_STEPS: usize = 10_000_000;

pub(super) struct Run<'a> {
    machine: &'a Machine,
    values: &'a mut [u32],
    answers: Answers<'a>,
    trace: Vec<(InstanceId, Happening)>,
    is_halt: bool,
    routine_steps: usize,
    /// What the routines without events have returned.
    decided: FxHashMap<RoutineId, u32>,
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
    Return(u32),
}

type Running<T> = Result<T, Box<Outcome>>;

impl<'a> Run<'a> {
    pub(super) fn new(
        fixed: &'a Fixed,
        values: &'a mut [u32],
        blackboard: &'a mut Blackboard,
        step: &'a Step,
    ) -> Self {
        let (machine, answers) = (&fixed.machine, Answers::new(fixed, blackboard, step));
        let (trace, routine_steps, decided) = Default::default();
        Run { machine, values, answers, trace, is_halt: step.halt, routine_steps, decided }
    }

    pub(super) fn step(mut self) -> Report {
        let outcome = self.outcome().unwrap_or_else(|outcome| *outcome);
        let (events, answers) = self.answers.into_records();
        Report { outcome, events, answers, trace: self.trace }
    }

    fn outcome(&mut self) -> Running<Outcome> {
        if self.is_halt {
            self.procedure(InstanceId::ROOT, Procedure::HaltTree, 0)?;
            return Ok(Outcome::Halted);
        }
        Ok(match Status(self.procedure(InstanceId::ROOT, Procedure::Step, 0)?) {
            Status::RUNNING => Outcome::Running,
            Status::SKIPPED => Outcome::Skipped,
            status => Outcome::Finished(self.answers.label(status).expect("it has finished")),
        })
    }

    /// Gives the caller's result after the call.
    fn call(&mut self, callee: &Callee, frame: &Frame) -> Running<u32> {
        match *callee {
            Callee::Own(procedure) => self.procedure(frame.node, procedure, frame.result),
            Callee::Child(ref position, procedure) => {
                let child = self.child(position, frame);
                deep(|| self.procedure(child, procedure, frame.result))
            }
            Callee::Routine(id) => deep(|| self.routine(frame.node, id)),
        }
    }

    /// Gives what it returns, or `result` again if it is a procedure that returns nothing.
    fn procedure(&mut self, node: InstanceId, procedure: Procedure, result: u32) -> Running<u32> {
        let returned = self.run(node, self.machine.code(node, procedure), result)?;
        if procedure.is_block() {
            let values = &mut self.values[self.machine.slot(node, Var(0))..];
            let variables = values.iter_mut().zip(&self.machine.node(node).variables);
            variables.filter(|(_, variable)| variable.is_local).for_each(|(value, _)| *value = 0);
        }
        Ok(if procedure.returns() { returned } else { result })
    }

    fn routine(&mut self, node: InstanceId, id: RoutineId) -> Running<u32> {
        if let Some(&value) = self.decided.get(&id) {
            return Ok(value);
        }
        let routine = self.machine.routine(id);
        self.routine_steps += routine.code.len();
        if self.routine_steps > MAX_ROUTINE_STEPS {
            let reason =
                format!("has formulas that take more than {MAX_ROUTINE_STEPS} steps to check");
            return Err(Box::new(Outcome::Threw { node, reason }));
        }
        let value = self.run(node, &routine.code, 0)?;
        self.decided.extend((!routine.has_events).then_some((id, value)));
        Ok(value)
    }

    /// Gives what the code returns, or 0 if it comes to its end.
    fn run(&mut self, node: InstanceId, code: &'a Block, result: u32) -> Running<u32> {
        let flow = self.block(code, &mut Frame { node, result, index: 0 })?;
        Ok(if let Flow::Return(value) = flow { value } else { 0 })
    }

    /// An error is why the node throws.
    fn note(&mut self, note: Note, frame: &Frame) -> Result<(), String> {
        let (node, status) = (frame.node, Status(frame.result));
        let happening = match note {
            Note::Began if self.is_running(node) => Happening::Resumed,
            Note::Began => Happening::Started,
            Note::Returned => Happening::Returned(status),
            Note::Answered => Happening::Answered(status),
            Note::Halted => Happening::Halted,
            Note::Yielded => Happening::Yielded,
            Note::TestsGuard | Note::Reset | Note::EndedGoal => return Ok(()),
        };
        if let Note::Returned | Note::Answered = note {
            debug_assert!(self.machine.node(node).results.may_be(status), "{node:?} {status:?}");
        }
        self.trace.push((node, happening));
        if note == Note::Began { self.answers.write_outputs(node) } else { Ok(()) }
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
            Stmt::Call(callee) => frame.result = self.call(callee, frame)?,
            Stmt::Note(note) => self.note(*note, frame).map_err(threw)?,
            Stmt::Ask(input) => {
                let is_running = self.is_running(node);
                frame.result =
                    self.answers.ask(node, input, is_running, frame.result).map_err(threw)?;
            }
            Stmt::Do(Effect::HaltAction) => self.answers.halt_action(node),
            Stmt::Do(Effect::Arm) => {}
            Stmt::Do(Effect::Run(computation, operand)) => {
                let operand = self.value(operand, frame);
                self.answers.run(node, computation, operand).map_err(threw)?;
            }
            Stmt::Return(value) => return Ok(Flow::Return(self.value(value, frame))),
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
}

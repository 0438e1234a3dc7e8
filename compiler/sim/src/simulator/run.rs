//! Interprets the IR for one step.

use dstruct_model::deep;
use dstruct_tree::InstanceId;
use rustc_hash::FxHashMap;

use super::Fixed;
use super::answers::Answers;
use crate::{Happening, Outcome, Report, Step};
use dstruct_machine::{
    Blackboard, Block, Callee, Cond, Effect, Expr, Machine, Node, Note, Procedure, RoutineId,
    Status, Stmt, Var,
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
struct Activation<'a> {
    id: InstanceId,
    node: &'a Node,
    /// Where the node's variables start among all values.
    first_slot: usize,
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
        let root = self.activate(InstanceId::ROOT, 0);
        if self.is_halt {
            self.procedure(root, Procedure::HaltTree)?;
            return Ok(Outcome::Halted);
        }
        Ok(match Status(self.procedure(root, Procedure::Step)?) {
            Status::RUNNING => Outcome::Running,
            Status::SKIPPED => Outcome::Skipped,
            status => Outcome::Finished(self.answers.label(status).expect("it has finished")),
        })
    }

    fn activate(&self, id: InstanceId, result: u32) -> Activation<'a> {
        let (node, first_slot) = (self.machine.node(id), self.machine.slot(id, Var(0)));
        Activation { id, node, first_slot, result, index: 0 }
    }

    /// Gives the caller's result after the call.
    fn call(&mut self, callee: &Callee, current: &Activation<'a>) -> Running<u32> {
        match *callee {
            Callee::Own(procedure) => {
                self.procedure(Activation { index: 0, ..*current }, procedure)
            }
            Callee::Child(ref position, procedure) => {
                let child = self.activate(self.child(position, current), current.result);
                match child.node.children.is_empty() {
                    true => self.procedure(child, procedure),
                    false => deep(|| self.procedure(child, procedure)),
                }
            }
            Callee::Routine(id) => deep(|| self.routine(current.id, id)),
        }
    }

    /// Gives what it returns, or the caller's result again if it is a procedure that returns nothing.
    fn procedure(&mut self, mut current: Activation<'a>, procedure: Procedure) -> Running<u32> {
        let result = current.result;
        let returned = self.run(self.machine.code(current.id, procedure), &mut current)?;
        if procedure.is_block() {
            let variables =
                self.values[current.first_slot..].iter_mut().zip(&current.node.variables);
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
        let value = self.run(&routine.code, &mut self.activate(node, 0))?;
        self.decided.extend((!routine.has_events).then_some((id, value)));
        Ok(value)
    }

    /// Gives what the code returns, or 0 if it comes to its end.
    fn run(&mut self, code: &'a Block, current: &mut Activation<'a>) -> Running<u32> {
        let flow = self.block(code, current)?;
        Ok(if let Flow::Return(value) = flow { value } else { 0 })
    }

    /// An error is why the node throws.
    fn note(&mut self, note: Note, current: &Activation<'a>) -> Result<(), String> {
        let (node, status) = (current.id, Status(current.result));
        let happening = match note {
            Note::Began if self.is_running(current) => Happening::Resumed,
            Note::Began => Happening::Started,
            Note::Returned => Happening::Returned(status),
            Note::Answered => Happening::Answered(status),
            Note::Halted => Happening::Halted,
            Note::Yielded => Happening::Yielded,
            Note::TestsGuard | Note::Reset | Note::EndedGoal => return Ok(()),
        };
        if let Note::Returned | Note::Answered = note {
            debug_assert!(current.node.results.may_be(status), "{node:?} {status:?}");
        }
        self.trace.push((node, happening));
        if note == Note::Began { self.answers.write_outputs(node) } else { Ok(()) }
    }

    fn block(&mut self, block: &'a Block, current: &mut Activation<'a>) -> Running<Flow> {
        for stmt in block {
            match self.stmt(stmt, current)? {
                Flow::End => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::End)
    }

    #[inline]
    fn stmt(&mut self, stmt: &'a Stmt, current: &mut Activation<'a>) -> Running<Flow> {
        let node = current.id;
        let threw = |reason: String| Box::new(Outcome::Threw { node, reason });
        match stmt {
            Stmt::Set(var, value) => self.set(current, *var, self.value(value, current)),
            Stmt::SetElement(first, value) => {
                self.set(current, Var(first.0 + current.index), self.value(value, current));
            }
            Stmt::If(cond, then, otherwise) => {
                return self
                    .block(if self.holds(cond, current) { then } else { otherwise }, current);
            }
            Stmt::Each { from, body } => {
                return self.each(self.value(from, current), body, current);
            }
            Stmt::Loop { rounds, body } => return self.repeat(*rounds, body, current),
            Stmt::Break => return Ok(Flow::Break),
            Stmt::Continue => return Ok(Flow::Continue),
            Stmt::Follow(arcs) => {
                let arc = arcs[current.index as usize].iter().find(|arc| arc.0.0 == current.result);
                return Ok(arc.map_or(Flow::End, |&(_, target)| Flow::Follow(target)));
            }
            Stmt::Call(callee) => current.result = self.call(callee, current)?,
            Stmt::Note(note) => self.note(*note, current).map_err(threw)?,
            Stmt::Ask(input) => {
                let is_running = self.is_running(current);
                current.result =
                    self.answers.ask(node, input, is_running, current.result).map_err(threw)?;
            }
            Stmt::Do(Effect::HaltAction) => self.answers.halt_action(node),
            Stmt::Do(Effect::Arm) => {}
            Stmt::Do(Effect::Run(computation, operand)) => {
                let operand = self.value(operand, current);
                self.answers.run(node, computation, operand).map_err(threw)?;
            }
            Stmt::Return(value) => return Ok(Flow::Return(self.value(value, current))),
            Stmt::Throw(reason) => return Err(threw(reason.to_string())),
        }
        Ok(Flow::End)
    }

    fn each(&mut self, from: u32, body: &'a Block, current: &mut Activation<'a>) -> Running<Flow> {
        let (count, outer) = (current.node.children.len() as u32, current.index);
        current.index = from;
        while current.index < count {
            match self.block(body, current)? {
                Flow::End | Flow::Continue => current.index += 1,
                Flow::Follow(target) => current.index = target,
                Flow::Break => break,
                flow @ Flow::Return(_) => return Ok(flow),
            }
        }
        current.index = outer;
        Ok(Flow::End)
    }

    fn repeat(
        &mut self,
        rounds: Option<u32>,
        body: &'a Block,
        current: &mut Activation<'a>,
    ) -> Running<Flow> {
        for round in 1.. {
            debug_assert!(rounds.is_none_or(|rounds| round <= rounds), "{:?} overran", current.id);
            match self.block(body, current)? {
                Flow::Break => break,
                flow @ Flow::Return(_) => return Ok(flow),
                _ => {}
            }
            if self.trace.len() / 2 > MAX_REPEATS + self.machine.nodes().len() {
                return Err(Box::new(Outcome::Endless { node: current.id }));
            }
        }
        Ok(Flow::End)
    }

    #[inline]
    fn value(&self, expr: &Expr, current: &Activation<'a>) -> u32 {
        match expr {
            Expr::Number(value) | Expr::Status(Status(value)) => *value,
            Expr::Var(var) => self.values[current.first_slot + var.index()],
            Expr::Element(first) => {
                self.values[current.first_slot + first.index() + current.index as usize]
            }
            Expr::Index => current.index,
            Expr::Result => current.result,
            Expr::Sum(parts) => self.sum(parts, current),
        }
    }

    /// It is apart from [`Run::value`], since a function that calls itself is not inlined.
    #[inline(never)]
    fn sum(&self, parts: &[Expr; 2], current: &Activation<'a>) -> u32 {
        parts.iter().map(|part| self.value(part, current)).sum()
    }

    fn holds(&self, cond: &Cond, current: &Activation<'a>) -> bool {
        match cond {
            Cond::Equal(left, right) => self.value(left, current) == self.value(right, current),
            Cond::Less(left, right) => self.value(left, current) < self.value(right, current),
            Cond::Running(child) => self.is_running(&self.activate(self.child(child, current), 0)),
            Cond::Not(inner) => !self.holds(inner, current),
            Cond::All(parts) => parts.iter().all(|part| self.holds(part, current)),
            Cond::Any(parts) => parts.iter().any(|part| self.holds(part, current)),
        }
    }

    fn child(&self, position: &Expr, current: &Activation<'a>) -> InstanceId {
        current.node.children[self.value(position, current) as usize]
    }

    fn set(&mut self, current: &Activation<'a>, var: Var, value: u32) {
        debug_assert!(
            value <= current.node.variables[var.index()].bound,
            "{:?} {var:?}",
            current.id
        );
        self.values[current.first_slot + var.index()] = value;
    }

    fn is_running(&self, current: &Activation<'a>) -> bool {
        current.node.running.is_some_and(|var| self.values[current.first_slot + var.index()] == 1)
    }
}

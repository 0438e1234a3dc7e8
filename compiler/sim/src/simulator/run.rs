//! Runs a program's instructions for one step.

use dstruct_machine::{
    Callee, Effect, Expr, Machine, Node, Note, Procedure, RoutineId, Status, Var,
};
use dstruct_tree::InstanceId;
use rustc_hash::FxHashMap;

use super::Fixed;
use super::answers::Answers;
use super::program::{Address, EMPTY, Instruction, Program, Test};
use crate::{Happening, Outcome, Report};

/// How many more nodes than the tree has one step may tick, before it counts as endless.
const MAX_REPEATS: usize = 1_000_000;

/// The most statements of routines in one step. Defined conditions can double them at each level.
const MAX_ROUTINE_STEPS: usize = 10_000_000;

/// Room for the calls and the trace of a small tree, which then need not grow.
const FIRST_CAPACITY: usize = 64;

pub(super) struct Run<'a> {
    machine: &'a Machine,
    program: &'a Program,
    values: &'a mut [u32],
    answers: Answers<'a>,
    trace: Vec<(InstanceId, Happening)>,
    routine_steps: usize,
    /// What the routines without events have returned.
    decided: FxHashMap<RoutineId, u32>,
}

/// One call of a procedure or routine.
#[derive(Clone, Copy)]
struct Activation<'a> {
    id: InstanceId,
    node: &'a Node,
    /// Where the node's variables start among all values.
    first_slot: usize,
    next: Address,
    result: u32,
    index: u32,
}

/// What a caller does with the value that it gets back.
#[derive(Clone, Copy)]
enum OnReturn {
    Ignore,
    Take,
    /// It also remembers the value for later calls of this routine.
    Remember(RoutineId),
}

impl<'a> Run<'a> {
    pub(super) fn new(fixed: &'a Fixed, values: &'a mut [u32], answers: Answers<'a>) -> Self {
        let (Fixed { machine, program, .. }, trace) = (fixed, Vec::with_capacity(FIRST_CAPACITY));
        Run {
            machine,
            program,
            values,
            answers,
            trace,
            routine_steps: 0,
            decided: FxHashMap::default(),
        }
    }

    pub(super) fn step(mut self, is_halt: bool) -> Report {
        let procedure = if is_halt { Procedure::HaltTree } else { Procedure::Step };
        let outcome = match self.execute(procedure).map(Status) {
            Err(stop) => stop,
            Ok(_) if is_halt => Outcome::Halted,
            Ok(Status::RUNNING) => Outcome::Running,
            Ok(Status::SKIPPED) => Outcome::Skipped,
            Ok(status) => Outcome::Finished(self.answers.label(status).expect("it has finished")),
        };
        let (events, answers) = self.answers.into_records();
        Report { outcome, events, answers, trace: self.trace }
    }

    /// Calls a procedure of the root. An error is how the step stops early.
    fn execute(&mut self, procedure: Procedure) -> Result<u32, Outcome> {
        let (program, mut callers) = (self.program, Vec::with_capacity(FIRST_CAPACITY));
        let mut current =
            self.activate(InstanceId::ROOT, program.procedure(InstanceId::ROOT, procedure));
        loop {
            let (node, instruction) = (current.id, &program.instructions[current.next as usize]);
            let threw = |reason: String| Outcome::Threw { node, reason };
            current.next += 1;
            match instruction {
                Instruction::Set(var, value) => self.set(&current, *var, value),
                Instruction::SetElement(first, value) => {
                    self.set(&current, Var(first.0 + current.index), value)
                }
                Instruction::Load(value) => current.result = self.value(value, &current),
                Instruction::SetIndex(value) => current.index = self.value(value, &current),
                Instruction::Jump(target) => current.next = *target,
                Instruction::JumpIf(test, answer, target) => {
                    if self.holds(test, &current) == *answer {
                        current.next = *target;
                    }
                }
                Instruction::NextChild(start) => {
                    (current.index, current.next) = (current.index + 1, *start)
                }
                Instruction::NextRound(start) => {
                    if self.trace.len() / 2 > MAX_REPEATS + self.machine.nodes().len() {
                        return Err(Outcome::Endless { node });
                    }
                    current.next = *start;
                }
                Instruction::Follow(arcs, start) => {
                    let mut own = arcs[current.index as usize].iter();
                    if let Some(&(_, target)) = own.find(|arc| arc.0.0 == current.result) {
                        (current.index, current.next) = (target, *start);
                    }
                }
                Instruction::Call(Callee::Own(procedure)) => {
                    callers.push((current, OnReturn::of(*procedure)));
                    current.next = program.procedure(node, *procedure);
                }
                Instruction::Call(Callee::Child(position, procedure)) => {
                    let child = self.child(position, &current);
                    let start = program.procedure(child, *procedure);
                    if start != EMPTY {
                        callers.push((current, OnReturn::of(*procedure)));
                        current = self.activate(child, start);
                    }
                }
                Instruction::Call(Callee::Routine(id)) => match self.decided.get(id) {
                    Some(&value) => current.result = value,
                    None => {
                        callers.push((current, self.begin_routine(*id).map_err(threw)?));
                        current.next = program.routine(*id);
                    }
                },
                Instruction::Note(note) => self.note(*note, &current).map_err(threw)?,
                Instruction::Ask(input) => {
                    let answer =
                        self.answers.ask(node, input, self.is_running(&current), current.result);
                    current.result = answer.map_err(threw)?;
                }
                Instruction::Do(Effect::HaltAction) => self.answers.halt_action(node),
                Instruction::Do(Effect::Arm) => {}
                Instruction::Do(Effect::Run(computation, operand)) => {
                    let operand = self.value(operand, &current);
                    self.answers.run(node, computation, operand).map_err(threw)?;
                }
                Instruction::Return(value) => {
                    let value = self.value(value, &current);
                    let Some((caller, on_return)) = callers.pop() else { return Ok(value) };
                    current = caller;
                    match on_return {
                        OnReturn::Ignore => {}
                        OnReturn::Take => current.result = value,
                        OnReturn::Remember(id) => {
                            current.result = *self.decided.entry(id).or_insert(value)
                        }
                    }
                }
                Instruction::Throw(reason) => return Err(threw(reason.to_string())),
            }
        }
    }

    #[inline]
    fn activate(&self, id: InstanceId, start: Address) -> Activation<'a> {
        let (node, first_slot) = (self.machine.node(id), self.machine.slot(id, Var(0)));
        Activation { id, node, first_slot, next: start, result: 0, index: 0 }
    }

    /// An error is why the node throws.
    fn begin_routine(&mut self, id: RoutineId) -> Result<OnReturn, String> {
        let routine = self.machine.routine(id);
        self.routine_steps += routine.code.len();
        if self.routine_steps > MAX_ROUTINE_STEPS {
            return Err(format!(
                "has formulas that take more than {MAX_ROUTINE_STEPS} steps to check"
            ));
        }
        Ok(if routine.has_events { OnReturn::Take } else { OnReturn::Remember(id) })
    }

    /// An error is why the node throws.
    #[inline]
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
        match note == Note::Began && self.answers.has_outputs() {
            true => self.answers.write_outputs(node),
            false => Ok(()),
        }
    }

    #[inline(always)]
    fn value(&self, expr: &Expr, current: &Activation<'a>) -> u32 {
        match expr {
            Expr::Number(value) | Expr::Status(Status(value)) => *value,
            Expr::Var(var) => self.values[current.first_slot + var.index()],
            Expr::Element(first) => {
                self.values[current.first_slot + first.index() + current.index as usize]
            }
            Expr::Index => current.index,
            Expr::Result => current.result,
            Expr::Sum(parts) => self.sum(parts, *current),
        }
    }

    /// It is apart from [`Run::value`], since a function that calls itself is not inlined.
    #[inline(never)]
    fn sum(&self, parts: &[Expr; 2], current: Activation<'a>) -> u32 {
        parts.iter().map(|part| self.value(part, &current)).sum()
    }

    #[inline]
    fn holds(&self, test: &Test, current: &Activation<'a>) -> bool {
        match test {
            Test::ResultIs(value) => current.result == *value,
            Test::Equal(left, right) => self.value(left, current) == self.value(right, current),
            Test::Less(left, right) => self.value(left, current) < self.value(right, current),
            Test::Running(child) => {
                self.is_running(&self.activate(self.child(child, current), EMPTY))
            }
            Test::IsPastLastChild => current.index as usize >= current.node.children.len(),
        }
    }

    #[inline(always)]
    fn child(&self, position: &Expr, current: &Activation<'a>) -> InstanceId {
        current.node.children[self.value(position, current) as usize]
    }

    #[inline(always)]
    fn set(&mut self, current: &Activation<'a>, var: Var, value: &Expr) {
        let value = self.value(value, current);
        debug_assert!(
            value <= current.node.variables[var.index()].bound,
            "{:?} {var:?}",
            current.id
        );
        self.values[current.first_slot + var.index()] = value;
    }

    #[inline]
    fn is_running(&self, current: &Activation<'a>) -> bool {
        current.node.running.is_some_and(|var| self.values[current.first_slot + var.index()] == 1)
    }
}

impl OnReturn {
    fn of(procedure: Procedure) -> OnReturn {
        if procedure.returns() { OnReturn::Take } else { OnReturn::Ignore }
    }
}

//! One tree's run, paused at an interaction.

use dstruct_tree::InstanceId;

use crate::code::{Op, Program};
use crate::interaction::Interaction;
use dstruct_machine::{Cond, Expr, Procedure, Status, Var};
use dstruct_model::{Budget, Spent};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Thread {
    /// The variables that are not zero, sorted by slot.
    values: Vec<(u32, u32)>,
    /// The first stands for whoever gives the commands, and has no code. There are none once it
    /// has stopped.
    frames: Vec<StackFrame>,
    pub is_endless: bool,
    /// The first node that has asked for another tick during this command.
    pub yielded: Option<InstanceId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct StackFrame {
    node: InstanceId,
    place: u32,
    result: u32,
    index: u32,
    /// Whether its caller takes its result.
    returns: bool,
}

impl Thread {
    /// Waits for a command to `root`.
    pub(crate) fn begin(&mut self, root: InstanceId) {
        self.yielded = None;
        self.frames =
            vec![StackFrame { node: root, place: 0, result: 0, index: 0, returns: false }];
    }

    /// Enters a procedure, and does not run.
    pub(crate) fn call(&mut self, program: &Program<'_>, node: InstanceId, procedure: Procedure) {
        let result = if procedure == Procedure::After { self.frame().result } else { 0 };
        let place = program.code(node).procedures[procedure as usize] as u32;
        self.enter(StackFrame { node, place, result, index: 0, returns: procedure.returns() });
    }

    pub(crate) fn interaction<'p, 'a>(&self, program: &'p Program<'a>) -> &'p Interaction<'a> {
        match (!self.frames.is_empty()).then(|| self.op(program)) {
            Some(Op::Pause(interaction)) => interaction,
            _ => &Interaction::Stop,
        }
    }

    /// The node that waits.
    pub(crate) fn node(&self) -> InstanceId {
        self.frames.last().map_or(InstanceId::ROOT, |frame| frame.node)
    }

    pub(crate) fn result(&self) -> u32 {
        self.frames.last().map_or(0, |frame| frame.result)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.values) + size_of_val(&*self.frames)
    }

    pub(crate) fn is_running(&self, program: &Program<'_>, node: InstanceId) -> bool {
        let running = program.machine.node(node).running;
        running.is_some_and(|var| self.get(program.machine.slot(node, var)) == 1)
    }

    pub(crate) fn throw(&mut self) {
        *self = Thread::default();
    }

    /// Leaves its interaction, with the answer if that is a question.
    pub(crate) fn resume(
        &mut self,
        program: &Program<'_>,
        answer: Option<u32>,
        budget: &Budget<'_>,
    ) -> Result<(), Spent> {
        let frame = self.frame();
        (frame.place, frame.result) = (frame.place + 1, answer.unwrap_or(frame.result));
        self.run(program, budget)
    }

    /// Runs up to the next interaction.
    pub(crate) fn run(&mut self, program: &Program<'_>, budget: &Budget<'_>) -> Result<(), Spent> {
        // Brent's test for a cycle.
        let (mut rounds, mut earlier) = (0_u64, None);
        while !self.frames.is_empty() {
            let op = self.op(program);
            match op {
                Op::Pause(_) => break,
                Op::Repeat(_) if earlier.as_ref() == Some(self) => {
                    *self = Thread { is_endless: true, ..Thread::default() };
                    break;
                }
                Op::Repeat(_) => {
                    rounds += 1;
                    if rounds.is_power_of_two() {
                        earlier = Some(self.clone());
                    }
                }
                _ => {}
            }
            budget.spend(1)?;
            self.frame().place += 1;
            self.execute(program, op);
        }
        Ok(())
    }

    fn execute(&mut self, program: &Program<'_>, op: &Op<'_>) {
        let StackFrame { node: id, result, index, returns, .. } = *self.frame();
        let (machine, node) = (program.machine, program.machine.node(id));
        match *op {
            Op::Set(var, value) => self.set(machine.slot(id, var), self.value(program, value)),
            Op::SetElement(first, value) => {
                self.set(machine.slot(id, Var(first.0 + index)), self.value(program, value));
            }
            Op::Load(value) => self.frame().result = self.value(program, value),
            Op::LoadNumber(value) => self.frame().result = value,
            Op::SetIndex(value) => self.frame().index = self.value(program, value),
            Op::NextIndex => self.frame().index += 1,
            Op::Jump(target) | Op::Repeat(target) => self.jump(true, target),
            Op::Unless(cond, target) => self.jump(!self.holds(program, cond), target),
            Op::IfResult(value, target) => self.jump(result == value, target),
            Op::IfPastChildren(target) => self.jump(index as usize >= node.children.len(), target),
            Op::Follow(arcs, target) => {
                let arc = arcs[index as usize].iter().find(|arc| arc.0.0 == result);
                self.frame().index = arc.map_or(index, |arc| arc.1);
                self.jump(arc.is_some(), target);
            }
            Op::Child(procedure, child) => {
                self.call(program, node.children[self.value(program, child) as usize], procedure);
            }
            Op::Own(procedure) => self.call(program, id, procedure),
            Op::Routine(routine) => {
                let place = program.code(id).routines[routine] as u32;
                self.enter(StackFrame { node: id, place, result: 0, index: 0, returns: true });
            }
            Op::Leave => {
                self.frames.pop();
                if returns {
                    self.frame().result = result;
                }
            }
            Op::EndBlock => {
                self.frame().index = 0;
                for (_, var) in node.variables.iter().zip(0..).filter(|(it, _)| it.is_local) {
                    self.set(machine.slot(id, Var(var)), 0);
                }
            }
            Op::Mark(mark) => {
                let slot = machine.slot_count() + id.index();
                self.frame().result = self.get(slot);
                self.set(slot, mark.into());
            }
            Op::Yield => _ = self.yielded.get_or_insert(id),
            Op::Throw => self.throw(),
            Op::Pause(_) => unreachable!("a run ends before a pause"),
        }
    }

    fn enter(&mut self, callee: StackFrame) {
        if callee.returns {
            // It is about to be replaced, and would keep equal states apart.
            self.frame().result = 0;
        }
        self.frames.push(callee);
    }

    fn jump(&mut self, is_taken: bool, target: usize) {
        if is_taken {
            self.frame().place = target as u32;
        }
    }

    pub(crate) fn value(&self, program: &Program<'_>, expr: &Expr) -> u32 {
        let frame = &self.frames[self.frames.len() - 1];
        match expr {
            Expr::Number(value) | Expr::Status(Status(value)) => *value,
            Expr::Var(var) => self.get(program.machine.slot(frame.node, *var)),
            Expr::Element(first) => {
                self.get(program.machine.slot(frame.node, Var(first.0 + frame.index)))
            }
            Expr::Index => frame.index,
            Expr::Result => frame.result,
            Expr::Sum(parts) => parts.iter().map(|part| self.value(program, part)).sum(),
        }
    }

    fn holds(&self, program: &Program<'_>, cond: &Cond) -> bool {
        let value = |expr| self.value(program, expr);
        match cond {
            Cond::Equal(left, right) => value(left) == value(right),
            Cond::Less(left, right) => value(left) < value(right),
            Cond::Running(child) => {
                let children = &program.machine.node(self.node()).children;
                self.is_running(program, children[value(child) as usize])
            }
            Cond::Not(inner) => !self.holds(program, inner),
            Cond::All(parts) => parts.iter().all(|part| self.holds(program, part)),
            Cond::Any(parts) => parts.iter().any(|part| self.holds(program, part)),
        }
    }

    fn op<'p, 'a>(&self, program: &'p Program<'a>) -> &'p Op<'a> {
        match self.frames[..] {
            [_] => &Op::Pause(Interaction::End),
            [.., last] => &program.code(last.node).ops[last.place as usize],
            [] => unreachable!("it has not stopped"),
        }
    }

    fn frame(&mut self) -> &mut StackFrame {
        self.frames.last_mut().expect("it has not stopped")
    }

    fn get(&self, slot: usize) -> u32 {
        let place = self.values.binary_search_by_key(&(slot as u32), |entry| entry.0);
        place.map_or(0, |place| self.values[place].1)
    }

    fn set(&mut self, slot: usize, value: u32) {
        match (self.values.binary_search_by_key(&(slot as u32), |entry| entry.0), value) {
            (Ok(place), 0) => _ = self.values.remove(place),
            (Ok(place), _) => self.values[place].1 = value,
            (Err(_), 0) => {}
            (Err(place), _) => self.values.insert(place, (slot as u32, value)),
        }
    }
}

//! A machine's code as one flat list of instructions.
//!
//! Walking the IR's nested statements takes several times as long as the engine's own tick. Here
//! tests and loops are jumps, so one loop runs a whole step, and nothing recurses on a tree's depth.

use std::sync::Arc;

use dstruct_machine::{
    Arcs, Block, Callee, Cond, Effect, Expr, Input, Machine, Node, Note, Procedure, RoutineId,
    Stmt, Var,
};
use dstruct_tree::InstanceId;
use rustc_hash::FxHashMap;

/// An index into [`Program::instructions`].
pub(super) type Address = u32;

/// Where all empty code starts. It only returns.
pub(super) const EMPTY: Address = 0;

/// Each is the [`Stmt`] of the same name, unless it says otherwise.
#[derive(Debug)]
pub(super) enum Instruction {
    Set(Var, Expr),
    SetElement(Var, Expr),
    /// Puts a value in the result.
    Load(Expr),
    /// Goes to the round of the child at this position.
    SetIndex(Expr),
    Jump(Address),
    /// Jumps if the test has this answer.
    JumpIf(Test, bool, Address),
    /// Goes on to the next child, at this address.
    NextChild(Address),
    /// Starts the next round of a loop, unless the step has gone on for too long.
    NextRound(Address),
    Follow(Arcs, Address),
    Call(Callee),
    Note(Note),
    Ask(Input),
    Do(Effect),
    Return(Expr),
    Throw(Arc<str>),
}

#[derive(Debug)]
pub(super) enum Test {
    /// Most tests are this one.
    ResultIs(u32),
    Equal(Expr, Expr),
    Less(Expr, Expr),
    Running(Expr),
    IsPastLastChild,
}

#[derive(Debug)]
pub(super) struct Program {
    pub instructions: Vec<Instruction>,
    /// For each node, where each of its procedures starts.
    procedures: Vec<[Address; Procedure::ALL.len()]>,
    routines: Vec<Address>,
}

impl Program {
    pub(super) fn new(machine: &Machine) -> Program {
        let mut compiler = Compiler::default();
        compiler.add(Instruction::Return(Expr::Number(0)));
        // Most nodes share the blocks of the protocol, and so their instructions too.
        let mut shared: FxHashMap<*const Block, Address> = FxHashMap::default();
        let procedures = machine.nodes().iter().enumerate().map(|(index, node)| {
            Procedure::ALL.map(|procedure| match machine.code(InstanceId::new(index), procedure) {
                code if procedure.is_block() => compiler.procedure(code, Some(node)),
                code => *shared.entry(code).or_insert_with(|| compiler.procedure(code, None)),
            })
        });
        let procedures = procedures.collect();
        let routines =
            machine.routines().iter().map(|it| compiler.procedure(&it.code, None)).collect();
        Program { instructions: compiler.instructions, procedures, routines }
    }

    pub(super) fn procedure(&self, node: InstanceId, procedure: Procedure) -> Address {
        self.procedures[node.index()][procedure as usize]
    }

    pub(super) fn routine(&self, id: RoutineId) -> Address {
        self.routines[id.0 as usize]
    }
}

/// The addresses of jumps whose target is not known yet.
type Jumps = Vec<Address>;

#[derive(Default)]
struct Compiler {
    instructions: Vec<Instruction>,
    /// If the procedure has local variables to clear, its returns jump to the code that does that.
    returns: Option<Jumps>,
    innermost: Loop,
}

#[derive(Default)]
struct Loop {
    start: Address,
    breaks: Jumps,
    continues: Jumps,
}

impl Compiler {
    /// `node` is given if the code is one of its own blocks, which may have local variables.
    fn procedure(&mut self, code: &Block, node: Option<&Node>) -> Address {
        if code.is_empty() {
            return EMPTY;
        }
        let (start, mut locals) = (self.here(), Vec::new());
        let is_local = |var: &Var| node.is_some_and(|node| node.variables[var.index()].is_local);
        let mut note_local = |stmt: &Stmt| match stmt {
            Stmt::Set(var, _) if is_local(var) && !locals.contains(var) => locals.push(*var),
            _ => {}
        };
        code.iter().for_each(|stmt| stmt.visit(&mut note_local));
        self.returns = (!locals.is_empty()).then(Jumps::new);
        self.block(code);
        self.stmt(&Stmt::Return(Expr::Number(0)));
        if let Some(returns) = self.returns.take() {
            self.land(returns);
            self.instructions
                .extend(locals.iter().map(|&it| Instruction::Set(it, Expr::Number(0))));
            self.add(Instruction::Return(Expr::Result));
        }
        start
    }

    fn block(&mut self, block: &Block) {
        block.iter().for_each(|stmt| self.stmt(stmt));
    }

    fn stmt(&mut self, stmt: &Stmt) {
        let here = self.here();
        let instruction = match stmt {
            Stmt::Set(var, value) => Instruction::Set(*var, value.clone()),
            Stmt::SetElement(first, value) => Instruction::SetElement(*first, value.clone()),
            Stmt::If(cond, then, otherwise) => {
                let if_false = self.jump_if(cond, false);
                self.block(then);
                let past_otherwise =
                    (!otherwise.is_empty()).then(|| self.add(Instruction::Jump(0)));
                self.land(if_false);
                self.block(otherwise);
                return self.land(past_otherwise);
            }
            Stmt::Each { from, body } => {
                self.add(Instruction::SetIndex(from.clone()));
                let start = self.add(Instruction::JumpIf(Test::IsPastLastChild, true, 0));
                self.repeat(start, body, Instruction::NextChild(start));
                return self.land([start]);
            }
            Stmt::Loop { body, .. } => {
                return self.repeat(here, body, Instruction::NextRound(here));
            }
            Stmt::Break => {
                self.innermost.breaks.push(here);
                Instruction::Jump(0)
            }
            Stmt::Continue => {
                self.innermost.continues.push(here);
                Instruction::Jump(0)
            }
            Stmt::Follow(arcs) => Instruction::Follow(Arc::clone(arcs), self.innermost.start),
            Stmt::Call(callee) => Instruction::Call(callee.clone()),
            Stmt::Note(note) => Instruction::Note(*note),
            Stmt::Ask(input) => Instruction::Ask(Input::clone(input)),
            Stmt::Do(effect) => Instruction::Do(effect.clone()),
            Stmt::Return(value) if let Some(returns) = &mut self.returns => {
                returns.push(here + 1);
                self.add(Instruction::Load(value.clone()));
                Instruction::Jump(0)
            }
            Stmt::Return(value) => Instruction::Return(value.clone()),
            Stmt::Throw(reason) => Instruction::Throw(Arc::clone(reason)),
        };
        self.add(instruction);
    }

    /// Adds a loop's body, and then the instruction that goes back to its `start`.
    fn repeat(&mut self, start: Address, body: &Block, back: Instruction) {
        let outer = std::mem::replace(&mut self.innermost, Loop { start, ..Loop::default() });
        self.block(body);
        let Loop { breaks, continues, .. } = std::mem::replace(&mut self.innermost, outer);
        self.land(continues);
        self.add(back);
        self.land(breaks);
    }

    /// Adds code that jumps if the condition has this answer, and otherwise goes on.
    fn jump_if(&mut self, cond: &Cond, answer: bool) -> Jumps {
        let test = match cond {
            Cond::Equal(Expr::Result, Expr::Number(value)) => Test::ResultIs(*value),
            Cond::Equal(Expr::Result, Expr::Status(status)) => Test::ResultIs(status.0),
            Cond::Equal(left, right) => Test::Equal(left.clone(), right.clone()),
            Cond::Less(left, right) => Test::Less(left.clone(), right.clone()),
            Cond::Running(child) => Test::Running(child.clone()),
            Cond::Not(inner) => return self.jump_if(inner, !answer),
            Cond::All(parts) | Cond::Any(parts) => {
                // One false part settles `All`, and one true part settles `Any`.
                let settling = matches!(cond, Cond::Any(_));
                let settled: Jumps =
                    parts.iter().flat_map(|it| self.jump_if(it, settling)).collect();
                if answer == settling {
                    return settled;
                }
                let unsettled = self.add(Instruction::Jump(0));
                self.land(settled);
                return vec![unsettled];
            }
        };
        vec![self.add(Instruction::JumpIf(test, answer, 0))]
    }

    fn here(&self) -> Address {
        self.instructions.len() as Address
    }

    fn add(&mut self, instruction: Instruction) -> Address {
        self.instructions.push(instruction);
        self.here() - 1
    }

    /// Makes these jumps lead to the next instruction.
    fn land(&mut self, jumps: impl IntoIterator<Item = Address>) {
        let here = self.here();
        for jump in jumps {
            match &mut self.instructions[jump as usize] {
                Instruction::Jump(target) | Instruction::JumpIf(.., target) => *target = here,
                other => unreachable!("{other:?} is no jump"),
            }
        }
    }
}

//! The form and its protocol as flat code, so that a run can pause in the middle of a tick.

mod questions;

use dstruct_tree::{Instance, InstanceId};
use rustc_hash::FxHashMap;

use crate::contact::{Contact, Vocabulary};
use crate::identity::{Identities, Identity};
use dstruct_machine::{Arcs, Block, Cond, Expr, Machine, Stmt, Var};
use dstruct_model::Spent;

/// A `usize` is a place in the same node's code.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Op<'a> {
    Set(Var, &'a Expr),
    SetElement(Var, &'a Expr),
    Load(&'a Expr),
    LoadNumber(u32),
    SetIndex(&'a Expr),
    NextIndex,
    Jump(usize),
    Unless(&'a Cond, usize),
    IfResult(u32, usize),
    IfPastChildren(usize),
    IfIdle(usize),
    /// Jumps if it follows an arc.
    Follow(&'a Arcs, usize),
    /// Jumps back, to the next round of a loop that may never end.
    Repeat(usize),
    Child(Entry, &'a Expr),
    Own(Entry),
    /// Only a command names a node.
    Node(Entry, InstanceId),
    Leave,
    /// Sets the local variables and the index to zero.
    EndBlock,
    /// Sets `running` from the result.
    Settle,
    /// Keeps the result for [`Op::Agree`], which tests whether the next is equal.
    Keep,
    Agree,
    /// Notes whether the node was ticked since its last reset, and loads what was noted before.
    Mark(bool),
    Yield,
    Throw,
    Pause(Contact<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Entry {
    Tick,
    Halt,
    Reset,
    Between,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Code<'a> {
    pub ops: Vec<Op<'a>>,
    /// By [`Entry`].
    pub entries: [usize; 4],
}

pub(crate) struct Program<'a> {
    pub machine: &'a Machine,
    pub identities: Identities<'a>,
    codes: Vec<Code<'a>>,
}

pub(crate) struct Programs<'a> {
    pub sides: [Program<'a>; 2],
    pub vocabulary: Vocabulary,
}

impl<'a> Programs<'a> {
    pub(crate) fn new(machines: [&'a Machine; 2]) -> Result<Programs<'a>, Spent> {
        let mut vocabulary = Vocabulary::new(machines);
        let [old, new] = [0, 1].map(|side| Program::new(machines, side, &mut vocabulary));
        Ok(Programs { sides: [old?, new?], vocabulary })
    }
}

impl<'a> Program<'a> {
    fn new(
        machines: [&'a Machine; 2],
        side: usize,
        vocabulary: &mut Vocabulary,
    ) -> Result<Program<'a>, Spent> {
        let (machine, identities) = (machines[side], Identities::new(machines, side));
        let (mut codes, mut counts) = (Vec::new(), FxHashMap::default());
        let mut terms = questions::MAX_TERMS;
        for instance in machine.instance_tree().instances() {
            let identity = identities.node(instance);
            let ordinal = counts.entry(identity.call.clone()).or_insert(0);
            *ordinal += 1;
            let writer = Writer {
                machine,
                instance,
                identities: &identities,
                identity,
                ordinal: *ordinal,
                vocabulary,
                terms: &mut terms,
                code: Code::default(),
                returns: Vec::new(),
                loops: Vec::new(),
            };
            codes.push(writer.node());
        }
        if terms == 0 { Err(Spent::Steps) } else { Ok(Program { machine, identities, codes }) }
    }

    pub(crate) fn code(&self, node: InstanceId) -> &Code<'a> {
        &self.codes[node.index()]
    }
}

struct Writer<'a, 'w> {
    machine: &'a Machine,
    instance: Instance<'a>,
    identities: &'w Identities<'a>,
    identity: Identity,
    /// Its number among the nodes of its type and ports. Each has hidden state of its own.
    ordinal: usize,
    vocabulary: &'w mut Vocabulary,
    /// How many more terms of formulas may be written.
    terms: &'w mut usize,
    code: Code<'a>,
    /// The jumps that have no target yet.
    returns: Vec<usize>,
    loops: Vec<Exits>,
}

#[derive(Default)]
struct Exits {
    breaks: Vec<usize>,
    continues: Vec<usize>,
    start: usize,
}

impl<'a> Writer<'a, '_> {
    fn node(mut self) -> Code<'a> {
        let node = self.machine.node(self.instance.id());
        let is_unknown = node.is_unknown;
        self.block(&node.gate);
        self.code
            .ops
            .extend([Op::EndBlock].into_iter().chain(is_unknown.then_some(Op::Mark(true))));
        self.note_ports();
        self.add(Op::LoadNumber(0));
        self.block(&node.tick);
        let returns = std::mem::take(&mut self.returns);
        self.land(returns);
        self.add(Op::EndBlock);
        self.block(&node.after);
        self.code.ops.extend([Op::EndBlock, Op::Settle, Op::Leave]);

        self.code.entries[Entry::Reset as usize] = self.code.ops.len();
        let idle = self.add(Op::IfIdle(0));
        self.code.entries[Entry::Halt as usize] = self.code.ops.len();
        self.block(&node.halt);
        self.code.ops.extend([Op::EndBlock, Op::LoadNumber(0), Op::Settle]);
        self.land([idle]);
        self.block(&node.clear);
        if is_unknown {
            self.note_reset();
        }
        self.code.ops.extend([Op::EndBlock, Op::Leave]);

        self.code.entries[Entry::Between as usize] = self.code.ops.len();
        self.block(&node.between);
        self.code.ops.extend([Op::EndBlock, Op::Leave]);
        self.code
    }

    fn block(&mut self, block: &'a Block) {
        block.iter().for_each(|stmt| self.stmt(stmt));
    }

    fn stmt(&mut self, stmt: &'a Stmt) {
        let here = self.code.ops.len();
        let op = match stmt {
            Stmt::Set(var, value) => Op::Set(*var, value),
            Stmt::SetElement(first, value) => Op::SetElement(*first, value),
            Stmt::If(cond, then, otherwise) => {
                self.add(Op::Unless(cond, 0));
                self.block(then);
                let done = self.add(Op::Jump(0));
                self.land([here]);
                self.block(otherwise);
                return self.land([done]);
            }
            Stmt::Each { from, body } => {
                self.add(Op::SetIndex(from));
                let start = self.add(Op::IfPastChildren(0));
                let breaks = self.round(start, body);
                self.code.ops.extend([Op::NextIndex, Op::Jump(start)]);
                self.land(breaks.into_iter().chain([start]));
                Op::SetIndex(&Expr::Number(0))
            }
            Stmt::Loop { body, .. } => {
                let breaks = self.round(here, body);
                self.add(Op::Repeat(here));
                return self.land(breaks);
            }
            Stmt::Break | Stmt::Continue => {
                let exits = self.loops.last_mut().expect("it is in a loop");
                let is_break = matches!(stmt, Stmt::Break);
                if is_break { &mut exits.breaks } else { &mut exits.continues }.push(here);
                Op::Jump(0)
            }
            Stmt::Follow(arcs) => Op::Follow(arcs, self.loops.last().expect("it is in one").start),
            Stmt::Tick(child) => Op::Child(Entry::Tick, child),
            Stmt::Reset(child) => Op::Child(Entry::Reset, child),
            Stmt::Halt => Op::Own(Entry::Halt),
            Stmt::Ask(input) => return self.ask(input),
            Stmt::Do(effect) => Op::Pause(self.effect(effect)),
            Stmt::Yield => Op::Yield,
            Stmt::Return(status) => {
                self.add(Op::Load(status));
                self.returns.push(here + 1);
                Op::Jump(0)
            }
            Stmt::Throw(_) => Op::Throw,
        };
        self.add(op);
    }

    /// Gives the jumps that leave the loop.
    fn round(&mut self, start: usize, body: &'a Block) -> Vec<usize> {
        self.loops.push(Exits { start, ..Exits::default() });
        self.block(body);
        let exits = self.loops.pop().expect("it was pushed");
        self.land(exits.continues);
        exits.breaks
    }

    fn add(&mut self, op: Op<'a>) -> usize {
        self.code.ops.push(op);
        self.code.ops.len() - 1
    }

    /// Makes these jumps lead to the next operation.
    fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        let here = self.code.ops.len();
        for jump in jumps {
            match &mut self.code.ops[jump] {
                Op::Jump(target)
                | Op::Unless(_, target)
                | Op::IfResult(_, target)
                | Op::IfPastChildren(target)
                | Op::IfIdle(target) => *target = here,
                other => unreachable!("{other:?} is no jump"),
            }
        }
    }
}

//! The IR as flat code, so that a run can pause in the middle of a tick.

mod questions;

use std::collections::BTreeSet;

use dstruct_explore::{Conditions, Watch};
use dstruct_machine::{
    Arcs, Block, Callee, Cond, Expr, Interface, Machine, Note, Procedure, RoutineId, Stmt, Var,
};
use dstruct_model::{Name, Spent};
use dstruct_tree::InstanceId;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::expression::Expression;
use crate::identity::{Identity, identities, interfaces};
use crate::interaction::{Id, Interaction, Vocabulary};
use crate::key_names::KeyNames;
use crate::shared_keys::{SharedId, SharedKeys};

/// The most statements of routines in one program. Each node has a copy of those that it uses.
const MAX_ROUTINE_STATEMENTS: usize = 1 << 21;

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
    /// Jumps if it follows an arc.
    Follow(&'a Arcs, usize),
    /// Jumps back, to the next round of a loop that may never end.
    Repeat(usize),
    Child(Procedure, &'a Expr),
    Own(Procedure),
    /// Calls the routine that has this index in [`Code::routines`].
    Routine(usize),
    Leave,
    /// Sets the local variables and the index to zero.
    EndBlock,
    /// Notes whether the node was ticked since its last reset, and loads what was noted before.
    Mark(bool),
    Yield,
    Throw,
    Pause(Interaction<'a>),
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Code<'a> {
    pub ops: Vec<Op<'a>>,
    /// Where each [`Procedure`] starts.
    pub procedures: [usize; Procedure::ALL.len()],
    /// Where each routine starts. A node has its own copies, so that equal code behaves alike.
    pub routines: Vec<usize>,
}

/// One tree, ready to run beside the other.
pub(crate) struct Program<'a> {
    pub machine: &'a Machine,
    pub key_names: KeyNames<'a>,
    /// These two are in preorder.
    identities: Vec<Identity>,
    codes: Vec<Code<'a>>,
    pub expressions: FxHashMap<Id, Expression<'a>>,
    /// Those of its expressions.
    pub shapes: FxHashSet<Id>,
}

pub(crate) struct Programs<'a> {
    pub sides: [Program<'a>; 2],
    pub vocabulary: Vocabulary,
    pub keys: SharedKeys,
    pub unequal_at_start: BTreeSet<SharedId>,
}

impl<'a> Programs<'a> {
    pub(crate) fn new(machines: [&'a Machine; 2]) -> Result<Programs<'a>, Spent> {
        let (mut vocabulary, mut keys) = (Vocabulary::new(machines), SharedKeys::default());
        let [old, new] =
            [0, 1].map(|side| Program::new(machines, side, &mut vocabulary, &mut keys));
        let sides = [old?, new?];
        Ok(Programs { sides, vocabulary, unequal_at_start: keys.unequal_at_start(machines), keys })
    }
}

impl<'a> Program<'a> {
    fn new(
        machines: [&'a Machine; 2],
        side: usize,
        vocabulary: &mut Vocabulary,
        keys: &mut SharedKeys,
    ) -> Result<Program<'a>, Spent> {
        let machine = machines[side];
        let has_engine = machines.iter().any(|machine| machine.world().has_engine());
        let key_names = KeyNames::new(machine, has_engine);
        let identities = identities(machines, side, &key_names);
        keys.add(machines, side, &key_names, &identities);
        let mut counterparts = FxHashMap::default();
        for interface in interfaces(machines[1 - side]).filter_map(|(_, interface)| interface) {
            counterparts.entry(&interface.type_name).or_insert(interface);
        }
        let conditions = Conditions::new(machine, InstanceId::ROOT, &Watch::default());
        let other_cannot_skip =
            machines[1 - side].world().library.is_some_and(|it| it.is_version_3());
        let context = Context {
            side,
            has_engine,
            other_cannot_skip,
            keys,
            key_names: &key_names,
            conditions,
            counterparts,
        };
        let (mut codes, mut expressions) = (Vec::new(), FxHashMap::default());
        let mut routine_statements = 0;
        for (index, identity) in identities.iter().enumerate() {
            let builder = CodeBuilder {
                machine,
                id: InstanceId::new(index),
                identity,
                context: &context,
                vocabulary,
                expressions: &mut expressions,
                routines: IndexSet::default(),
                code: Code::default(),
                returns: Vec::new(),
                loops: Vec::new(),
            };
            codes.push(builder.node(&mut routine_statements));
            if routine_statements > MAX_ROUTINE_STATEMENTS {
                return Err(Spent::Steps);
            }
        }
        let shapes = expressions.values().map(|it: &Expression<'_>| it.shape).collect();
        Ok(Program { machine, key_names, identities, codes, expressions, shapes })
    }

    pub(crate) fn code(&self, node: InstanceId) -> &Code<'a> {
        &self.codes[node.index()]
    }

    pub(crate) fn identity(&self, node: InstanceId) -> &Identity {
        &self.identities[node.index()]
    }
}

/// What the code of all nodes of one side depends on.
struct Context<'w> {
    side: usize,
    /// Whether either tree has one.
    has_engine: bool,
    /// Whether the other tree's engine is version 3, where no node can skip.
    other_cannot_skip: bool,
    keys: &'w SharedKeys,
    key_names: &'w KeyNames<'w>,
    conditions: Conditions,
    /// A call of each type of node in the other tree.
    counterparts: FxHashMap<&'w Name, &'w Interface>,
}

/// Writes the code of one node.
struct CodeBuilder<'a, 'w> {
    machine: &'a Machine,
    id: InstanceId,
    identity: &'w Identity,
    context: &'w Context<'w>,
    vocabulary: &'w mut Vocabulary,
    expressions: &'w mut FxHashMap<Id, Expression<'a>>,
    /// Those that its code calls, in the order of [`Code::routines`].
    routines: IndexSet<RoutineId, FxBuildHasher>,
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

impl<'a> CodeBuilder<'a, '_> {
    /// Adds the size of the routines that it copies to `routine_statements`.
    fn node(mut self, routine_statements: &mut usize) -> Code<'a> {
        // Every empty procedure starts here.
        self.add(Op::Leave);
        let (machine, id) = (self.machine, self.id);
        for procedure in Procedure::ALL {
            let is_called = match procedure {
                Procedure::Step | Procedure::HaltTree => id == InstanceId::ROOT,
                _ => procedure != Procedure::StepWithHalt && !is_inlined(procedure),
            };
            if is_called && !machine.code(id, procedure).is_empty() {
                self.code.procedures[procedure as usize] = self.code.ops.len();
                self.procedure(procedure);
                self.add(Op::Leave);
            }
        }
        while let Some(&routine) = self.routines.get_index(self.code.routines.len()) {
            let code = &machine.routine(routine).code;
            *routine_statements += code.len();
            self.code.routines.push(self.code.ops.len());
            self.returning_block(code);
            self.add(Op::Leave);
        }
        self.code
    }

    fn procedure(&mut self, procedure: Procedure) {
        self.returning_block(self.machine.code(self.id, procedure));
        if procedure.is_block() {
            self.add(Op::EndBlock);
        }
    }

    /// Leaves what the block returns as the result, or 0 if it comes to its end.
    fn returning_block(&mut self, block: &'a Block) {
        let outer = std::mem::take(&mut self.returns);
        self.block(block);
        self.add(Op::LoadNumber(0));
        let returns = std::mem::replace(&mut self.returns, outer);
        self.land(returns);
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
            Stmt::Call(Callee::Own(procedure)) if is_inlined(*procedure) => {
                return self.procedure(*procedure);
            }
            Stmt::Call(Callee::Own(procedure)) => Op::Own(*procedure),
            Stmt::Call(Callee::Child(child, procedure)) => Op::Child(*procedure, child),
            Stmt::Call(Callee::Routine(id)) => Op::Routine(self.routines.insert_full(*id).0),
            Stmt::Note(Note::Began) => return self.note_began(),
            Stmt::Note(Note::Reset) => return self.note_reset(),
            Stmt::Note(Note::Yielded) => Op::Yield,
            Stmt::Note(_) => return,
            Stmt::Ask(input) => return self.ask(input),
            Stmt::Do(effect) => Op::Pause(self.effect(effect)),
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
                | Op::IfPastChildren(target) => *target = here,
                other => unreachable!("{other:?} is no jump"),
            }
        }
    }
}

/// These have only one caller, the node's tick. A frame for them would make every state larger.
fn is_inlined(procedure: Procedure) -> bool {
    matches!(procedure, Procedure::Gate | Procedure::Body)
}

//! The tick protocol: when the engine runs each of a node's blocks.
//!
//! The protocol is written as ordinary statements, so no back end has a copy of its own. Whatever
//! cannot matter for a node is left out. For a condition, which never runs and remembers nothing,
//! `Tick` is two notes around a call of the body, and `Reset` is empty.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::dsl::*;
use crate::ir::Procedure::{self, *};
use crate::ir::{Block, Callee, Node, Note, Stmt, Var};

/// Which nodes the host halts when it stops a tree, after the root.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Halting {
    /// The engine's `haltTree` halts every node, and makes it idle.
    All,
    /// Humble's navigator halts those that are running, so an idle RoundRobin keeps its place. It
    /// makes no node idle. Nav2's actions see to that themselves, and we take it that all leaves do.
    Running,
}

/// The code of the procedures that are not a node's own blocks. Nodes of equal [`Shape`] share it.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Protocols {
    distinct: Vec<Protocol>,
    /// For each node, an index into `distinct`.
    of_node: Vec<u32>,
}

impl Protocols {
    /// `nodes` is in preorder.
    pub(crate) fn new(nodes: &[Node], halting: Halting) -> Protocols {
        let mut known: IndexMap<Shape, Protocol, FxBuildHasher> = IndexMap::default();
        let mut of_node = vec![0; nodes.len()];
        for (index, node) in nodes.iter().enumerate().rev() {
            let children_with = |code: fn(&Protocol) -> &Block| {
                let protocols = node.children.iter().map(|it| &known[of_node[it.index()] as usize]);
                protocols.zip(0..).filter(|(it, _)| !code(it).is_empty()).map(|it| it.1).collect()
            };
            let entry = known.entry(Shape {
                halting,
                is_leaf: node.children.is_empty(),
                running: node.running,
                may_skip: node.results.may_be(SKIPPED),
                has_gate: !node.gate.is_empty(),
                has_after: !node.after.is_empty(),
                has_on_halt: !node.on_halt.is_empty(),
                has_clear: !node.clear.is_empty(),
                has_wait: !node.wait.is_empty(),
                timed_children: children_with(|protocol| &protocol.between),
                swept_children: children_with(|protocol| &protocol.sweep),
            });
            of_node[index] = entry.index() as u32;
            entry.or_insert_with_key(Protocol::new);
        }
        Protocols { distinct: known.into_values().collect(), of_node }
    }

    /// A procedure of `node`, which has this index.
    pub(crate) fn code<'a>(&'a self, index: usize, node: &'a Node, of: Procedure) -> &'a Block {
        let protocol = || &self.distinct[self.of_node[index] as usize];
        match of {
            Tick => &protocol().tick,
            Halt => &protocol().halt,
            Reset => &protocol().reset,
            Between => &protocol().between,
            Sweep => &protocol().sweep,
            Step => &protocol().step,
            HaltTree => &protocol().halt_tree,
            StepWithHalt => &protocol().step_with_halt,
            Gate => &node.gate,
            Body => &node.body,
            After => &node.after,
            OnHalt => &node.on_halt,
            Clear => &node.clear,
            Wait => &node.wait,
        }
    }
}

/// All that a node's protocol depends on.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    halting: Halting,
    is_leaf: bool,
    running: Option<Var>,
    may_skip: bool,
    has_gate: bool,
    has_after: bool,
    has_on_halt: bool,
    has_clear: bool,
    has_wait: bool,
    /// The positions of the children whose `Between` is not empty.
    timed_children: Vec<u32>,
    /// The positions of the children whose `Sweep` is not empty.
    swept_children: Vec<u32>,
}

#[derive(Debug, PartialEq, Eq)]
struct Protocol {
    tick: Block,
    halt: Block,
    reset: Block,
    between: Block,
    sweep: Block,
    step: Block,
    halt_tree: Block,
    step_with_halt: Block,
}

impl Protocol {
    fn new(shape: &Shape) -> Protocol {
        let running = shape.running;
        let clear = || shape.has_clear.then(|| run(Clear));
        let halt = block![
            running.map(|running| when(running, Note::Halted)),
            shape.has_on_halt.then(|| run(OnHalt)),
            running.map(|running| set(running, 0)),
        ];
        let reset = block![running.map(|running| when(running, run(Halt))), clear()];
        let between = block![
            shape.has_wait.then(|| run(Wait)),
            run_in_children(&shape.timed_children, Between),
        ];
        let make_idle = block![run_unless_empty(Halt, &halt), clear()];
        let (as_root, when_visited) = match (shape.halting, running) {
            (Halting::All, _) => (make_idle.clone(), make_idle),
            (Halting::Running, None) => (make_idle, Block::new()),
            (Halting::Running, Some(running)) if shape.is_leaf => {
                (make_idle.clone(), block![when(running, make_idle)])
            }
            (Halting::Running, Some(running)) => {
                let stay_running = || block![run(Halt), set(running, 1)];
                let as_root = either(running, stay_running(), run(Halt));
                (block![as_root], block![when(running, stay_running())])
            }
        };
        let sweep = block![when_visited, run_in_children(&shape.swept_children, Sweep)];
        let step = block![
            run_unless_empty(Between, &between),
            run(Tick),
            clear().map(|clear| when(finished(), clear)),
            give(RESULT),
        ];
        // The host halts the root, and then visits every node, the root included.
        let halt_tree =
            block![run_unless_empty(Between, &between), as_root, run_unless_empty(Sweep, &sweep)];
        let step_with_halt = block![
            run(Step),
            when(not(RUNNING), block![Note::EndedGoal, run(HaltTree)]),
            give(RESULT),
        ];
        Protocol { tick: tick(shape), halt, reset, between, sweep, step, halt_tree, step_with_halt }
    }
}

fn tick(shape: &Shape) -> Block {
    // A node that skips keeps its running flag as it is.
    let update = |running| {
        let update = either(RUNNING, set(running, 1), set(running, 0));
        if shape.may_skip { when(not(SKIPPED), update) } else { update }
    };
    let finish =
        || block![shape.has_after.then(|| run(After)), shape.running.map(update), give(RESULT)];
    let gate = || block![run(Gate), when(not(equal(RESULT, 0)), block![Note::Answered, finish()])];
    block![shape.has_gate.then(gate), Note::Began, run(Body), Note::Returned, finish()]
}

fn run_unless_empty(procedure: Procedure, code: &Block) -> Option<Stmt> {
    (!code.is_empty()).then(|| run(procedure))
}

fn run_in_children(positions: &[u32], procedure: Procedure) -> Block {
    positions.iter().map(|&at| Stmt::Call(Callee::Child(at.into(), procedure))).collect()
}

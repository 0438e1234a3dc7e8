//! A node while its code is being written.

mod attributes;
mod data;
mod ports;
mod prune;
mod unroll;
mod unused;
mod values;

use std::cell::RefCell;

use dstruct_model::{Library, Release, World};
use dstruct_tree::Instance;
use dstruct_tree::blackboard::Readings;

pub(crate) use self::data::{compute, holds, run};
pub(crate) use self::ports::Refusal;
pub(crate) use self::unroll::unroll;
use crate::formulas::Routines;
use crate::labels::{Labels, passes_labels};
use crate::slots::Slots;
use crate::traits::traits;
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Cond, Expr, Node, Source, Stmt, Var, Variable};

/// What all nodes of a tree share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub world: &'a World,
    pub labels: &'a Labels,
    pub routines: &'a RefCell<Routines>,
    pub slots: &'a RefCell<Slots>,
    pub readings: &'a RefCell<Readings<'a>>,
    /// Whether an action of unknown timing may run again without a reset. If not, it is stateful.
    pub leaves_timing_open: bool,
}

pub(crate) struct Draft<'a> {
    pub context: Context<'a>,
    pub instance: Instance<'a>,
    /// The number of children.
    pub count: u32,
    /// Whether some child can return SKIPPED, after which it may count as running.
    pub has_skips: bool,
    /// Whether its parent may tick it again after it has finished, without a reset.
    pub is_kept: bool,
    /// How many children, from the first, the node may tick again after they have finished without
    /// resetting them. It resets the others as they finish.
    pub keeps: u32,
    pub running: Var,
    /// The variable that is not 0 from when the node finishes until it runs again or is reset.
    finished: Option<Var>,
    /// What it does first when it is ticked from idle.
    on_entry: Block,
    pub node: Node,
}

impl<'a> Draft<'a> {
    /// `nodes` has the code of its children.
    pub(crate) fn new(
        context: Context<'a>,
        instance: Instance<'a>,
        is_kept: bool,
        nodes: &[Node],
    ) -> Draft<'a> {
        let children: Box<[_]> = instance.children().map(Instance::id).collect();
        let variables = vec![Variable { name: "running", bound: 1, is_local: false }];
        Draft {
            context,
            instance,
            count: children.len() as u32,
            has_skips: children.iter().any(|child| nodes[child.index()].results.may_be(SKIPPED)),
            is_kept,
            keeps: 0,
            running: Var(0),
            finished: None,
            on_entry: Block::new(),
            node: Node {
                children,
                variables,
                running: Some(Var(0)),
                is_kept,
                passes_labels: passes_labels(instance),
                traits: traits(instance),
                ..Node::default()
            },
        }
    }

    pub(crate) fn library(&self) -> Option<Library> {
        Some(self.instance.call()?.ty.as_ref()?.behavior.as_ref()?.library)
    }

    /// The engine that ticks the node.
    pub(crate) fn release(&self) -> Release {
        let library = self.library().filter(|_| !self.instance.is_subtree());
        library.map_or(self.context.world.release(), Library::release)
    }

    /// The position of the last child.
    pub(crate) fn last(&self) -> u32 {
        self.count - 1
    }

    pub(crate) fn memory(&mut self, name: &'static str, bound: u32) -> Var {
        self.variable(Variable { name, bound, is_local: false })
    }

    pub(crate) fn local(&mut self, name: &'static str, bound: u32) -> Var {
        self.variable(Variable { name, bound, is_local: true })
    }

    /// Declares an array with one bit for each child, and gives its first variable.
    pub(crate) fn marks(&mut self, name: &'static str) -> Var {
        let first = Var(self.node.variables.len() as u32);
        (0..self.count).for_each(|_| _ = self.memory(name, 1));
        first
    }

    /// Memory that the engine clears when it ticks the node from idle.
    pub(crate) fn memory_of_run(&mut self, name: &'static str, bound: u32) -> Var {
        let var = self.memory(name, bound);
        self.forget_when_idle(set(var, 0));
        var
    }

    pub(crate) fn forget_when_idle(&mut self, code: impl Code) {
        if self.can_miss_entry() {
            self.on_entry.extend(code.into_block());
        } else {
            self.node.clear.extend(code.into_block());
        }
    }

    /// Whether it has ever been ticked from idle, counting this tick.
    pub(crate) fn was_entered(&mut self) -> Cond {
        if !self.can_miss_entry() {
            return true.into();
        }
        let entered = self.memory("entered", 1);
        self.on_entry.push(set(entered, 1));
        entered.into()
    }

    pub(crate) fn on_halt(&mut self, code: impl Code) {
        self.node.on_halt.extend(code.into_block());
    }

    /// Ticks a child.
    pub(crate) fn tick(&self, child: impl Into<Expr>) -> Block {
        let reason = "got a label other than `s` and `f` from its child";
        let check = || when(less(SKIPPED, RESULT), throw(reason));
        block![tick_child(child), (!passes_labels(self.instance)).then(check)]
    }

    /// Ticks a decorator's child, and resets it if it finishes.
    pub(crate) fn tick_only_child(&self) -> Block {
        block![self.tick(0), when(finished(), reset(0))]
    }

    /// Does what the engine does when it resets all children. Only `child` and those that skipped
    /// can need a reset, so without skips this resets `child` alone.
    pub(crate) fn reset_rest(&self, child: impl Into<Expr>) -> Stmt {
        if self.has_skips { reset_all() } else { reset(child) }
    }

    /// Returns SKIPPED. The engine marks the node as running before it ticks the children, and a
    /// skip does not undo that.
    pub(crate) fn skip_as_running(&mut self) -> Block {
        block![self.mark_running(), give(SKIPPED)]
    }

    /// Returns the last result. If that is SKIPPED, the node stays marked as running, as in
    /// [`Draft::skip_as_running`].
    pub(crate) fn give_result(&mut self) -> Block {
        block![self.has_skips.then(|| when(SKIPPED, self.mark_running())), give(RESULT)]
    }

    pub(crate) fn mark_running(&mut self) -> Block {
        block![set(self.running, 1), self.finished().map(|finished| set(finished, 0))]
    }

    pub(crate) fn mark_idle(&mut self) -> Block {
        block![set(self.running, 0), self.finished().map(|finished| set(finished, 0))]
    }

    pub(crate) fn is_idle(&mut self) -> Cond {
        let finished = self.finished().map_or(false.into(), Cond::from);
        all([not(self.running), not(finished)])
    }

    /// Makes it a stateful action, which repeats its result until it is reset.
    pub(crate) fn repeat_result(&mut self, greatest: u32) {
        self.when_finished(greatest, |finished| block![give(finished)]);
    }

    /// Leaves it open whether it repeats its result, or runs again.
    pub(crate) fn may_repeat_result(&mut self, greatest: u32) {
        self.when_finished(greatest, |finished| {
            block![whether(Source::RunsAgain), when(no(), give(finished))]
        });
    }

    /// Keeps the node's last result in a variable. While the variable holds one, the gate runs
    /// `code`.
    fn when_finished(&mut self, greatest: u32, code: impl FnOnce(Var) -> Block) {
        if let Some(finished) = self.finished() {
            self.node.variables[finished.index()].bound = greatest;
            self.node.gate.push(when(finished, code(finished)));
        }
    }

    /// `nodes` has the code of its children.
    pub(crate) fn finish(mut self, tick: Block, nodes: &[Node]) -> Node {
        let on_entry = std::mem::take(&mut self.on_entry);
        self.node.body =
            block![(!on_entry.is_empty()).then(|| when(self.is_idle(), on_entry)), tick];
        let status = self.add_attributes();
        if let Some(var) = self.finished {
            let is_bit = self.node.variables[var.index()].bound == 1;
            let remember = set(var, if is_bit { Expr::Number(1) } else { status.clone() });
            let is = |wanted| equal(status.clone(), wanted);
            self.node.after.push(either(
                is(RUNNING),
                set(var, 0),
                when(not(is(SKIPPED)), remember),
            ));
            self.node.clear.push(set(var, 0));
        }
        self.node.tests_running =
            self.node.any(|stmt| matches!(stmt, Stmt::If(cond, ..) if cond.tests_running()));
        prune::prune(&mut self.node, nodes, self.context.labels.is_open(self.instance));
        self.node
    }

    /// Whether the node may be ticked without ever having been ticked from idle. That happens if a
    /// precondition finishes it before its body runs, and its parent does not reset it.
    fn can_miss_entry(&self) -> bool {
        self.is_kept && self.can_finish_at_gate()
    }

    fn finished(&mut self) -> Option<Var> {
        if self.is_kept && self.finished.is_none() {
            self.finished = Some(self.memory("finished", 1));
        }
        self.finished
    }

    fn variable(&mut self, variable: Variable) -> Var {
        self.node.variables.push(variable);
        Var(self.node.variables.len() as u32 - 1)
    }
}

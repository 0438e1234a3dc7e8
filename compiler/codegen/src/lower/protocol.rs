//! The form's protocol: the functions that tick, halt and reset a node, and those of a whole tree.

use dstruct_machine::{self as form, Machine, Status};
use dstruct_tree::InstanceId;

use super::Lowering;
use super::dispatch::MAX_ARMS;
use super::form::{Frame, STATUS};
use crate::code::{Block, Expr, Function, Helper, Linkage, Op, Stmt, Ty, Wrap};
use crate::names::slug;

/// The most nodes that a compiler may inline into one of their parent's functions.
const MAX_INLINED: usize = 48;

/// The most characters of a node's call in a comment.
const MAX_COMMENT: usize = 80;

/// That of each node's tick.
pub(super) fn linkages(machine: &Machine) -> Vec<Linkage> {
    let mut inlined = vec![1; machine.nodes().len()];
    let mut linkages = vec![Linkage::Private; inlined.len()];
    for (index, node) in machine.nodes().iter().enumerate().skip(1).rev() {
        inlined[index] += node.children.iter().map(|child| inlined[child.index()]).sum::<usize>();
        if inlined[index] > MAX_INLINED {
            (inlined[index], linkages[index]) = (1, Linkage::Apart);
        }
    }
    linkages
}

impl Lowering<'_> {
    /// Such as `tick_7_dock`.
    pub(super) fn name(&self, verb: &str, node: InstanceId) -> String {
        let title = slug(self.names.title(node));
        format!("{verb}_{}_{title}", node.index()).trim_end_matches('_').into()
    }

    pub(super) fn node_functions(&mut self, linkage: Linkage) {
        let (id, node) = (self.current.instance.id(), self.current.node);
        if let [form::Stmt::Throw(reason)] = &node.tick[..] {
            self.refuse(reason, "BehaviorTree.CPP would throw here too");
        }
        self.check_outputs();
        let run = |this: &mut Self, block| this.block(block, &mut Frame::default());
        if !node.clear.is_empty() {
            self.procedure("clear", Linkage::Private, |this| run(this, &node.clear));
        }
        if self.has_halt(id) {
            let linkage = if node.children.is_empty() { Linkage::Private } else { Linkage::Apart };
            self.procedure("halt", linkage, |this| {
                [run(this, &node.halt), this.note_running(Status::FAILURE), this.clear(id)].concat()
            });
        }
        if !node.between.is_empty() {
            self.procedure("wait", Linkage::Private, |this| run(this, &node.between));
        }
        if !node.after.is_empty() {
            let params = [(STATUS, Ty::Status)];
            let finish =
                self.function(self.name("finish", id), &params, Some(Ty::Status), |this| {
                    [run(this, &node.after), this.settle(Expr::local(STATUS))].concat()
                });
            self.current.functions.push(finish);
        }
        let tick = self.function(self.name("tick", id), &[], Some(Ty::Status), |this| {
            [run(this, &node.gate), run(this, &node.tick)].concat()
        });
        self.current.functions.push(Function { doc: self.comment(), linkage, ..tick });
    }

    pub(super) fn tick(&self, node: InstanceId) -> Expr {
        Expr::Own(self.name("tick", node), Vec::new())
    }

    pub(super) fn halt(&self, node: InstanceId) -> Block {
        self.has_halt(node).then(|| self.run("halt", node)).into_iter().collect()
    }

    pub(super) fn reset(&self, node: InstanceId) -> Block {
        match self.running(node) {
            Expr::Bool(_) => self.clear(node),
            running => vec![Stmt::If(running, self.halt(node), self.clear(node))],
        }
    }

    /// Ends the current node's tick.
    pub(super) fn give(&self, status: Expr) -> Block {
        if self.current.node.after.is_empty() {
            return self.settle(status);
        }
        vec![Stmt::Return(Expr::Own(self.name("finish", self.current.instance.id()), vec![status]))]
    }

    pub(super) fn entry_points(&mut self) {
        let root = InstanceId::ROOT;
        let waits = self.machine.timed().iter().map(|&node| self.run("wait", node)).collect();
        let waits = self.in_parts("waits", waits);
        let tick = self.function("tick".into(), &[], Some(Ty::Status), |this| {
            let status = this.local(STATUS, Ty::Status);
            let is_not = |other| status.clone().op(Op::Unequal, Expr::Status(other));
            let finished = Expr::join(true, [Status::RUNNING, Status::SKIPPED].map(is_not));
            let clear = this.clear(root);
            let tick = Stmt::Set(status.clone(), this.tick(root));
            [
                this.load(),
                waits.clone(),
                vec![tick, Stmt::when(finished, clear), Stmt::Return(status)],
            ]
            .concat()
        });
        let all = std::iter::once(0).chain(0..self.machine.nodes().len());
        let halts = all.flat_map(|index| self.halt(InstanceId::new(index))).collect();
        let halts = self.in_parts("halts", halts);
        let halt = self.function("halt".into(), &[], None, |_| [waits, halts].concat());
        for (function, doc) in
            [(halt, "Halts all that is running."), (tick, "Ticks the tree once.")]
        {
            let public = Function { doc: doc.into(), linkage: Linkage::Public, ..function };
            self.current.functions.push(public);
        }
    }

    /// Moves a long list of calls into functions of bounded size.
    fn in_parts(&mut self, name: &str, mut calls: Block) -> Block {
        let mut numbers = 1..;
        while calls.len() > MAX_ARMS {
            let parts = calls.chunks(MAX_ARMS).zip(&mut numbers).map(|(part, number)| {
                let name = format!("{name}_part_{number}");
                let function = self.function(name.clone(), &[], None, |_| part.to_vec());
                self.current.functions.push(Function { linkage: Linkage::Apart, ..function });
                Stmt::Do(Expr::Own(name, Vec::new()))
            });
            calls = parts.collect();
        }
        calls
    }

    fn procedure(&mut self, verb: &str, linkage: Linkage, write: impl FnOnce(&mut Self) -> Block) {
        let function = self.function(self.name(verb, self.current.instance.id()), &[], None, write);
        self.current.functions.push(Function { linkage, ..function });
    }

    fn has_halt(&self, node: InstanceId) -> bool {
        let node = self.machine.node(node);
        node.running.is_some() || !node.halt.is_empty() || !node.clear.is_empty()
    }

    fn run(&self, verb: &str, node: InstanceId) -> Stmt {
        Stmt::Do(Expr::Own(self.name(verb, node), Vec::new()))
    }

    fn clear(&self, node: InstanceId) -> Block {
        let clears = !self.machine.node(node).clear.is_empty();
        clears.then(|| self.run("clear", node)).into_iter().collect()
    }

    fn note_running(&self, status: Status) -> Block {
        match self.running(self.current.instance.id()) {
            flag @ Expr::Slot(..) if status != Status::SKIPPED => {
                vec![Stmt::Set(flag, Expr::Bool(status == Status::RUNNING))]
            }
            _ => Block::new(),
        }
    }

    /// Notes whether the current node is still running, and returns.
    fn settle(&self, status: Expr) -> Block {
        match (self.running(self.current.instance.id()), &status) {
            (_, &Expr::Status(known)) => {
                [self.note_running(known), vec![Stmt::Return(status)]].concat()
            }
            (Expr::Bool(_), _) => vec![Stmt::Return(status)],
            (flag, _) => {
                vec![Stmt::Return(Expr::Helper(
                    Helper::Settle,
                    vec![flag.wrap(Wrap::BorrowMut), status],
                ))]
            }
        }
    }

    fn comment(&self) -> String {
        let instance = self.current.instance;
        let title = || self.names.title(instance.id()).clone();
        let text = instance.call().map_or_else(title, |call| call.key());
        match text.char_indices().nth(MAX_COMMENT) {
            Some((end, _)) => format!("`{}...`", &text[..end]),
            None => format!("`{text}`"),
        }
    }
}

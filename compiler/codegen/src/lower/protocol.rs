//! Decides which procedures become functions, and which are written out where they are called.

use dstruct_machine::{self as ir, Callee, Machine, Procedure};
use dstruct_tree::InstanceId;

use super::Lowering;
use super::control::{Nesting, STATUS};
use super::dispatch::MAX_ARMS;
use crate::code::{Block, Expr, Function, Linkage, Stmt, Ty};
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
    pub(super) fn name(&self, procedure: Procedure, node: InstanceId) -> String {
        self.name_with(&format!("{procedure:?}").to_lowercase(), node)
    }

    pub(super) fn name_with(&self, verb: &str, node: InstanceId) -> String {
        let title = slug(self.names.title(node));
        format!("{verb}_{}_{title}", node.index()).trim_end_matches('_').into()
    }

    pub(super) fn node_functions(&mut self, linkage: Linkage) {
        let (id, node) = (self.current.instance.id(), self.current.node);
        if let [ir::Stmt::Throw(reason)] = &node.body[..] {
            self.refuse(reason, "BehaviorTree.CPP would throw here too");
        }
        self.check_outputs();
        let halt = if node.children.is_empty() { Linkage::Private } else { Linkage::Apart };
        for (procedure, linkage) in [
            (Procedure::Clear, Linkage::Private),
            (Procedure::Halt, halt),
            (Procedure::Wait, Linkage::Private),
            (Procedure::After, Linkage::Private),
        ] {
            if !self.machine.code(id, procedure).is_empty() {
                let function = self.procedure(self.name(procedure, id), procedure);
                self.current.functions.push(Function { linkage, ..function });
            }
        }
        let tick = self.procedure(self.name(Procedure::Tick, id), Procedure::Tick);
        self.current.functions.push(Function { doc: self.comment(), linkage, ..tick });
    }

    pub(super) fn tick(&self, node: InstanceId) -> Expr {
        Expr::Own(self.name(Procedure::Tick, node), Vec::new())
    }

    /// Calls a procedure that takes and returns nothing.
    pub(super) fn call(&mut self, node: InstanceId, procedure: Procedure) -> Block {
        let machine = self.machine;
        if !matches!(procedure, Procedure::Reset | Procedure::OnHalt) {
            return vec![Stmt::Do(Expr::Own(self.name(procedure, node), Vec::new()))];
        }
        self.inline(node, machine.code(node, procedure))
    }

    /// Lowers code of another node.
    fn inline(&mut self, node: InstanceId, code: &[ir::Stmt]) -> Block {
        let machine = self.machine;
        let caller = (self.current.instance, self.current.node);
        self.current.instance = machine.instance_tree().get(node);
        self.current.node = machine.node(node);
        let inlined = self.block(code, &mut Nesting::default());
        (self.current.instance, self.current.node) = caller;
        inlined
    }

    pub(super) fn entry_points(&mut self) {
        for walk in [Procedure::Between, Procedure::Sweep] {
            let (name, calls) = (self.name(walk, InstanceId::ROOT), self.flatten(walk));
            if !calls.is_empty() {
                let calls = self.in_parts(&name, calls);
                let function = self.function(name, &[], None, |_| calls);
                self.current.functions.push(function);
            }
        }
        let mut halt = self.procedure("halt".into(), Procedure::HaltTree);
        let mut tick = self.procedure("tick".into(), Procedure::Step);
        let start = self.start();
        // `_onHalted` runs even for a node that was never ticked, and a halted leaf gets its ports.
        if self.tree.has_scripts || self.machine.keys().iter().any(|key| key.ty.is_checked) {
            halt.body.splice(..0, start.clone());
        }
        tick.body.splice(..0, start);
        for (function, doc) in
            [(halt, "Halts all that is running."), (tick, "Ticks the tree once.")]
        {
            let public = Function { doc: doc.into(), linkage: Linkage::Public, ..function };
            self.current.functions.push(public);
        }
    }

    /// The calls that a walk of the whole tree makes, as one list. That is shorter and faster than
    /// a function for each node on the way.
    fn flatten(&mut self, walk: Procedure) -> Block {
        let (machine, mut calls) = (self.machine, Block::new());
        let statements = |id| machine.code(id, walk).iter().rev().map(move |stmt| (id, stmt));
        let mut pending = Vec::from_iter(statements(InstanceId::ROOT));
        while let Some((id, stmt)) = pending.pop() {
            match *stmt {
                ir::Stmt::Call(Callee::Child(ir::Expr::Number(at), _)) => {
                    pending.extend(statements(machine.node(id).children[at as usize]));
                }
                _ => calls.extend(self.inline(id, std::slice::from_ref(stmt))),
            }
        }
        calls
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

    /// One of the current node's procedures, as a function.
    fn procedure(&mut self, name: String, procedure: Procedure) -> Function {
        let code = self.machine.code(self.current.instance.id(), procedure);
        let params =
            Vec::from_iter((procedure == Procedure::After).then_some((STATUS, Ty::Status)));
        let returns = procedure.returns().then_some(Ty::Status);
        self.function(name, &params, returns, |this| this.block(code, &mut Nesting::default()))
    }

    fn comment(&self) -> String {
        let id = self.current.instance.id();
        let text = self.machine.interface(id).map_or(self.names.title(id), |call| &call.spelling);
        match text.char_indices().nth(MAX_COMMENT) {
            Some((end, _)) => format!("`{}...`", &text[..end]),
            None => format!("`{text}`"),
        }
    }
}

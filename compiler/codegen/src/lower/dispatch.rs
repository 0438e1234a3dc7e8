//! Reaches a child whose position is only known as the code runs.

use dstruct_machine::{Arcs, Procedure};
use dstruct_tree::InstanceId;

use super::Lowering;
use super::control::STATUS;
use super::variables::number_type;
use crate::code::{Block, Expr, Function, Linkage, Op, Stmt, Ty};

/// The most arms or calls in one function.
pub(super) const MAX_ARMS: usize = 32;

/// In a larger tree, inlining a dispatch wherever it is called would cost compilers too much time.
const MAX_SMALL_TREE: usize = 2_000;

const CHILD: &str = "child";

/// A function of the current node that does something else for each child.
struct Dispatch<'a> {
    verb: &'static str,
    params: &'a [(&'static str, Ty)],
    returns: Option<Ty>,
    arm: &'a dyn Fn(&mut Lowering<'_>, usize, InstanceId) -> Block,
}

impl Lowering<'_> {
    pub(super) fn tick_child(&mut self, position: Expr) -> Expr {
        if let Some(child) = self.known_child(&position) {
            return self.tick(child);
        }
        let arm = &|this: &mut Lowering<'_>, _, child| vec![Stmt::Return(this.tick(child))];
        self.dispatch(
            &Dispatch { verb: "tick", params: &[], returns: Some(Ty::Status), arm },
            position,
        )
    }

    pub(super) fn reset_child(&mut self, position: Expr) -> Block {
        if let Some(child) = self.known_child(&position) {
            return self.call(child, Procedure::Reset);
        }
        let arm = &|this: &mut Lowering<'_>, _, child| this.call(child, Procedure::Reset);
        let dispatch = Dispatch { verb: "reset", params: &[], returns: None, arm };
        vec![Stmt::Do(self.dispatch(&dispatch, position))]
    }

    pub(super) fn child_is_running(&mut self, position: Expr) -> Expr {
        if let Some(child) = self.known_child(&position) {
            return self.running(child);
        }
        let arm = &|this: &mut Lowering<'_>, _, child| vec![Stmt::Return(this.running(child))];
        self.dispatch(
            &Dispatch { verb: "busy", params: &[], returns: Some(Ty::Bool), arm },
            position,
        )
    }

    /// The position that the child's arc for the last status leads to, or 0 if it has none.
    pub(super) fn follow(&mut self, arcs: &Arcs, position: Expr) -> Expr {
        let arm = &|this: &mut Lowering<'_>, at: usize, _| {
            let arcs = arcs[at].iter().map(|&(label, target)| {
                let has_label = Expr::local(STATUS).op(Op::Equal, this.status(label));
                Stmt::when(has_label, vec![Stmt::Return(Expr::number(target))])
            });
            arcs.chain([Stmt::Return(Expr::number(0))]).collect()
        };
        let (params, returns) = (&[(STATUS, Ty::Status)], Some(number_type(self.current.node)));
        self.dispatch(&Dispatch { verb: "follow", params, returns, arm }, position)
    }

    fn known_child(&self, position: &Expr) -> Option<InstanceId> {
        match (position, &self.current.node.children[..]) {
            (&Expr::Integer(at), children) => Some(children[at as usize]),
            (_, &[only]) => Some(only),
            _ => None,
        }
    }

    fn dispatch(&mut self, dispatch: &Dispatch<'_>, position: Expr) -> Expr {
        let name = format!("{}_child_of_{}", dispatch.verb, self.current.instance.id().index());
        if self.current.functions.iter().all(|function| function.name != name) {
            self.write_dispatch(dispatch, name.clone(), 0, self.current.node.children.len());
        }
        let rest = dispatch.params.iter().map(|param| Expr::local(param.0));
        Expr::Own(name, std::iter::once(position).chain(rest).collect())
    }

    /// Halves the children from `start` to `end` until one function can hold them.
    fn write_dispatch(&mut self, dispatch: &Dispatch<'_>, name: String, start: usize, end: usize) {
        let node = self.current.node;
        let params = [&[(CHILD, number_type(node))], dispatch.params].concat();
        let function = self.function(name, &params, dispatch.returns, |this| {
            if end - start <= MAX_ARMS {
                let arm = |at: usize| (at as u32, (dispatch.arm)(this, at, node.children[at]));
                let mut arms: Vec<_> =
                    (start..end).map(arm).filter(|arm| !arm.1.is_empty()).collect();
                let rest = arms.pop_if(|_| dispatch.returns.is_some()).map(|arm| arm.1);
                return vec![Stmt::Switch(Expr::local(CHILD), arms, rest.unwrap_or_default())];
            }
            let middle = start.midpoint(end);
            let [low, high] = [(start, middle), (middle, end)].map(|(start, end)| {
                let id = this.current.instance.id().index();
                let name = format!("{}_child_of_{id}_{start}_{}", dispatch.verb, end - 1);
                this.write_dispatch(dispatch, name.clone(), start, end);
                let call =
                    Expr::Own(name, params.iter().map(|param| Expr::local(param.0)).collect());
                vec![if dispatch.returns.is_some() { Stmt::Return(call) } else { Stmt::Do(call) }]
            });
            vec![Stmt::If(Expr::local(CHILD).op(Op::Less, Expr::number(middle as u32)), low, high)]
        });
        let is_part = end - start < node.children.len();
        let is_large = self.machine.nodes().len() > MAX_SMALL_TREE;
        let linkage = if is_part || is_large { Linkage::Apart } else { Linkage::Private };
        self.current.functions.push(Function { linkage, ..function });
    }
}

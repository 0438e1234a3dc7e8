//! Gives each variable of the IR a type and a place.

use dstruct_machine::{self as ir, Callee, Cond, Machine, Node, Var};
use dstruct_tree::InstanceId;

use super::Lowering;
use crate::code::{Expr, Ty};
use crate::unit::Array;

#[derive(Clone, Copy)]
pub(super) struct Storage {
    ty: Ty,
    /// An array and an index. `None` for a local.
    slot: Option<(usize, u32)>,
}

/// By [`Machine::slot`].
pub(super) fn storage(machine: &Machine, arrays: &mut Vec<Array>) -> Vec<Storage> {
    let variables = machine.nodes().iter().flat_map(|node| node.variables.iter().zip(types(node)));
    let store = |(variable, ty): (&ir::Variable, Ty)| Storage {
        ty,
        slot: (!variable.is_local).then(|| allot(arrays, variable.name, ty)),
    };
    variables.map(store).collect()
}

/// The one type of all a node's numbers, so that its code needs no casts. It has room for a sum of
/// three.
pub(super) fn number_type(node: &Node) -> Ty {
    let bounds = node.variables.iter().map(|variable| u64::from(variable.bound));
    Ty::holding(3 * bounds.fold(node.children.len() as u64, u64::max))
}

pub(super) fn allot(arrays: &mut Vec<Array>, name: &str, ty: Ty) -> (usize, u32) {
    let found = arrays.iter().position(|array| array.name == name && array.ty == ty);
    let index = found.unwrap_or_else(|| {
        arrays.push(Array { name: name.into(), ty, length: 0 });
        arrays.len() - 1
    });
    arrays[index].length += 1;
    (index, arrays[index].length - 1)
}

/// A variable that is returned, or compared with a status, holds one. One that is only set to 0 or 1 and compared with
/// them is a flag.
fn types(node: &Node) -> Vec<Ty> {
    let number = number_type(node);
    let bounds = node.variables.iter().map(|variable| variable.bound);
    let mut types: Vec<Ty> =
        bounds.map(|bound| if bound == 1 { Ty::Bool } else { number }).collect();
    let (mut numbers, mut statuses) = (Vec::new(), Vec::new());
    node.visit(|stmt| match stmt {
        ir::Stmt::Set(_, ir::Expr::Number(0 | 1)) => {}
        ir::Stmt::Set(var, value) => {
            numbers.push(*var);
            in_expr(value, &mut numbers);
        }
        ir::Stmt::If(cond, ..) => in_cond(cond, &mut numbers, &mut statuses),
        ir::Stmt::Each { from: expr, .. } | ir::Stmt::Call(Callee::Child(expr, _)) => {
            in_expr(expr, &mut numbers);
        }
        ir::Stmt::Do(ir::Effect::Run(_, operand)) => in_expr(operand, &mut numbers),
        ir::Stmt::Return(status) => in_expr(status, &mut statuses),
        _ => {}
    });
    numbers.into_iter().for_each(|var| types[var.index()] = number);
    statuses.into_iter().for_each(|var| types[var.index()] = Ty::Status);
    types
}

fn in_cond(cond: &Cond, found: &mut Vec<Var>, statuses: &mut Vec<Var>) {
    match cond {
        Cond::Equal(ir::Expr::Var(var), ir::Expr::Status(_)) => statuses.push(*var),
        Cond::Equal(ir::Expr::Var(_), ir::Expr::Number(0 | 1)) => {}
        Cond::Equal(left, right) | Cond::Less(left, right) => {
            in_expr(left, found);
            in_expr(right, found);
        }
        Cond::Running(child) => in_expr(child, found),
        Cond::Not(inner) => in_cond(inner, found, statuses),
        Cond::All(parts) | Cond::Any(parts) => {
            parts.iter().for_each(|part| in_cond(part, found, statuses))
        }
    }
}

fn in_expr(expr: &ir::Expr, found: &mut Vec<Var>) {
    match expr {
        ir::Expr::Var(var) => found.push(*var),
        ir::Expr::Sum(parts) => parts.iter().for_each(|part| in_expr(part, found)),
        _ => {}
    }
}

impl Lowering<'_> {
    /// A variable of the current node.
    pub(super) fn variable(&mut self, var: Var) -> (Expr, Ty) {
        let Storage { ty, slot } = self.storage[self.machine.slot(self.current.instance.id(), var)];
        if let Some((array, index)) = slot {
            return (Expr::Slot(array, index, None), ty);
        }
        let variables = &self.current.node.variables;
        let name = variables[var.index()].name;
        let namesakes = variables[..var.index()].iter().filter(|other| other.name == name).count();
        let name = if namesakes == 0 { name.into() } else { format!("{name}_{}", namesakes + 1) };
        (self.local(&name, ty), ty)
    }

    /// Whether a node is running.
    pub(super) fn running(&self, node: InstanceId) -> Expr {
        let var = self.machine.node(node).running;
        let slot = var.and_then(|var| self.storage[self.machine.slot(node, var)].slot);
        slot.map_or(Expr::Bool(false), |(array, index)| Expr::Slot(array, index, None))
    }

    /// Memory of the current node that the IR leaves to the outside.
    pub(super) fn extra(&mut self, name: &'static str, ty: Ty) -> Expr {
        if let Some((_, place)) = self.current.extras.iter().find(|extra| extra.0 == name) {
            return place.clone();
        }
        let (array, index) = allot(&mut self.tree.arrays, name, ty);
        self.current.extras.push((name, Expr::Slot(array, index, None)));
        Expr::Slot(array, index, None)
    }
}

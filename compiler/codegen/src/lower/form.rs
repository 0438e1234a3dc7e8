//! The one walk of a node's code.

use dstruct_machine::{self as form, Cond, Status, Var};

use super::Lowering;
use super::variables::number_type;
use crate::code::{Block, Expr, Op, Stmt, Ty};
use crate::tidy::HOLDS;

/// The form has one result of any type. Here it is one of three locals: this, [`ANSWER`] for
/// numbers and [`HOLDS`] for yes or no.
pub(super) const STATUS: &str = "status";
pub(super) const ANSWER: &str = "answer";

#[derive(Default)]
pub(super) struct Frame {
    /// How many loops over the children are open.
    depth: usize,
    /// Whether the last question was one of yes or no.
    is_yes_or_no: bool,
}

impl Frame {
    /// The name of one of the innermost loop's locals.
    fn local(&self, name: &str) -> String {
        if self.depth > 1 { format!("{name}_{}", self.depth) } else { name.into() }
    }
}

impl Lowering<'_> {
    pub(super) fn block(&mut self, block: &form::Block, frame: &mut Frame) -> Block {
        block.iter().flat_map(|stmt| self.stmt(stmt, frame)).collect()
    }

    fn stmt(&mut self, stmt: &form::Stmt, frame: &mut Frame) -> Block {
        let stmt = match stmt {
            form::Stmt::Set(var, value) => {
                let (place, ty) = self.variable(*var);
                Stmt::Set(place, self.value(value, ty, frame))
            }
            form::Stmt::SetElement(first, value) => {
                let (place, ty) = self.element(*first, frame);
                Stmt::Set(place, self.value(value, ty, frame))
            }
            form::Stmt::If(cond, then, otherwise) => {
                let cond = self.cond(cond, frame);
                Stmt::If(cond, self.block(then, frame), self.block(otherwise, frame))
            }
            form::Stmt::Each { from, body } => return self.each(from, body, frame),
            form::Stmt::Loop { body, .. } => Stmt::While(None, self.block(body, frame)),
            form::Stmt::Break => Stmt::Break,
            form::Stmt::Continue => Stmt::Continue,
            form::Stmt::Follow(arcs) => {
                let target = self.local("target", number_type(self.current.node));
                let arc = self.follow(arcs, Expr::local(&frame.local("index")));
                let next = Stmt::Set(Expr::local(&frame.local("next")), target.clone());
                let has_arc = target.clone().op(Op::Unequal, Expr::number(0));
                return vec![
                    Stmt::Set(target, arc),
                    Stmt::when(has_arc, vec![next, Stmt::Continue]),
                ];
            }
            form::Stmt::Tick(child) => {
                let child = self.number(child, frame);
                Stmt::Set(self.local(STATUS, Ty::Status), self.tick_child(child))
            }
            form::Stmt::Reset(child) => {
                let child = self.number(child, frame);
                return self.reset_child(child);
            }
            form::Stmt::Halt => return self.halt(self.current.instance.id()),
            form::Stmt::Ask(input) => {
                let block = self.ask(input);
                let holds = Expr::local(HOLDS);
                frame.is_yes_or_no = matches!(block.last(), Some(Stmt::Set(it, _)) if *it == holds);
                return block;
            }
            form::Stmt::Do(effect) => {
                let operand = effect.operand().map(|operand| self.number(operand, frame));
                return self.perform(effect, operand.unwrap_or(Expr::Absent));
            }
            // Only `tickOnce` heeds it.
            form::Stmt::Yield => return Block::new(),
            form::Stmt::Return(status) => {
                let status = self.value(status, Ty::Status, frame);
                return self.give(status);
            }
            form::Stmt::Throw(reason) => self.throw(reason),
        };
        vec![stmt]
    }

    fn each(&mut self, from: &form::Expr, body: &form::Block, frame: &mut Frame) -> Block {
        let (from, ty) = (self.number(from, frame), number_type(self.current.node));
        frame.depth += 1;
        let (next, index) =
            (self.local(&frame.local("next"), ty), self.local(&frame.local("index"), ty));
        let step = Stmt::Set(next.clone(), next.clone().op(Op::Add, Expr::number(1)));
        let round = [vec![Stmt::Set(index, next.clone()), step], self.block(body, frame)].concat();
        frame.depth -= 1;
        let is_walk = body.iter().any(|stmt| matches!(stmt, form::Stmt::Follow(_)));
        let count = Expr::number(self.current.node.children.len() as u32);
        let goes_on = (!is_walk).then(|| next.clone().op(Op::Less, count));
        vec![Stmt::Set(next, from), Stmt::While(goes_on, round)]
    }

    fn element(&mut self, first: Var, frame: &Frame) -> (Expr, Ty) {
        let (Expr::Slot(array, at, _), ty) = self.variable(first) else {
            unreachable!("an array is part of the state")
        };
        (Expr::Slot(array, at, Some(frame.local("index").into())), ty)
    }

    fn number(&mut self, expr: &form::Expr, frame: &Frame) -> Expr {
        self.value(expr, number_type(self.current.node), frame)
    }

    fn value(&mut self, expr: &form::Expr, ty: Ty, frame: &Frame) -> Expr {
        match (expr, ty) {
            (form::Expr::Number(value), Ty::Bool) => Expr::Bool(*value == 1),
            // A variable only holds results that finish a node, so this one can stand for none.
            (form::Expr::Number(_), Ty::Status) => Expr::Status(Status::RUNNING),
            (form::Expr::Number(value), _) => Expr::number(*value),
            (form::Expr::Status(status), _) => self.status(*status),
            (form::Expr::Var(var), _) => self.variable(*var).0,
            (form::Expr::Element(first), _) => self.element(*first, frame).0,
            (form::Expr::Index, _) => Expr::local(&frame.local("index")),
            (form::Expr::Result, Ty::Status) => self.local(STATUS, ty),
            (form::Expr::Result, Ty::Bool) => self.local(HOLDS, ty),
            (form::Expr::Result, _) if frame.is_yes_or_no => {
                Expr::Widen(Box::new(self.local(HOLDS, Ty::Bool)), ty)
            }
            (form::Expr::Result, _) => self.local(ANSWER, ty),
            (form::Expr::Sum(parts), _) => {
                match (self.value(&parts[0], ty, frame), self.value(&parts[1], ty, frame)) {
                    (Expr::Integer(left), Expr::Integer(right)) => Expr::Integer(left + right),
                    (Expr::Integer(0), other) | (other, Expr::Integer(0)) => other,
                    (left, right) => left.op(Op::Add, right),
                }
            }
        }
    }

    /// The type at which two values are compared.
    fn common_type(&mut self, left: &form::Expr, right: &form::Expr, frame: &Frame) -> Ty {
        match (left, right) {
            (form::Expr::Status(_), _) | (_, form::Expr::Status(_)) => Ty::Status,
            (form::Expr::Var(var) | form::Expr::Element(var), _) => self.variable(*var).1,
            (form::Expr::Result, _) if frame.is_yes_or_no => Ty::Bool,
            _ => number_type(self.current.node),
        }
    }

    fn cond(&mut self, cond: &Cond, frame: &Frame) -> Expr {
        match cond {
            Cond::Equal(left, right) | Cond::Less(left, right) => {
                let ty = self.common_type(left, right, frame);
                let (left, right) = (self.value(left, ty, frame), self.value(right, ty, frame));
                if matches!(cond, Cond::Equal(..)) { equal(left, right) } else { less(left, right) }
            }
            Cond::Running(child) => {
                let child = self.number(child, frame);
                self.child_is_running(child)
            }
            Cond::Not(inner) => self.cond(inner, frame).negated(),
            Cond::All(parts) | Cond::Any(parts) => {
                let parts = parts.iter().map(|part| self.cond(part, frame));
                Expr::join(matches!(cond, Cond::All(_)), parts)
            }
        }
    }
}

fn equal(left: Expr, right: Expr) -> Expr {
    match (left, right) {
        (Expr::Integer(left), Expr::Integer(right)) => Expr::Bool(left == right),
        (flag, Expr::Bool(true)) => flag,
        (flag, Expr::Bool(false)) => flag.negated(),
        (left @ Expr::Integer(_), right) => right.op(Op::Equal, left),
        (left, right) => left.op(Op::Equal, right),
    }
}

/// No number of the form is negative.
fn less(left: Expr, right: Expr) -> Expr {
    match (left, right) {
        (Expr::Integer(left), Expr::Integer(right)) => Expr::Bool(left < right),
        (_, Expr::Integer(0)) => Expr::Bool(false),
        (zero @ Expr::Integer(0), right) => right.op(Op::Unequal, zero),
        (left @ (Expr::Integer(_) | Expr::Status(_)), right) => right.op(Op::Greater, left),
        (left, right) => left.op(Op::Less, right),
    }
}

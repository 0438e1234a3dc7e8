//! The one walk of a node's code.

use dstruct_machine::{self as form, Callee, Cond, Procedure, Status, Var};

use super::Lowering;
use super::variables::number_type;
use crate::code::{Block, Expr, Op, Stmt, Ty};
use crate::tidy::{HOLDS, diverges};

/// The form has one result of any type. Here it is one of three locals: this, [`ANSWER`] for
/// numbers and [`HOLDS`] for yes or no.
pub(super) const STATUS: &str = "status";
pub(super) const ANSWER: &str = "answer";

#[derive(Default)]
pub(super) struct Frame<'a> {
    /// How many loops over the children are open.
    depth: usize,
    /// Whether the last question was one of yes or no.
    is_yes_or_no: bool,
    /// The type that it returns, if that is not a status.
    returns: Option<Ty>,
    /// In an inlined block: the rest of its caller, which takes the place of each `Return`.
    continuation: Option<&'a [form::Stmt]>,
    /// In such a rest: what the inlined block has returned. [`Expr::Absent`] if it came to its end.
    returned: Option<Expr>,
}

impl<'a> Frame<'a> {
    pub(super) fn returning(ty: Ty) -> Frame<'a> {
        Frame { returns: Some(ty), ..Frame::default() }
    }

    /// The name of one of the innermost loop's locals.
    fn local(&self, name: &str) -> String {
        if self.depth > 1 { format!("{name}_{}", self.depth) } else { name.into() }
    }
}

impl Lowering<'_> {
    pub(super) fn block(&mut self, block: &[form::Stmt], frame: &mut Frame<'_>) -> Block {
        let mut out = Block::new();
        for (index, stmt) in block.iter().enumerate() {
            if let form::Stmt::Call(Callee::Own(inlined @ (Procedure::Gate | Procedure::Body))) =
                *stmt
            {
                out.extend(self.inline_before(inlined, &block[index + 1..]));
                break;
            }
            out.extend(self.stmt(stmt, frame));
            if frame.returned.is_some() && diverges(&out) {
                break;
            }
        }
        out
    }

    /// Writes the gate or the body into the tick, with a copy of the tick's `rest` at each exit.
    /// Most exits return a constant, for which the rest folds to a line or two.
    fn inline_before(&mut self, procedure: Procedure, rest: &[form::Stmt]) -> Block {
        let code = self.machine.code(self.current.instance.id(), procedure);
        let mut out = self.block(code, &mut Frame { continuation: Some(rest), ..Frame::default() });
        if procedure == Procedure::Gate {
            out.extend(self.resume(rest, Expr::Absent));
        }
        out
    }

    fn resume(&mut self, rest: &[form::Stmt], mut returned: Expr) -> Block {
        let mut out = Block::new();
        // The rest may change the variable that was returned.
        if let Expr::Slot(..) = returned {
            let status = self.local(STATUS, Ty::Status);
            out.push(Stmt::Set(status.clone(), std::mem::replace(&mut returned, status)));
        }
        out.extend(self.block(rest, &mut Frame { returned: Some(returned), ..Frame::default() }));
        out
    }

    fn stmt(&mut self, stmt: &form::Stmt, frame: &mut Frame<'_>) -> Block {
        let stmt = match stmt {
            form::Stmt::Set(var, value) => {
                let (place, ty) = self.variable(*var);
                Stmt::Set(place, self.value(value, ty, frame))
            }
            form::Stmt::SetElement(first, value) => {
                let (place, ty) = self.element(*first, frame);
                Stmt::Set(place, self.value(value, ty, frame))
            }
            form::Stmt::If(cond, then, otherwise) => match self.cond(cond, frame) {
                Expr::Bool(holds) if frame.returned.is_some() => {
                    return self.block(if holds { then } else { otherwise }, frame);
                }
                cond => Stmt::If(cond, self.block(then, frame), self.block(otherwise, frame)),
            },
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
            form::Stmt::Call(callee) => return self.call_statement(callee, frame),
            // Generated code keeps no trace, and has no `tickOnce` to heed a wake-up signal.
            form::Stmt::Note(_) => return Block::new(),
            form::Stmt::Ask(input) => {
                let block = self.ask(input);
                let holds = Expr::local(HOLDS);
                frame.is_yes_or_no = match input.source {
                    form::Source::Compute(_) => super::data::is_yes_or_no(input),
                    _ => matches!(block.last(), Some(Stmt::Set(it, _)) if *it == holds),
                };
                return block;
            }
            form::Stmt::Do(form::Effect::HaltAction) => Stmt::Do(self.call_action(Expr::Halt)),
            form::Stmt::Do(form::Effect::Arm) => return self.arm(),
            form::Stmt::Do(form::Effect::Run(computation, operand)) => {
                let operand = self.number(operand, frame);
                return self.run(computation, operand);
            }
            form::Stmt::Return(value) => {
                let value = self.value(value, frame.returns.unwrap_or(Ty::Status), frame);
                match frame.continuation {
                    Some(rest) => return self.resume(rest, value),
                    None => Stmt::Return(value),
                }
            }
            form::Stmt::Throw(reason) => self.throw(reason),
        };
        vec![stmt]
    }

    fn call_statement(&mut self, callee: &Callee, frame: &mut Frame<'_>) -> Block {
        let id = self.current.instance.id();
        let (value, ty) = match *callee {
            Callee::Own(Procedure::Tick) => (self.tick(id), Ty::Status),
            Callee::Own(Procedure::After) => {
                let status = self.value(&form::Expr::Result, Ty::Status, frame);
                return vec![Stmt::Do(Expr::Own(self.name(Procedure::After, id), vec![status]))];
            }
            Callee::Own(procedure) => return self.call(id, procedure),
            Callee::Child(ref child, Procedure::Tick) => {
                let child = self.number(child, frame);
                (self.tick_child(child), Ty::Status)
            }
            Callee::Child(ref child, Procedure::Reset) => {
                let child = self.number(child, frame);
                return self.reset_child(child);
            }
            Callee::Child(..) => unreachable!("walks of the whole tree are flattened"),
            Callee::Routine(id) => self.routine(id),
        };
        frame.is_yes_or_no = ty == Ty::Bool;
        let result = if frame.is_yes_or_no { HOLDS } else { STATUS };
        vec![Stmt::Set(self.local(result, ty), value)]
    }

    fn each(&mut self, from: &form::Expr, body: &form::Block, frame: &mut Frame<'_>) -> Block {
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

    fn element(&mut self, first: Var, frame: &Frame<'_>) -> (Expr, Ty) {
        let (Expr::Slot(array, at, _), ty) = self.variable(first) else {
            unreachable!("an array is part of the state")
        };
        (Expr::Slot(array, at, Some(frame.local("index").into())), ty)
    }

    fn number(&mut self, expr: &form::Expr, frame: &Frame<'_>) -> Expr {
        self.value(expr, number_type(self.current.node), frame)
    }

    fn value(&mut self, expr: &form::Expr, ty: Ty, frame: &Frame<'_>) -> Expr {
        match (expr, ty) {
            (form::Expr::Number(value), Ty::Bool) => Expr::Bool(*value == 1),
            // A variable only holds results that finish a node, so this one can stand for none.
            (form::Expr::Number(_), Ty::Status) => Expr::Status(Status::RUNNING),
            (form::Expr::Number(value), _) => Expr::number(*value),
            (form::Expr::Status(status), _) => self.status(*status),
            (form::Expr::Var(var), _) => self.variable(*var).0,
            (form::Expr::Element(first), _) => self.element(*first, frame).0,
            (form::Expr::Index, _) => Expr::local(&frame.local("index")),
            (form::Expr::Result, _) if let Some(returned) = &frame.returned => returned.clone(),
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
    fn common_type(&mut self, left: &form::Expr, right: &form::Expr, frame: &Frame<'_>) -> Ty {
        match (left, right) {
            (form::Expr::Status(_), _) | (_, form::Expr::Status(_)) => Ty::Status,
            (form::Expr::Var(var) | form::Expr::Element(var), _) => self.variable(*var).1,
            (form::Expr::Result, _) if frame.is_yes_or_no => Ty::Bool,
            _ => number_type(self.current.node),
        }
    }

    fn cond(&mut self, cond: &Cond, frame: &Frame<'_>) -> Expr {
        match cond {
            Cond::Equal(form::Expr::Result, form::Expr::Number(0))
                if let Some(returned) = &frame.returned =>
            {
                Expr::Bool(*returned == Expr::Absent)
            }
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
        (Expr::Status(left), Expr::Status(right)) => Expr::Bool(left == right),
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

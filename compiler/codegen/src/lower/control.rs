//! Lowers the control half of the IR: a node's statements, numbers and tests.

use dstruct_machine::{self as ir, Callee, Cond, Procedure, Status, Var};

use super::Lowering;
use super::variables::number_type;
use crate::code::{Block, Expr, Op, Stmt, Ty};
use crate::tidy::{HOLDS, diverges};

/// The IR has one result of any type. Here it is one of three locals: this, [`ANSWER`] for
/// numbers and [`HOLDS`] for yes or no.
pub(super) const STATUS: &str = "status";
pub(super) const ANSWER: &str = "answer";

/// What encloses the statement that is being lowered.
#[derive(Default)]
pub(super) struct Nesting<'a> {
    /// How many loops over the children are open.
    depth: usize,
    /// Whether the last question was one of yes or no.
    is_yes_or_no: bool,
    /// The type that it returns, if that is not a status.
    returns: Option<Ty>,
    /// In an inlined block: the rest of its caller, which takes the place of each `Return`.
    continuation: Option<&'a [ir::Stmt]>,
    /// In such a rest: what the inlined block has returned. [`Expr::Absent`] if it came to its end.
    returned: Option<Expr>,
}

impl<'a> Nesting<'a> {
    pub(super) fn returning(ty: Ty) -> Nesting<'a> {
        Nesting { returns: Some(ty), ..Nesting::default() }
    }

    /// The name of one of the innermost loop's locals.
    fn local(&self, name: &str) -> String {
        if self.depth > 1 { format!("{name}_{}", self.depth) } else { name.into() }
    }
}

impl Lowering<'_> {
    pub(super) fn block(&mut self, block: &[ir::Stmt], nesting: &mut Nesting<'_>) -> Block {
        let mut out = Block::new();
        for (index, stmt) in block.iter().enumerate() {
            if let ir::Stmt::Call(Callee::Own(inlined @ (Procedure::Gate | Procedure::Body))) =
                *stmt
            {
                out.extend(self.inline_before(inlined, &block[index + 1..]));
                break;
            }
            out.extend(self.stmt(stmt, nesting));
            if nesting.returned.is_some() && diverges(&out) {
                break;
            }
        }
        out
    }

    /// Writes the gate or the body into the tick, with a copy of the tick's `rest` at each exit.
    /// Most exits return a constant, for which the rest folds to a line or two.
    fn inline_before(&mut self, procedure: Procedure, rest: &[ir::Stmt]) -> Block {
        let code = self.machine.code(self.current.instance.id(), procedure);
        let mut out =
            self.block(code, &mut Nesting { continuation: Some(rest), ..Nesting::default() });
        if procedure == Procedure::Gate {
            out.extend(self.resume(rest, Expr::Absent));
        }
        out
    }

    fn resume(&mut self, rest: &[ir::Stmt], mut returned: Expr) -> Block {
        let mut out = Block::new();
        // The rest may change the variable that was returned.
        if let Expr::Slot(..) = returned {
            let status = self.local(STATUS, Ty::Status);
            out.push(Stmt::Set(status.clone(), std::mem::replace(&mut returned, status)));
        }
        out.extend(
            self.block(rest, &mut Nesting { returned: Some(returned), ..Nesting::default() }),
        );
        out
    }

    fn stmt(&mut self, stmt: &ir::Stmt, nesting: &mut Nesting<'_>) -> Block {
        let stmt = match stmt {
            ir::Stmt::Set(var, value) => {
                let (place, ty) = self.variable(*var);
                match self.value(value, ty, nesting) {
                    // The IR saves its one result where a test would overwrite it.
                    value if value == place => return Block::new(),
                    value => Stmt::Set(place, value),
                }
            }
            ir::Stmt::SetElement(first, value) => {
                let (place, ty) = self.element(*first, nesting);
                Stmt::Set(place, self.value(value, ty, nesting))
            }
            ir::Stmt::If(cond, then, otherwise) => match self.cond(cond, nesting) {
                Expr::Bool(holds) if nesting.returned.is_some() => {
                    return self.block(if holds { then } else { otherwise }, nesting);
                }
                cond => Stmt::If(cond, self.block(then, nesting), self.block(otherwise, nesting)),
            },
            ir::Stmt::Each { from, body } => return self.each(from, body, nesting),
            ir::Stmt::Loop { body, .. } => Stmt::While(None, self.block(body, nesting)),
            ir::Stmt::Break => Stmt::Break,
            ir::Stmt::Continue => Stmt::Continue,
            ir::Stmt::Follow(arcs) => {
                let target = self.local("target", number_type(self.current.node));
                let arc = self.follow(arcs, Expr::local(&nesting.local("index")));
                let next = Stmt::Set(Expr::local(&nesting.local("next")), target.clone());
                let has_arc = target.clone().op(Op::Unequal, Expr::number(0));
                return vec![
                    Stmt::Set(target, arc),
                    Stmt::when(has_arc, vec![next, Stmt::Continue]),
                ];
            }
            ir::Stmt::Call(callee) => return self.call_statement(callee, nesting),
            // Generated code keeps no trace, and has no `tickOnce` to heed a wake-up signal.
            ir::Stmt::Note(_) => return Block::new(),
            ir::Stmt::Ask(input) => {
                let block = self.ask(input);
                let holds = Expr::local(HOLDS);
                nesting.is_yes_or_no = match input.source {
                    ir::Source::Compute(_) => is_yes_or_no(input),
                    _ => matches!(block.last(), Some(Stmt::Set(it, _)) if *it == holds),
                };
                return block;
            }
            ir::Stmt::Do(ir::Effect::HaltAction) => Stmt::Do(self.call_action(Expr::Halt)),
            ir::Stmt::Do(ir::Effect::Arm) => return self.arm(),
            ir::Stmt::Do(ir::Effect::Run(computation, operand)) => {
                let operand = self.number(operand, nesting);
                return self.run(computation, operand);
            }
            ir::Stmt::Return(value) => {
                let value = self.value(value, nesting.returns.unwrap_or(Ty::Status), nesting);
                match nesting.continuation {
                    Some(rest) => return self.resume(rest, value),
                    None => Stmt::Return(value),
                }
            }
            ir::Stmt::Throw(reason) => self.throw(reason),
        };
        vec![stmt]
    }

    fn call_statement(&mut self, callee: &Callee, nesting: &mut Nesting<'_>) -> Block {
        let id = self.current.instance.id();
        let (value, ty) = match *callee {
            Callee::Own(Procedure::Tick) => (self.tick(id), Ty::Status),
            Callee::Own(Procedure::After) => {
                let status = self.value(&ir::Expr::Result, Ty::Status, nesting);
                return vec![Stmt::Do(Expr::Own(self.name(Procedure::After, id), vec![status]))];
            }
            Callee::Own(procedure) => return self.call(id, procedure),
            Callee::Child(ref child, Procedure::Tick) => {
                let child = self.number(child, nesting);
                (self.tick_child(child), Ty::Status)
            }
            Callee::Child(ref child, Procedure::Reset) => {
                let child = self.number(child, nesting);
                return self.reset_child(child);
            }
            Callee::Child(..) => unreachable!("walks of the whole tree are flattened"),
            Callee::Routine(id) => self.routine(id),
        };
        nesting.is_yes_or_no = ty == Ty::Bool;
        let result = if nesting.is_yes_or_no { HOLDS } else { STATUS };
        vec![Stmt::Set(self.local(result, ty), value)]
    }

    fn each(&mut self, from: &ir::Expr, body: &ir::Block, nesting: &mut Nesting<'_>) -> Block {
        let (from, ty) = (self.number(from, nesting), number_type(self.current.node));
        nesting.depth += 1;
        let (next, index) =
            (self.local(&nesting.local("next"), ty), self.local(&nesting.local("index"), ty));
        let step = Stmt::Set(next.clone(), next.clone().op(Op::Add, Expr::number(1)));
        let round =
            [vec![Stmt::Set(index, next.clone()), step], self.block(body, nesting)].concat();
        nesting.depth -= 1;
        let is_walk = body.iter().any(|stmt| matches!(stmt, ir::Stmt::Follow(_)));
        let count = Expr::number(self.current.node.children.len() as u32);
        let goes_on = (!is_walk).then(|| next.clone().op(Op::Less, count));
        vec![Stmt::Set(next, from), Stmt::While(goes_on, round)]
    }

    fn element(&mut self, first: Var, nesting: &Nesting<'_>) -> (Expr, Ty) {
        let (Expr::Slot(array, at, _), ty) = self.variable(first) else {
            unreachable!("an array is part of the state")
        };
        (Expr::Slot(array, at, Some(nesting.local("index").into())), ty)
    }

    fn number(&mut self, expr: &ir::Expr, nesting: &Nesting<'_>) -> Expr {
        self.value(expr, number_type(self.current.node), nesting)
    }

    fn value(&mut self, expr: &ir::Expr, ty: Ty, nesting: &Nesting<'_>) -> Expr {
        match (expr, ty) {
            (ir::Expr::Number(value), Ty::Bool) => Expr::Bool(*value == 1),
            // A variable only holds results that finish a node, so this one can stand for none.
            (ir::Expr::Number(_), Ty::Status) => Expr::Status(Status::RUNNING),
            (ir::Expr::Number(value), _) => Expr::number(*value),
            (ir::Expr::Status(status), _) => self.status(*status),
            (ir::Expr::Var(var), _) => self.variable(*var).0,
            (ir::Expr::Element(first), _) => self.element(*first, nesting).0,
            (ir::Expr::Index, _) => Expr::local(&nesting.local("index")),
            (ir::Expr::Result, _) if let Some(returned) = &nesting.returned => returned.clone(),
            (ir::Expr::Result, Ty::Status) => self.local(STATUS, ty),
            (ir::Expr::Result, Ty::Bool) => self.local(HOLDS, ty),
            (ir::Expr::Result, _) if nesting.is_yes_or_no => self.local(HOLDS, Ty::Bool).widen(ty),
            (ir::Expr::Result, _) => self.local(ANSWER, ty),
            (ir::Expr::Sum(parts), _) => {
                match (self.value(&parts[0], ty, nesting), self.value(&parts[1], ty, nesting)) {
                    (Expr::Integer(left), Expr::Integer(right)) => Expr::Integer(left + right),
                    (Expr::Integer(0), other) | (other, Expr::Integer(0)) => other,
                    (left, right) => left.op(Op::Add, right),
                }
            }
        }
    }

    /// The type at which two values are compared.
    fn common_type(&mut self, left: &ir::Expr, right: &ir::Expr, nesting: &Nesting<'_>) -> Ty {
        match (left, right) {
            (ir::Expr::Status(_), _) | (_, ir::Expr::Status(_)) => Ty::Status,
            (ir::Expr::Var(var) | ir::Expr::Element(var), _) => self.variable(*var).1,
            (ir::Expr::Result, _) if nesting.is_yes_or_no => Ty::Bool,
            _ => number_type(self.current.node),
        }
    }

    fn cond(&mut self, cond: &Cond, nesting: &Nesting<'_>) -> Expr {
        match cond {
            Cond::Equal(ir::Expr::Result, ir::Expr::Number(0))
                if let Some(returned) = &nesting.returned =>
            {
                Expr::Bool(*returned == Expr::Absent)
            }
            Cond::Equal(left, right) | Cond::Less(left, right) => {
                let ty = self.common_type(left, right, nesting);
                let (left, right) = (self.value(left, ty, nesting), self.value(right, ty, nesting));
                if matches!(cond, Cond::Equal(..)) { equal(left, right) } else { less(left, right) }
            }
            Cond::Running(child) => {
                let child = self.number(child, nesting);
                self.child_is_running(child)
            }
            Cond::Not(inner) => self.cond(inner, nesting).negated(),
            Cond::All(parts) | Cond::Any(parts) => {
                let parts = parts.iter().map(|part| self.cond(part, nesting));
                Expr::join(matches!(cond, Cond::All(_)), parts)
            }
        }
    }
}

/// Whether the value of a computation goes to [`HOLDS`].
pub(super) fn is_yes_or_no(input: &ir::Input) -> bool {
    input.values.iter().all(|&value| value <= 1)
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

/// No number of the IR is negative.
fn less(left: Expr, right: Expr) -> Expr {
    match (left, right) {
        (Expr::Integer(left), Expr::Integer(right)) => Expr::Bool(left < right),
        (_, Expr::Integer(0)) => Expr::Bool(false),
        (zero @ Expr::Integer(0), right) => right.op(Op::Unequal, zero),
        (left @ (Expr::Integer(_) | Expr::Status(_)), right) => right.op(Op::Greater, left),
        (left, right) => left.op(Op::Less, right),
    }
}

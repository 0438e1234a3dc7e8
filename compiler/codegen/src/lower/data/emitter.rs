//! Collects the statements of one computation.

use dstruct_machine::{Computation, Data, KeyId, Op, Throw};
use heck::ToSnakeCase;

use super::number::Number;
use super::{Lowered, SURE_TO_THROW, Stop};
use crate::code::{Block, Expr, Stmt, Ty};
use crate::lower::Lowering;
use crate::names::identifier;
use crate::tidy::FLAG;

/// Two operands that are wider together, in columns, go to temporaries. So no line is so long that
/// rustfmt would break it within an operand.
const MAX_OPERANDS: usize = 52;

/// Rust cuts the name of a field to 36 characters, and may then add a number.
const MAX_FIELD: usize = 40;

/// A long run of operators uses its temporaries again once it has this many.
const MAX_TEMPORARIES: usize = 4;

pub(super) struct Emitter<'l, 'a> {
    pub lowering: &'l mut Lowering<'a>,
    /// The port or attribute that is being lowered.
    pub port: &'l str,
    /// `None` for the ports of a call.
    pub computation: Option<&'l Computation>,
    /// See [`Op::Operand`].
    pub operand: Expr,
    /// Whether an assignment is an operand, so that a key may change after it was read.
    pub has_nested_writes: bool,
    /// The targets of the `:=` whose right side is being lowered. They have an entry already.
    pub being_created: Vec<KeyId>,
    /// The keys that are known to be set at the end of `block`.
    pub set_keys: Vec<KeyId>,
    block: Block,
    /// The conditions that are known to hold at the end of `block`.
    facts: Vec<Expr>,
    /// The types of the temporaries that are in use.
    temporaries: Vec<Ty>,
}

impl<'l, 'a> Emitter<'l, 'a> {
    pub(super) fn run(
        lowering: &'l mut Lowering<'a>,
        computation: &'l Computation,
        lower: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Block {
        lowering.tree.has_scripts |= computation.is_script;
        Emitter::run_for_port(lowering, computation.port, |emitter| {
            emitter.computation = Some(computation);
            emitter.has_nested_writes = has_nested_writes(&computation.code);
            lower(emitter)
        })
    }

    pub(super) fn run_for_port(
        lowering: &'l mut Lowering<'a>,
        port: &'l str,
        lower: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Block {
        let mut emitter = Emitter {
            lowering,
            port,
            computation: None,
            operand: Expr::Absent,
            has_nested_writes: false,
            being_created: Vec::new(),
            set_keys: Vec::new(),
            block: Block::new(),
            facts: Vec::new(),
            temporaries: Vec::new(),
        };
        if let Err(Stop::Refused(reason, help)) = lower(&mut emitter) {
            emitter.lowering.refuse(&reason, help);
        }
        emitter.block
    }

    pub(super) fn emit(&mut self, stmt: Stmt) {
        if let Stmt::Set(place, _) = &stmt {
            self.facts.retain(|fact| !fact.has(|part| part == place));
        }
        self.block.push(stmt);
    }

    pub(super) fn emit_all(&mut self, block: Block) {
        self.block.extend(block);
    }

    /// The statements that `lower` emits, for a place that not every run reaches.
    pub(super) fn capture<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Block, T) {
        let (outer, mut facts) = (std::mem::take(&mut self.block), self.facts.clone());
        let set_count = self.set_keys.len();
        let result = lower(self);
        self.set_keys.truncate(set_count);
        facts.retain(|fact| self.facts.contains(fact));
        self.facts = facts;
        (std::mem::replace(&mut self.block, outer), result)
    }

    /// Calls `lower` for each value that `test` may have.
    pub(super) fn branch_on(
        &mut self,
        test: Expr,
        mut lower: impl FnMut(&mut Self, bool) -> Lowered<()>,
    ) -> Lowered<()> {
        if let Expr::Bool(holds) = test {
            return lower(self, holds);
        }
        let (then, first) = self.capture(|this| lower(this, true));
        let (otherwise, second) = self.capture(|this| lower(this, false));
        self.emit(Stmt::If(test, then, otherwise));
        match (first, second) {
            (Err(refused @ Stop::Refused(..)), _) | (_, Err(refused @ Stop::Refused(..))) => {
                Err(refused)
            }
            (first, second) => first.or(second),
        }
    }

    /// Throws unless the condition holds. The reason has the node as its subject.
    pub(super) fn require(&mut self, condition: Expr, reason: &str) -> Lowered<()> {
        match condition {
            Expr::Bool(true) => {}
            Expr::Bool(false) => return Err(self.throw(reason)),
            Expr::Join(true, parts) => {
                return parts.into_iter().try_for_each(|it| self.require(it, reason));
            }
            _ if self.facts.contains(&condition) => {}
            _ => {
                let throw = self.lowering.throw(reason);
                self.emit(Stmt::when(condition.clone().negated(), vec![throw]));
                self.facts.push(condition);
            }
        }
        Ok(())
    }

    /// The same for a check of a value. One that no value passes is a mistake in the tree.
    pub(super) fn check(&mut self, condition: Expr, fault: &str) -> Lowered<()> {
        let reason = format!("throws in `{}`: {fault}", self.port);
        if condition == Expr::Bool(false) {
            return Err(Stop::Refused(reason, "correct the value, or the type of the key"));
        }
        self.require(condition, &reason)
    }

    pub(super) fn throw(&mut self, reason: &str) -> Stop {
        let throw = self.lowering.throw(reason);
        self.emit(throw);
        Stop::Throws
    }

    pub(super) fn sure_throw(&self, throw: &Throw) -> Stop {
        Stop::Refused(throw.describe(self.port), SURE_TO_THROW)
    }

    pub(super) fn temporary(&mut self, ty: Ty) -> Expr {
        self.temporaries.push(ty);
        let number = self.temporaries.iter().filter(|&&other| other == ty).count();
        let noun = match ty {
            Ty::Bool => FLAG,
            Ty::Double => "real",
            _ => "integer",
        };
        self.lowering.local(&format!("{noun}_{number}"), ty)
    }

    pub(super) fn release_temporaries(&mut self) {
        self.temporaries.clear();
    }

    pub(super) fn temporaries_in_use(&self) -> usize {
        self.temporaries.len()
    }

    /// Says that the temporaries after the first `in_use` are needed only for this number.
    pub(super) fn keep_only(&mut self, number: Number, in_use: usize) -> Number {
        if self.temporaries.len() <= in_use + MAX_TEMPORARIES {
            return number;
        }
        self.temporaries.truncate(in_use);
        self.save(number)
    }

    /// The value that it has now, in a temporary. An integer must fit 64 signed bits.
    pub(super) fn save(&mut self, number: Number) -> Number {
        let (ty, value) = match number.ty {
            Ty::Integer { .. } => (Ty::WIDE, number.as_integer(Ty::WIDE)),
            ty => (ty, number.expr.clone()),
        };
        let expr = self.temporary(ty);
        self.set(expr.clone(), value);
        Number { expr, ty, ..number }
    }

    /// For a number that is to be checked and then used.
    pub(super) fn compute_once(&mut self, number: Number) -> Number {
        if number.expr.has(|part| matches!(part, Expr::Binary(..) | Expr::Apply(..))) {
            self.save(number)
        } else {
            number
        }
    }

    /// Makes the operands of one operator short enough for a line.
    pub(super) fn shorten<const N: usize>(&mut self, mut operands: [Number; N]) -> [Number; N] {
        for _ in 0..N {
            if operands.iter().map(|it| self.width(&it.expr)).sum::<usize>() > MAX_OPERANDS {
                self.save_widest(&mut operands);
            }
        }
        operands
    }

    /// The same for the whole of what `combine` makes of them, with its conversions.
    pub(super) fn short<const N: usize>(
        &mut self,
        mut operands: [Number; N],
        combine: impl Fn([Number; N]) -> Number,
    ) -> Number {
        for _ in 0..N {
            if self.width(&combine(operands.clone()).expr) > MAX_OPERANDS {
                self.save_widest(&mut operands);
            }
        }
        combine(operands)
    }

    fn save_widest(&mut self, operands: &mut [Number]) {
        let widest = operands.iter_mut().max_by_key(|operand| self.width(&operand.expr));
        let widest = widest.expect("it has operands");
        *widest = self.save(widest.clone());
    }

    /// At least the columns that it takes in Rust.
    fn width(&self, expr: &Expr) -> usize {
        let mut width = 0;
        expr.visit(&mut |part| {
            width += match part {
                Expr::Key(index) => {
                    let name = identifier(&self.lowering.tree.keys[*index].name).to_snake_case();
                    "self.".len() + name.len().min(MAX_FIELD)
                }
                Expr::Local(name) => name.len(),
                Expr::Integer(value) => value.to_string().len(),
                Expr::Double(value) => {
                    format!("{value:?}").len().max(if value.is_finite() { 0 } else { 17 })
                }
                Expr::Text(text) => text.escape_default().count() + 2,
                Expr::Join(_, parts) => 4 * parts.len(),
                Expr::Binary(..) | Expr::Partial(..) => 4,
                Expr::Apply(builtin, ..) => builtin.name().len() + "i64::(, )".len(),
                Expr::Not(_) | Expr::Negate(_) => 3,
                Expr::Variant(..) => MAX_OPERANDS,
                Expr::Slot(..) | Expr::Status(_) => 15,
                _ => 12,
            }
        });
        width
    }
}

/// Whether it assigns within an operand or a right side, and not only in its statements.
fn has_nested_writes(data: &Data) -> bool {
    let assigns = |data: &Data| {
        let mut found = false;
        data.visit(&mut |part| found |= matches!(part.op, Op::Assign(..)));
        found
    };
    match &data.op {
        Op::Sequence(parts) => parts.iter().any(has_nested_writes),
        Op::Choice(parts) => parts.iter().any(has_nested_writes),
        Op::Truth(inner) => has_nested_writes(inner),
        Op::Assign(_, _, value) => assigns(value),
        _ => assigns(data),
    }
}

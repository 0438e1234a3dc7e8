//! Reads of keys, and the hidden fields that say whether a key is set.

use dstruct_machine::{KeyId, Read, TakeItem, Throw, Unary};
use dstruct_model::Name;
use dstruct_tree::blackboard::AtLoad;
use dstruct_tree::script::Kinds;

use super::emitter::Emitter;
use super::number::{Checked, Number};
use super::{Consumer, Lowered, Stop, Value};
use crate::code::{Expr, Op, Stmt, Ty};
use crate::lower::preceding::narrow;
use crate::lower::ranges::Bounds;

/// What a hidden field remembers of a key. It exists only if some read needs it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::lower) enum Mark {
    HasEntry,
    IsSet,
    /// How often it was written.
    Writes,
}

impl<'l, 'a> Emitter<'l, 'a> {
    pub(super) fn name(&self, key: KeyId) -> &'a Name {
        self.lowering.machine.key(key).name()
    }

    /// A key as a script reads it.
    pub(super) fn load(&mut self, key: KeyId) -> Lowered<Value> {
        self.require_type(key)?;
        let (is_set, name) = (self.is_set(key)?, self.name(key));
        self.require(is_set, &format!("throws in `{}`: the key `{name}` is not set", self.port))?;
        self.set_keys.push(key);
        Ok(match self.held(key)? {
            value if !self.has_nested_writes => value,
            Value::Number(number) => {
                let Checked { is_valid, value } = number.operand();
                self.check(is_valid, "an integer is too large to compute with")?;
                Value::Number(self.save(value))
            }
            Value::Text(_) => {
                let reason = format!(
                    "reads the text in `{name}` in a script that assigns within an expression"
                );
                return Err(Stop::Refused(reason, "make each assignment a statement of its own"));
            }
            constant => constant,
        })
    }

    /// A key as a port reads it.
    pub(super) fn read(&mut self, read: &Read, consume: Consumer<'_, 'l, 'a>) -> Lowered<()> {
        let Read { port, key, ty: port_type, fallback } = read;
        let (ty, is_set) = (self.type_of(port_type), self.is_set(*key)?);
        let (is_valid, value) = match self.held(*key)? {
            Value::Constant(value) => {
                match (Unary::Convert(port, port_type).apply(&value), fallback) {
                    (Ok(value), _) => (Expr::Bool(true), Value::Constant(value)),
                    (Err(_), Some(fallback)) => return self.deliver(fallback, false, consume),
                    (Err(throw), None) => return Err(self.sure_throw(&throw)),
                }
            }
            Value::Text(key) if self.holds_texts_of(key, ty) => {
                (Expr::Bool(true), Value::Text(key))
            }
            value => {
                let Checked { is_valid, value } = self.convert(value, *key, ty)?;
                (is_valid, Value::Number(Number::new(value, ty, Kinds::of_type(port_type))))
            }
        };
        let Some(fallback) = fallback else {
            let reason =
                format!("reads its `{port}` from the key `{}`, which is not set", self.name(*key));
            self.require(is_set, &reason)?;
            self.require_readable(is_valid, port, *key)?;
            return consume(self, value);
        };
        self.branch_on(Expr::join(true, [is_set, is_valid]), |this, is_read| {
            if is_read {
                consume(this, value.clone())
            } else {
                this.deliver(fallback, false, consume)
            }
        })
    }

    /// The IR has the values of an enum as text.
    fn holds_texts_of(&mut self, key: KeyId, ty: Ty) -> bool {
        let held = self.lowering.field(key).1;
        held == ty || matches!((held, ty), (Ty::Enum(_), Ty::Text))
    }

    /// The value of a key, as a port of this type takes it.
    pub(super) fn convert(&mut self, value: Value, key: KeyId, ty: Ty) -> Lowered<Checked<Expr>> {
        let converted = match value {
            Value::Constant(value) => {
                let text = value.to_text();
                let value = self.lowering.literal(self.port, &text, ty);
                Some(Checked { is_valid: Expr::Bool(true), value })
            }
            Value::Number(number) if number.kinds == Kinds::TEXT => {
                Number { kinds: Kinds::INTEGER, ..number }.convert(ty)
            }
            Value::Number(number) => number.convert(ty),
            Value::Text(_) => None,
        };
        converted.ok_or_else(|| self.wrong_type(key))
    }

    pub(super) fn require_readable(
        &mut self,
        is_valid: Expr,
        port: &str,
        key: KeyId,
    ) -> Lowered<()> {
        self.require(is_valid, &format!("cannot read the key `{}` as its `{port}`", self.name(key)))
    }

    /// What a key holds if it is set.
    pub(super) fn held(&mut self, key: KeyId) -> Lowered<Value> {
        let (slot, plan) = (self.lowering.machine.key(key), &self.lowering.keys[key]);
        if let (true, AtLoad::Literal(value)) = (plan.is_constant(), &slot.ty.at_load) {
            return Ok(Value::Constant(value.clone()));
        }
        let (kinds, is_small) = (plan.kinds, slot.owner.is_some() || plan.is_counter);
        match self.typed_field(key)? {
            (_, Ty::Text | Ty::Enum(_) | Ty::Status) => Ok(Value::Text(key)),
            (field, ty) if let Some(range) = self.lowering.keys[key].range => {
                let (machine, node) = (self.lowering.machine, self.lowering.current.instance);
                let computation = self.computation.filter(|_| !self.has_nested_writes);
                let bounds = computation.map_or(range, |it| narrow(machine, key, node, it, range));
                Ok(Value::Number(Number { bounds, ..Number::new(field, ty, kinds) }))
            }
            (field, Ty::WIDE) if is_small => {
                let bounds = Bounds(Bounds::EXACT.0 / 2, Bounds::EXACT.1 / 2);
                Ok(Value::Number(Number { bounds, ..Number::new(field, Ty::WIDE, kinds) }))
            }
            (_, Ty::Opaque(_) | Ty::Call) => Err(self.wrong_type(key)),
            (field, ty) => Ok(Value::Number(Number::new(field, ty, kinds))),
        }
    }

    /// The field of a key, provided that it holds the kind of value that the engine's entry does.
    pub(super) fn typed_field(&mut self, key: KeyId) -> Lowered<(Expr, Ty)> {
        let (field, ty) = self.lowering.field(key);
        let (name, plan) = (self.name(key), &self.lowering.keys[key]);
        let agrees = match (plan.kinds, ty) {
            (Kinds::INTEGER, _) => matches!(ty, Ty::Bool | Ty::Integer { .. }),
            (Kinds::REAL, Ty::Bool) => !plan.is_external,
            (Kinds::REAL, _) => matches!(ty, Ty::Float | Ty::Double),
            (Kinds::TEXT, _) => !matches!(ty, Ty::Float | Ty::Double),
            (kinds, _) => {
                let all = [
                    (Kinds::INTEGER, "an integer"),
                    (Kinds::REAL, "a real"),
                    (Kinds::TEXT, "text"),
                ];
                let held =
                    Vec::from_iter(all.iter().filter(|it| kinds.overlaps(it.0)).map(|it| it.1));
                let reason = format!("uses the key `{name}`, which may hold {}", held.join(" or "));
                let help = "its first write decides, so write only one kind, or declare its type with `key`";
                return Err(Stop::Refused(reason, help));
            }
        };
        if agrees { Ok((field, ty)) } else { Err(self.wrong_type(key)) }
    }

    /// A script can only use a key whose type is known, and which a program can reach.
    pub(super) fn require_type(&self, key: KeyId) -> Lowered<()> {
        let (slot, plan) = (self.lowering.machine.key(key), &self.lowering.keys[key]);
        let has_several_kinds =
            !plan.is_external && ![Kinds::NONE, Kinds::ANY].contains(&slot.ty.kinds);
        let (name, port) = (slot.name(), self.port);
        if slot.ty.is_hosts && slot.entry.subtree.is_some() {
            let reason = format!("reads the program's `{name}` within a subtree");
            Err(Stop::Refused(reason, "write `@` before it"))
        } else if plan.is_typed || plan.is_constant() || has_several_kinds {
            Ok(())
        } else {
            let reason = format!("uses the key `{name}` in `{port}`, and its type is not known");
            Err(Stop::Refused(
                reason,
                "declare its type, as in `key count: int`, or create it with `:=`",
            ))
        }
    }

    pub(super) fn wrong_type(&self, key: KeyId) -> Stop {
        let (reason, help) = self.lowering.wrong_type(self.port, key);
        Stop::Refused(reason, help)
    }

    pub(super) fn require_entry(&mut self, key: KeyId) -> Lowered<()> {
        let has_entry = self.has_entry(key)?;
        self.require(has_entry, &Throw::MissingKey(self.name(key).clone()).describe(self.port))
    }

    pub(super) fn has_entry(&mut self, key: KeyId) -> Lowered<Expr> {
        let entries = &self.lowering.keys[key].entries;
        if !entries.contains(&None) || self.being_created.contains(&key) {
            Ok(Expr::Bool(true))
        } else if entries.iter().flatten().all(|cell| cell.value().is_some()) {
            self.is_set(key)
        } else {
            self.tracked(key, Mark::HasEntry)
        }
    }

    pub(super) fn is_set(&mut self, key: KeyId) -> Lowered<Expr> {
        let entries = &self.lowering.keys[key].entries;
        let set = entries.iter().flatten().filter(|cell| cell.value().is_some()).count();
        if set == 0 || set == entries.len() {
            return Ok(Expr::Bool(set > 0));
        }
        self.tracked(key, Mark::IsSet)
    }

    fn tracked(&mut self, key: KeyId, mark: Mark) -> Lowered<Expr> {
        let plan = &self.lowering.keys[key];
        if plan.is_external && plan.may_be_removed {
            let name = self.name(key);
            let reason =
                format!("uses the key `{name}`, which the tree unsets and your program may set");
            let help = "generated code cannot see your program set a field, so write a value instead of unsetting it";
            return Err(Stop::Refused(reason, help));
        } else if plan.is_external || self.is_surely_set(key) {
            return Ok(Expr::Bool(true));
        }
        Ok(self.lowering.mark(key, mark))
    }

    pub(super) fn is_surely_set(&self, key: KeyId) -> bool {
        let node = self.lowering.current.instance.id();
        self.set_keys.contains(&key) || self.lowering.keys.is_written_before(key, node, self.port)
    }

    /// It creates the target of a copy, and tells whether there is anything to copy.
    pub(super) fn prepare_copy(&mut self, target: KeyId, source: KeyId) -> Lowered<Expr> {
        let reason = format!("copies the key `{}`, which was removed", self.name(source));
        let has_entry = self.has_entry(source)?;
        self.require(has_entry, &reason)?;
        self.set_mark(target, Mark::HasEntry, Expr::Bool(true));
        self.is_set(source)
    }

    /// The user tells of the writes that the tree cannot see.
    pub(super) fn was_updated(&mut self, key: KeyId, seen: KeyId) -> Lowered<Expr> {
        let plan = &self.lowering.keys[key];
        let (is_external, is_written) = (plan.is_external, !plan.writes.is_empty());
        let mut was_updated = Expr::Bool(false);
        if is_external {
            was_updated = self.lowering.ask_user(
                "updated",
                "Whether its entry was written since it last asked",
                None,
            );
            if !is_written {
                return Ok(was_updated);
            }
        }
        let flag = self.temporary(Ty::Bool);
        self.set(flag.clone(), was_updated);
        let (writes, seen) = (self.lowering.mark(key, Mark::Writes), self.lowering.field(seen).0);
        let has_entry = self.has_entry(key)?;
        let is_new = Expr::join(true, [has_entry, writes.clone().op(Op::Unequal, seen.clone())]);
        self.emit(Stmt::when(
            is_new,
            vec![Stmt::Set(seen, writes), Stmt::Set(flag.clone(), Expr::Bool(true))],
        ));
        Ok(flag)
    }

    /// Only the user can read a queue that is in a key.
    pub(super) fn ask_for_item(&mut self, take: &TakeItem) -> Lowered<Expr> {
        if let dstruct_machine::Op::Read(queue) = &take.queue.op
            && !self.lowering.keys[queue.key].is_external
        {
            let reason = format!(
                "reads its `queue` from the key `{}`, which is not set",
                self.name(queue.key)
            );
            let is_set = self.is_set(queue.key)?;
            self.require(is_set, &reason)?;
        }
        let position = self.value(&take.position, false)?;
        let position = ("position", Ty::WIDE, self.any_number(position)?.as_integer(Ty::WIDE));
        let question = "Whether its queue has an item at this position, to put in `value`";
        Ok(self.lowering.ask_user("item", question, Some(position)))
    }
}

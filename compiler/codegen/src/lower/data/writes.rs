//! Writes to keys: by a script, by an output port, and by SetBlackboard.

use dstruct_machine::{Binding, Data, KeyId, SetRule, TakeItem, Throw, queue_items};
use dstruct_model::Name;
use dstruct_tree::script::{Assign, Infix, Kinds};
use dstruct_tree::{Scalar, Type};

use super::emitter::Emitter;
use super::number::Number;
use super::reads::Mark;
use super::{Lowered, SURE_TO_THROW, Stop, Value};
use crate::code::{Block, Expr, Op, Stmt, Ty};
use crate::lower::keys::results_of_set;

impl Emitter<'_, '_> {
    pub(super) fn assign(&mut self, key: KeyId, operator: Assign, value: &Data) -> Lowered<()> {
        self.require_type(key)?;
        let in_doubles = self.typed_field(key)?.1 == Ty::Double;
        match operator {
            Assign::Create => self.being_created.push(key),
            Assign::Set => self.require_entry(key)?,
            // Reading the old value checks more.
            Assign::Update(_) => {}
        }
        let divides = operator == Assign::Update(dstruct_tree::script::Arithmetic::Divide);
        let lowered = self.deliver(value, in_doubles || divides, &mut |this, mut value| {
            if let Assign::Update(arithmetic) = operator {
                let old = this.load(key)?;
                value = this.infix(Infix::Arithmetic(arithmetic), old, value, in_doubles)?;
            }
            if value.is_text() != (this.lowering.keys[key].kinds == Kinds::TEXT) {
                let (given, held) = if value.is_text() { ("text", "a number") } else { ("a number", "text") };
                let reason = format!("assigns {given} to the key `{}`, which holds {held}", this.name(key));
                return Err(Stop::Refused(reason, "a key keeps its kind, and a Switch's key holds text unless a script creates it"));
            }
            this.store(key, &value)
        });
        self.being_created.pop_if(|_| operator == Assign::Create);
        lowered
    }

    /// Writes as an output port does.
    pub(super) fn output(&mut self, key: KeyId, value: Value) -> Lowered<()> {
        let (plan, declared) =
            (&self.lowering.keys[key], &self.lowering.machine.key(key).ty.declared);
        if *declared != Type::String
            && plan.entries.iter().flatten().any(|it| it.ty() == Some(&Type::String))
            && !value.is_text()
        {
            let reason = format!(
                "writes a number to the key `{}`, which may have become text",
                self.name(key)
            );
            return Err(Stop::Refused(
                reason,
                "SetBlackboard gives a removed key the type `string`",
            ));
        }
        let value = match value {
            Value::Constant(value) => {
                Value::Constant(declared.read(&value).ok_or_else(|| self.wrong_type(key))?)
            }
            value => value,
        };
        self.store(key, &value)
    }

    /// The control code has checked that the queue has an item at the position.
    pub(super) fn take_known_item(&mut self, take: &TakeItem) -> Lowered<()> {
        let (dstruct_machine::Op::Constant(queue), Some(target)) = (&take.queue.op, take.target)
        else {
            return Ok(());
        };
        let items = queue_items(&take.ty, &queue.to_text())
            .map_err(|it| Stop::Refused(it, SURE_TO_THROW))?;
        let mut arms = Vec::new();
        for (item, position) in items.into_iter().zip(0..) {
            let (block, lowered) = self.capture(|this| this.output(target, Value::Constant(item)));
            arms.push(lowered.map(|()| (position, block))?);
        }
        self.emit(Stmt::Switch(self.operand.clone(), arms, Block::new()));
        Ok(())
    }

    /// A copy comes after [`Emitter::prepare_copy`], so its source is set.
    pub(super) fn set_key(&mut self, target: KeyId, value: &Binding, rule: SetRule) -> Lowered<()> {
        let (machine, keys, name) = (self.lowering.machine, &self.lowering.keys, self.name(target));
        if let (&Binding::Key(source), true) = (value, machine.key(target).ty.is_checked) {
            let value = self.held(source)?;
            return self.store(target, &value);
        }
        let is_seen = machine.key_uses().is_read(target) || keys[target].is_in_script;
        if let (SetRule::Verbatim, &Binding::Key(source), true) = (rule, value, is_seen) {
            let is_set = self.is_set(source)?;
            if is_set != Expr::Bool(true) {
                let source = self.name(source);
                let reason =
                    format!("may copy the key `{source}` before it is set, which empties `{name}`");
                return Err(Stop::Refused(reason, "set the key earlier in the same sequence"));
            }
        }
        let keys = &self.lowering.keys;
        let mut stored = None;
        for result in results_of_set(machine, |key| &keys[key], target, value, rule) {
            let cell = result.map_err(|throw| {
                Stop::Refused(throw.describe(self.port), "BehaviorTree.CPP may throw here too")
            })?;
            let Some(value) = cell.value() else {
                let reason = format!(
                    "may empty the key `{name}`, which has no type, as BehaviorTree.CPP does"
                );
                return Err(Stop::Refused(reason, "assign the text in a script"));
            };
            if is_seen && !keys[target].kinds.overlaps(Kinds::of(value)) {
                let reason = format!("may change what kind of value the key `{name}` holds");
                return Err(Stop::Refused(
                    reason,
                    "SetBlackboard gives a removed key the type `string`, so assign it in a script",
                ));
            }
            stored = Some(value.clone());
        }
        // Nothing gets here if the source is never set.
        let Some(stored) = stored else { return Ok(()) };
        match *value {
            Binding::Key(source) if !keys[source].is_constant() => {
                let ((from, ty), (_, target_ty)) =
                    (self.lowering.field(source), self.lowering.field(target));
                if ty != target_ty {
                    let value = self.held(source)?;
                    return self.store(target, &value);
                }
                let copy = if source == target { from } else { self.lowering.copied(from, ty) };
                self.write(target, copy);
                Ok(())
            }
            // A scalar has too few digits for some integers, and the text has them all.
            Binding::Literal(ref text)
                if !is_seen
                    && !stored.is_text()
                    && keys[target].ty == machine.key(target).ty.declared =>
            {
                self.store(target, &Value::Constant(Scalar::Text(text.clone())))
            }
            _ => self.store(target, &Value::Constant(stored)),
        }
    }

    /// The leaves get what a new tree holds.
    pub(super) fn remove(&mut self, key: KeyId) -> Lowered<()> {
        let (machine, plan) = (self.lowering.machine, &self.lowering.keys[key]);
        let is_on_port = machine.key(key).ty.at_load != dstruct_tree::blackboard::AtLoad::Absent;
        let has_field = is_on_port
            || plan.is_typed
            || plan.writes.iter().any(|it| !matches!(it, dstruct_machine::Op::Remove(_)));
        if has_field && plan.range.is_none_or(|range| range.contains(0)) {
            let ((field, ty), name) = (self.lowering.field(key), Name::from("nothing"));
            self.emit(Stmt::Let {
                name: name.clone(),
                ty,
                value: Expr::Zero(ty),
                is_mutable: false,
            });
            self.set(field, Expr::Local(name));
        }
        self.set_mark(key, Mark::HasEntry, Expr::Bool(false));
        self.set_mark(key, Mark::IsSet, Expr::Bool(false));
        self.set_mark(key, Mark::Writes, Expr::Integer(0));
        Ok(())
    }

    fn store(&mut self, key: KeyId, value: &Value) -> Lowered<()> {
        let is_seen =
            self.lowering.machine.key_uses().is_read(key) || self.lowering.keys[key].is_in_script;
        let (field, ty) = if is_seen { self.typed_field(key)? } else { self.lowering.field(key) };
        let value = match (value, ty) {
            // The field holds the number that the engine's text spells, so it must spell no more.
            (Value::Constant(Scalar::Text(text)), Ty::Bool | Ty::Integer { .. })
                if is_seen && !text.parse::<i128>().is_ok_and(|it| it.to_string() == **text) =>
            {
                return Err(self.wrong_type(key));
            }
            (Value::Constant(Scalar::Text(_)) | Value::Text(_), _) => self.as_field(value, ty)?,
            (Value::Number(number), _) if number.kinds == Kinds::TEXT => {
                self.fit(key, &field, Number { kinds: Kinds::INTEGER, ..number.clone() }, ty)?
            }
            _ => self.fit(key, &field, self.any_number(value.clone())?, ty)?,
        };
        self.write(key, value);
        Ok(())
    }

    /// Text, as a field of this type holds it.
    pub(super) fn as_field(&mut self, text: &Value, ty: Ty) -> Lowered<Expr> {
        match *text {
            Value::Constant(ref text) => Ok(self.lowering.stored(self.port, &text.to_text(), ty)),
            Value::Text(source) => match self.lowering.field(source) {
                (field, found) if found == ty => Ok(self.lowering.copied(field, ty)),
                _ => Err(self.wrong_type(source)),
            },
            Value::Number(_) => Err(self.sure_throw(&Throw::NoValue)),
        }
    }

    fn write(&mut self, key: KeyId, value: Expr) {
        let field = self.lowering.field(key).0;
        self.set(field, value);
        if !self.is_surely_set(key) {
            self.set_mark(key, Mark::HasEntry, Expr::Bool(true));
            self.set_mark(key, Mark::IsSet, Expr::Bool(true));
            self.set_keys.push(key);
        }
        if self.lowering.needed_marks.contains(&(key, Mark::Writes)) {
            let writes = self.lowering.mark(key, Mark::Writes);
            self.set(writes.clone(), writes.op(Op::Add, Expr::Integer(1)));
        }
    }

    pub(super) fn set_mark(&mut self, key: KeyId, mark: Mark, value: Expr) {
        if self.lowering.needed_marks.contains(&(key, mark)) {
            let place = self.lowering.mark(key, mark);
            self.set(place, value);
        }
    }
}

//! Where values pass between the fields of a tree and the user's program.

use dstruct_machine::KeyId;
use dstruct_tree::script::Kinds;

use super::emitter::Emitter;
use super::number::Number;
use crate::code::{Block, Expr, Stmt, Ty};
use crate::lower::Lowering;
use crate::unit::Param;

impl Lowering<'_> {
    /// The code that reads a key as a port of this type does, and then its value. Where the node's
    /// own code `has_checked` the key already, it need not be checked again.
    pub(in crate::lower) fn read_key(
        &mut self,
        port: &str,
        key: KeyId,
        ty: Ty,
        has_checked: bool,
    ) -> (Block, Expr) {
        let mut read = Expr::Zero(ty);
        let block = Emitter::run_for_port(self, port, |emitter| {
            let value = emitter.held(key)?;
            let converted = emitter.convert(value, key, ty)?;
            if !has_checked {
                emitter.require_readable(converted.is_valid, port, key)?;
            }
            read = converted.value;
            Ok(())
        });
        (block, read)
    }

    /// Checks what the user's function has left in `place`, and puts it in the key's field.
    pub(in crate::lower) fn take_output(
        &mut self,
        param: &Param,
        key: KeyId,
        place: Expr,
    ) -> Block {
        let (field, ty) = self.field(key);
        if !matches!((param.ty, ty), (Ty::Integer { .. }, Ty::Integer { .. })) {
            return Block::new();
        }
        Emitter::run_for_port(self, &param.name, |emitter| {
            let value =
                emitter.fit(key, &field, Number::new(place, param.ty, Kinds::INTEGER), ty)?;
            emitter.set(field, value);
            Ok(())
        })
    }

    /// Throws if the user's program has put a value outside its range in a field.
    pub(in crate::lower) fn check_range(&mut self, key: KeyId) -> Block {
        let ((field, ty), Some(range)) = (self.field(key), self.keys[key].range) else {
            return Block::new();
        };
        let is_valid = Number::new(field, ty, Kinds::INTEGER).within(range).is_valid;
        if is_valid == Expr::Bool(true) {
            return Block::new();
        }
        let name = self.machine.key(key).name();
        let abort = self.abort(&format!("`{name}` is outside its range {range}"));
        vec![Stmt::when(is_valid.negated(), vec![abort])]
    }
}

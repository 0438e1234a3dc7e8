//! What may be known of one key slot.

use dstruct_machine::Cell;
use dstruct_tree::Type;

use super::value::{Unknown, Value};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Content {
    /// The entry's types, without a value. `None` if the blackboard has no such entry.
    pub cell: Option<Cell>,
    pub value: Option<Value>,
    pub doubt: Option<Doubt>,
}

/// Why a slot may instead hold any value of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Doubt {
    /// The tree has not written it. The host may have, though it does not declare the key.
    Untouched,
    /// A port of unknown direction may have written it.
    PerhapsWritten,
}

impl Content {
    /// Once the host or a leaf has written it.
    pub(super) fn given(ty: &Type) -> Content {
        let (cell, value) = (Cell::assumed(ty.clone()), Unknown::given(ty).into());
        Content { cell: Some(cell), value: Some(value), doubt: None }
    }

    pub(super) fn exact(cell: Option<&Cell>) -> Content {
        let value = cell.and_then(Cell::value).cloned().map(Value::Known);
        Content { cell: cell.map(|cell| cell.holding(None)), value, doubt: None }
    }

    pub(super) fn perhaps_written(self) -> Content {
        match &self.value {
            Some(Value::Unknown(unknown)) if *unknown == unknown.unbounded() => self,
            _ => Content { doubt: Some(Doubt::PerhapsWritten), ..self },
        }
    }
}

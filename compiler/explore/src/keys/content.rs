//! What may be known of one key slot.

use dstruct_machine::{Cell, Key};
use dstruct_tree::Type;
use dstruct_tree::blackboard::KeyDomain;

use super::range::Range;
use super::value::{Shape, Unknown, Value};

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

    /// The same, with any value of the key's domain if it has one.
    pub(super) fn of_key(key: &Key) -> Content {
        let content = Content::given(&key.ty.declared);
        match key.ty.domain.as_ref().and_then(Range::of_domain) {
            Some(range) => content.within(range),
            None => content,
        }
    }

    /// What an output port, which may have a domain of its own, can leave in the key.
    pub(super) fn of_output(key: &Key, of_port: Option<&KeyDomain>) -> Vec<Content> {
        let any = Content::of_key(key);
        let Some(domain) = of_port else { return vec![any] };
        let is_integer = any.value.as_ref().is_some_and(|it| it.shape() == Shape::Integer);
        match (Range::of_domain(domain), any.value.as_ref().and_then(Value::range)) {
            (Some(own), Some(range)) if is_integer => {
                Vec::from_iter(own.intersection(range).map(|both| any.within(both)))
            }
            (Some(_), _) => vec![any],
            (None, _) => {
                let values = domain.values().filter_map(|it| key.ty.admit(&it));
                values.map(|it| Content { value: Some(Value::Known(it)), ..any.clone() }).collect()
            }
        }
    }

    fn within(self, range: Range) -> Content {
        Content { value: Some(Unknown::new(Shape::Integer, range).into()), ..self }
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

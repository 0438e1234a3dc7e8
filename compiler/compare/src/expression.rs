//! A script or the reading of a port, split into its shape and its keys.
//!
//! `n += step` and `m += size` have one shape, `#0 += #1`. If `n` equals `m` and `step` equals
//! `size`, they have the same outcome, whatever those values are.

use std::fmt::Write;

use dstruct_machine::{Binding, Cell, Computation, Data, KeyEffect, KeyId, Machine, Op, Usage};
use dstruct_tree::script::Kinds;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::interaction::Id;
use crate::shared_keys::SharedId;

pub(crate) struct Expression<'a> {
    pub computation: &'a Computation,
    pub shape: Id,
    /// In the order in which the shape numbers them.
    pub operands: Vec<Operand>,
}

/// A key that an expression uses.
pub(crate) struct Operand {
    pub key: SharedId,
    pub slot: KeyId,
    pub effect: KeyEffect,
}

/// The shape as text, and the operands. `shared` gives each slot's place in the table of both trees.
pub(crate) fn split(
    machine: &Machine,
    code: &Data,
    shared: impl Fn(KeyId) -> SharedId,
) -> (String, Vec<Operand>) {
    let (mut numbered, mut slots) = (code.clone(), IndexSet::<_, FxBuildHasher>::default());
    renumber(&mut numbered, &mut |key| *key = KeyId::new(slots.insert_full(*key).0));
    let (mut shape, mut operands) = (format!("{numbered:?}"), Vec::new());
    let effects = code.key_effects();
    for slot in slots {
        // The type that an entry has from the start decides what a write does, and what throws.
        let key = machine.key(slot);
        _ = write!(shape, "{:?}", Cell::at_load(key).map(|it| it.emptied()));
        // Only the slot in which `WasUpdated` notes the time has no effect listed.
        let noted = KeyEffect { is_written: true, ..KeyEffect::default() };
        let effect = effects.get(&slot).copied().unwrap_or(noted);
        _ = match key.ty.is_checked {
            true => {
                write!(shape, "checked {:?}", key.ty.domain.as_ref().filter(|_| effect.is_written))
            }
            false => write!(shape, "{}", key.ty.of_ports),
        };
        operands.push(Operand { key: shared(slot), slot, effect });
    }
    (shape, operands)
}

/// Calls `change` on every key in the expression. It also erases the kinds, which depend on what
/// the rest of the tree writes.
fn renumber(data: &mut Data, change: &mut impl FnMut(&mut KeyId)) {
    fn key_of(binding: &mut Binding) -> Option<&mut KeyId> {
        if let Binding::Key(key) = binding { Some(key) } else { None }
    }
    data.kinds = Kinds::NONE;
    let (keys, inner): ([Option<&mut KeyId>; 2], Vec<&mut Data>) = match &mut data.op {
        Op::Constant(_) | Op::Nothing | Op::Operand | Op::Throw(_) => return,
        Op::Load(key) | Op::Remove(key) => ([Some(key), None], Vec::new()),
        Op::PrepareCopy { target: first, source: second }
        | Op::WasUpdated { key: first, seen: second } => ([Some(first), Some(second)], Vec::new()),
        Op::Set { target, value, .. } => ([Some(target), key_of(value)], Vec::new()),
        Op::Assign(key, _, value) | Op::Write(key, value) => ([Some(key), None], vec![value]),
        Op::Read(read) => ([Some(&mut read.key), None], read.fallback.iter_mut().collect()),
        Op::TakeItem(take) => {
            ([take.target.as_mut(), None], vec![&mut take.queue, &mut take.position])
        }
        Op::Late(text, Usage::PrepareCopy { source }) => ([Some(source), None], vec![text]),
        Op::Late(text, Usage::Set { value }) => ([key_of(value), None], vec![text]),
        Op::Late(inner, _) | Op::Prefix(_, inner) | Op::Truth(inner) | Op::Status(inner) => {
            ([None, None], vec![inner])
        }
        Op::Infix(first, rest) => ([None, None], chain(first, rest.iter_mut().map(|it| &mut it.1))),
        Op::Compare(first, rest) => {
            ([None, None], chain(first, rest.iter_mut().map(|it| &mut it.1)))
        }
        Op::Case(value, cases, _) => ([None, None], chain(value, cases)),
        Op::Choice(parts) => ([None, None], parts.iter_mut().collect()),
        Op::Sequence(parts) | Op::Apply(_, parts) => ([None, None], parts.iter_mut().collect()),
    };
    keys.into_iter().flatten().for_each(&mut *change);
    inner.into_iter().for_each(|data| renumber(data, change));
}

fn chain<'d>(
    first: &'d mut Data,
    rest: impl IntoIterator<Item = &'d mut Data>,
) -> Vec<&'d mut Data> {
    std::iter::once(first).chain(rest).collect()
}

//! Decides which keys are tracked, how closely, and what each holds at the start.

use std::collections::BTreeSet;
use std::rc::Rc;

use dstruct_machine::{Cell, KeyAccess, KeyId, KeyUse, Machine, is_written_before};
use dstruct_tree::blackboard::AtLoad;
use dstruct_tree::script::Assign;
use dstruct_tree::{InstanceId, Scalar, Type};
use rustc_hash::FxHashSet;

use super::content::{Content, Doubt};
use super::history::{History, Lifetime, Limits};
use super::precision::Precision;
use super::range::Range;
use super::value::Shape;

/// By key. `root` is the subtree that is explored.
pub(super) fn histories(
    machine: &Machine,
    root: InstanceId,
    precision: &Precision,
) -> Vec<History> {
    let mut decisive = machine.key_uses().behind_tests();
    decisive.extend(machine.key_uses().behind(precision.watched.keys().copied().collect()));
    let mut selection = Selection {
        machine,
        root,
        precision,
        decisive,
        constants: vec![None; machine.keys().len()],
    };
    (0..machine.keys().len()).map(|index| selection.history(KeyId::new(index))).collect()
}

struct Selection<'a> {
    machine: &'a Machine,
    root: InstanceId,
    precision: &'a Precision,
    /// The keys on which some test depends. Of any other it only matters whether a script throws.
    decisive: BTreeSet<KeyId>,
    /// By key, once they are known: the constants that it may meet.
    constants: Vec<Option<Rc<[&'a Scalar]>>>,
}

impl<'a> Selection<'a> {
    fn history(&mut self, id: KeyId) -> History {
        let (machine, precision) = (self.machine, self.precision);
        let (key, uses) = (machine.key(id), machine.key_uses().of_key(id));
        let writers = uses.clone().filter(|it| it.access.writes());
        let extent = machine.instance_tree().get(self.root).extent();
        let is_written_outside =
            precision.ignores_keys || writers.clone().any(|it| !extent.contains(&it.node.index()));
        let has_open_nodes = !machine.key_uses().open_nodes().is_empty();
        if key.ty.is_always_set()
            && !has_open_nodes
            && writers.clone().all(|it| it.access != KeyAccess::Remove)
        {
            return self.of_checked(id, is_written_outside);
        }
        let is_open = is_written_outside
            || has_open_nodes
            || uses.clone().all(|it| it.access.is_output()) && !precision.watched.contains_key(&id)
            || !precision.finds_throws && writers.clone().any(|it| it.access.is_output());
        if is_open {
            return History::fixed(Content::given(&Type::Any));
        }
        let (given, is_close) = (Content::of_key(key), precision.is_close(id));
        let is_refined = is_close && precision.refines && self.is_read(id);
        if key.ty.is_hosts || precision.host_keys.contains(&id) {
            let may_be_removed = writers.clone().any(|it| it.access == KeyAccess::Remove);
            let start = match (may_be_removed, key.ty.is_hosts) {
                (true, _) => Content::exact(None).perhaps_written(),
                (false, true) => given,
                (false, false) => Content::exact(Cell::at_load(key).as_ref()).perhaps_written(),
            };
            let range = Range::of_type(&key.ty.declared);
            let may_leave_type = |it: &KeyUse| match &it.access {
                KeyAccess::Assign(Assign::Create | Assign::Set, Some(constant)) => {
                    constant.to_real().is_some_and(|it| !it.is_finite() || !range.contains(it))
                }
                access => matches!(access, KeyAccess::Assign(..)),
            };
            return match is_refined || writers.clone().any(may_leave_type) {
                true => History::new(start, Lifetime::Step, is_refined, self.limits(id)),
                false => History::fixed(start),
            };
        }
        let mut start = Content::exact(Cell::at_load(key).as_ref());
        if let AtLoad::Open(_) = key.ty.at_load {
            start = given.clone();
        } else if start.value.is_none() && key.ty.may_be_enum {
            start.doubt = Some(Doubt::PerhapsWritten);
        } else if start.value.is_none() && (key.entry.subtree.is_none() || !precision.finds_throws)
        {
            start.doubt = Some(Doubt::Untouched);
        }
        if writers.clone().next().is_none() {
            return History::fixed(start);
        }
        // Each shape of such a value would be a state of its own, and only throws depend on shapes.
        if !precision.finds_throws && self.only_copies_unknown_values(id) {
            return History::fixed(start.perhaps_written());
        }
        if !is_close && writers.clone().all(|it| it.access.is_output()) {
            let is_declared = |it: &&KeyUse| it.access == KeyAccess::Output { is_declared: true };
            let declared: Vec<InstanceId> = writers.filter(is_declared).map(|it| it.node).collect();
            let mut reads = uses.filter(|it| !it.access.is_output());
            let is_always_set = reads.all(|read| is_written_before(machine, &declared, read));
            return History::fixed(if is_always_set { given } else { start.perhaps_written() });
        }
        if !self.is_read(id) && (!precision.finds_throws || is_inert(&start, writers)) {
            return History::fixed(start);
        }
        History::new(start, Lifetime::Run, is_refined, self.limits(id))
    }

    /// For a key that holds a value of its type throughout. No write depends on the value before.
    fn of_checked(&mut self, id: KeyId, is_written_outside: bool) -> History {
        let (key, any) = (self.machine.key(id), Content::of_key(self.machine.key(id)));
        if !self.is_read(id) {
            return History::fixed(any);
        }
        if is_written_outside || key.ty.is_hosts || self.precision.host_keys.contains(&id) {
            return History::new(any, Lifetime::Step, true, self.limits(id));
        }
        let start = match key.ty.at_load {
            AtLoad::Open(_) => any,
            _ => Content::exact(Cell::at_load(key).as_ref()),
        };
        History::new(start, Lifetime::Run, true, self.limits(id))
    }

    fn is_read(&self, id: KeyId) -> bool {
        self.precision.follows_unread
            || self.precision.watched.contains_key(&id)
            || self.machine.key_uses().is_read(id)
    }

    /// As in `current = WANTED`, where `WANTED` is an enum or a key that the host sets.
    fn only_copies_unknown_values(&self, id: KeyId) -> bool {
        let is_unknown = |key| {
            let ty = &self.machine.key(key).ty;
            ty.declared == Type::Any && !matches!(ty.at_load, AtLoad::Literal(_))
        };
        self.machine.key_uses().copied_from(id).is_some_and(|keys| keys.into_iter().all(is_unknown))
    }

    fn limits(&mut self, id: KeyId) -> Limits {
        let Precision { room_within, room_beyond, refines, .. } = *self.precision;
        let ty = &self.machine.key(id).ty;
        let limits = match (self.precision.is_close(id), self.decisive.contains(&id)) {
            (true, is_decisive) if is_decisive || refines && self.is_read(id) => {
                Limits::new(&self.constants(id), room_within, room_beyond)
            }
            (false, true) => Limits::new(&self.constants(id), 0, 0),
            _ => Limits::default(),
        };
        match &ty.domain {
            Some(domain) => limits.within(domain, self.precision.exact_domain(id)),
            None => limits,
        }
    }

    /// The constants in the statements that use the key, or a key that it meets in one, and so on.
    fn constants(&mut self, id: KeyId) -> Rc<[&'a Scalar]> {
        if let Some(known) = &self.constants[id.index()] {
            return Rc::clone(known);
        }
        let machine = self.machine;
        let (mut keys, mut pending, mut constants) =
            (BTreeSet::from([id]), vec![id], FxHashSet::default());
        while let Some(key) = pending.pop() {
            constants.extend(machine.key(key).ty.at_load.value());
            constants
                .extend(self.precision.watched.get(&key).into_iter().flat_map(|it| &it.constants));
            for statement in machine.key_uses().statements_of(key) {
                constants.extend(&statement.constants);
                pending.extend(statement.keys.iter().filter(|&&other| keys.insert(other)));
            }
        }
        let constants: Rc<[&Scalar]> = constants.into_iter().collect();
        keys.into_iter().for_each(|key| self.constants[key.index()] = Some(Rc::clone(&constants)));
        constants
    }
}

/// For a key that no expression reads: whether each write that works at the start also works after
/// the others. Then it is enough to try each on the start.
fn is_inert<'a>(start: &Content, mut writers: impl Iterator<Item = &'a KeyUse> + Clone) -> bool {
    // Integers and whole reals can replace each other.
    let assigned_shape = |it: &KeyUse| match &it.access {
        KeyAccess::Assign(Assign::Create, Some(constant)) => {
            Some(Shape::of(constant)).map(|it| if it.is_whole() { Shape::WholeReal } else { it })
        }
        _ => None,
    };
    if writers.clone().all(|it| matches!(it.access, KeyAccess::Assign(..))) {
        let first = writers.clone().next().and_then(assigned_shape);
        return first.is_some() && writers.all(|it| assigned_shape(it) == first);
    }
    let of_entry = start.cell.as_ref().and_then(Cell::ty).filter(|&ty| *ty != Type::Any);
    writers.all(|it| match (&it.access, of_entry.map(Shape::of_type)) {
        // SetBlackboard makes a new entry a string, and converts to the type of one that has a type.
        (KeyAccess::Set { is_copy }, shape) => shape.is_some() || start.cell.is_none() && !is_copy,
        (KeyAccess::Assign(..), Some(Shape::Text)) => assigned_shape(it) == Some(Shape::Text),
        (KeyAccess::Assign(..), Some(Shape::Real)) => {
            assigned_shape(it).is_some_and(|it| it != Shape::Text)
        }
        (KeyAccess::Assign(..), Some(Shape::Integer)) => {
            assigned_shape(it) == Some(Shape::WholeReal)
        }
        (KeyAccess::Assign(..) | KeyAccess::Remove, _) => false,
        _ => true,
    })
}

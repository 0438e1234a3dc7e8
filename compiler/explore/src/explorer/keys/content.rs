//! What may be known of one entry, or of one node's tally.

use dstruct_tree::script::{KeyShape, Shape};
use dstruct_tree::{Scalar, Type};

use dstruct_sim::simulator::slot::Slot;

/// Past this, a tally is only known to be at least so large.
const MAX_TALLY: u64 = 64;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Content {
    /// `None` if the blackboard has no such entry.
    pub slot: Option<Slot>,
    pub knowledge: Knowledge,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Knowledge {
    /// The slot is right.
    Exact,
    /// The slot is as at load. The host may have set the key too, though it does not declare it.
    Untouched,
    /// The slot is right, unless a port of unknown direction has written to it.
    PerhapsWritten,
    /// The tree has computed some value of this shape. The slot has only its type.
    Computed(Shape),
    /// The same, of a value from the host or a leaf, which ports are assumed to be able to read.
    Given(Shape),
}

impl Content {
    pub(super) fn given(ty: Type) -> Content {
        let knowledge = Knowledge::Given(Shape::of_type(&ty));
        Content { slot: Some(Slot::assumed(ty)), knowledge }
    }

    pub(super) fn exact(slot: Option<&Slot>) -> Content {
        Content {
            slot: slot.map(|it| it.holding(it.value().cloned())),
            knowledge: Knowledge::Exact,
        }
    }

    /// With its value forgotten.
    pub(super) fn open(slot: &Slot, knowledge: Knowledge) -> Content {
        Content { slot: Some(slot.holding(None)), knowledge }
    }

    pub(super) fn perhaps_written(self) -> Content {
        match self.shape() {
            Some(_) => self,
            None => Content { knowledge: Knowledge::PerhapsWritten, ..self },
        }
    }

    /// `None` unless it surely has a value, which is not known.
    pub(super) fn shape(&self) -> Option<&Shape> {
        match &self.knowledge {
            Knowledge::Computed(shape) | Knowledge::Given(shape) => Some(shape),
            Knowledge::Exact | Knowledge::Untouched | Knowledge::PerhapsWritten => None,
        }
    }

    pub(super) fn value(&self) -> Option<&Scalar> {
        self.slot.as_ref()?.value()
    }

    /// Slots that between them show what it may be.
    pub(super) fn samples(&self) -> Vec<Option<Slot>> {
        let Some((slot, shape)) = self.slot.as_ref().zip(self.shape()) else {
            return vec![self.slot.clone()];
        };
        shape.samples().into_iter().map(|value| Some(slot.holding(Some(value)))).collect()
    }

    pub(super) fn for_script(&self) -> KeyShape {
        KeyShape {
            exists: self.slot.is_some(),
            value: self.shape().cloned().or_else(|| self.value().cloned().map(Shape::Exactly)),
            ty: self.slot.as_ref().map_or(Some(Type::Any), Slot::ty),
        }
    }
}

/// The contents that one entry has been seen to have. The first is that at the start.
pub(super) struct History {
    contents: Vec<Content>,
    /// How many more values it may be known to have. Any others are known only by their shape, so
    /// that a counter gives finitely many states. `None` if it is taken never to change.
    room: Option<usize>,
}

impl History {
    pub(super) fn tracked(start: Content, values: usize) -> History {
        History { contents: vec![start], room: Some(values) }
    }

    pub(super) fn fixed(content: Content) -> History {
        History { contents: vec![content], room: None }
    }

    pub(super) fn is_tracked(&self) -> bool {
        self.room.is_some()
    }

    pub(super) fn get(&self, index: u32) -> &Content {
        &self.contents[index as usize]
    }

    /// The index of the content, or of one that includes it.
    pub(super) fn add(&mut self, content: Content) -> u32 {
        let Some(room) = &mut self.room else { return 0 };
        if let Some(index) = self.contents.iter().position(|known| *known == content) {
            return index as u32;
        }
        if let (Some(slot), Some(value), Knowledge::Exact) =
            (&content.slot, content.value(), &content.knowledge)
        {
            // A NaN equals nothing, so it would be new each time.
            if *room == 0 || matches!(value, Scalar::Real(real) if real.is_nan()) {
                return self.add(Content::open(slot, Knowledge::Computed(Shape::around(value))));
            }
            *room -= 1;
        }
        self.contents.push(content);
        self.contents.len() as u32 - 1
    }
}

/// A node's count, and the limit on it that the node last read from a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tally {
    pub count: u64,
    /// Whether the count may be larger still.
    pub may_be_larger: bool,
    /// `None` if it is not known.
    pub limit: Option<i64>,
}

impl Tally {
    pub(super) const START: Tally = Tally { count: 0, may_be_larger: false, limit: Some(1) };
    pub(super) const UNKNOWN: Tally = Tally { count: 0, may_be_larger: true, limit: None };

    pub(super) fn cleared(self) -> Tally {
        Tally { count: 0, may_be_larger: false, ..self }
    }

    /// Counting on is of no use unless the limit is known and near.
    pub(super) fn raised(self) -> Tally {
        let goes_on = self.limit.is_some_and(|limit| limit >= 0) && self.count < MAX_TALLY;
        match goes_on && !self.may_be_larger {
            true => Tally { count: self.count + 1, ..self },
            false => Tally { count: self.count.max(1), may_be_larger: true, ..self },
        }
    }

    /// Its least and greatest counts and limits. A comparison of the two gives each of its answers
    /// on one of those.
    pub(super) fn samples(self) -> Vec<(u64, i64)> {
        let counts = [Some(self.count), self.may_be_larger.then_some(u32::MAX.into())];
        let limits = self.limit.map_or(vec![0, i64::MAX], |limit| vec![limit]);
        let counts = counts.into_iter().flatten();
        counts.flat_map(|count| limits.iter().map(move |&limit| (count, limit))).collect()
    }
}

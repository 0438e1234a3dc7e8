//! The contents that one key slot has been seen to have, each with a number.
//!
//! A counter can have any number of values, but the search must end. So only so many values are
//! kept exactly, and any other is *widened* to a range between two thresholds. The thresholds are
//! the constants that the key meets, and their neighbours. With `n += 1` and `n >= 3`, all values
//! from 4 on become one range, on which the test still has a single answer.

use dstruct_tree::Scalar;
use dstruct_tree::blackboard::KeyDomain;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::content::Content;
use super::range::Range;
use super::value::{Shape, Unknown, Value};

pub(super) struct History {
    /// The first is the content at the start.
    contents: IndexSet<Content, FxBuildHasher>,
    pub lifetime: Lifetime,
    /// Whether what a test finds out about the key is kept.
    pub is_refined: bool,
    limits: Limits,
    /// Whether a known value had to be widened.
    pub has_widened: bool,
}

/// How long what a run learns of a key is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lifetime {
    /// The key has one content throughout, and takes no place in a state.
    None,
    /// The host may change the key between two steps.
    Step,
    Run,
}

/// Which values of a key are kept exactly.
#[derive(Clone, Default)]
pub(super) struct Limits {
    /// These always are.
    texts: Vec<Scalar>,
    /// Sorted. A number that is one of these always is, too.
    thresholds: Vec<f64>,
    /// How many others may still be: those between two thresholds, and the rest.
    room_within: usize,
    room_beyond: usize,
    /// Whether the key has so few values that all are.
    keeps_all: bool,
}

impl Limits {
    pub(super) fn new(constants: &[&Scalar], room_within: usize, room_beyond: usize) -> Limits {
        let texts = constants.iter().copied().filter(|it| it.is_text()).cloned().collect();
        let numbers = constants.iter().filter_map(|it| it.to_real()).filter(|it| it.is_finite());
        let around = numbers.flat_map(|number| [number - 1.0, number, number + 1.0]);
        let mut thresholds: Vec<f64> = around.chain([0.0, 1.0]).collect();
        thresholds.sort_unstable_by(f64::total_cmp);
        thresholds.dedup();
        Limits { texts, thresholds, room_within, room_beyond, keeps_all: false }
    }

    /// For a key with this domain. All its values are kept if there are at most `room` of them.
    pub(super) fn within(mut self, domain: &KeyDomain, room: u64) -> Limits {
        self.keeps_all = domain.size() <= room.max(2) || domain.bounds().is_none();
        self.thresholds.extend(Range::of_domain(domain).iter().flat_map(|it| [it.low, it.high]));
        self.thresholds.sort_unstable_by(f64::total_cmp);
        self.thresholds.dedup();
        self
    }

    /// Whether a new value is kept exactly. If so, it takes up room.
    fn admit(&mut self, value: &Scalar) -> bool {
        let number = value.to_real().filter(|_| !value.is_text());
        if self.keeps_all
            || number.map_or(self.texts.contains(value), |it| self.thresholds.contains(&it))
        {
            return true;
        }
        let hull =
            Range::hull(self.thresholds.first().into_iter().chain(self.thresholds.last()).copied());
        let is_within = number.zip(hull).is_some_and(|(number, hull)| hull.contains(number));
        let room = if is_within { &mut self.room_within } else { &mut self.room_beyond };
        room.checked_sub(1).map(|left| *room = left).is_some()
    }

    fn widen(&self, unknown: Unknown) -> Value {
        let range = unknown.range.widened(&self.thresholds);
        let range = if unknown.shape.is_whole() { range.whole().unwrap_or(range) } else { range };
        Unknown { range, ..unknown }.into()
    }
}

impl History {
    pub(super) fn new(
        start: Content,
        lifetime: Lifetime,
        is_refined: bool,
        limits: Limits,
    ) -> History {
        let contents = IndexSet::from_iter([start]);
        History { contents, lifetime, is_refined, limits, has_widened: false }
    }

    pub(super) fn fixed(content: Content) -> History {
        History::new(content, Lifetime::None, false, Limits::default())
    }

    pub(super) fn is_tracked(&self) -> bool {
        self.lifetime != Lifetime::None
    }

    pub(super) fn refined_ranges(&self) -> impl Iterator<Item = Range> {
        let contents = self.contents.iter().filter(|_| self.is_refined);
        contents.filter_map(|content| content.value.as_ref()?.range())
    }

    pub(super) fn get(&self, index: u32) -> &Content {
        &self.contents[index as usize]
    }

    /// The index of a content that the outside has written, or that a test has narrowed.
    pub(super) fn add(&mut self, content: Content) -> u32 {
        if self.is_tracked() { self.contents.insert_full(content).0 as u32 } else { 0 }
    }

    /// What a content becomes between two steps. The host may replace its key's value by any of the
    /// type, but may also leave one that a script has pushed out of the type's range.
    pub(super) fn after_step(&mut self, index: u32) -> u32 {
        if self.lifetime != Lifetime::Step {
            return index;
        }
        let (Some(Value::Unknown(start)), Some(value)) =
            (&self.get(0).value, &self.get(index).value)
        else {
            return 0;
        };
        let wider = match value.range() {
            Some(range) if start.range.intersection(range) != Some(range) => start.unbounded(),
            None if value.shape() == Shape::AnyReal => value.as_set().unbounded(),
            _ => return 0,
        };
        self.add(Content { value: Some(wider.into()), ..self.get(0).clone() })
    }

    /// The index of a content that the tree has computed, or of one that includes it.
    pub(super) fn add_computed(&mut self, mut content: Content) -> u32 {
        if self.is_tracked() && !self.contents.contains(&content) {
            content.value = content.value.map(|value| match &value {
                Value::Known(known) if self.limits.admit(known) => value,
                Value::Unknown(_) if self.limits.keeps_all => value,
                _ => {
                    self.has_widened |= value.known().is_some();
                    self.limits.widen(value.as_set())
                }
            });
        }
        self.add(content)
    }
}

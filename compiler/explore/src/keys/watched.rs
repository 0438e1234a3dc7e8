//! The keys that a claim names, and the keys that a search follows value by value.

use dstruct_machine::KeyId;
use dstruct_tree::Scalar;

use super::Stores;
use super::content::Content;
use super::held::Held;
use super::value::Value;

impl Stores<'_> {
    /// What each watched key holds. With `at_start`, only those whose first value is watched.
    pub(crate) fn watched(&self, store: u32, at_start: bool) -> Vec<(KeyId, Held)> {
        let keys = self.precision.watched.iter().filter(|(_, it)| it.at_start || !at_start);
        keys.map(|(&key, _)| (key, self.held(key, store))).collect()
    }

    /// Forgets all but the watched keys. `None` if there are none.
    pub(crate) fn only_watched(&mut self, store: u32) -> Option<u32> {
        let watched = &self.precision.watched;
        let is_watched = |slot| watched.contains_key(&KeyId::new(slot as usize));
        (!watched.is_empty()).then(|| self.stores.retain(store, is_watched))
    }

    /// The watched keys that keep their values from one step to the next.
    pub(crate) fn lasting(&self) -> Vec<KeyId> {
        let keys = self.precision.watched.keys().copied();
        keys.filter(|&key| !self.machine.key(key).ty.is_hosts).collect()
    }

    /// The stores in which each of the claim's comparisons of `key` with a constant has one answer.
    /// A run then keeps to that answer until the key is written.
    pub(crate) fn settle(&mut self, key: KeyId, store: u32) -> Vec<u32> {
        if self.known(key, store).is_some() {
            return vec![store];
        }
        let pieces = self.held(key, store).split(&self.precision.watched[&key].tests);
        if pieces.len() == 1 {
            return vec![store];
        }
        let domain = self.machine.key(key).ty.domain.as_ref();
        let is_possible = |piece: &&Held| {
            domain.is_none_or(|it| {
                it.bounds().is_some() || it.values().any(|it| piece.contains(Some(&it)))
            })
        };
        let values = pieces.iter().filter(is_possible).filter_map(Held::value);
        values.map(|value| self.holding(key, value.clone(), store)).collect()
    }

    pub(crate) fn enumerated(&self) -> impl Iterator<Item = KeyId> {
        self.precision.enumerated.iter().copied()
    }

    /// A store for each value that an enumerated key may have, with that value. It is empty if the
    /// key has one value already, or perhaps none.
    pub(crate) fn each_value(&mut self, key: KeyId, store: u32) -> Vec<u32> {
        let (held, domain) = (self.held(key, store), self.machine.key(key).ty.domain.as_ref());
        let domain = domain.filter(|_| matches!(held.value(), Some(Value::Unknown(_))));
        let values = domain.into_iter().flat_map(|it| it.values());
        let values = values.filter(|value| held.contains(Some(value)));
        values.map(|value| self.holding(key, Value::Known(value), store)).collect()
    }

    pub(crate) fn known(&self, key: KeyId, store: u32) -> Option<&Scalar> {
        self.content(key, store).value.as_ref()?.known()
    }

    fn held(&self, key: KeyId, store: u32) -> Held {
        match self.machine.key_uses().open_nodes() {
            [] => Held::of_content(self.content(key, store)),
            _ => Held::OPEN,
        }
    }

    fn holding(&mut self, key: KeyId, value: Value, store: u32) -> u32 {
        self.put(key, Content { value: Some(value), ..self.content(key, store).clone() }, store)
    }
}

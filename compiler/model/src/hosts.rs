//! Names for host nodes that differ only in their children: `Retry#1`, `Retry#2`.

use std::ptr;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::{Budget, Call, Comparison, Name, NodeKind, Structure};

/// Names the host nodes of some structures, as a state's `returns` does.
#[derive(Clone, Debug, Default)]
pub struct Hosts {
    /// Maps a call's address to its number, for each call that shares its key with a different host
    /// node. The call is held so that its address cannot be used again.
    numbers: FxHashMap<usize, (usize, Arc<Call>)>,
}

impl Hosts {
    /// Numbers the hosts among the structures' own nodes, in order.
    pub fn new(structures: &[&Structure]) -> Hosts {
        Hosts::with_budget(structures, Budget::unlimited())
    }

    /// Like [`Hosts::new`], but also numbers the host nodes within children, level by level.
    pub fn at_any_depth(structure: &Structure) -> Hosts {
        let (mut structures, mut seen, mut next) = (vec![structure], FxHashSet::default(), 0);
        while let Some(&structure) = structures.get(next) {
            let unseen = structure.children().filter(|&child| seen.insert(ptr::from_ref(child)));
            structures.extend(unseen);
            next += 1;
        }
        Hosts::new(&structures)
    }

    /// Spends a step on each node of the hosts' children. Children that the budget leaves unread
    /// count as different.
    pub fn with_budget(structures: &[&Structure], budget: Budget<'_>) -> Hosts {
        let nodes = structures.iter().flat_map(|structure| structure.nodes());
        let calls = nodes.map(|node| &node.call).filter(|call| call.kind == NodeKind::Host);
        let mut by_key: FxHashMap<Name, Vec<&Arc<Call>>> = FxHashMap::default();
        calls.for_each(|call| by_key.entry(call.key()).or_default().push(call));
        by_key.retain(|_, calls| calls.iter().any(|call| !share_children(call, calls[0])));

        let (mut hosts, mut comparison) = (Hosts::default(), Comparison::default().within(budget));
        for calls in by_key.into_values() {
            let mut variants = IndexSet::with_hasher(FxBuildHasher);
            let numbers =
                calls.iter().map(|&call| variants.insert_full(comparison.call(call)).0 + 1);
            let numbers: Vec<usize> = numbers.collect();
            if variants.len() > 1 {
                for (call, number) in calls.into_iter().zip(numbers) {
                    hosts.numbers.insert(address(call), (number, call.clone()));
                }
            }
        }
        hosts
    }

    /// The key of `call`, which is in one of the numbered structures. It has a number only if
    /// different host nodes share the key.
    pub fn key(&self, call: &Call) -> Name {
        if self.numbers.contains_key(&address(call)) { self.numbered_key(call) } else { call.key() }
    }

    /// A host's key with `#1`, `#2`, … after it: its place among the different hosts with that key.
    pub fn numbered_key(&self, call: &Call) -> Name {
        let number = self.numbers.get(&address(call)).map_or(1, |(number, _)| *number);
        format!("{}#{number}", call.key()).into()
    }

    /// Strips the number from a name such as `Retry#2`. `None` if the name has no number.
    pub fn unnumbered(name: &str) -> Option<&str> {
        let (key, number) = name.rsplit_once('#')?;
        number.parse::<std::num::NonZeroUsize>().is_ok().then_some(key)
    }
}

fn address(call: &Call) -> usize {
    ptr::from_ref(call).addr()
}

fn share_children(one: &Call, other: &Call) -> bool {
    one.children.iter().map(Arc::as_ptr).eq(other.children.iter().map(Arc::as_ptr))
}

//! Pairs the nodes of two outlines, from the surest evidence to the weakest, in near-linear time.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::outline::{Outline, OutlineNode};

/// Which nodes of two outlines correspond. Each array has a list for the old tree and one for the
/// new, indexed by node.
#[derive(Debug)]
pub(super) struct Matching {
    pub partners: [Vec<Option<usize>>; 2],
    /// For each node, its nearest ancestor that has a partner.
    pub anchors: [Vec<Option<usize>>; 2],
    /// For each node of the new tree, whether it has moved.
    pub is_moved: Vec<bool>,
}

struct Matcher<'a> {
    sides: [&'a Outline; 2],
    /// For each node, a number that is equal for equal subtrees.
    shapes: [Vec<usize>; 2],
    partners: [Vec<Option<usize>>; 2],
}

impl Matching {
    pub(super) fn new(old: &Outline, new: &Outline) -> Matching {
        let (sides, mut known) = ([old, new], FxHashMap::default());
        let shapes = sides.map(|side| {
            let mut shapes = vec![0; side.nodes.len()];
            for node in side.nodes.iter().rev() {
                let below: Vec<usize> =
                    side.children(Some(node.index)).map(|it| shapes[it]).collect();
                let next = known.len();
                shapes[node.index] =
                    *known.entry((&node.kind, &node.arguments, below)).or_insert(next);
            }
            shapes
        });
        let mut matcher =
            Matcher { sides, shapes, partners: sides.map(|it| vec![None; it.nodes.len()]) };
        matcher.pair_unique(|matcher, side, node| Some(matcher.shapes[side][node.index]));
        matcher.pair_unique(|_, _, node| Some((&node.kind, node.arguments.get("name")?)));
        matcher.pair_parents();
        matcher.pair_children();
        // What is left has moved, or has been wrapped in another node.
        let all = sides.map(|side| Vec::from_iter(0..side.nodes.len()));
        matcher.pair_in_order(&all, |matcher, side, node| matcher.shapes[side][node.index]);
        matcher.pair_unique(|matcher, side, node| {
            let is_telling = node.size() == 1 || !node.arguments.is_empty();
            (is_telling && matcher.partners[side][node.index].is_none()).then_some(&node.kind)
        });
        matcher.pair_parents();
        matcher.pair_children();
        let anchors = [0, 1].map(|side| matcher.anchors(side));
        Matching { is_moved: matcher.moves(&anchors), anchors, partners: matcher.partners }
    }
}

impl<'a> Matcher<'a> {
    /// Pairs two nodes if neither has a partner yet. If their subtrees are equal, it pairs all
    /// their descendants too.
    fn pair(&mut self, old: usize, new: usize) {
        let is_copy = self.shapes[0][old] == self.shapes[1][new];
        if self.is_free(0, old) && self.is_free(1, new) {
            for offset in 0..if is_copy { self.sides[0].nodes[old].size() } else { 1 } {
                if self.is_free(0, old + offset) && self.is_free(1, new + offset) {
                    self.partners[0][old + offset] = Some(new + offset);
                    self.partners[1][new + offset] = Some(old + offset);
                }
            }
        }
    }

    fn is_free(&self, side: usize, node: usize) -> bool {
        self.partners[side][node].is_none()
    }

    /// Pairs the nodes whose key occurs just once in each tree.
    fn pair_unique<K: Hash + Eq>(
        &mut self,
        key: impl Fn(&Self, usize, &'a OutlineNode) -> Option<K>,
    ) {
        let mut found: FxHashMap<K, [(usize, usize); 2]> = FxHashMap::default();
        for (side, outline) in self.sides.into_iter().enumerate() {
            for node in &outline.nodes {
                let Some(key) = key(self, side, node) else { continue };
                let (count, index) = &mut found.entry(key).or_default()[side];
                (*count, *index) = (*count + 1, node.index);
            }
        }
        let unique = found.into_values().filter(|[old, new]| old.0 == 1 && new.0 == 1);
        let mut pairs: Vec<_> = unique.map(|[old, new]| (old.1, new.1)).collect();
        pairs.sort_unstable();
        pairs.into_iter().for_each(|(old, new)| self.pair(old, new));
    }

    /// Pairs the free nodes of two lists that have equal keys, first with first.
    fn pair_in_order<K: Hash + Eq>(
        &mut self,
        [olds, news]: &[Vec<usize>; 2],
        key: impl Fn(&Self, usize, &'a OutlineNode) -> K,
    ) {
        let [before, after] = self.sides;
        let mut waiting: FxHashMap<K, VecDeque<usize>> = FxHashMap::default();
        for &new in news.iter().filter(|&&new| self.is_free(1, new)) {
            waiting.entry(key(self, 1, &after.nodes[new])).or_default().push_back(new);
        }
        for &old in olds {
            let queue = waiting.get_mut(&key(self, 0, &before.nodes[old]));
            let Some(queue) = queue.filter(|_| self.is_free(0, old)) else { continue };
            if let Some(new) =
                std::iter::from_fn(|| queue.pop_front()).find(|&it| self.is_free(1, it))
            {
                self.pair(old, new);
            }
        }
    }

    /// From the leaves up, pairs nodes of one type whose children are paired.
    fn pair_parents(&mut self) {
        let [before, after] = self.sides;
        for node in before.nodes.iter().rev() {
            if let Some(new) = self.heir(node.index, |it| after.nodes[it].kind == node.kind) {
                self.pair(node.index, new);
            }
        }
    }

    /// The unpaired, `fitting` node of the new tree that has taken over most of the children of
    /// `old`. Each child counts by the size of its subtree.
    fn heir(&self, old: usize, fitting: impl Fn(usize) -> bool) -> Option<usize> {
        let ([before, after], mut votes) = (self.sides, FxHashMap::default());
        for child in before.children(Some(old)) {
            let parent = self.partners[0][child].and_then(|new| after.nodes[new].parent);
            if let Some(parent) = parent.filter(|&it| self.is_free(1, it) && fitting(it)) {
                *votes.entry(parent).or_insert(0) += before.nodes[child].size();
            }
        }
        votes.into_iter().max_by_key(|&(node, votes)| (votes, node)).map(|(node, _)| node)
    }

    /// From the root down, pairs the children of paired nodes.
    fn pair_children(&mut self) {
        let [before, after] = self.sides;
        for old in std::iter::once(None).chain((0..before.nodes.len()).map(Some)) {
            let new = old.and_then(|old| self.partners[0][old]);
            let lists: [Vec<usize>; 2] = match (old, new) {
                (Some(_), None) => continue,
                _ => [before.children(old).collect(), after.children(new).collect()],
            };
            // Equal subtrees at the start and at the end of both lists are paired first, so that
            // they do not count as moved.
            let ends = || lists[0].iter().copied().zip(lists[1].iter().copied());
            let is_copy = |&(old, new): &(usize, usize)| self.shapes[0][old] == self.shapes[1][new];
            let last = lists[0].iter().copied().rev().zip(lists[1].iter().copied().rev());
            let kept: Vec<_> = ends().take_while(is_copy).chain(last.take_while(is_copy)).collect();
            kept.into_iter().for_each(|(old, new)| self.pair(old, new));
            self.pair_in_order(&lists, |matcher, side, node| matcher.shapes[side][node.index]);
            self.pair_in_order(&lists, |_, _, node| (&node.kind, &node.arguments));
            self.pair_in_order(&lists, |_, _, node| &node.kind);
            for &child in &lists[0] {
                if let Some(heir) = self.heir(child, |it| after.nodes[it].parent == new) {
                    self.pair(child, heir);
                }
            }
        }
    }

    fn anchors(&self, side: usize) -> Vec<Option<usize>> {
        let mut anchors = Vec::new();
        for node in &self.sides[side].nodes {
            let above =
                |parent| if self.is_free(side, parent) { anchors[parent] } else { Some(parent) };
            anchors.push(node.parent.and_then(above));
        }
        anchors
    }

    /// Finds the nodes of the new tree that have moved. A node has not moved if it keeps its
    /// anchor, and is in the longest sequence of nodes under that anchor that keep their order.
    fn moves(&self, anchors: &[Vec<Option<usize>>; 2]) -> Vec<bool> {
        let mut is_moved: Vec<bool> = self.partners[1].iter().map(Option::is_some).collect();
        let mut groups: FxHashMap<Option<usize>, Vec<usize>> = FxHashMap::default();
        for (old, new) in self.partners[0].iter().enumerate() {
            let anchor = anchors[0][old].and_then(|anchor| self.partners[0][anchor]);
            groups.entry(anchor).or_default().extend(new.filter(|&new| anchors[1][new] == anchor));
        }
        for new in groups.values().flat_map(|group| longest_rise(group)) {
            is_moved[new] = false;
        }
        is_moved
    }
}

/// A longest increasing subsequence, last first.
fn longest_rise(values: &[usize]) -> Vec<usize> {
    let (mut ends, mut before): (Vec<usize>, Vec<Option<usize>>) = (Vec::new(), Vec::new());
    for (place, value) in values.iter().enumerate() {
        let length = ends.partition_point(|&end| values[end] < *value);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        match ends.get_mut(length) {
            Some(end) => *end = place,
            None => ends.push(place),
        }
    }
    let places = std::iter::successors(ends.last().copied(), |&place| before[place]);
    places.map(|place| values[place]).collect()
}

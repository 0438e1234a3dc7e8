//! Decides how much of a hierarchy to show, in time that does not depend on what stays hidden.

use std::collections::VecDeque;

use super::item::Item;

/// How much is shown when one item is opened.
#[derive(Clone, Copy)]
struct OpeningLimits {
    /// Roughly, the number of nodes and collapsed modules.
    leaves: usize,
    levels: usize,
    /// The number of children of one parent.
    page: usize,
}

/// A hierarchy within these limits is drawn in full.
const FULL: OpeningLimits = OpeningLimits { leaves: 250, levels: 40, page: 250 };
/// The limits for a larger hierarchy, and for each item that the user opens.
const OVERVIEW: OpeningLimits = OpeningLimits { leaves: 64, levels: 10, page: 24 };
/// No list of toggles opens more than this depth and this many items, so walks of the result may
/// recurse.
const MAX_DEPTH: usize = 120;
const MAX_ENTRIES: usize = 3000;

/// The modules of a structure, or the nodes of an instance tree.
pub(super) trait Hierarchy {
    type Id: Copy;

    fn root(&self) -> Self::Id;

    /// Up to `limit` children, from the one at `from` on.
    fn children(&self, id: Self::Id, from: usize, limit: usize) -> Vec<Self::Id>;

    /// The room that it takes, where a plain leaf takes 1.
    fn weight(&self, id: Self::Id) -> usize;

    /// The number by which the user opens or collapses it. It does not change as other items open
    /// and close.
    fn number(&self, id: Self::Id) -> u64;

    fn item(&self, id: Self::Id, is_open: bool) -> Item;

    /// The item that stands for its children from the one at `from` on.
    fn rest(&self, id: Self::Id, from: usize) -> Item;

    /// The captions of its visible children, which have these names. The list may be empty.
    fn captions(&self, id: Self::Id, names: &[Option<&str>]) -> Vec<String>;
}

#[derive(Clone, Copy)]
struct VisibleItem<Id> {
    id: Id,
    /// If set, this stands only for the children of `id` from that index on.
    rest: Option<usize>,
    depth: usize,
}

/// The visible part of a hierarchy. The item at index 0 is its root.
pub(super) struct Visible<'a, H: Hierarchy> {
    hierarchy: &'a H,
    entries: Vec<VisibleItem<H::Id>>,
    pub children: Vec<Vec<usize>>,
}

impl<'a, H: Hierarchy> Visible<'a, H> {
    pub(super) fn new(hierarchy: &'a H, toggled: &[u64]) -> Self {
        let start = || {
            let entries = vec![VisibleItem { id: hierarchy.root(), rest: None, depth: 0 }];
            Visible { hierarchy, entries, children: vec![Vec::new()] }
        };
        let mut visible = start();
        if !visible.show_more(0, FULL) {
            visible = start();
            visible.show_more(0, OVERVIEW);
        }
        visible.toggle(0, toggled);
        visible
    }

    pub(super) fn item(&self, index: usize) -> Item {
        let (entry, is_open) = (self.entries[index], !self.children[index].is_empty());
        let item = match entry.rest {
            Some(from) => self.hierarchy.rest(entry.id, from),
            None => self.hierarchy.item(entry.id, is_open),
        };
        let is_parent = !self.hierarchy.children(entry.id, 0, 1).is_empty();
        let toggle = is_parent.then(|| self.number(entry));
        Item { toggle, is_collapsed: is_parent && !is_open, ..item }
    }

    pub(super) fn captions(&self, index: usize, names: &[Option<&str>]) -> Vec<String> {
        self.hierarchy.captions(self.entries[index].id, names)
    }

    fn number(&self, entry: VisibleItem<H::Id>) -> u64 {
        let number = self.hierarchy.number(entry.id);
        entry.rest.map_or(number, |from| mix(number, 2 * from + 1))
    }

    fn add(&mut self, parent: usize, id: H::Id, rest: Option<usize>) -> usize {
        let index = self.entries.len();
        self.entries.push(VisibleItem { id, rest, depth: self.entries[parent].depth + 1 });
        self.children.push(Vec::new());
        self.children[parent].push(index);
        index
    }

    fn last_child(&self, index: usize) -> Option<VisibleItem<H::Id>> {
        self.children[index].last().map(|&last| self.entries[last])
    }

    /// Shows more under `root`, level by level. Returns whether that left nothing hidden.
    fn show_more(&mut self, root: usize, limits: OpeningLimits) -> bool {
        let floor = (self.entries[root].depth + limits.levels).min(MAX_DEPTH);
        let (mut spent, mut is_full) = (0, true);
        let mut queue = VecDeque::from([root]);
        while let Some(index) = queue.pop_front() {
            let id = self.entries[index].id;
            let from = self.last_child(index).and_then(|last| last.rest).unwrap_or(0);
            let mut page = self.hierarchy.children(id, from, limits.page + 2);
            if page.is_empty() {
                continue;
            }
            // Hiding a single child would save nothing.
            let more = page.len() > limits.page + 1;
            if more {
                page.truncate(limits.page);
            }
            // The children take the place of one leaf.
            let cost = page.iter().map(|&child| self.hierarchy.weight(child)).sum::<usize>() - 1;
            let affordable = spent + cost < limits.leaves;
            let opens = (affordable || index == root) && self.entries[index].depth < floor;
            is_full &= opens && affordable && !more;
            if opens {
                spent += cost;
                self.children[index].pop();
                queue.extend(page.iter().map(|&child| self.add(index, child, None)));
                if more {
                    self.add(index, id, Some(from + page.len()));
                }
            }
        }
        is_full
    }

    fn toggle(&mut self, index: usize, toggled: &[u64]) {
        let entry = self.entries[index];
        if entry.rest.is_none() && toggled.contains(&self.number(entry)) {
            if self.children[index].is_empty() {
                self.open(index);
            } else {
                self.children[index].clear();
            }
        }
        while let Some(last) = self.last_child(index)
            && last.rest.is_some()
            && toggled.contains(&self.number(last))
            && self.open(index)
        {}
        for child in self.children[index].clone() {
            self.toggle(child, toggled);
        }
    }

    /// Opens the item at `index` if the limits allow it, and returns whether they did.
    fn open(&mut self, index: usize) -> bool {
        let before = self.entries.len();
        if before < MAX_ENTRIES {
            self.show_more(index, OVERVIEW);
        }
        self.entries.len() > before
    }
}

/// A hash that is greater than every index, and small enough to be exact as a JavaScript number.
pub(super) fn mix(key: u64, index: usize) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let hash = key.wrapping_mul(ODD).wrapping_add(index as u64 + 1).wrapping_mul(ODD);
    (hash ^ hash >> 32).wrapping_mul(ODD) >> 12 | 1 << 52
}

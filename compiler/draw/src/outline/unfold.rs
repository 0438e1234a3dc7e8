//! Decides how much of a structure to show, in time that does not depend on what stays hidden.

use std::collections::VecDeque;

use dstruct_graph::{Child, NodeId};
use dstruct_model::Structure;

use crate::{HostStep, View};

/// How far one unfolding goes.
#[derive(Clone, Copy)]
struct Budget {
    /// Roughly, nodes and collapsed modules.
    leaves: usize,
    levels: usize,
    /// Children of one module or host.
    page: usize,
}

/// A structure within this is drawn whole.
const WHOLE: Budget = Budget { leaves: 250, levels: 40, page: 250 };
/// What is shown of any other, and of a module that the user opens.
const OVERVIEW: Budget = Budget { leaves: 64, levels: 10, page: 24 };
/// No list of toggles goes past these, so walks of the result may recurse.
const MAX_DEPTH: usize = 120;
const MAX_ENTRIES: usize = 3000;

/// The drawn structure, or a child of a host node.
pub(super) struct Part<'a> {
    pub structure: &'a Structure,
    /// The id that its source has in the picture.
    pub base: usize,
    pub hosts: Vec<HostStep>,
    /// Tells its modules from those of other parts; 0 for the drawn structure.
    key: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub part: usize,
    pub child: Child,
    /// If set, this stands only for the children of `child` from that index on.
    pub rest: Option<usize>,
    depth: usize,
}

/// The visible top of the tree of modules and host nodes. Entry 0 is its root.
pub(super) struct Unfolding<'a> {
    view: View,
    pub parts: Vec<Part<'a>>,
    pub entries: Vec<Entry>,
    pub children: Vec<Vec<usize>>,
}

impl<'a> Unfolding<'a> {
    pub(super) fn new(structure: &'a Structure, view: View, toggled: &[u64]) -> Unfolding<'a> {
        let start = || {
            let parts = vec![Part { structure, base: 0, hosts: Vec::new(), key: 0 }];
            let mut unfolding = Unfolding { view, parts, entries: vec![], children: vec![] };
            let child = structure.analysis().decomposition.root();
            unfolding.add(Entry { part: 0, child, rest: None, depth: 0 });
            unfolding
        };
        let mut unfolding = start();
        if !unfolding.unfold(0, WHOLE) {
            unfolding = start();
            unfolding.unfold(0, OVERVIEW);
        }
        unfolding.toggle(0, toggled);
        unfolding
    }

    /// What `toggled` calls a module or a run of hidden children. It does not change as other
    /// modules open and close.
    pub(super) fn number(&self, entry: Entry) -> u64 {
        let key = self.parts[entry.part].key;
        match (entry.child, entry.rest) {
            (Child::Module(index), None) if key == 0 => index as u64,
            (Child::Module(index), rest) => mix(mix(key, 2 * index), rest.map_or(0, |at| at + 1)),
            (Child::Node(node), rest) => mix(mix(key, 2 * node + 1), rest.map_or(0, |at| at + 1)),
        }
    }

    fn add(&mut self, entry: Entry) -> usize {
        let index = self.entries.len();
        self.entries.push(entry);
        self.children.push(Vec::new());
        // A host is a node, so it stays in sight while its children are hidden.
        if let (Child::Node(node), None, View::Tree) = (entry.child, entry.rest, self.view)
            && !self.parts[entry.part].structure.node(node).call.children.is_empty()
        {
            self.add_rest(index, 0);
        }
        index
    }

    fn add_rest(&mut self, parent: usize, from: usize) {
        let entry = self.entries[parent];
        let rest = self.add(Entry { rest: Some(from), depth: entry.depth + 1, ..entry });
        self.children[parent].push(rest);
    }

    /// Up to `limit` children from the first hidden one on, each with the structure it lies in.
    fn hidden(&self, index: usize, limit: usize) -> (usize, Vec<(&'a Structure, Child)>) {
        let entry = self.entries[index];
        let structure = self.parts[entry.part].structure;
        let from = self.children[index].last().and_then(|&last| self.entries[last].rest);
        let from = from.unwrap_or(0);
        let hidden = match entry.child {
            Child::Module(module) => {
                let children = structure.analysis().decomposition.children(module);
                children.skip(from).take(limit).map(|child| (structure, child)).collect()
            }
            Child::Node(_) if self.view == View::Graph => Vec::new(),
            Child::Node(node) => {
                let parts = structure.node(node).call.children[from..].iter().take(limit);
                parts.map(|part| (&**part, part.analysis().decomposition.root())).collect()
            }
        };
        (from, hidden)
    }

    /// Shows more under `root`, level by level. Returns whether that left nothing hidden.
    fn unfold(&mut self, root: usize, budget: Budget) -> bool {
        let floor = (self.entries[root].depth + budget.levels).min(MAX_DEPTH);
        let (mut spent, mut whole) = (0, true);
        let mut queue = VecDeque::from([root]);
        while let Some(index) = queue.pop_front() {
            let (from, mut page) = self.hidden(index, budget.page + 2);
            if page.is_empty() {
                continue;
            }
            // Hiding a single child would save nothing.
            let more = page.len() > budget.page + 1;
            if more {
                page.truncate(budget.page);
            }
            // The children take the place of one leaf.
            let cost = page.iter().map(|&(part, child)| weight(part, child)).sum::<usize>() - 1;
            let affordable = spent + cost < budget.leaves;
            let opens = (affordable || index == root) && self.entries[index].depth < floor;
            whole &= opens && affordable && !more;
            if opens {
                spent += cost;
                self.children[index].pop();
                for (offset, &(structure, child)) in page.iter().enumerate() {
                    queue.push_back(self.show(index, from + offset, structure, child));
                }
                if more {
                    self.add_rest(index, from + page.len());
                }
            }
        }
        whole
    }

    fn show(&mut self, parent: usize, place: usize, within: &'a Structure, child: Child) -> usize {
        let entry = self.entries[parent];
        let part = match entry.child {
            Child::Module(_) => entry.part,
            Child::Node(node) => self.add_part(entry, node, place, within),
        };
        let index = self.add(Entry { part, child, rest: None, depth: entry.depth + 1 });
        self.children[parent].push(index);
        index
    }

    fn add_part(&mut self, host: Entry, node: NodeId, child: usize, part: &'a Structure) -> usize {
        let latest = &self.parts[self.parts.len() - 1];
        let base = latest.base + latest.structure.nodes().len();
        let hosts = [&self.parts[host.part].hosts[..], &[HostStep { node, child }]].concat();
        self.parts.push(Part { structure: part, base, hosts, key: mix(self.number(host), child) });
        self.parts.len() - 1
    }

    fn toggle(&mut self, index: usize, toggled: &[u64]) {
        let entry = self.entries[index];
        if matches!((entry.child, entry.rest), (Child::Module(_), None))
            && toggled.contains(&self.number(entry))
        {
            if self.children[index].is_empty() {
                self.open(index);
            } else {
                self.children[index].clear();
            }
        }
        while let Some(last) = self.children[index].last().map(|&last| self.entries[last])
            && last.rest.is_some()
            && toggled.contains(&self.number(last))
            && self.open(index)
        {}
        for child in self.children[index].clone() {
            self.toggle(child, toggled);
        }
    }

    /// Returns whether there was room.
    fn open(&mut self, index: usize) -> bool {
        let before = self.entries.len();
        if before < MAX_ENTRIES {
            self.unfold(index, OVERVIEW);
        }
        self.entries.len() > before
    }
}

/// A child with many arcs takes more room.
fn weight(structure: &Structure, child: Child) -> usize {
    let last = *structure.analysis().decomposition.nodes(child).end();
    1 + structure.graph().out(last).len().min(24) / 4
}

/// A hash that is above every module's index, and exact as a JavaScript number.
fn mix(key: u64, index: usize) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let hash = key.wrapping_mul(ODD).wrapping_add(index as u64 + 1).wrapping_mul(ODD);
    (hash ^ hash >> 32).wrapping_mul(ODD) >> 12 | 1 << 52
}

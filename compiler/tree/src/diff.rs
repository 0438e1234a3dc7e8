//! What changed between two instance trees: the nodes added, removed, moved and changed.

mod matching;
mod merged;
mod outline;
mod values;

use dstruct_model::World;

use self::matching::Matching;
pub use self::outline::OutlineNode;
use self::outline::{Outline, Reading};
use crate::InstanceTree;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Added,
    Removed,
    /// It has another parent, or another place among its siblings.
    Moved,
    /// It has another type, name or argument.
    Changed,
}

impl Kind {
    pub fn word(self) -> &'static str {
        match self {
            Kind::Added => "added",
            Kind::Removed => "removed",
            Kind::Moved => "moved",
            Kind::Changed => "changed",
        }
    }
}

/// One change to one node. A node that was both moved and changed has two changes.
#[derive(Clone, Copy, Debug)]
pub struct Change<'a> {
    pub kind: Kind,
    pub old: Option<&'a OutlineNode>,
    pub new: Option<&'a OutlineNode>,
}

/// Whether two trees count as different when they only group, negate or name their parts
/// differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// They differ. This suits XML, where each element is one of the engine's nodes.
    Counts,
    /// They are the same, so that source text equals its own export.
    IsFree,
}

#[derive(Debug)]
pub struct Diff {
    old: Outline,
    new: Outline,
    matching: Matching,
    /// Whether the two are the same tree, though perhaps spelled differently.
    is_same: bool,
}

impl Diff {
    /// Compares the old tree with the new. `None` stands for a tree that does not exist.
    pub fn new(trees: [Option<(&InstanceTree, &World)>; 2], spelling: Spelling) -> Diff {
        let notes = values::changed_declarations(trees);
        let read = |reading| [0, 1].map(|side| Outline::new(trees[side], reading, &notes[side]));
        let is_free = spelling == Spelling::IsFree;
        let is_same = is_free && matches!(&read(Reading::AsGraph), [old, new] if old.is_like(new));
        let [old, new] = read(if is_free { Reading::Merged } else { Reading::Verbatim });
        Diff { matching: Matching::new(&old, &new), old, new, is_same }
    }

    /// In the order of the new tree, with each removed node where it was.
    pub fn changes(&self) -> Vec<Change<'_>> {
        self.merged_nodes().iter().flat_map(|node| self.changes_of(node)).collect()
    }

    /// The lowest node of the new tree that holds every change. `None` if nothing changed, or if
    /// there is no new tree.
    pub fn module(&self) -> Option<&OutlineNode> {
        let (matching, mut places) = (&self.matching, Vec::new());
        for Change { kind, old, new } in self.changes() {
            let left = old.filter(|_| kind != Kind::Changed).map(|old| {
                matching.anchors[0][old.index].and_then(|it| matching.partners[0][it]).unwrap_or(0)
            });
            places.extend(left.into_iter().chain(new.map(|new| new.index)));
        }
        let (first, last) = (*places.iter().min()?, *places.iter().max()?);
        let parent = |node: &&OutlineNode| node.parent.map(|parent| &self.new.nodes[parent]);
        let mut above = std::iter::successors(self.new.nodes.get(first), parent);
        above.find(|node| last < node.end && node.parent.is_none_or(|it| self.keeps_arity(it)))
    }

    /// Whether a node of the new tree has a partner with as many children. If it does not, none of
    /// its children corresponds to exactly one subtree of the old tree.
    fn keeps_arity(&self, new: usize) -> bool {
        self.matching.partners[1][new].is_some_and(|old| {
            self.old.children(Some(old)).count() == self.new.children(Some(new)).count()
        })
    }

    /// The nodes of the old tree and of the new, in preorder.
    pub fn nodes(&self) -> [&[OutlineNode]; 2] {
        [&self.old.nodes, &self.new.nodes]
    }
}

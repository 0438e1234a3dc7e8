//! The one lowering from a tree to graphs.

mod binding;
mod carried;
mod expand;
mod instances;
mod reading;

use std::ops::Range;
use std::sync::Arc;

use dstruct_graph::{NodeId, Overflow};
use dstruct_model::{Name, Quote, Structure, Variable};
use rustc_hash::FxHashSet;

use self::expand::Expander;
pub use self::instances::LoweredInstanceTree;
use self::reading::Depth;
use crate::{ExprId, FactsOf, Tree};

/// The most arcs in a file after expansion.
pub const MAX_ARCS: usize = 20_000_000;

/// A lowered definition.
#[derive(Debug, PartialEq, Eq)]
pub struct Lowered {
    pub body: Located,
    /// The children of the host nodes written in the definition, and of those copied from another
    /// that hold a child which it passes. Inner ones come first.
    pub parts: Box<[Part]>,
    /// The private variables of its subtrees, as its graph spells them.
    pub variables: Box<[(Name, Variable)]>,
    /// The arcs in the children of its host nodes, those of the definitions it uses included.
    part_arcs: usize,
    /// How many subtrees it has, each with a blackboard.
    blackboards: usize,
    /// Whether it, or a definition that it uses, names a key in a place where a copy cannot rename
    /// it, such as a script.
    has_bare_keys: bool,
    /// The keys of its own blackboard that it assigns.
    assigned: FxHashSet<Name>,
}

/// A structure, and the expression that each of its nodes comes from.
#[derive(Debug, PartialEq, Eq)]
pub struct Located {
    pub structure: Arc<Structure>,
    /// The origin of each node of `structure`.
    pub origins: Box<[Origin]>,
    /// In order, each host node whose children are among the definition's parts, with the first.
    hosts: Box<[(NodeId, usize)]>,
    /// Set if it is the copy of a part of another definition: the use, and the index of that part.
    original: Option<(ExprId, usize)>,
    /// Whether it mentions a parameter, at any depth.
    has_parameters: bool,
}

/// One child of a host node. If that node is copied or is a subtree, `host` and `child` are the use.
#[derive(Debug, PartialEq, Eq)]
pub struct Part {
    pub host: ExprId,
    pub child: ExprId,
    pub body: Located,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    /// A call, or the use of a definition.
    pub expr: ExprId,
    inner: u32,
}

impl Origin {
    const NO_COPY: u32 = u32::MAX;

    /// If `expr` uses a definition, the node of that definition of which this node is a copy.
    /// [`Located::original_part`] says which of its structures has that node.
    pub fn inner(self) -> Option<NodeId> {
        (self.inner != Origin::NO_COPY).then_some(self.inner as NodeId)
    }
}

/// What lowering asks of its caller.
pub trait Definitions {
    /// A definition that the tree uses, lowered in the same way.
    fn get(&self, name: &Name) -> (&Tree, &Lowered);

    /// Spells the names in a test or an assignment whose keys are renamed.
    fn quote(&self) -> Quote {
        |name| name.into()
    }

    /// Whether `"{key}"` in the tree always means a key or variable that its file declares.
    fn is_declared(&self, _key: &str) -> bool {
        false
    }

    /// Whether a described node is replaced by its body, and so is no host node.
    fn opens_described_nodes(&self) -> bool {
        false
    }

    /// Called now and then, so that long work can be cancelled by unwinding.
    fn poll(&self) {}
}

impl Tree {
    pub fn lower(&self, definitions: &dyn Definitions) -> Result<Lowered, Overflow> {
        Expander::new(self, Depth::Graph(definitions)).lower(self.root())
    }

    /// Lowers the tree to its skeleton: the graph in which every host node is read as the operator
    /// that it starts like.
    pub fn lower_skeleton(
        &self,
        skeletons: &dyn Definitions,
        facts: FactsOf,
    ) -> Result<Lowered, Overflow> {
        Expander::new(self, Depth::Skeleton(skeletons, facts)).lower(self.root())
    }

    /// The graph of `expr` with each call and each use as one node, as it is written.
    pub fn lower_terms(&self, expr: ExprId) -> Result<Located, Overflow> {
        Ok(Expander::new(self, Depth::Terms).lower(expr)?.body)
    }
}

impl Located {
    /// The indexes in [`Lowered::parts`] of the children of `node`. There are none for the copy of
    /// a host node that has the children of its original.
    pub fn parts_of(&self, node: NodeId) -> Range<usize> {
        let Ok(index) = self.hosts.binary_search_by_key(&node, |&(host, _)| host) else {
            return 0..0;
        };
        let first = self.hosts[index].1;
        first..first + self.structure.node(node).call.children.len()
    }

    /// If `node` is copied from a part of another definition, the index of that part there.
    pub fn original_part(&self, node: NodeId) -> Option<usize> {
        self.original.filter(|&(user, _)| user == self.origins[node].expr).map(|(_, part)| part)
    }
}

impl Lowered {
    pub fn structure(&self) -> &Arc<Structure> {
        &self.body.structure
    }

    /// The definition's own structure, and then that of each part.
    pub fn bodies(&self) -> impl Iterator<Item = &Located> {
        [&self.body].into_iter().chain(self.parts.iter().map(|part| &part.body))
    }

    /// The part with this index, or else the definition's own structure.
    pub fn located(&self, part: Option<usize>) -> &Located {
        part.map_or(&self.body, |part| &self.parts[part].body)
    }

    /// Whether it, or a definition that it uses, has a subtree.
    pub fn has_subtrees(&self) -> bool {
        self.blackboards > 0
    }

    pub fn arc_count(&self) -> usize {
        self.structure().graph().edge_count() + self.part_arcs
    }
}

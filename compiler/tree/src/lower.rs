//! The one lowering from a tree to graphs.

mod binding;
mod expand;
mod instances;
mod reading;

use std::sync::Arc;

use dstruct_graph::{NodeId, Overflow};
use dstruct_model::{Name, Structure};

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
    /// The children of the host nodes written in the definition, sorted by host.
    pub parts: Box<[Part]>,
    /// The arcs in the children of its host nodes, those of the definitions it uses included.
    part_arcs: usize,
    /// How many subtrees it has, each with a blackboard.
    blackboards: usize,
    /// Whether it, or a definition that it uses, names a key in a place where a copy cannot rename
    /// it, such as a script.
    has_bare_keys: bool,
}

/// A structure, and the expression that each of its nodes comes from.
#[derive(Debug, PartialEq, Eq)]
pub struct Located {
    pub structure: Arc<Structure>,
    /// The origin of each node of `structure`.
    pub origins: Box<[Origin]>,
}

/// One child of a host node.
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
    pub fn inner(self) -> Option<NodeId> {
        (self.inner != Origin::NO_COPY).then_some(self.inner as NodeId)
    }
}

/// What lowering asks of its caller.
pub trait Definitions {
    /// A definition that the tree uses, lowered in the same way.
    fn get(&self, name: &Name) -> (&Tree, &Lowered);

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

impl Lowered {
    pub fn structure(&self) -> &Arc<Structure> {
        &self.body.structure
    }

    /// The definition's own structure, and then that of each part.
    pub fn bodies(&self) -> impl Iterator<Item = &Located> {
        [&self.body].into_iter().chain(self.parts.iter().map(|part| &part.body))
    }

    /// The indexes in `parts` of the children of `host`.
    pub fn parts_of(&self, host: ExprId) -> std::ops::Range<usize> {
        self.parts.partition_point(|part| part.host < host)
            ..self.parts.partition_point(|part| part.host <= host)
    }

    /// Whether it, or a definition that it uses, has a subtree.
    pub fn has_subtrees(&self) -> bool {
        self.blackboards > 0
    }

    pub fn arc_count(&self) -> usize {
        self.structure().graph().edge_count() + self.part_arcs
    }
}

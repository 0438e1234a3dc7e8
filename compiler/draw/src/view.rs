//! What a caller chooses about a picture.

use dstruct_model::NodeKind;
use dstruct_tree::{Expr, Lowered, Tree};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    /// Nodes and arcs in layers, with modules as nested boxes.
    #[default]
    Graph,
    /// An instance tree, or a structure's decomposition drawn as a behavior tree.
    Tree,
}

/// The room for a picture, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Area {
    pub width: u16,
    pub height: u16,
}

#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    /// The `data-module` numbers of the items that the user has toggled. Each is opened if it would
    /// be collapsed, and collapsed if it would be open.
    pub toggled: &'a [u64],
    /// A tree is laid out to fit this.
    pub area: Area,
    /// Whether the nodes of an instance tree show their arguments. If they do not, their tooltips
    /// do.
    pub ports: bool,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Options { toggled: &[], area: Area { width: 2000, height: 1333 }, ports: true }
    }
}

impl View {
    /// The view that shows a definition best.
    pub fn best(tree: &Tree, lowered: &Lowered) -> View {
        let is_graph = matches!(tree[tree.root()], Expr::Graph(_));
        if !is_graph && has_calls_with_children(tree, lowered) { View::Tree } else { View::Graph }
    }
}

/// Whether a definition has something that its graph does not show. Its tree view then draws its
/// instance tree.
pub(crate) fn is_drawn_as_instance_tree(tree: &Tree, lowered: &Lowered) -> bool {
    lowered.has_subtrees() || has_calls_with_children(tree, lowered)
}

/// Whether it has host nodes, or operators that are written as a library's nodes.
fn has_calls_with_children(tree: &Tree, lowered: &Lowered) -> bool {
    lowered.structure().nodes().iter().any(|node| node.call.kind == NodeKind::Host)
        || tree.exprs().any(|(id, expr)| expr.call().is_some() && !tree.children(id).is_empty())
}

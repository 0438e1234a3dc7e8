//! Structures as source text.

use dstruct_graph::{Builder, Child, NodeId};
use dstruct_model::{Call, Name, Structure, StructureNode};
use dstruct_tree::{ExprId, recover};

use crate::print::{self, Plain, Remarks};

/// The part of `structure` under `root` on one line, with `leaf` to write each node. `None` if a
/// module is neither an operator nor an `if`, or if `leaf` gives `None`.
pub fn structure_expression(
    structure: &Structure,
    root: Child,
    leaf: impl FnMut(NodeId, &mut String) -> Option<()>,
) -> Option<String> {
    let (tree, mut text) = (recover::expression(structure, root)?, String::new());
    let next = Some(*structure.analysis().decomposition.nodes(root).start());
    let mut leaves = Leaves { leaf, next };
    print::expression(&tree, tree.root(), &mut leaves, &mut text);
    leaves.next.map(|_| text)
}

struct Leaves<F> {
    leaf: F,
    /// `None` once a node could not be written.
    next: Option<NodeId>,
}

impl<F: FnMut(NodeId, &mut String) -> Option<()>> Remarks for Leaves<F> {
    fn call(&mut self, _: ExprId, _: &Call, text: &mut String) {
        self.next = self.next.and_then(|node| (self.leaf)(node, text).map(|()| node + 1));
    }
}

/// Source text that has a structure's graph. For a k-BT it is the compressed tree.
#[derive(Debug, PartialEq, Eq)]
pub struct Equivalent {
    /// A definition, and then any that it needs for its guarded nodes and its hosts' children.
    items: String,
    /// Where the expression starts in `items`, if they are just one `tree`.
    expression: Option<usize>,
}

impl Equivalent {
    /// `None` if it could only be a `structure`, since a module is neither an operator nor an `if`.
    pub fn new(name: &Name, structure: &Structure) -> Option<Equivalent> {
        let modules = structure.analysis().decomposition.modules().iter().enumerate();
        let mut others = modules.filter(|(_, module)| module.operator().is_none());
        others.all(|(index, _)| recover::is_conditional(structure, index)).then(|| {
            let (trees, mut items) = (recover::equivalent(name, structure), String::new());
            for tree in &trees {
                items += if items.is_empty() { "" } else { "\n" };
                print::definition(tree, &mut Plain, &mut items);
            }
            let head = format!("tree {} = ", dstruct_syntax::quote_name(name));
            let expression = (trees.len() == 1 && items.starts_with(&head)).then_some(head.len());
            Equivalent { items, expression }
        })
    }

    /// A node's call with its children, if one expression can say that.
    pub fn of_call(node: &StructureNode) -> Option<String> {
        let graph = Builder::with_nodes(1).finish().ok()?.graph;
        let bare =
            StructureNode { call: node.call.clone(), name: None, negated: false, guard: None };
        let equivalent = Equivalent::new(&"T".into(), &Structure::new(graph, vec![bare]))?;
        equivalent.expression().map(String::from)
    }

    /// On one line, if no more than an expression is needed.
    pub fn expression(&self) -> Option<&str> {
        Some(self.items[self.expression?..].trim_end())
    }

    /// Whole definitions, formatted.
    pub fn laid_out(self) -> String {
        print::laid_out(self.items)
    }
}

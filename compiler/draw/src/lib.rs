//! Pictures of decision structures: SVG, Graphviz DOT and Mermaid.
//!
//! An `outline` says what is shown, and is small whatever the structure's size. DOT and Mermaid
//! list it. For SVG, `layered` or `tree` first lays it out.

mod dot;
mod face;
mod geometry;
mod layered;
mod mermaid;
mod notation;
mod outline;
mod svg;
#[cfg(test)]
mod tests;
mod text;
mod tree;

use dstruct_graph::NodeId;
use dstruct_model::Definition;

use crate::outline::{Identity, Outline};
use crate::svg::Svg;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    /// Nodes and arcs in layers, with modules as nested boxes.
    #[default]
    Graph,
    /// The decomposition as a behavior tree, with host nodes opened.
    Tree,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Dot,
    Mermaid,
}

/// One definition, drawn for an editor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    pub svg: String,
    /// The nodes in sight.
    pub nodes: Vec<DrawnNode>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DrawnNode {
    /// Its `data-node`. For the definition's own nodes this is `node`; all others come after them.
    pub id: usize,
    pub label: String,
    /// The way from the definition down to the structure that holds it.
    pub hosts: Vec<HostStep>,
    /// Its number in that structure.
    pub node: NodeId,
}

/// A step from a structure into a child of one of its host nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HostStep {
    pub node: NodeId,
    pub child: usize,
}

/// Draws one definition. `toggled` holds the `data-module` numbers of the modules to open if they
/// would be collapsed, and to collapse if they would be open.
pub fn picture(definition: &Definition, view: View, toggled: &[u64]) -> Picture {
    let outline = Outline::new(&definition.structure, view, toggled);
    let mut svg = Svg::default();
    svg.add(definition, &outline, view);
    let nodes = outline.items.into_iter().filter_map(|item| match item.identity {
        Identity::Node(node) => Some(node),
        Identity::Module(_) => None,
    });
    Picture { svg: svg.finish(), nodes: nodes.collect() }
}

/// Draws any number of definitions in one document.
pub fn document(definitions: &[Definition], format: Format, view: View) -> String {
    match format {
        Format::Dot => notation::write::<dot::Dot>(definitions, view),
        Format::Mermaid => notation::write::<mermaid::Mermaid>(definitions, view),
        Format::Svg => {
            let mut svg = Svg::default();
            for definition in definitions {
                svg.add(definition, &Outline::new(&definition.structure, view, &[]), view);
            }
            svg.finish()
        }
    }
}

//! One definition, ready to be marked and written.

use dstruct_model::Structure;
use dstruct_tree::{InstanceTree, Lowered, Tree};

use crate::face::summary;
use crate::mark::Mark;
use crate::sketch::{DrawnNode, Sketch};
use crate::text::count;
use crate::view::{Area, Options, View, is_drawn_as_instance_tree};

pub struct Picture {
    pub name: String,
    /// The line that is shown under the name.
    pub summary: String,
    pub(crate) view: View,
    is_instance_tree: bool,
    pub(crate) area: Area,
    pub(crate) sketch: Sketch,
}

impl Picture {
    /// Draws a definition in `view`, or else in the view that shows it best. `instance_tree` is
    /// only called if the instance tree is to be drawn.
    pub fn new<'a>(
        tree: &Tree,
        lowered: &Lowered,
        instance_tree: impl FnOnce() -> Option<&'a InstanceTree>,
        view: Option<View>,
        options: Options<'_>,
    ) -> Picture {
        let view = view.unwrap_or_else(|| View::best(tree, lowered));
        match (view == View::Tree && is_drawn_as_instance_tree(tree, lowered))
            .then(instance_tree)
            .flatten()
        {
            Some(instance_tree) => Picture::of_instance_tree(instance_tree, options),
            None => Picture::of_structure(&tree.name, lowered.structure(), view, options),
        }
    }

    /// Draws a graph. A node's id is its number in the graph, and a host node is drawn as a single
    /// node.
    pub fn of_structure(
        name: &str,
        structure: &Structure,
        view: View,
        options: Options<'_>,
    ) -> Picture {
        Picture {
            name: name.into(),
            summary: summary(structure),
            view,
            is_instance_tree: false,
            area: options.area,
            sketch: Sketch::of_structure(structure, view, options.toggled),
        }
    }

    /// Draws an instance tree. A node's id is the index of its `InstanceId`.
    pub fn of_instance_tree(instance_tree: &InstanceTree, options: Options<'_>) -> Picture {
        Picture {
            name: instance_tree.name().to_string(),
            summary: count(instance_tree.shown_nodes().len(), "node", "nodes"),
            view: View::Tree,
            is_instance_tree: true,
            area: options.area,
            sketch: Sketch::of_instance_tree(instance_tree, options),
        }
    }

    pub fn view(&self) -> View {
        self.view
    }

    /// Whether it shows an instance tree, and not a graph.
    pub fn is_instance_tree(&self) -> bool {
        self.is_instance_tree
    }

    /// The visible nodes, in preorder.
    pub fn nodes(&self) -> impl Iterator<Item = &DrawnNode> {
        self.sketch.items.iter().filter_map(|item| item.node.as_ref())
    }

    /// Marks a node, or the collapsed item that hides it. A mark never changes the layout.
    pub fn mark(&mut self, id: usize, mark: Mark) {
        let Some(item) = self.sketch.showing(id) else { return };
        let mark = if item.is_node(id) { Some(mark) } else { mark.when_hidden() };
        item.marks.extend(mark);
    }

    /// Adds a line to the tooltip of a node, or of the collapsed item that hides it.
    pub fn annotate(&mut self, id: usize, note: &str) {
        if let Some(item) = self.sketch.showing(id) {
            item.add_note(note);
        }
    }
}

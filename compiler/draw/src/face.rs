//! The shape and the words of each thing in a picture, whatever the format.

use dstruct_graph::{Label, Module, ModuleKind};
use dstruct_model::{Formula, Node, NodeKind, Structure};

use crate::geometry::{Size, point};
use crate::text::{Font, clip, count, wrap};

const MAX_ARGUMENTS: usize = 6;
/// Every node of a rule carries its guard, so a huge one must not be printed for each.
const MAX_FORMULA_SIZE: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Action,
    Condition,
    Host,
    /// An open module that is a path.
    Operator,
    /// An open module that is prime.
    Prime,
    Collapsed {
        prime: bool,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub shape: Shape,
    /// Printable, and short.
    pub lines: Vec<(Font, String)>,
}

impl Face {
    /// `opened` says that a host's children are drawn too.
    pub(crate) fn node(node: &Node, opened: bool) -> Face {
        let call = &node.call;
        let mut lines = Vec::new();
        let mut add = |font, text: &str| lines.extend(wrap(text).into_iter().map(|l| (font, l)));
        if let Some(guard) = &node.guard {
            add(Font::Guard, &format!("when {}", formula_text(guard)));
        }
        if let Some(name) = &node.name {
            add(Font::Name, name);
        }
        add(Font::Plain, &Node { name: None, ..node.clone() }.title());
        for argument in call.args.iter().take(MAX_ARGUMENTS) {
            add(Font::Detail, &format!("{} = {}", argument.name, argument.value));
        }
        if call.args.len() > MAX_ARGUMENTS {
            let more = call.args.len() - MAX_ARGUMENTS;
            add(Font::Detail, &count(more, "more argument", "more arguments"));
        }
        if !opened && !call.children.is_empty() {
            add(
                Font::Detail,
                &format!("{{ {} }}", count(call.children.len(), "child", "children")),
            );
        }
        let shape = match call.kind {
            NodeKind::Action => Shape::Action,
            NodeKind::Condition => Shape::Condition,
            NodeKind::Host => Shape::Host,
        };
        Face { shape, lines }
    }

    pub(crate) fn open(structure: &Structure, module: &Module) -> Face {
        let (shape, font) = match module.kind {
            ModuleKind::Prime => (Shape::Prime, Font::Name),
            ModuleKind::Path(_) => (Shape::Operator, Font::Operator),
        };
        Face { shape, lines: vec![(font, symbol(structure, module))] }
    }

    /// Stands for the nodes of `module` from `first` on.
    pub(crate) fn collapsed(structure: &Structure, module: &Module, first: usize) -> Face {
        let nodes = module.last - first + 1;
        let summary = if first == module.first {
            format!("{} · {}", symbol(structure, module), count(nodes, "node", "nodes"))
        } else {
            count(nodes, "more node", "more nodes")
        };
        let title = |node| clip(&structure.node(node).title(), 14);
        let span = format!("{} … {}", title(first), title(module.last));
        let shape = Shape::Collapsed { prime: module.kind == ModuleKind::Prime };
        Face { shape, lines: vec![(Font::Plain, summary), (Font::Detail, span)] }
    }

    /// Stands for some children of a host node.
    pub(crate) fn hidden_children(number: usize) -> Face {
        let lines = vec![(Font::Plain, count(number, "child not shown", "children not shown"))];
        Face { shape: Shape::Collapsed { prime: false }, lines }
    }

    /// The words on the box of an open module.
    pub(crate) fn tag(&self) -> &str {
        &self.lines[0].1
    }

    pub(crate) fn text_size(&self) -> Size {
        let sizes = self.lines.iter().map(|(font, text)| font.measure(text));
        sizes.fold(Size::default(), |all, line| point(all.x.max(line.x), all.y + line.y))
    }

    /// Even in both directions, so that its centre is a whole pixel.
    pub(crate) fn size(&self) -> Size {
        let padding = match self.shape {
            Shape::Operator => point(12, 9),
            Shape::Action | Shape::Collapsed { .. } => point(16, 12),
            Shape::Condition | Shape::Host | Shape::Prime => point(24, 12),
        };
        let least = if self.shape == Shape::Operator { 32 } else { 44 };
        let size = self.text_size() + padding;
        point((size.x.max(least) + 1) & !1, (size.y + 1) & !1)
    }
}

/// Labels side by side, as on parallel arcs.
pub(crate) fn label_list<'a>(labels: impl Iterator<Item = &'a Label>) -> String {
    const COLUMNS: usize = 24;
    let labels: Vec<String> = labels.take(COLUMNS).map(|l| clip(l.as_str(), COLUMNS)).collect();
    clip(&labels.join(","), COLUMNS)
}

fn symbol(structure: &Structure, module: &Module) -> String {
    let ModuleKind::Path(labels) = &module.kind else { return "prime".into() };
    let label = |&id| structure.graph().label(id);
    match module.operator().as_ref().map(label) {
        Some(label) if *label == Label::SUCCESS => "→".into(),
        Some(label) if *label == Label::FAILURE => "?".into(),
        _ => format!("*{}", label_list(labels.iter().map(|&id| structure.graph().label(id)))),
    }
}

fn formula_text(formula: &Formula) -> String {
    if formula.size() <= MAX_FORMULA_SIZE {
        return formula.to_text(|name| name.into());
    }
    let atoms: Vec<&str> = formula.atoms().take(3).map(|atom| atom.as_str()).collect();
    format!("a long formula over {} …", atoms.join(", "))
}

/// What stands under a definition's name.
pub(crate) fn summary(structure: &Structure) -> String {
    let analysis = structure.analysis();
    let class = match analysis.classes {
        classes if classes.tr && structure.nodes().len() > 1 => "BT, TR".into(),
        classes if classes.bt => "BT".into(),
        classes if classes.kbt => format!("{}-BT", structure.graph().labels().len()),
        classes if classes.dt => "decision tree".into(),
        _ => "not a BT".to_string(),
    };
    format!("{class} · cyclomatic {} · essential {}", analysis.cyclomatic, analysis.essential)
}

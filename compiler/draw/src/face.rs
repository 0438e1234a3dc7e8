//! The shape and the words of each thing in a picture, whatever the format.

use dstruct_graph::{Graph, Label, Module, ModuleKind};
use dstruct_model::{
    Argument, Assignment, Call, Formula, NodeKind, Structure, StructureNode, Value, ValueTest,
};
use dstruct_tree::Expr;

use crate::geometry::{Size, point};
use crate::text::{Font, clip, count, wrap};

const MAX_ARGUMENTS: usize = 8;
/// Every node of a rule carries its guard, so a huge one must not be printed for each.
const MAX_FORMULA_SIZE: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Silhouette {
    Action,
    Condition,
    Host,
    /// The use of a definition, in an instance tree; or a parameter, which stands for a tree too.
    Subtree,
    /// An operator, or an open module that is a path.
    Operator,
    /// An open module that is prime.
    Prime,
    Collapsed {
        prime: bool,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub silhouette: Silhouette,
    /// Its lines of text, which are already printable and short.
    pub lines: Vec<(Font, String)>,
    /// Whether its text has the least padding that is still readable.
    pub is_compact: bool,
}

impl Face {
    fn new(silhouette: Silhouette) -> Face {
        Face { silhouette, lines: Vec::new(), is_compact: false }
    }

    fn add(&mut self, font: Font, text: &str) {
        // A list has width to spare, but no height.
        let columns = if self.is_compact { 64 } else { 36 };
        self.lines.extend(wrap(text, columns).into_iter().map(|line| (font, line)));
    }

    /// Each assignment starts a line.
    fn add_call(&mut self, sign: &str, call: &Call) {
        let last = call.assignments.len().min(MAX_ARGUMENTS + 1).saturating_sub(1);
        if last == 0 {
            return self.add(Font::Plain, &format!("{sign}{}", call_text(call)));
        }
        let (singles, rest) = call.assignments.split_at(last);
        for (index, line) in singles.chunks(1).chain([rest]).enumerate() {
            let start = if index == 0 { format!("{sign}[") } else { String::new() };
            let line = Assignment::list_to_text(line, |name| name.into());
            self.add(
                Font::Plain,
                &format!("{start}{line}{}", if index == last { "]" } else { "," }),
            );
        }
    }

    fn with(mut self, font: Font, text: &str) -> Face {
        self.add(font, text);
        self
    }

    /// A node of a structure.
    pub(crate) fn node(node: &StructureNode) -> Face {
        let (call, mut face) = (&node.call, Face::new(silhouette(&node.call)));
        if let Some(guard) = &node.guard {
            face.add(Font::Guard, &guard_text(guard));
        }
        if let Some(name) = &node.name {
            face.add(Font::Name, name);
        }
        let sign = if node.negated { "!" } else { "" };
        face.add_call(sign, call);
        face.add_arguments(call.args.iter());
        if !call.children.is_empty() {
            let children = count(call.children.len(), "child", "children");
            face.add(Font::Detail, &format!("{{ {children} }}"));
        }
        face
    }

    /// A node of an instance tree, without its arguments. `expr` must not be a `structure` or a
    /// `node` declaration.
    pub(crate) fn written(expr: &Expr, declared: Option<&str>) -> Face {
        let operator = |text: &str| (Silhouette::Operator, Font::Operator, text.to_string());
        let word = |text: &str| (Silhouette::Operator, Font::Name, text.to_string());
        let (silhouette, font, text) = match expr {
            Expr::Call(call) => (silhouette(call), Font::Plain, call_text(call)),
            Expr::Subtree(call) if expr.is_described() => {
                (Silhouette::Host, Font::Plain, call.action.to_string())
            }
            Expr::Use(call) | Expr::Subtree(call) => {
                (Silhouette::Subtree, Font::Name, call.action.to_string())
            }
            Expr::Not => operator("!"),
            Expr::Chain(label) => operator(&operator_text(label)),
            Expr::If => word("if"),
            Expr::Rules => word("rules"),
            Expr::Guard(guard) => (Silhouette::Operator, Font::Guard, guard_text(guard)),
            Expr::Graph(_) | Expr::Named(_) => unreachable!("these have no shape of their own"),
        };
        let given = expr.call().and_then(|call| call.argument("name")).map(Value::text);
        match given.filter(|&name| !name.is_empty() && name != text).or(declared) {
            Some(name) => Face::new(silhouette).with(Font::Name, name).with(Font::Detail, &text),
            None => {
                let mut face = Face::new(silhouette);
                match expr {
                    Expr::Call(call) => face.add_call("", call),
                    _ => face.add(font, &text),
                }
                face
            }
        }
    }

    pub(crate) fn open(graph: &Graph, module: &Module) -> Face {
        let (silhouette, font) = match module.kind {
            ModuleKind::Prime => (Silhouette::Prime, Font::Name),
            ModuleKind::Path(_) => (Silhouette::Operator, Font::Operator),
        };
        Face { lines: vec![(font, symbol(graph, module))], ..Face::new(silhouette) }
    }

    /// The shape that stands for the hidden nodes of `module`, from `first` on.
    pub(crate) fn collapsed(structure: &Structure, module: &Module, first: usize) -> Face {
        let nodes = module.last - first + 1;
        let mut face = Face::more(nodes);
        if first == module.first {
            let symbol = symbol(structure.graph(), module);
            face.lines[0].1 = format!("{symbol} · {}", count(nodes, "node", "nodes"));
        }
        let title = |node| clip(&structure.node(node).title(), 14);
        face.lines.push((Font::Detail, format!("{} … {}", title(first), title(module.last))));
        Face {
            silhouette: Silhouette::Collapsed { prime: module.kind == ModuleKind::Prime },
            ..face
        }
    }

    /// The shape that stands for the rest of a long list of children.
    pub(crate) fn more(nodes: usize) -> Face {
        let face = Face::new(Silhouette::Collapsed { prime: false });
        face.with(Font::Plain, &count(nodes, "more node", "more nodes"))
    }

    pub(crate) fn compact(self) -> Face {
        Face { is_compact: true, ..self }
    }

    pub(crate) fn add_arguments<'a>(&mut self, mut arguments: impl Iterator<Item = &'a Argument>) {
        for argument in arguments.by_ref().take(MAX_ARGUMENTS) {
            self.add(Font::Detail, &argument_text(argument));
        }
        if let more @ 1.. = arguments.count() {
            self.add(Font::Detail, &count(more, "more argument", "more arguments"));
        }
    }

    /// Adds a line that says how many nodes under it are not drawn.
    pub(crate) fn add_hidden(&mut self, nodes: usize) {
        self.add(Font::Guard, &count(nodes, "node hidden", "nodes hidden"));
    }

    /// Its first line: a name, or the words on the box of an open module.
    pub(crate) fn tag(&self) -> &str {
        &self.lines[0].1
    }

    pub(crate) fn text_size(&self) -> Size {
        let sizes = self.lines.iter().map(|(font, text)| font.measure(text));
        sizes.fold(Size::default(), |all, line| point(all.x.max(line.x), all.y + line.y))
    }

    /// Its width and height. Both are even, so that its centre falls on a pixel.
    pub(crate) fn size(&self) -> Size {
        let padding = match self.silhouette {
            Silhouette::Operator if self.is_compact => point(16, 1),
            Silhouette::Operator => point(12, 9),
            Silhouette::Action | Silhouette::Collapsed { .. } => point(16, 12),
            _ => point(24, 12),
        };
        let least = if self.silhouette == Silhouette::Operator { 32 } else { 44 };
        let mut size = self.text_size() + padding;
        if self.is_compact {
            size.y = (self.text_size().y + 2 * self.lines.len().min(4) as i32 - 2).max(20);
        }
        point((size.x.max(least) + 1) & !1, (size.y + 1) & !1)
    }
}

/// Labels side by side, as on parallel arcs.
pub(crate) fn label_list<'a>(labels: impl Iterator<Item = &'a Label>) -> String {
    const COLUMNS: usize = 24;
    let labels: Vec<String> = labels.take(COLUMNS).map(|l| clip(l.as_str(), COLUMNS)).collect();
    clip(&labels.join(","), COLUMNS)
}

pub(crate) fn argument_text(argument: &Argument) -> String {
    format!("{} = {}", argument.name, argument.value)
}

/// Its name, or what it has in brackets. Keys need no backticks in a picture.
fn call_text(call: &Call) -> String {
    match &call.formula {
        Some(formula) if formula.tests().next().is_some() => format!("[{}]", formula_text(formula)),
        Some(_) => format!("[{}]", call.action),
        None if call.assignments.is_empty() => call.action.to_string(),
        None => format!("[{}]", Assignment::list_to_text(&call.assignments, |name| name.into())),
    }
}

fn silhouette(call: &Call) -> Silhouette {
    match call.kind {
        _ if call.parameter.is_some() => Silhouette::Subtree,
        NodeKind::Action => Silhouette::Action,
        NodeKind::Condition => Silhouette::Condition,
        NodeKind::Host => Silhouette::Host,
    }
}

fn symbol(graph: &Graph, module: &Module) -> String {
    let ModuleKind::Path(labels) = &module.kind else { return "prime".into() };
    match module.operator() {
        Some(label) => operator_text(graph.label(label)),
        None => format!("*{}", label_list(labels.iter().map(|&id| graph.label(id)))),
    }
}

fn operator_text(label: &Label) -> String {
    match label.as_str() {
        "s" => "→".into(),
        "f" => "?".into(),
        _ => format!("*{}", label_list([label].into_iter())),
    }
}

fn guard_text(guard: &Formula) -> String {
    format!("when {}", formula_text(guard))
}

fn formula_text(formula: &Formula) -> String {
    if formula.size() <= MAX_FORMULA_SIZE {
        return formula.to_text(|name| name.into());
    }
    let keys = formula.tests().flat_map(ValueTest::keys).map(|key| &key.name);
    let atoms: Vec<&str> = formula.atoms().chain(keys).take(3).map(|atom| atom.as_str()).collect();
    format!("a long formula over {} …", atoms.join(", "))
}

/// The line that is shown under a definition's name.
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

//! From a JSON graph back to a program.

use std::fmt;
use std::mem::take;
use std::sync::Arc;

use dstruct_graph::{Builder, NodeId, ShapeError};
use dstruct_model::{Call, Definition, Label, Name, NodeKind, Program, Structure, StructureNode};
use rustc_hash::FxHashSet;

use super::declarations::world;
use super::heading::{Heading, as_body};
use super::schema::{self, Document, Header, Kind};
use super::{VERSION, typing};

/// Why a text is not a JSON graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    /// Without a `position`, it starts with the path to the fault, such as `structures[0]`.
    pub message: String,
    /// The line and the byte in it, both from 1.
    pub position: Option<(usize, usize)>,
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.position {
            Some((line, column)) => write!(f, "line {line}, column {column}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for ReadError {}

impl From<String> for ReadError {
    fn from(message: String) -> ReadError {
        ReadError { message, position: None }
    }
}

impl From<serde_json::Error> for ReadError {
    fn from(error: serde_json::Error) -> ReadError {
        let (line, column, text) = (error.line(), error.column(), error.to_string());
        let message = text.strip_suffix(&format!(" at line {line} column {column}"));
        ReadError {
            message: message.unwrap_or(&text).into(),
            position: Some((line, column.max(1))),
        }
    }
}

/// Reads a graph of any version so far. Nodes are numbered canonically, whatever their ids.
pub fn read(text: &str) -> Result<Program, ReadError> {
    let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
    // The header is read first, since a later version may have another shape.
    check_header(serde_json::from_str(text)?)?;
    let mut document: Document = serde_json::from_str(text)?;

    let mut parts = vec![None; document.parts.len()];
    for index in parts_from_the_top(&document)?.into_iter().rev() {
        let part = structure(take(&mut document.parts[index]), &mut parts);
        parts[index] = Some(part.map_err(|fault| format!("parts[{index}]: {fault}"))?);
    }
    let (structures, bodies) = (take(&mut document.structures), take(&mut document.bodies));
    let (world, mut names) = (world(document)?, FxHashSet::default());
    let mut definition = |mut written: schema::Structure, is_body: bool| {
        let name = Name::from(written.name.take().ok_or("it has no `name`")?);
        if !names.insert(name.clone()) {
            return Err(format!("an earlier structure is also called `{name}`"));
        }
        let heading = Heading::take(&mut written, &world)?;
        let definition = heading.onto(Definition::new(name, structure(written, &mut parts)?))?;
        if is_body { as_body(definition, &world) } else { Ok(definition) }
    };
    let mut list = |key: &str, all: Vec<schema::Structure>| {
        let all = all.into_iter().enumerate().map(|(index, written)| {
            definition(written, key == "bodies").map_err(|fault| format!("{key}[{index}]: {fault}"))
        });
        all.collect::<Result<Vec<_>, _>>()
    };
    let (definitions, bodies) = (list("structures", structures)?, list("bodies", bodies)?);
    let program = Program { definitions, bodies, world: Arc::new(world) };
    typing::check(&program)?;
    Ok(program)
}

fn check_header(header: Header) -> Result<(), String> {
    match (header.format.as_deref(), header.version) {
        (Some("dstruct"), Some(1..=VERSION)) => Ok(()),
        (Some("dstruct"), Some(version)) => Err(format!(
            "this graph has version {version}, and this release of dstruct reads up to {VERSION}"
        )),
        (Some("dstruct"), None) => Err("this graph has no `version`".into()),
        _ => Err("this is not a dstruct graph: its `format` is not \"dstruct\"".into()),
    }
}

/// The indexes of the parts that are in use, each after the part that holds it. It is an error to
/// use a part twice, which also rules out a cycle.
fn parts_from_the_top(document: &Document) -> Result<Vec<usize>, String> {
    let mut is_used = vec![false; document.parts.len()];
    let mut order = Vec::new();
    let mut pending: Vec<_> = (0..document.structures.len()).map(|i| ("structures", i)).collect();
    pending.extend((0..document.bodies.len()).map(|index| ("bodies", index)));
    while let Some((list, index)) = pending.pop() {
        let holders = match list {
            "parts" => &document.parts,
            "bodies" => &document.bodies,
            _ => &document.structures,
        };
        for node in &holders[index].nodes {
            for &child in &node.children {
                let fault = match is_used.get_mut(child).map(|used| std::mem::replace(used, true)) {
                    Some(false) => {
                        order.push(child);
                        pending.push(("parts", child));
                        continue;
                    }
                    Some(true) => "is the child of another node too",
                    None => "does not exist",
                };
                let id = node.id;
                return Err(format!("{list}[{index}]: node {id} has part {child}, which {fault}"));
            }
        }
    }
    Ok(order)
}

/// Builds a structure, moving the children of its host nodes out of `parts`.
fn structure(
    written: schema::Structure,
    parts: &mut [Option<Arc<Structure>>],
) -> Result<Arc<Structure>, String> {
    let count = written.nodes.len();
    let mut nodes: Vec<Option<StructureNode>> = vec![None; count];
    for written in written.nodes {
        let id = written.id;
        let slot = nodes.get_mut(id).filter(|slot| slot.is_none()).ok_or_else(|| {
            format!("the id {id} is used twice or is too large; ids count the nodes from 0")
        })?;
        *slot = Some(node(written, parts).map_err(|fault| format!("node {id} {fault}"))?);
    }
    let mut builder = Builder::with_nodes(count);
    for (index, edge) in written.edges.iter().enumerate() {
        if let Some(id) = [edge.source, edge.target].into_iter().find(|&id| id >= count) {
            return Err(format!("edges[{index}] names node {id}, which does not exist"));
        }
        builder.add_arc(edge.source, &Label::new(&edge.label), edge.target);
    }
    let built = builder.finish().map_err(|errors| word(&errors[0]))?;
    let in_order = built.order.iter().filter_map(|&old| nodes[old].take()).collect();
    Ok(Arc::new(Structure::new(built.graph, in_order)))
}

fn word(error: &ShapeError) -> String {
    let first_few = |numbers: &[NodeId]| {
        let shown: Vec<String> = numbers.iter().take(10).map(usize::to_string).collect();
        shown.join(", ") + if numbers.len() > shown.len() { ", …" } else { "" }
    };
    match error {
        ShapeError::Empty => "it has no nodes".into(),
        ShapeError::DuplicateLabel { first, second } => {
            format!("edges[{first}] and edges[{second}] leave one node with one label")
        }
        ShapeError::MultipleSources(nodes) => {
            format!("it must start at one node, but no edge leads to {}", first_few(nodes))
        }
        ShapeError::Cycle(arcs) => format!("the edges {} form a cycle", first_few(arcs)),
    }
}

fn node(
    written: schema::StoredNode,
    parts: &mut [Option<Arc<Structure>>],
) -> Result<StructureNode, String> {
    if (written.kind == Kind::Host) == written.children.is_empty() {
        return Err("must have `children` if it is a host, and only then".into());
    }
    if written.formula.is_some() && (written.kind != Kind::Condition || !written.args.is_empty()) {
        return Err("has a `formula`, so it must be a condition without `args`".into());
    }
    if !written.assignments.is_empty() && (written.kind != Kind::Action || !written.args.is_empty())
    {
        return Err("has `assignments`, so it must be an action without `args`".into());
    }
    let mut names = FxHashSet::default();
    if let Some(again) = written.args.iter().find(|argument| !names.insert(&argument.name)) {
        return Err(format!("has the argument `{}` twice", again.name));
    }
    let call = Call {
        ty: None,
        parameter: written.parameter,
        assignments: written.assignments,
        action: written.action.into(),
        kind: match written.kind {
            Kind::Action => NodeKind::Action,
            Kind::Condition => NodeKind::Condition,
            Kind::Host => NodeKind::Host,
        },
        args: written.args,
        children: written.children.iter().filter_map(|&child| parts[child].take()).collect(),
        formula: written.formula.map(|formula| formula.0),
    };
    Ok(StructureNode {
        call: Arc::new(call),
        name: written.name.map(Arc::from),
        negated: written.negated,
        guard: written.guard.map(|guard| guard.0),
    })
}

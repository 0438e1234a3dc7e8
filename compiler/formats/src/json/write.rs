//! From a program to its JSON graph, with a line for each node, edge and module so that diffs are
//! small. It streams, and the same program always gives the same bytes.

mod declarations;
mod text;
mod values;

use std::collections::VecDeque;
use std::io::{self, Write};

use dstruct_graph::{Graph, ModuleKind, NodeId};
use dstruct_model::{Definition, NodeKind, Program, Structure, StructureNode};
use dstruct_runtime::json::VERSION;

use self::text::Text;

/// A place in a source file. Lines and columns count from 1.
#[derive(Clone, Copy, Debug)]
pub struct LineRange<'a> {
    pub file: &'a str,
    pub start: (usize, usize),
    pub end: (usize, usize),
}

/// Says where the structures and nodes of a program are written.
pub trait Places {
    /// Stands for one structure.
    type Body: Copy;

    fn definition(&mut self, name: &str) -> (Self::Body, Option<LineRange<'_>>);
    fn node(&mut self, body: Self::Body, node: NodeId) -> Option<LineRange<'_>>;
    fn child(&mut self, body: Self::Body, host: NodeId, child: usize) -> Self::Body;
}

struct Nowhere;

impl Places for Nowhere {
    type Body = ();

    fn definition(&mut self, _: &str) -> ((), Option<LineRange<'_>>) {
        ((), None)
    }

    fn node(&mut self, (): (), _: NodeId) -> Option<LineRange<'_>> {
        None
    }

    fn child(&mut self, (): (), _: NodeId, _: usize) {}
}

pub fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    write_with_spans(program, Nowhere, out)
}

pub fn write_with_spans(
    program: &Program,
    places: impl Places,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut writer =
        GraphWriter { text: Text::new(out), places, parts: VecDeque::new(), part_count: 0 };
    writer.text.raw("{\n  \"format\": \"dstruct\",\n  \"version\": ").number(VERSION as usize);
    declarations::world(&mut writer.text, &program.world)?;

    // A body may have been chosen by name, but it is listed only once.
    let structures = program.definitions.iter().filter(|it| it.describes.is_none());
    writer.definitions("structures", structures)?;
    if !program.bodies.is_empty() {
        writer.definitions("bodies", program.bodies.iter())?;
    }
    writer.text.raw(",\n  \"parts\": [");
    let mut opening = "{";
    while let Some((part, body)) = writer.parts.pop_front() {
        writer.text.raw(std::mem::replace(&mut opening, ", {"));
        writer.structure(part, body)?;
        writer.text.raw("\n  }");
    }
    writer.text.raw("]\n}\n");
    writer.text.finish()
}

struct GraphWriter<'a, P: Places> {
    text: Text<'a>,
    places: P,
    /// Numbered but not yet written. Each host node gets parts of its own, since a runtime keeps
    /// state in them.
    parts: VecDeque<(&'a Structure, P::Body)>,
    part_count: usize,
}

impl<'a, P: Places> GraphWriter<'a, P> {
    fn definitions(
        &mut self,
        key: &str,
        definitions: impl Iterator<Item = &'a Definition>,
    ) -> io::Result<()> {
        self.text.raw(",\n  ").string(key).raw(": [");
        for (index, definition) in definitions.enumerate() {
            let (body, span) = self.places.definition(&definition.name);
            self.text.raw(if index == 0 { "{" } else { ", {" });
            self.text.raw("\n    \"name\": ").string(&definition.name).span(span);
            declarations::ports(&mut self.text, definition.ports.as_deref());
            if !definition.parameters.is_empty() {
                self.text.raw(", \"parameters\": ").strings(&definition.parameters);
            }
            if !definition.variables.is_empty() {
                self.text.raw(",\n    \"variables\": ");
                self.text.lines("\n    ", &definition.variables, |text, (name, variable)| {
                    text.variable(name, variable).raw("}");
                })?;
            }
            self.text.raw(",");
            self.structure(&definition.structure, body)?;
            write_metrics(&mut self.text, definition)?;
            self.text.raw("\n  }");
        }
        self.text.raw("]");
        Ok(())
    }

    /// Adds the graph to an open object.
    fn structure(&mut self, structure: &'a Structure, body: P::Body) -> io::Result<()> {
        let GraphWriter { text, places, parts, part_count } = self;
        text.raw("\n    \"directed\": true, \"multigraph\": true,\n    \"nodes\": ");
        text.lines("\n    ", structure.nodes().iter().enumerate(), |text, (id, node)| {
            text.raw("{\"id\": ").number(id);
            node_fields(text, node);
            if !node.call.children.is_empty() {
                let children = node.call.children.iter().enumerate();
                text.raw(", \"children\": ").list("[]", children, |text, (index, child)| {
                    parts.push_back((child, places.child(body, id, index)));
                    text.number(*part_count);
                    *part_count += 1;
                });
            }
            text.span(places.node(body, id)).raw("}");
        })?;
        text.raw(",\n    \"edges\": ");
        text.lines("\n    ", structure.graph().arcs(), |text, (source, label, target)| {
            text.raw("{\"source\": ").number(source).raw(", \"target\": ").number(target);
            text.raw(", \"label\": ").string(label.as_str()).raw("}");
        })?;
        analysis(text, structure)
    }
}

fn node_fields(text: &mut Text<'_>, node: &StructureNode) {
    let call = &node.call;
    text.raw(", \"action\": ").string(&call.action).raw(match call.kind {
        NodeKind::Action => ", \"kind\": \"action\"",
        NodeKind::Condition => ", \"kind\": \"condition\"",
        NodeKind::Host => ", \"kind\": \"host\"",
    });
    if let Some(index) = call.parameter {
        text.raw(", \"parameter\": ").number(index);
    }
    if let Some(name) = &node.name {
        text.raw(", \"name\": ").string(name);
    }
    if node.negated {
        text.raw(", \"negated\": true");
    }
    if !call.args.is_empty() {
        text.raw(", \"args\": ").list("{}", &call.args, |text, argument| {
            text.string(&argument.name).raw(": ").value(&argument.value);
        });
    }
    text.optional_formula(", \"formula\": ", call.formula.as_ref());
    if !call.assignments.is_empty() {
        text.assignments(&call.assignments);
    }
    text.optional_formula(", \"guard\": ", node.guard.as_ref());
}

fn analysis(text: &mut Text<'_>, structure: &Structure) -> io::Result<()> {
    let (graph, analysis): (&Graph, _) = (structure.graph(), structure.analysis());
    let classes = analysis.classes;
    text.raw(",\n    \"analysis\": {\n      \"labels\": ");
    text.strings(graph.labels().iter().map(|label| label.as_str()));
    text.raw(", \"cyclomatic\": ").number(analysis.cyclomatic);
    text.raw(", \"essential\": ").number(analysis.essential);
    text.raw(",\n      \"classes\": {\"bt\": ").boolean(classes.bt);
    text.raw(", \"kbt\": ").boolean(classes.kbt).raw(", \"dt\": ").boolean(classes.dt);
    text.raw(", \"tr\": ").boolean(classes.tr).raw("},\n      \"decomposition\": ");
    text.lines("\n      ", analysis.decomposition.modules(), |text, module| {
        match &module.kind {
            ModuleKind::Prime => text.raw("{\"kind\": \"prime\""),
            ModuleKind::Path(labels) => text
                .raw("{\"kind\": \"path\", \"labels\": ")
                .strings(labels.iter().map(|&label| graph.label(label).as_str())),
        };
        text.raw(", \"first\": ").number(module.first).raw(", \"last\": ").number(module.last);
        text.raw(", \"cyclomatic\": ").number(module.cyclomatic).raw(", \"parent\": ");
        match module.parent {
            Some(parent) => text.number(parent).raw("}"),
            None => text.raw("null}"),
        };
    })?;
    text.raw("\n    }");
    Ok(())
}

fn write_metrics(text: &mut Text<'_>, definition: &Definition) -> io::Result<()> {
    let Some(metrics) = definition.metrics else { return Ok(()) };
    text.raw(",\n    \"whole\": {\"nodes\": ").number(metrics.nodes);
    text.raw(", \"depth\": ").number(metrics.depth);
    text.raw(", \"cyclomatic\": ").number(metrics.cyclomatic);
    text.raw(", \"essential\": ").number(metrics.essential);
    text.raw(", \"memory\": ").number(metrics.memory);
    let (modules, is_complete) = &definition.module_keys;
    if !modules.is_empty() {
        text.raw(", \"modules\": ").lines("\n    ", modules, |text, module| {
            text.raw("{\"name\": ").string(&module.name);
            text.raw(", \"first\": ").number(module.first).raw(", \"last\": ").number(module.last);
            text.raw(", \"takes\": ").strings(&module.takes);
            text.raw(", \"gives\": ").strings(&module.gives);
            if !module.unknown.is_empty() {
                text.raw(", \"uses\": ").strings(&module.unknown);
            }
            text.raw("}");
        })?;
    }
    text.raw(if *is_complete { "}" } else { ", \"more_modules\": true}" });
    Ok(())
}

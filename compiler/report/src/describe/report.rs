//! What `dstruct analyze` prints about a definition.

use std::fmt::Write;

use dstruct_db::print::Equivalent;
use dstruct_db::words::{class, count, list, printable, summary, thousands};
use dstruct_db::{Db, ValidDefinition};
use dstruct_model::{Metrics, Name, Structure};
use dstruct_tree::Expr;

use super::instance_tree;
use super::memory::needless_memory;
use super::outline::outline;

/// A longer expression gets lines of its own.
const ONE_LINE: usize = 86;

/// "BT · cyclomatic 6 · essential 1", or with host nodes "memory 2 · cyclomatic…".
pub fn definition_summary<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> String {
    if !definition.has_hosts(db) {
        return summary(definition.structure(db));
    }
    let Metrics { memory, cyclomatic, essential, .. } = definition.metrics(db);
    format!("memory {memory} · cyclomatic {cyclomatic} · essential {essential}")
}

/// A definition's classes, complexities, equivalent tree and modules.
pub fn report<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> String {
    let (name, structure) = (definition.name(db), definition.structure(db));
    let has_hosts = definition.has_hosts(db);
    let mut rows = Rows(String::new());
    if has_hosts {
        instance_tree_rows(db, definition, &mut rows);
    } else {
        graph_rows(name, structure, &mut rows);
    }
    let (modules, is_complete) = definition.module_keys(db);
    if !is_complete {
        rows.add("keys", "too many to list for every module");
    }
    // Only the decomposition says how the nodes of a `structure` are joined.
    let instance_tree = (has_hosts || !modules.is_empty()).then(|| definition.instance_tree(db));
    let instance_tree = instance_tree.flatten().filter(|instance_tree| {
        !instance_tree.instances().any(|node| matches!(node.expr(), Expr::Graph(_)))
    });
    let outline = match instance_tree {
        Some(instance_tree) => instance_tree::outline(instance_tree, &modules),
        None => {
            for root in modules.iter().take_while(|module| module.first == 0) {
                rows.keys("takes", &root.takes);
                rows.keys("gives", &root.gives);
            }
            outline(structure, structure.analysis().decomposition.root())
        }
    };
    let mut text = rows.0 + "\n";
    text.extend(outline.lines().flat_map(|line| ["  ", line, "\n"]));
    text
}

struct Rows(String);

impl Rows {
    fn add(&mut self, title: &str, value: &str) {
        for (index, line) in value.lines().enumerate() {
            let title = if index == 0 { title } else { "" };
            _ = writeln!(self.0, "{}", format!("  {title:<12}{line}").trim_end());
        }
    }

    fn keys(&mut self, title: &str, keys: &[Name]) {
        self.add(title, &list(keys.iter().map(|key| printable(key))));
    }
}

fn instance_tree_rows<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>, rows: &mut Rows) {
    let (metrics, structure) = (definition.metrics(db), definition.structure(db));
    let class = format!("{}, with host nodes", class(structure));
    _ = writeln!(rows.0, "{}: {class}", definition.name(db));
    rows.add(
        "size",
        &format!("{}, {} deep", count(metrics.nodes, "node"), count(metrics.depth, "level")),
    );
    rows.add("memory", &count(metrics.memory, "node"));
    rows.add("needless", &needless_memory(db, definition).join("\n"));
    rows.add("cyclomatic", &thousands(metrics.cyclomatic));
    rows.add("essential", &thousands(metrics.essential));
    // The graph of a tree that is one host node says nothing.
    if structure.nodes().len() > 1 {
        rows.add("classes", &classes(structure));
        equivalent_row(definition.name(db), structure, rows);
    }
}

fn graph_rows(name: &Name, structure: &Structure, rows: &mut Rows) {
    let (graph, analysis) = (structure.graph(), structure.analysis());
    _ = writeln!(rows.0, "{name}: {}", class(structure));
    let (nodes, arcs) = (count(graph.node_count(), "node"), count(graph.edge_count(), "arc"));
    rows.add("size", &format!("{nodes}, {arcs}"));
    rows.add("labels", &list(graph.labels().iter().map(|label| label.to_string())));
    rows.add("classes", &classes(structure));
    rows.add("cyclomatic", &thousands(analysis.cyclomatic));
    rows.add("essential", &thousands(analysis.essential));
    equivalent_row(name, structure, rows);
}

fn classes(structure: &Structure) -> String {
    let classes = structure.analysis().classes;
    [("BT", classes.bt), ("k-BT", classes.kbt), ("DT", classes.dt), ("TR", classes.tr)]
        .map(|(class, is)| format!("{class} {}", if is { "yes" } else { "no" }))
        .join(", ")
}

fn equivalent_row(name: &Name, structure: &Structure, rows: &mut Rows) {
    let Some(equivalent) = Equivalent::new(name, structure) else { return };
    let title = if structure.analysis().classes.kbt { "tree" } else { "expression" };
    match equivalent.expression().filter(|text| text.chars().count() <= ONE_LINE) {
        Some(expression) => rows.add(title, expression),
        None => rows.add(title, &equivalent.laid_out()),
    }
}

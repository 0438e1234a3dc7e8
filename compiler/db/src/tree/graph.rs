//! The graph that a `structure` spells out, before its nodes are expanded.

use std::sync::Arc;

use dstruct_graph::{Builder, Graph, Label, ShapeError};
use dstruct_syntax::ast::{Ast, Body, ExprId, Ident, Statement};

use crate::{Db, Member};

#[derive(Debug, PartialEq, Eq)]
pub struct WrittenGraph {
    pub graph: Arc<Graph>,
    /// In the graph's numbering.
    pub nodes: Box<[WrittenNode]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WrittenNode {
    /// In its declaration, or else at its first mention.
    pub name: Ident,
    /// What its declaration says that it stands for.
    pub value: Option<ExprId>,
}

/// Arcs are indexes into [`Ast::arcs`].
#[derive(Debug, PartialEq, Eq)]
pub enum GraphProblem {
    Empty,
    DuplicateNode { first: Ident, second: Ident },
    DuplicateLabel { first: usize, second: usize },
    MultipleSources(Vec<Ident>),
    Cycle(Vec<usize>),
}

impl<'db> Member<'db> {
    /// `None` unless it is a `structure` whose arcs form a decision structure.
    pub fn written_graph(self, db: &'db dyn Db) -> Option<&'db WrittenGraph> {
        statements(self.ast(db)).and_then(|_| written_graph(db, self).as_ref().ok())
    }

    /// Why a definition's own nodes and arcs are no decision structure.
    pub fn graph_problems(self, db: &'db dyn Db) -> &'db [GraphProblem] {
        let ast = self.ast(db);
        match ast.definition().map(|definition| &definition.body) {
            _ if ast.broken => &[],
            Some(Body::Rules(rules)) if rules.is_empty() => &[GraphProblem::Empty],
            Some(Body::Structure(_)) => {
                written_graph(db, self).as_ref().err().map_or(&[], Vec::as_slice)
            }
            _ => &[],
        }
    }
}

fn statements(ast: &Ast) -> Option<&[Statement]> {
    match &ast.definition()?.body {
        Body::Structure(statements) if !ast.broken => Some(statements),
        _ => None,
    }
}

#[salsa::tracked]
fn written_graph<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
) -> Result<WrittenGraph, Vec<GraphProblem>> {
    let ast = member.ast(db);
    let mut nodes = Nodes { by_symbol: vec![None; ast.symbols.len()], list: Vec::new() };
    let mut problems = Vec::new();
    for statement in statements(ast).unwrap_or_default() {
        match statement {
            Statement::Node { name, value, .. } => problems.extend(nodes.declare(*name, *value)),
            Statement::Path { first, arcs, .. } => {
                nodes.number(*first);
                let arcs = &ast.arcs[arcs.start as usize..arcs.end as usize];
                arcs.iter().for_each(|arc| _ = nodes.number(arc.target));
            }
        }
    }
    let (labels, label_numbers) = number_labels(ast);
    let node_count = nodes.list.len();
    let arcs = ast.arcs.iter().map(|arc| {
        let label = label_numbers[symbol(arc.label)] as usize;
        (nodes.number(arc.source), label, nodes.number(arc.target))
    });
    let built = Builder::numbered(node_count, labels, arcs);
    let nodes = nodes.list;
    match built {
        Ok(built) if problems.is_empty() => {
            return Ok(WrittenGraph {
                graph: Arc::new(built.graph),
                nodes: built.order.iter().map(|&old| nodes[old]).collect(),
            });
        }
        Ok(_) => {}
        Err(errors) => problems.extend(errors.into_iter().map(|error| match error {
            ShapeError::Empty => GraphProblem::Empty,
            ShapeError::DuplicateLabel { first, second } => {
                GraphProblem::DuplicateLabel { first, second }
            }
            ShapeError::Cycle(arcs) => GraphProblem::Cycle(arcs),
            ShapeError::MultipleSources(sources) => GraphProblem::MultipleSources(
                sources.into_iter().map(|node| nodes[node].name).collect(),
            ),
        })),
    }
    Err(problems)
}

fn symbol(name: Ident) -> usize {
    name.symbol().expect("an item without errors has all its names")
}

/// The labels, and by symbol their numbers. The parser gave each label one spelling.
fn number_labels(ast: &Ast) -> (Vec<Label>, Vec<u32>) {
    let (mut labels, mut numbers) = (Vec::new(), vec![u32::MAX; ast.symbols.len()]);
    for arc in &ast.arcs {
        let number = &mut numbers[symbol(arc.label)];
        if *number == u32::MAX {
            *number = labels.len() as u32;
            labels.push(Label::new(&ast[arc.label]));
        }
    }
    (labels, numbers)
}

/// A structure's nodes, numbered by first mention.
struct Nodes {
    by_symbol: Vec<Option<u32>>,
    list: Vec<WrittenNode>,
}

impl Nodes {
    fn number(&mut self, name: Ident) -> usize {
        *self.by_symbol[symbol(name)].get_or_insert_with(|| {
            self.list.push(WrittenNode { name, value: None });
            self.list.len() as u32 - 1
        }) as usize
    }

    fn declare(&mut self, name: Ident, value: ExprId) -> Option<GraphProblem> {
        let number = self.number(name);
        let node = &mut self.list[number];
        if node.value.is_some() {
            return Some(GraphProblem::DuplicateNode { first: node.name, second: name });
        }
        *node = WrittenNode { name, value: Some(value) };
        None
    }
}

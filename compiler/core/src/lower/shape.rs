//! The graph that a `structure` spells out, before its nodes are expanded.

use dstruct_graph::{Builder, Graph, Label, ShapeError};
use dstruct_syntax::ast::{Ast, Body, ExprId, Ident, Statement};

use crate::{Db, Member};

#[derive(Debug, PartialEq, Eq)]
pub struct Shape {
    pub graph: Graph,
    /// In the graph's numbering.
    pub nodes: Box<[ShapeNode]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShapeNode {
    /// In its declaration, or else at its first mention.
    pub name: Ident,
    /// What its declaration says that it stands for.
    pub value: Option<ExprId>,
}

/// Arcs are indexes into [`Ast::arcs`].
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum ShapeProblem {
    Empty,
    DuplicateNode { first: Ident, second: Ident },
    DuplicateLabel { first: usize, second: usize },
    MultipleSources(Vec<Ident>),
    Cycle(Vec<usize>),
}

impl<'db> Member<'db> {
    /// `None` unless it is a `structure` whose arcs form a decision structure.
    pub fn shape(self, db: &'db dyn Db) -> Option<&'db Shape> {
        statements(self.ast(db)).and_then(|_| shape(db, self).as_ref().ok())
    }

    /// Why a definition's own nodes and arcs are no decision structure.
    pub(crate) fn shape_problems(self, db: &'db dyn Db) -> &'db [ShapeProblem] {
        let ast = self.ast(db);
        match ast.definition().map(|definition| &definition.body) {
            _ if ast.broken => &[],
            Some(Body::Rules(rules)) if rules.is_empty() => &[ShapeProblem::Empty],
            Some(Body::Structure(_)) => shape(db, self).as_ref().err().map_or(&[], Vec::as_slice),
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
fn shape<'db>(db: &'db dyn Db, member: Member<'db>) -> Result<Shape, Vec<ShapeProblem>> {
    let ast = member.ast(db);
    let mut nodes = Nodes { by_symbol: vec![None; ast.symbols.len()], list: Vec::new() };
    let mut problems = Vec::new();
    let mut builder = Builder::default();
    for statement in statements(ast).unwrap_or_default() {
        match statement {
            Statement::Node { name, value, .. } => problems.extend(nodes.declare(*name, *value)),
            Statement::Path { first, arcs, .. } => {
                nodes.number(*first);
                for arc in &ast.arcs[arcs.start as usize..arcs.end as usize] {
                    let (source, target) = (nodes.number(arc.source), nodes.number(arc.target));
                    builder.add_arc(source, &Label::new(&ast[arc.label]), target);
                }
            }
        }
    }
    let nodes = nodes.list;
    nodes.iter().for_each(|_| _ = builder.add_node());
    match builder.finish() {
        Ok(built) if problems.is_empty() => {
            return Ok(Shape {
                graph: built.graph,
                nodes: built.order.iter().map(|&old| nodes[old]).collect(),
            });
        }
        Ok(_) => {}
        Err(errors) => problems.extend(errors.into_iter().map(|error| match error {
            ShapeError::Empty => ShapeProblem::Empty,
            ShapeError::DuplicateLabel { first, second } => {
                ShapeProblem::DuplicateLabel { first, second }
            }
            ShapeError::Cycle(arcs) => ShapeProblem::Cycle(arcs),
            ShapeError::MultipleSources(sources) => ShapeProblem::MultipleSources(
                sources.into_iter().map(|node| nodes[node].name).collect(),
            ),
        })),
    }
    Err(problems)
}

/// A structure's nodes, numbered by first mention.
struct Nodes {
    by_symbol: Vec<Option<u32>>,
    list: Vec<ShapeNode>,
}

impl Nodes {
    fn number(&mut self, name: Ident) -> usize {
        let symbol = name.symbol().expect("an item without errors has all its names");
        *self.by_symbol[symbol].get_or_insert_with(|| {
            self.list.push(ShapeNode { name, value: None });
            self.list.len() as u32 - 1
        }) as usize
    }

    fn declare(&mut self, name: Ident, value: ExprId) -> Option<ShapeProblem> {
        let number = self.number(name);
        let node = &mut self.list[number];
        if node.value.is_some() {
            return Some(ShapeProblem::DuplicateNode { first: node.name, second: name });
        }
        *node = ShapeNode { name, value: Some(value) };
        None
    }
}

//! From syntax to structures and their world.

mod declarations;
mod expand;
mod formula;
mod plan;
mod shape;
mod size;
mod trace;

use std::sync::Arc;

pub use declarations::Declarations;
use dstruct_graph::NodeId;
use dstruct_model::Structure;
use dstruct_syntax::ast::{Ast, ExprId, ExprKind, Ident, Span};
pub use formula::lower_formula;
pub(crate) use plan::Excess;
pub(crate) use shape::ShapeProblem;
pub use shape::{Shape, ShapeNode};
pub(crate) use size::Measure;
pub use size::{MAX_ARCS, MAX_NODES};
pub use trace::{Body, Tracer};

use crate::{Db, Meaning, Member};

/// A lowered definition.
#[derive(Debug, PartialEq, Eq)]
pub struct Lowered {
    pub body: Located,
    /// The children of the host nodes written in the definition, inner hosts first.
    pub parts: Box<[Part]>,
    /// The arcs in the children of its host nodes, those of the definitions it uses included.
    part_arcs: usize,
}

/// A structure, and where in its definition each node comes from.
#[derive(Debug, PartialEq, Eq)]
pub struct Located {
    pub structure: Arc<Structure>,
    /// By node.
    pub origins: Box<[Origin]>,
}

/// One child of a host node.
#[derive(Debug, PartialEq, Eq)]
pub struct Part {
    pub host: ExprId,
    pub child: ExprId,
    pub body: Located,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub site: Site,
    inner: u32,
}

/// What a node, or a whole copy of another definition, was written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    /// A name, a host node or a `[formula]`.
    Expr(ExprId),
    /// A structure's node without a declaration, by its first mention.
    Node(Ident),
}

impl Origin {
    /// Which node of the definition named at `site` this one copies; 0 if it is no copy.
    pub fn inner(self) -> NodeId {
        self.inner as NodeId
    }
}

impl Site {
    /// `None` for a `[formula]`.
    pub fn name(self, ast: &Ast) -> Option<Ident> {
        match self {
            Site::Node(name) => Some(name),
            Site::Expr(expr) => match ast[expr].kind {
                ExprKind::Call { name, .. } => Some(name),
                _ => None,
            },
        }
    }

    /// The name without its arguments and children, or the whole `[formula]`.
    pub fn span(self, ast: &Ast) -> Span {
        match (self, self.name(ast)) {
            (Site::Expr(expr), None) => ast[expr].span,
            (_, name) => name.map(Ident::span).unwrap_or_default(),
        }
    }
}

impl<'db> Member<'db> {
    /// The definition of which `site`, in this member, is a copy.
    pub fn copied(self, db: &'db dyn Db, site: Site) -> Option<Member<'db>> {
        match self.resolved(db).meaning(site.name(self.ast(db))?) {
            Meaning::Definition(definition) => Some(definition),
            _ => None,
        }
    }
}

impl Lowered {
    pub fn structure(&self) -> &Arc<Structure> {
        &self.body.structure
    }

    /// The body, and then each part.
    pub fn bodies(&self) -> impl Iterator<Item = &Located> {
        [&self.body].into_iter().chain(self.parts.iter().map(|part| &part.body))
    }

    fn arc_count(&self) -> usize {
        self.structure().graph().edge_count() + self.part_arcs
    }
}

//! One definition, resolved. It is stored flat, so comparing or dropping it never recurses.

use std::ops::Index;
use std::sync::Arc;

use dstruct_graph::{Graph, Label};
use dstruct_model::{Call, Category, Flow, Formula, Name, NodeKind, Port, Value, Variable};

use crate::script::{Parsed, Script, scripts_of};

/// An expression's place in its tree. Children come before their parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExprId(u32);

impl ExprId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One node of a tree, apart from its children.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// An action, a condition or a `[formula]`; with children, a host node.
    Call(Arc<Call>),
    /// A copy of the definition that the call names, which shares the caller's blackboard. Its
    /// children take the places of the definition's parameters.
    Use(Arc<Call>),
    /// The engine's SubTree: a copy with a blackboard of its own, which the arguments link to the
    /// caller's. See also [`Expr::is_described`].
    Subtree(Arc<Call>),
    /// `!`, with one child.
    Not,
    /// Two or more children, each leading to the next by this label: `->`, `?` or `*label`.
    Chain(Arc<Label>),
    /// A condition and a branch for `if` and for each `else if`, and then the last `else`.
    If,
    /// A child for each rule.
    Rules,
    /// A rule's `when`, with its body as the one child.
    Guard(Arc<Formula>),
    /// A `structure`: child `n` is what node `n` of the graph stands for.
    Graph(Arc<Graph>),
    /// A `node` declaration, with its value as the one child.
    Named(Arc<Name>),
}

impl Expr {
    pub fn call(&self) -> Option<&Arc<Call>> {
        match self {
            Expr::Call(call) | Expr::Use(call) | Expr::Subtree(call) => Some(call),
            _ => None,
        }
    }

    /// The labels on the arcs between its children. It is empty for `if`, which has only `s` and
    /// `f`.
    pub fn arc_labels(&self) -> &[Label] {
        static DEFAULT: Label = Label::DEFAULT;
        match self {
            Expr::Chain(label) => std::slice::from_ref(label),
            Expr::Graph(graph) => graph.labels(),
            Expr::Rules | Expr::Guard(_) => std::slice::from_ref(&DEFAULT),
            _ => &[],
        }
    }

    /// How it passes control among its children.
    pub fn flow(&self) -> Flow {
        match self {
            Expr::Call(call) => call.facts().flow,
            Expr::Use(_) | Expr::Subtree(_) | Expr::Named(_) => Flow::Subtree,
            Expr::Not => Flow::Inverter,
            Expr::Chain(label) if **label == Label::SUCCESS => Flow::Sequence,
            Expr::Chain(label) if **label == Label::FAILURE => Flow::Fallback,
            Expr::Chain(_) | Expr::If | Expr::Rules | Expr::Guard(_) | Expr::Graph(_) => {
                Flow::Other
            }
        }
    }

    /// The name of the definition that it copies.
    pub fn definition(&self) -> Option<&Name> {
        match self {
            Expr::Use(call) | Expr::Subtree(call) => Some(&call.action),
            _ => None,
        }
    }

    /// Whether it is a control node or decorator with a body. It ticks as a subtree, but to graphs,
    /// pictures and XML it is a host node.
    pub fn is_described(&self) -> bool {
        matches!(self, Expr::Subtree(call) if call.kind == NodeKind::Host)
    }

    /// See [`Call::parameter`].
    pub fn parameter(&self) -> Option<usize> {
        self.call()?.parameter
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    pub name: Name,
    /// `None` if it has no list of ports, not even an empty one.
    pub ports: Option<Box<[Port]>>,
    /// The `var`s among its ports, which are private to each use.
    pub variables: Box<[(Name, Variable)]>,
    /// The names that stand for the children that a use passes.
    pub parameters: Box<[Name]>,
    /// Set for a `control` or `decorator`, whose body describes a node that the user wrote in C++.
    pub describes: Option<Category>,
    /// Whether version 3 of the engine runs it. There a key's first `_` or `@` means nothing.
    pub is_version_3: bool,
    exprs: Box<[Expr]>,
    /// Where each expression's children end in `children`.
    ends: Box<[u32]>,
    children: Box<[ExprId]>,
    /// The scripts in the calls, each with its argument or port, in the order of their expressions.
    scripts: Arc<[(ExprId, Name, Parsed)]>,
}

impl Tree {
    pub fn root(&self) -> ExprId {
        ExprId(self.exprs.len() as u32 - 1)
    }

    pub fn children(&self, id: ExprId) -> &[ExprId] {
        let start = id.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.children[start as usize..self.ends[id.index()] as usize]
    }

    /// The scripts of a call, each with the name of its argument or port.
    pub fn scripts(&self, id: ExprId) -> impl Iterator<Item = (&Name, &Parsed)> {
        let from_here = &self.scripts[self.scripts.partition_point(|it| it.0 < id)..];
        from_here.iter().take_while(move |it| it.0 == id).map(|(_, port, script)| (port, script))
    }

    /// `None` unless the engine takes this argument or port of the call for a script.
    pub fn script(&self, id: ExprId, port: &str) -> Option<&Parsed> {
        self.scripts(id).find(|(name, _)| *name == port).map(|(_, script)| script)
    }

    /// The name and default value of each port that has a default.
    pub fn defaults(&self) -> impl Iterator<Item = (&Name, &Value)> {
        self.ports.iter().flatten().filter_map(|port| Some((&port.name, port.default.as_ref()?)))
    }

    /// Every expression, children before their parent.
    pub fn exprs(&self) -> impl DoubleEndedIterator<Item = (ExprId, &Expr)> + ExactSizeIterator {
        self.exprs.iter().enumerate().map(|(index, expr)| (ExprId(index as u32), expr))
    }

    /// `id` and all that is below it, parents first and in the order written.
    pub fn descendants(&self, id: ExprId) -> impl Iterator<Item = ExprId> {
        let mut pending = vec![id];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(self.children(next).iter().rev());
            Some(next)
        })
    }

    /// A copy in which each action, condition and host node has the call that `replace` gives.
    pub fn with_calls(&self, mut replace: impl FnMut(&Arc<Call>) -> Arc<Call>) -> Tree {
        let mut copy = self.clone();
        for expr in &mut copy.exprs {
            if let Expr::Call(call) = expr {
                *call = replace(call);
            }
        }
        Tree { scripts: parse_scripts(&copy.exprs), ..copy }
    }

    /// Computes a value for each expression, children first. `value` gets the values so far,
    /// indexed by [`ExprId::index`]. The root's value is the last.
    pub fn fold<T>(&self, mut value: impl FnMut(ExprId, &[T]) -> T) -> Vec<T> {
        let mut values = Vec::with_capacity(self.exprs.len());
        for (id, _) in self.exprs() {
            values.push(value(id, &values));
        }
        values
    }
}

impl Index<ExprId> for Tree {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.index()]
    }
}

/// Builds a tree from its leaves up. Each expression but the last must become a child just once.
#[derive(Debug, Default)]
pub struct TreeBuilder {
    exprs: Vec<Expr>,
    ends: Vec<u32>,
    children: Vec<ExprId>,
}

impl TreeBuilder {
    pub fn with_capacity(exprs: usize) -> TreeBuilder {
        TreeBuilder {
            exprs: Vec::with_capacity(exprs),
            ends: Vec::with_capacity(exprs),
            children: Vec::with_capacity(exprs),
        }
    }

    pub fn add(&mut self, expr: Expr, children: &[ExprId]) -> ExprId {
        self.children.extend(children);
        self.ends.push(self.children.len() as u32);
        self.exprs.push(expr);
        ExprId(self.exprs.len() as u32 - 1)
    }

    /// The last expression added is the root.
    pub fn finish(self, name: Name, ports: Option<Box<[Port]>>) -> Tree {
        assert_eq!(self.children.len() + 1, self.exprs.len(), "all but the root are children");
        let TreeBuilder { exprs, ends, children } = self;
        let scripts = parse_scripts(&exprs);
        Tree {
            name,
            ports,
            variables: Box::default(),
            parameters: Box::default(),
            describes: None,
            is_version_3: false,
            scripts,
            exprs: exprs.into(),
            ends: ends.into(),
            children: children.into(),
        }
    }

    /// The definition `original`, with these expressions as its body.
    pub fn finish_as(self, original: &Tree) -> Tree {
        Tree {
            variables: original.variables.clone(),
            parameters: original.parameters.clone(),
            describes: original.describes,
            is_version_3: original.is_version_3,
            ..self.finish(original.name.clone(), original.ports.clone())
        }
    }
}

fn parse_scripts(exprs: &[Expr]) -> Arc<[(ExprId, Name, Parsed)]> {
    let calls = exprs.iter().zip(0..).filter_map(|(expr, id)| Some((ExprId(id), expr.call()?)));
    let scripts = calls.flat_map(|(id, call)| {
        scripts_of(call).map(move |(port, text)| (id, port.clone(), Script::parse(text)))
    });
    scripts.collect()
}

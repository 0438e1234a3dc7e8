//! An instance tree's nodes, counted as the engine counts them.

use dstruct_graph::Step;
use dstruct_model::{Call, Facts, Memory, Metrics, Name, NodeKind, Structure};

use crate::{Expr, Tree};

/// Gives the facts by which a host node is measured. Unlike [`Call::facts`] it may go by the node's
/// name, since a file without a library is measured too.
pub type FactsOf = fn(&Call) -> &'static Facts;

impl Expr {
    /// Whether the engine has a node for it. Names and guards only qualify the node below them.
    pub fn is_node(&self) -> bool {
        !matches!(self, Expr::Use(_) | Expr::Named(_) | Expr::Guard(_))
    }
}

/// What [`Tree::count`] finds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// The complexities stay 0.
    pub metrics: Metrics,
    /// How many of the nodes are no parameters.
    nodes: usize,
    /// By parameter.
    mentions: Box<[Mentions]>,
}

/// The places at which an expression stands once its definition is expanded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Mentions {
    count: usize,
    /// The most nodes above one.
    depth: usize,
}

impl Tree {
    /// Counts the tree's nodes. `used` gives the counts of the definitions that it uses.
    pub fn count<'a>(&self, facts: FactsOf, used: impl Fn(&Name) -> &'a Counts) -> Counts {
        let mut total = Metrics::default();
        let mut parameters = vec![Mentions::default(); self.parameters.len()];
        let mut mentions = vec![Mentions { count: 1, depth: 0 }; self.exprs().len()];
        for (id, expr) in self.exprs().rev() {
            let (here @ Mentions { count, depth }, children) =
                (mentions[id.index()], self.children(id));
            let (own, inner) = (usize::from(expr.is_node()), expr.definition());
            let inner = inner.filter(|_| !expr.is_described()).map(&used);
            for (index, child) in children.iter().enumerate() {
                let within = inner.map_or(Mentions { count: 1, depth: 0 }, |it| it.mentions[index]);
                mentions[child.index()] =
                    Mentions { count: count * within.count, depth: depth + own + within.depth };
            }
            if count == 0 {
                continue;
            }
            let (nodes, inner) = inner.map_or_else(Default::default, |it| (it.nodes, it.metrics));
            total.depth = total.depth.max(depth + own + inner.depth);
            if let Some(index) = expr.parameter() {
                let all = &mut parameters[index];
                *all = Mentions { count: all.count + here.count, depth: all.depth.max(depth) };
                continue;
            }
            let remembers = matches!(expr, Expr::Call(call) | Expr::Subtree(call)
                if call.kind == NodeKind::Host && has_memory(call, facts));
            total.nodes += count * (own + nodes);
            total.memory += count * (usize::from(remembers) + inner.memory);
        }
        let nodes = total.nodes;
        total.nodes += parameters.iter().map(|it| it.count).sum::<usize>();
        Counts { metrics: total, nodes, mentions: parameters.into() }
    }
}

/// The counts of the tree that a graph stands for, with a node for each module and for each `!`.
/// They do not depend on how it was written. The complexities stay 0.
pub fn count_graph(root: &Structure, facts: FactsOf) -> Metrics {
    let (mut total, mut pending) = (Metrics::default(), vec![(root, 0)]);
    while let Some((structure, mut depth)) = pending.pop() {
        let decomposition = &structure.analysis().decomposition;
        total.nodes += decomposition.modules().len();
        for step in decomposition.walk(decomposition.root()) {
            match step {
                Step::Enter(_) => depth += 1,
                Step::Leave(_) => depth -= 1,
                Step::Node(node) => {
                    let node = structure.node(node);
                    let (own, children) = (1 + usize::from(node.negated), &node.call.children);
                    total.nodes += own;
                    total.depth = total.depth.max(depth + own);
                    total.memory +=
                        usize::from(!children.is_empty() && has_memory(&node.call, facts));
                    pending.extend(children.iter().map(|child| (&**child, depth + own)));
                }
            }
        }
    }
    total
}

fn has_memory(host: &Call, facts: FactsOf) -> bool {
    facts(host).memory != Memory::None
}

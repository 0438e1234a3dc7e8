//! An instance tree's nodes, counted as the engine counts them.

use dstruct_graph::Step;
use dstruct_model::{Call, Facts, Memory, Metrics, Name, Structure};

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

impl Tree {
    /// Counts the tree's nodes, leaving the complexities at 0. `used` gives the metrics of the
    /// definitions that it uses.
    pub fn count(&self, facts: FactsOf, used: impl Fn(&Name) -> Metrics) -> Metrics {
        let mut total = Metrics::default();
        let depths = self.fold(|id, depths: &[u32]| {
            let (expr, children) = (&self[id], self.children(id));
            let inner = expr.definition().map(&used).unwrap_or_default();
            let own = usize::from(expr.is_node());
            total.nodes += inner.nodes + own;
            total.memory += inner.memory;
            total.memory += usize::from(
                !children.is_empty() && expr.call().is_some_and(|it| has_memory(it, facts)),
            );
            let below = children.iter().map(|child| depths[child.index()]).max();
            below.unwrap_or(inner.depth as u32) + own as u32
        });
        Metrics { depth: depths[self.root().index()] as usize, ..total }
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

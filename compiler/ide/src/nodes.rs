//! Maps a definition's text to the nodes of its graph, and back.

use std::ops::RangeInclusive;

use dstruct_db::print::structure_expression;
use dstruct_db::words::{abridge, node_list, node_name};
use dstruct_db::{Db, Member};
use dstruct_graph::{Child, NodeId};
use dstruct_model::Structure;
use dstruct_syntax::ast::{Ast, ExprKind, Role, Span};
use dstruct_syntax::{Item, TextRange, quote_atom};
use dstruct_tree::{ExprId, Located, Part};

use crate::cursor::{holds, node_declarations, tokens_at};

/// The nodes that a user has marked.
pub(crate) struct Marked<'db> {
    /// The definition's body, or else the innermost child of a host node that holds all the marks.
    pub(crate) body: &'db Located,
    /// The host node, if `body` is a child of one.
    pub(crate) host: Option<ExprId>,
    /// In order, and not empty.
    pub(crate) nodes: Vec<NodeId>,
}

impl<'db> Marked<'db> {
    /// A name marks all the nodes that it stands for. An operator alone marks its operands.
    pub(crate) fn new(db: &'db dyn Db, member: Member<'db>, ranges: &[TextRange]) -> Option<Self> {
        let (lowered, item) = (member.lowered(db)?, member.item(db));
        let ast = item.ast();
        let mut marks = Marks::new(item);
        for &range in ranges {
            marks.add(with_operands(item, tokens_at(item, range)));
        }
        marks.spread_over_nodes(ast);
        let all = marks.cover()?;
        let span = |expr| member.written(db, expr).span();
        // The parts that a use copies all have its span, so one counts only for a child in it.
        let has_marked_child = |part: &Part| {
            let mut passed = part.body.origins.iter().filter(|origin| origin.expr != part.child);
            passed.any(|origin| marks.any(span(origin.expr)))
        };
        let tree = member.tree(db)?;
        let part = lowered.parts.iter().find(|part| {
            let passes = part.host == part.child && !tree.children(part.child).is_empty();
            holds(span(part.child), all) && (!passes || has_marked_child(part))
        });
        let body = part.map_or(&lowered.body, |part| &part.body);
        let mut previous = None;
        let nodes = (0..body.origins.len()).filter(|&node| {
            let expr = body.origins[node].expr;
            let known = previous.filter(|&(earlier, _)| earlier == expr);
            previous.insert(known.unwrap_or_else(|| (expr, marks.any(span(expr))))).1
        });
        let nodes: Vec<NodeId> = nodes.collect();
        (!nodes.is_empty()).then(|| Marked { body, host: part.map(|part| part.host), nodes })
    }

    /// From the first marked node to the last.
    pub(crate) fn interval(&self) -> RangeInclusive<NodeId> {
        self.nodes[0]..=self.nodes[self.nodes.len() - 1]
    }
}

/// For each token of an item, whether it is marked.
struct Marks(Vec<bool>);

impl Marks {
    fn new(item: Item<'_>) -> Marks {
        Marks(vec![false; item.tokens().len()])
    }

    fn add(&mut self, span: Span) {
        self.0[span.start as usize..span.end as usize].fill(true);
    }

    fn any(&self, span: Span) -> bool {
        self.0[span.start as usize..span.end as usize].contains(&true)
    }

    fn cover(&self) -> Option<Span> {
        let (first, last) = (self.0.iter().position(|&is| is)?, self.0.iter().rposition(|&is| is)?);
        Some(Span { start: first as u32, end: last as u32 + 1 })
    }

    /// Extends the mark on any mention of a structure's node to its other mentions and to its
    /// value.
    fn spread_over_nodes(&mut self, ast: &Ast) {
        let mut mentions = Vec::new();
        let mut is_marked = vec![false; ast.symbols.len()];
        ast.for_each_mention(|name, role| {
            if matches!(role, Role::ImplicitNode | Role::DeclaredNode | Role::NodeDeclaration)
                && let Some(symbol) = name.symbol()
            {
                is_marked[symbol] |= self.any(name.span());
                mentions.push((name, name.span()));
            }
        });
        mentions.extend(node_declarations(ast).map(|(name, value, _)| (name, ast[value].span)));
        for (name, span) in mentions {
            if name.symbol().is_some_and(|symbol| is_marked[symbol]) {
                self.add(span);
            }
        }
    }
}

/// `tokens`, or the expression or arc that they are in if they hold no name.
fn with_operands(item: Item<'_>, tokens: Span) -> Span {
    let ast = item.ast();
    let is_label = |span| ast.arcs.iter().any(|arc| arc.label.span() == span);
    let names = (tokens.start..tokens.end).filter(|&at| item.tokens()[at as usize].kind.is_name());
    let mut names = names.map(|at| Span { start: at, end: at + 1 });
    if tokens.start == tokens.end || names.clone().nth(1).is_some() || !names.all(is_label) {
        return tokens;
    }
    let exprs = ast.exprs().filter(|(_, expr)| expr.kind != ExprKind::Missing);
    let mut around = exprs.map(|(_, expr)| expr.span).chain(ast.arcs.iter().map(|arc| arc.span()));
    around.find(|&span| holds(span, tokens)).unwrap_or(tokens)
}

/// The modules of the decomposition that hold all of `nodes`, smallest first.
pub(crate) fn modules_over(
    structure: &Structure,
    nodes: RangeInclusive<NodeId>,
) -> impl Iterator<Item = usize> {
    let decomposition = &structure.analysis().decomposition;
    let (first, last) = nodes.into_inner();
    decomposition.ancestors(first).filter(move |&index| decomposition.modules()[index].last >= last)
}

/// A module on one short line: as an expression if it has one, or else as a list of nodes.
pub(crate) fn module_text(structure: &Structure, index: usize) -> String {
    const MOST_NODES: usize = 16;
    let nodes = structure.analysis().decomposition.modules()[index].nodes();
    let written = (nodes.end() - nodes.start() < MOST_NODES).then(|| {
        structure_expression(structure, Child::Module(index), |node, text| {
            *text += &node_name(structure.node(node));
            Some(())
        })
    });
    abridge(written.flatten().unwrap_or_else(|| node_list(structure, nodes)), 120)
}

/// The guard that all of `nodes` carry, as the nodes of one rule do.
pub(crate) fn shared_guard(structure: &Structure, nodes: RangeInclusive<NodeId>) -> Option<String> {
    let (first, rest) = structure.nodes()[nodes].split_first()?;
    let guard =
        first.guard.as_ref().filter(|_| rest.iter().all(|node| node.guard == first.guard))?;
    Some(abridge(guard.to_text(quote_atom), 120))
}

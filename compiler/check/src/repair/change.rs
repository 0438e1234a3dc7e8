//! The change to a definition's text that gives it a repair's arcs, and no others.

use std::collections::BTreeSet;

use dstruct_db::print::{Equivalent, structure_expression};
use dstruct_db::{Db, Member, ValidDefinition, WrittenGraph};
use dstruct_graph::{AddedArc, Builder, NodeId};
use dstruct_model::{Flow, Name, Structure};
use dstruct_syntax::ast::{Ast, Body, ExprId, ExprKind, Span};
use dstruct_syntax::quote_name;
use dstruct_tree::{Located, Tree};

use super::arc_text;
use super::blocks::{Additions, Block, runs, starting_at, written_in};

/// A tree is no deeper than it has leaves, so this keeps it within the limit on nesting.
const MAX_LEAVES: usize = dstruct_syntax::MAX_NESTING / 2;

/// Stands for a piece of source text in [`Template::text`]. No name or string can hold it.
pub(super) const QUOTATION: char = '\0';

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Change {
    /// Statements to add to a `structure`.
    AddArcs(Vec<String>),
    /// A tree in place of a whole `structure`.
    BecomeTree(Template),
    /// Trees in place of expressions.
    Replace(Vec<(Span, Template)>),
}

/// An expression that keeps the author's spelling of its leaves.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Template {
    pub(super) text: String,
    /// The text for each [`QUOTATION`].
    pub(super) quoted: Vec<Span>,
    /// The definitions that the repair reaches into, and that are therefore written out.
    inlined: BTreeSet<Name>,
}

impl Change {
    pub(super) fn inlined(&self) -> BTreeSet<&Name> {
        match self {
            Change::AddArcs(_) => BTreeSet::new(),
            Change::BecomeTree(tree) => tree.inlined.iter().collect(),
            Change::Replace(trees) => trees.iter().flat_map(|(_, tree)| &tree.inlined).collect(),
        }
    }
}

/// `None` if the repaired structure cannot be written here, as when it cuts up a list of rules.
pub(super) fn change<'db>(
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
    arcs: &[AddedArc],
) -> Option<Change> {
    let member = definition.member(db);
    let (ast, body) = (&**member.ast(db), &definition.lowered(db).body);
    let builder = ChangeBuilder {
        db,
        definition,
        member,
        ast,
        body,
        terms: terms(definition.tree(db)),
        additions: Additions::new(body.structure.graph(), arcs),
    };
    match &ast.definition()?.body {
        Body::Tree(root) => builder.replacements(vec![*root]),
        Body::Rules(rules) => builder.replacements(rules.iter().map(|rule| rule.body).collect()),
        Body::Structure(_) => match builder.statements(member.written_graph(db)?) {
            Some(statements) => Some(Change::AddArcs(statements)),
            None => builder.tree(0..=body.origins.len() - 1).map(Change::BecomeTree),
        },
    }
}

struct ChangeBuilder<'a, 'db> {
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
    member: Member<'db>,
    ast: &'db Ast,
    body: &'db Located,
    /// By expression.
    terms: Vec<Term>,
    additions: Additions<'a>,
}

/// What a repair quotes where it keeps an expression whole: the outermost use that passes it in a
/// child, or else itself.
#[derive(Clone, Copy)]
struct Term {
    expr: dstruct_tree::ExprId,
    /// Whether an odd number of negations stands above that.
    is_negated: bool,
}

fn terms(tree: &Tree) -> Vec<Term> {
    let mut terms = Vec::from_iter(tree.exprs().map(|(expr, _)| Term { expr, is_negated: false }));
    for (id, expr) in tree.exprs().rev() {
        let term = terms[id.index()];
        let is_negated = term.is_negated ^ (expr.flow() == Flow::Inverter);
        for &child in tree.children(id) {
            let is_passed = term.expr != id || expr.definition().is_some();
            terms[child.index()] = if is_passed { term } else { Term { expr: child, is_negated } };
        }
    }
    terms
}

impl ChangeBuilder<'_, '_> {
    /// `None` if the repair reaches inside a node of the `structure`.
    fn statements(&self, written: &WrittenGraph) -> Option<Vec<String>> {
        let (ast, graph) = (self.ast, self.body.structure.graph());
        let texts = written
            .nodes
            .iter()
            .map(|node| (node.value.map_or(node.name.span(), |value| ast[value].span), node.name));
        let blocks = written_in(self.db, self.member, self.body, texts.collect());
        let mut statements = Vec::new();
        for (name, block) in &blocks {
            for arc in self.additions.exits(block)? {
                let target = blocks[starting_at(&blocks, arc.target)?].0;
                let [source, target] = [*name, target].map(|name| quote_name(&ast[name]));
                statements.push(arc_text(&source, graph.label(arc.label).as_str(), &target));
            }
        }
        Some(statements)
    }

    /// Operators need no repair, so only those of their operands that gain arcs are rewritten.
    fn replacements(&self, roots: Vec<ExprId>) -> Option<Change> {
        let mut pending: Vec<(ExprId, bool)> =
            roots.into_iter().map(|root| (root, false)).collect();
        let mut operands = Vec::new();
        while let Some((id, needs_parentheses)) = pending.pop() {
            let span = self.ast[id].span;
            match &self.ast[id].kind {
                ExprKind::Chain { operands, .. } => {
                    pending.extend(operands.iter().map(|&id| (id, true)))
                }
                ExprKind::Parens(inner) => pending.push((*inner, false)),
                _ => operands.push((span, (span, needs_parentheses))),
            }
        }
        let mut replacements = Vec::new();
        for ((span, needs_parentheses), block) in
            written_in(self.db, self.member, self.body, operands)
        {
            if !self.additions.out_of(&block).is_empty() {
                let mut tree = self.tree(block)?;
                if needs_parentheses {
                    tree.text = format!("({})", tree.text);
                }
                replacements.push((span, tree));
            }
        }
        Some(Change::Replace(replacements))
    }

    /// The repaired module `nodes`. A definition that it uses keeps its name if it stays whole.
    fn tree(&self, nodes: Block) -> Option<Template> {
        let (structure, graph) = (&self.body.structure, self.body.structure.graph());
        let mut leaves: Vec<(bool, Block)> = Vec::new();
        let mut inlined = BTreeSet::new();
        for (expr, block) in runs(self.body, nodes, |origin| self.terms[origin.expr.index()].expr) {
            match self.additions.exits(&block) {
                Some(_) => leaves.push((true, block)),
                // Nothing but its own definition can name a private variable.
                None if !self.definition.lowered(self.db).variables.is_empty() => return None,
                None => {
                    inlined.extend(self.definition.tree(self.db)[expr].definition().cloned());
                    leaves.extend(block.take(MAX_LEAVES + 1).map(|node| (false, node..=node)));
                }
            }
            if leaves.len() > MAX_LEAVES {
                return None;
            }
        }
        let mut builder = Builder::with_nodes(leaves.len());
        for (tail, (_, block)) in leaves.iter().enumerate() {
            let last = *block.end();
            let added =
                self.additions.out_of(&(last..=last)).iter().map(|arc| (arc.label, arc.target));
            for (label, target) in
                graph.out(last).iter().map(|edge| (edge.label(), edge.target())).chain(added)
            {
                if let Some(head) = starting_at(&leaves, target) {
                    builder.add_arc(tail, graph.label(label), head);
                }
            }
        }
        let built = builder.finish().ok()?;
        let sources =
            built.order.iter().map(|&leaf| structure.node(*leaves[leaf].1.start()).clone());
        let tree = Structure::new(built.graph, sources.collect());
        let mut quoted = Vec::new();
        let template =
            structure_expression(&tree, tree.analysis().decomposition.root(), |leaf, text| {
                let (is_whole, block) = &leaves[built.order[leaf]];
                self.leaf(*block.start(), *is_whole, text, &mut quoted)
            })?;
        Some(Template { text: template, quoted, inlined })
    }

    /// Writes `node`, or if `is_whole`, all that comes from its expression.
    fn leaf(
        &self,
        node: NodeId,
        is_whole: bool,
        text: &mut String,
        quoted: &mut Vec<Span>,
    ) -> Option<()> {
        let (origin, copy) = (self.body.origins[node], self.body.structure.node(node));
        let term = self.terms[origin.expr.index()];
        let (is_negated, quotation) = match self.definition.copied(self.db, origin) {
            _ if is_whole => (term.is_negated, Some(term.expr)),
            // A definition may have put a passed child under a guard.
            None if term.expr != origin.expr && copy.guard.is_some() => return None,
            None => (copy.negated, Some(origin.expr)),
            Some((used, inner)) if used.structure(self.db).node(inner).guard.is_some() => {
                return None;
            }
            Some(_) => (copy.negated, None),
        };
        *text += if is_negated { "!" } else { "" };
        match quotation {
            Some(expr) => {
                text.push(QUOTATION);
                quoted.push(self.member.written(self.db, expr).span());
            }
            // The copy has the arguments in place of its definition's ports.
            None => *text += &Equivalent::of_call(copy)?,
        }
        Some(())
    }
}

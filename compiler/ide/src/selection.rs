//! Grows a selection. In a tree, each expression on the way is a module.

use dstruct_db::{Db, File};
use dstruct_syntax::ast::{Ast, Body, ExprKind, ItemKind, Span};
use dstruct_syntax::{Item, TextRange};

use crate::cursor::{holds, statements, tokens_at};

/// The most ranges in an answer. Each is sent nested in the next, and clients read JSON by
/// recursion.
const MOST_RANGES: usize = 100;

/// Ranges that hold `offset`, each inside the next, up to the whole file.
pub fn selection_ranges(db: &dyn Db, file: File, offset: usize) -> Vec<TextRange> {
    let mut ranges = Vec::new();
    if let Some(item) = file.syntax(db).item_at(offset) {
        ranges = in_item(item, offset);
        ranges.truncate(MOST_RANGES);
        ranges.push(item.full_range());
    }
    ranges.push(TextRange::new(0, file.text(db).len()));
    ranges.dedup_by(|outer, inner| outer == inner || !outer.contains(*inner));
    ranges
}

fn in_item(item: Item<'_>, offset: usize) -> Vec<TextRange> {
    let mut at = tokens_at(item, TextRange::empty(offset));
    if at.end - at.start == 2 {
        let is_on_first = item.tokens()[at.start as usize].kind.is_name();
        at = if is_on_first {
            Span { end: at.end - 1, ..at }
        } else {
            Span { start: at.start + 1, ..at }
        };
    }
    let spans = parts(item.ast()).into_iter().chain([at]).filter(|&span| holds(span, at));
    let ranges = spans.filter(|span| span.start < span.end).map(|span| item.range(span));
    let mut ranges: Vec<TextRange> = ranges.filter(|range| range.touches(offset)).collect();
    ranges.sort_by_key(|range| range.end - range.start);
    ranges
}

fn parts(ast: &Ast) -> Vec<Span> {
    let mut spans: Vec<Span> = ast.formulas().map(|(_, formula)| formula.span).collect();
    for (_, expr) in ast.exprs() {
        spans.push(expr.span);
        match &expr.kind {
            ExprKind::Call { args, .. } => spans.extend(args.iter().map(|argument| argument.span)),
            // Each `else if` starts an expression of its own.
            ExprKind::If { branches, .. } => spans.extend(branches.iter().map(|branch| Span {
                start: ast[branch.condition].span.start.saturating_sub(1),
                ..expr.span
            })),
            _ => {}
        }
    }
    spans.extend(ast.arcs.iter().map(|arc| arc.span()));
    spans.extend(statements(ast).iter().map(|statement| statement.span()));
    spans.extend(ast.signatures().iter().map(|signature| signature.span));
    if let ItemKind::ModelledAction { clauses, .. } = &ast.kind {
        spans.extend(clauses.iter().map(|clause| clause.span));
    }
    spans.extend(ast.attributes.iter().map(|attribute| attribute.span));
    if let Some(Body::Rules(rules)) = ast.definition().map(|definition| &definition.body) {
        spans.extend(rules.iter().map(|rule| rule.span));
    }
    spans
}

//! Every subexpression is a module, as is every run of an operator's operands.

use dstruct_syntax::ast::{Body, Expr, ExprId, ExprKind, Span};
use dstruct_syntax::{Item, TextRange};

use super::Extraction;
use crate::source;

pub(super) struct Selection<'a> {
    item: Item<'a>,
    /// What goes into the new definition.
    pub(super) moved: Span,
    /// The same span, with any parentheses around it that the new name will not need.
    replaced: Span,
}

impl<'a> Selection<'a> {
    pub(super) fn new(item: Item<'a>, range: TextRange) -> Option<Selection<'a>> {
        let ast = item.ast();
        // Operands come before what holds them, so the first to hold the range is the smallest.
        let (_, expr) = ast.exprs().find(|(_, expr)| item.range(expr.span).contains(range))?;
        let mut replaced = selected_part(item, expr, range)?;
        let moved = match expr.kind {
            ExprKind::Parens(_) => Span { start: replaced.start + 1, end: replaced.end - 1 },
            _ => replaced,
        };
        let around = Span { start: replaced.start - 1, end: replaced.end + 1 };
        if ast.exprs().any(|(_, it)| it.span == around && matches!(it.kind, ExprKind::Parens(_))) {
            replaced = around;
        }
        if matches!(ast.definition()?.body, Body::Tree(root) if ast[root].span == replaced) {
            return None;
        }
        Some(Selection { item, moved, replaced })
    }

    /// `heading` is the new tree's name with its ports, and `call` takes its place.
    pub(super) fn extract(&self, title: &str, heading: &str, call: &str) -> Option<Extraction> {
        let Selection { item, moved, replaced } = *self;
        let (file, outer, inner) = (item.file(), item.range(replaced), item.range(moved));
        let mut definition = format!("tree {heading} = ");
        let above = file.comments_in(TextRange::new(outer.start, inner.start));
        source::write_comments(&mut definition, file, above);
        definition += &file.text()[inner];
        // Below the expression, a `///` comment would document the next item.
        let below = file.comments_in(TextRange::new(inner.end, outer.end));
        let (docs, below): (Vec<_>, Vec<_>) = below.iter().partition(|it| source::is_doc(file, it));
        source::write_comments(&mut definition, file, &below);
        let mut documented = String::new();
        source::write_comments(&mut documented, file, &docs);
        let edit = source::edit_within(item, source::spaced(file, outer, call))?;
        Some(Extraction { title: title.into(), edit, definition: documented + &definition })
    }
}

/// The smallest module of `expr` that holds `range`, unless that is only a name.
fn selected_part(item: Item<'_>, expr: &Expr, range: TextRange) -> Option<Span> {
    let ast = item.ast();
    let place = |id: ExprId| item.range(ast[id].span);
    match &expr.kind {
        ExprKind::Call { args, children, .. } if args.is_empty() && children.is_empty() => None,
        ExprKind::Chain { operands, .. } => {
            let first = operands.iter().rfind(|&&id| place(id).start <= range.start)?;
            let last = operands.iter().find(|&&id| place(id).end >= range.end)?;
            Some(ast[*first].span.cover(ast[*last].span))
        }
        ExprKind::If { branches, .. } => {
            let starts = branches.iter().map(|branch| ast[branch.condition].span.start - 1);
            let mut tails = starts.map(|start| Span { start, ..expr.span });
            tails.rfind(|&tail| item.range(tail).contains(range))
        }
        _ => Some(expr.span),
    }
}

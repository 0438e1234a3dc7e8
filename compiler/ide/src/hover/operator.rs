//! What an operator, an arc or a label does.

use dstruct_syntax::ast::{Arc, Ast, ExprKind, ItemKind, Operator, Span};
use dstruct_syntax::{Item, TokenKind, quote_label, quote_name};

use crate::Markup;
use crate::cursor::holds;

pub(super) struct Explained {
    pub(super) token: Span,
    /// The whole expression, if the token is its operator.
    pub(super) operands: Option<Span>,
}

/// Explains the token `at`. `None`, with nothing written, if there is nothing to say about it.
pub(super) fn describe(item: Item<'_>, at: u32, out: &mut Markup) -> Option<Explained> {
    let (ast, token) = (item.ast(), Span { start: at, end: at + 1 });
    let explained = |operands| Explained { token, operands };
    if arcs(ast, at, out).or_else(|| returns_clause(ast, at, out)).is_some() {
        return Some(explained(None));
    }
    // Operands come first, so this is the innermost. An arrow in a `[formula]` is then no sequence.
    let (_, expr) = ast.exprs().find(|(_, expr)| holds(expr.span, token))?;
    match (&expr.kind, item.tokens()[at as usize].kind) {
        (ExprKind::Chain { .. }, TokenKind::Arrow) => chain("s", out),
        (ExprKind::Chain { .. }, TokenKind::Question) => chain("f", out),
        (ExprKind::Chain { operator, .. }, _) => match *operator {
            Operator::Sequence => chain("s", out),
            Operator::Fallback => chain("f", out),
            Operator::Star(label) => chain(&ast[label], out),
        },
        (ExprKind::If { .. }, _) => out.documentation(
            "A decision. It runs the `then` branch if the test succeeds, and the `else` branch if \
             the test fails.",
        ),
        (ExprKind::Not { .. }, _) => {
            out.text("A negation. It swaps the success and failure of its operand.")
        }
        (ExprKind::Test(_), TokenKind::OpenBracket | TokenKind::CloseBracket) => {
            out.text("A test. It succeeds if the formula is true, and fails otherwise.")
        }
        (
            ExprKind::Assign(_),
            TokenKind::OpenBracket | TokenKind::CloseBracket | TokenKind::ColonEquals,
        ) => out.text("It assigns, from left to right, and succeeds at once."),
        _ => return None,
    };
    Some(explained(Some(expr.span)))
}

fn chain<'a>(label: &str, out: &'a mut Markup) -> &'a mut Markup {
    let start = "Each tick starts from the left, and goes on while the operands";
    match label {
        "s" => out.text(&format!("A sequence. {start} succeed.")),
        "f" => out.text(&format!("A fallback. {start} fail.")),
        _ => out.text(&format!("{start} return ")).code(&quote_label(label)).text("."),
    }
    .text(" The operand where it stops gives the result.")
}

/// Explains the arc of the label at token `at`. Elsewhere on an arrow such as `-s,f->`, it explains
/// each of the arrow's arcs.
fn arcs(ast: &Ast, at: u32, out: &mut Markup) -> Option<()> {
    let is_on_label = ast.arcs.iter().any(|arc| arc.label.token == at);
    let is_meant = |arc: &&Arc| match is_on_label {
        true => arc.label.token == at,
        false => arc.source.token < at && at < arc.target.token,
    };
    let is_complete = |arc: &&Arc| arc.label.symbol().and(arc.target.symbol()).is_some();
    let mut arcs = ast.arcs.iter().filter(is_meant).filter(is_complete).peekable();
    arcs.peek()?;
    for arc in arcs {
        out.paragraph().text("When ").code(&quote_name(&ast[arc.source])).text(" returns ");
        value(&ast[arc.label], out);
        out.text(", ").code(&quote_name(&ast[arc.target])).text(" is next.");
    }
    Some(())
}

fn returns_clause(ast: &Ast, at: u32, out: &mut Markup) -> Option<()> {
    let ItemKind::ModelledAction { signature, clauses, .. } = &ast.kind else { return None };
    let mut labels = clauses.iter().filter_map(|clause| clause.returns);
    let label = labels.find(|label| label.token == at && label.symbol().is_some())?;
    out.code(&quote_name(&ast[signature.name])).text(" returns ");
    value(&ast[label], out);
    out.text(" if this is the first of its ").code("returns").text(" clauses that is true.");
    Some(())
}

fn value(label: &str, out: &mut Markup) {
    out.code(&quote_label(label)).text(match label {
        "s" => " (success)",
        "f" => " (failure)",
        _ => "",
    });
}

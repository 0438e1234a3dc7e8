//! How large a definition is once expanded, worked out without expanding it.

use std::iter::Sum;

use dstruct_syntax::ast::{
    Argument, Ast, Body, ExprId, ExprKind, FormulaId, FormulaKind, Ident, Value,
};

use crate::{Db, Meaning, Member};

/// The most nodes in a file after expansion.
pub const MAX_NODES: usize = 5_000_000;
/// The most arcs in a file after expansion.
pub const MAX_ARCS: usize = 20_000_000;
/// The most bytes of names, arguments and formulas on all those nodes together.
const MAX_TEXT: usize = 2 << 30;

/// What a token of a formula is taken to weigh, apart from the names in it.
const TOKEN_BYTES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Nodes,
    Arcs,
    Text,
}

impl Measure {
    pub(crate) fn limit(self) -> usize {
        match self {
            Measure::Nodes => MAX_NODES,
            Measure::Arcs => MAX_ARCS,
            Measure::Text => MAX_TEXT,
        }
    }
}

/// Saturates rather than overflows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    pub(super) nodes: usize,
    pub(super) text: usize,
}

impl Sum for Size {
    fn sum<I: Iterator<Item = Size>>(sizes: I) -> Size {
        sizes.fold(Size::default(), |total, size| Size {
            nodes: total.nodes.saturating_add(size.nodes),
            text: total.text.saturating_add(size.text),
        })
    }
}

/// `size_of` gives the sizes of the definitions that `member` uses.
pub(super) fn size<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    size_of: impl Fn(Member<'db>) -> Size,
) -> Size {
    let (ast, resolved) = (member.ast(db), member.resolved(db));
    let named = |name: Ident| match resolved.meaning(name) {
        Meaning::Definition(definition) => size_of(definition),
        _ => Size { nodes: 1, text: ast[name].len() },
    };
    let formula_bytes = formula_weigher(ast);
    let mut sizes: Vec<Size> = Vec::new();
    for (_, expr) in ast.exprs() {
        let of = |expr: &ExprId| sizes[expr.index()];
        sizes.push(match &expr.kind {
            ExprKind::Call { name, args, children } => {
                let args = args
                    .iter()
                    .map(|argument| Size { nodes: 0, text: argument_bytes(ast, argument) });
                children.iter().map(of).chain(args).chain([named(*name)]).sum()
            }
            ExprKind::Test(formula) => Size { nodes: 1, text: formula_bytes(*formula) },
            ExprKind::Not { operand, .. } | ExprKind::Parens(operand) => of(operand),
            ExprKind::Chain { operands, .. } => operands.iter().map(of).sum(),
            ExprKind::If { branches, otherwise } => {
                let parts = branches.iter().flat_map(|branch| [&branch.condition, &branch.then]);
                parts.chain([otherwise]).map(of).sum()
            }
            ExprKind::Missing => Size::default(),
        });
    }
    match ast.definition().map(|definition| &definition.body) {
        Some(Body::Tree(root)) => sizes[root.index()],
        Some(Body::Rules(rules)) => {
            let guarded = rules.iter().flat_map(|rule| {
                let body = sizes[rule.body.index()];
                [
                    body,
                    Size {
                        nodes: 0,
                        text: body.nodes.saturating_mul(rule.guard.map_or(0, &formula_bytes)),
                    },
                ]
            });
            guarded.sum()
        }
        _ => {
            let nodes = member.shape(db).into_iter().flat_map(|shape| &shape.nodes);
            nodes
                .map(|node| {
                    node.value.map_or_else(|| named(node.name), |value| sizes[value.index()])
                })
                .sum()
        }
    }
}

fn argument_bytes(ast: &Ast, argument: &Argument) -> usize {
    let value = match &argument.value {
        Value::String(text) | Value::Number(text) => text.len(),
        Value::Bool(_) => 0,
    };
    ast[argument.name].len() + value + TOKEN_BYTES
}

/// Weighs a formula by its tokens, and by the names that lie within its span.
fn formula_weigher(ast: &Ast) -> impl Fn(FormulaId) -> usize {
    let mut total = 0;
    let running_totals: Vec<(u32, usize)> = ast
        .formulas()
        .filter_map(|(_, formula)| {
            let FormulaKind::Atom(name) = formula.kind else { return None };
            total += ast[name].len();
            Some((name.token, total))
        })
        .collect();
    move |formula| {
        let names_before = |token| {
            let count = running_totals.partition_point(|&(at, _)| at < token);
            count.checked_sub(1).map_or(0, |last| running_totals[last].1)
        };
        let span = ast[formula].span;
        (span.end - span.start) as usize * TOKEN_BYTES + names_before(span.end)
            - names_before(span.start)
    }
}

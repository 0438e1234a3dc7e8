//! Swaps a control node for one that differs only in what it remembers between ticks.

use dstruct_db::{Db, Member};
use dstruct_engine::{facts_of, twin};
use dstruct_model::exported::{REACTIVE_FALLBACK, REACTIVE_SEQUENCE};
use dstruct_model::{Facts, Flow, Memory};
use dstruct_syntax::ast::{ExprKind, Operator, Role, Span};
use dstruct_syntax::{Edit, Item, TextRange};
use dstruct_xml::version3::{SEQUENCE_STAR, renamed_node};

use crate::{ActionKind, CodeAction, source};

pub(crate) fn actions<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    range: TextRange,
) -> Vec<CodeAction> {
    let (item, root) = (member.item(db), member.root(db));
    if !root.has_engine(db) {
        return Vec::new();
    }
    // What the root's engine calls a node, if it has it.
    let own_name = |twin: &'static str| {
        let older = [SEQUENCE_STAR].into_iter().filter(|&old| renamed_node(old) == Some(twin));
        older.chain([twin]).find(|name| root.node_types(db).builtin.contains_key(*name))
    };
    let swaps = |name: &str, edits: &dyn Fn(&str) -> Option<Vec<Edit>>| {
        let actions = twins(name).filter_map(|(twin, how)| {
            let twin = own_name(twin).filter(|&twin| twin != name)?;
            let title = format!("Change to `{twin}`, which {how}");
            Some(CodeAction::new(title, ActionKind::Rewrite, edits(twin)?))
        });
        actions.collect()
    };
    match (source::mention_at(item, range), operator_at(item, range)) {
        (Some((name, Role::Host)), _) => {
            swaps(&item.ast()[name], &|twin| Some(member.respell(db, name, twin)))
        }
        (None, Some(chain)) => swaps(chain.node, &|twin| Some(vec![chain.as_node(item, twin)?])),
        _ => Vec::new(),
    }
}

/// The other nodes of its family, each with what it does.
fn twins(name: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    let Facts { flow, memory, .. } = *facts_of(renamed_node(name).unwrap_or(name));
    let (reactive, resuming) = match flow {
        Flow::Conditional => ("tests on every tick", "tests only before a branch starts"),
        _ => ("starts at its first child on every tick", "resumes at the running child"),
    };
    let family = [
        (Memory::None, reactive),
        (Memory::RunningChild, resuming),
        (Memory::Place, "keeps its place even after a failure"),
    ];
    let others = family.into_iter().filter(move |it| memory != Memory::Other && it.0 != memory);
    others.filter_map(move |(memory, how)| Some((twin(flow, memory)?, how)))
}

/// A run of `->` or of `?`.
struct Chain {
    /// The node that it ticks as.
    node: &'static str,
    range: TextRange,
    operators: Vec<TextRange>,
}

fn operator_at(item: Item<'_>, range: TextRange) -> Option<Chain> {
    let ast = item.ast();
    ast.exprs().filter(|_| !ast.broken && !ast.is_xml()).find_map(|(_, expr)| {
        let (node, operands) = match &expr.kind {
            ExprKind::Chain { operator: Operator::Sequence, operands } => {
                (REACTIVE_SEQUENCE, operands)
            }
            ExprKind::Chain { operator: Operator::Fallback, operands } => {
                (REACTIVE_FALLBACK, operands)
            }
            _ => return None,
        };
        let gaps = operands
            .windows(2)
            .map(|pair| Span { start: ast[pair[0]].span.end, end: ast[pair[1]].span.start });
        let operators: Vec<TextRange> = gaps.map(|gap| item.range(gap)).collect();
        let is_meant = operators.iter().any(|operator| operator.contains(range));
        is_meant.then(|| Chain { node, range: item.range(expr.span), operators })
    })
}

impl Chain {
    fn as_node(&self, item: Item<'_>, node: &str) -> Option<Edit> {
        let comma = |operator: &TextRange| {
            let start = item.file().text()[..operator.start].trim_end_matches(' ').len();
            Edit::replace(TextRange::new(start, operator.end), ",")
        };
        let commas: Vec<Edit> = self.operators.iter().map(comma).collect();
        let children = source::edited(item.file(), self.range, &commas);
        let text = format!("{node} {{ {children} }}");
        source::edit_within(item, source::spaced(item.file(), self.range, &text))
    }
}

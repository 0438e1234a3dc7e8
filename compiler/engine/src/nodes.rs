//! The code of each kind of node. A library's node is a function and a row in its file's `KINDS`.

mod branches;
mod decorators;
mod leaves;
mod loops;
mod nav2_controls;
mod nav2_decorators;
mod nav2_leaves;
mod operators;
mod parallel;
mod sequences;
mod timers;

use std::ops::RangeInclusive;

use dstruct_model::{Library, deep};
use dstruct_tree::{Expr, Instance};

pub use self::nav2_leaves::watches_goal;
pub(crate) use crate::draft::Context;
use crate::draft::{Draft, Refusal};
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Node};

/// A node's tick, or why the engine refuses the node.
type Drafted = Result<Block, Refusal>;

/// A library node's name, how many children it takes, and what writes its code.
struct Kind(&'static str, RangeInclusive<u32>, fn(&mut Draft<'_>) -> Drafted);

const LEAF: RangeInclusive<u32> = 0..=0;
const DECORATOR: RangeInclusive<u32> = 1..=1;
const CONTROL: RangeInclusive<u32> = 1..=u32::MAX;

const OF_ENGINE: &[&[Kind]] = &[
    sequences::KINDS,
    operators::KINDS,
    branches::KINDS,
    parallel::KINDS,
    decorators::KINDS,
    loops::KINDS,
    timers::KINDS,
    leaves::KINDS,
];

const OF_NAV2: &[&[Kind]] = &[nav2_controls::KINDS, nav2_decorators::KINDS, nav2_leaves::KINDS];

/// Writes an instance's code into `nodes`, which has that of its children. Those were written for
/// a parent that resets them as they finish, so any that it keeps are written again.
pub(crate) fn write(
    context: Context<'_>,
    instance: Instance<'_>,
    is_kept: bool,
    nodes: &mut [Node],
) {
    let mut draft = Draft::new(context, instance, is_kept, nodes);
    let tick = tick(&mut draft).unwrap_or_else(|Refusal(reason)| {
        draft = Draft::new(context, instance, is_kept, nodes);
        block![throw(&reason)]
    });
    for child in instance.children().take(draft.keeps as usize) {
        deep(|| write(context, child, true, nodes));
    }
    nodes[instance.id().index()] = draft.finish(tick, nodes);
}

fn kind(instance: Instance<'_>) -> Option<&'static Kind> {
    let name = instance.call()?.behavior()?;
    find(OF_ENGINE, name).or_else(|| find(OF_NAV2, name))
}

/// A library that gives a node type of this name its behaviour.
pub fn library_of(name: &str) -> Option<Library> {
    let of_nav2 = || find(OF_NAV2, name).map(|_| Library::Nav2Lyrical);
    find(OF_ENGINE, name).map(|_| Library::Btcpp).or_else(of_nav2)
}

fn find(files: &[&'static [Kind]], name: &str) -> Option<&'static Kind> {
    files.iter().copied().flatten().find(|kind| kind.0 == name)
}

fn tick(draft: &mut Draft<'_>) -> Drafted {
    let labels = draft.context.labels;
    match draft.instance.expr() {
        Expr::Call(call) => match kind(draft.instance) {
            Some(Kind(_, children, write)) if children.contains(&draft.count) => write(draft),
            Some(Kind(_, children, _)) => Err(wrong_children(children, draft.count)),
            None if draft.count == 0 => Ok(leaves::of_user(draft, call)),
            None => Ok(leaves::unknown(draft)),
        },
        Expr::Use(_) | Expr::Subtree(_) => operators::subtree(draft),
        Expr::Not => operators::invert(draft),
        Expr::Chain(label) => operators::chain(draft, labels.status(label)),
        Expr::Rules => operators::chain(draft, labels.status(&dstruct_model::Label::DEFAULT)),
        Expr::If => Ok(operators::conditional(draft)),
        Expr::Guard(formula) => Ok(operators::guard(draft, formula)),
        Expr::Graph(graph) => Ok(operators::structure(draft, graph)),
        Expr::Named(_) => Ok(operators::named(draft)),
    }
}

fn wrong_children(allowed: &RangeInclusive<u32>, count: u32) -> Refusal {
    let needed = match (*allowed.start(), *allowed.end()) {
        (_, 0) => "no children".into(),
        (1, 1) => "1 child".into(),
        (least, u32::MAX) => format!("{least} or more children"),
        (least, most) if least == most => format!("{least} children"),
        (least, most) => format!("{least} to {most} children"),
    };
    Refusal(format!("takes {needed}, but has {count}"))
}

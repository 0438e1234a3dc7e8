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
mod version3;

use std::sync::LazyLock;

use dstruct_model::{Arity, Behavior, Call, Category, Facts, Library, Table, deep};
use dstruct_tree::{Expr, Instance};

pub(crate) use crate::draft::Context;
use crate::draft::{Draft, Refusal};
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Node};

/// A node's tick, or why the engine refuses the node.
type Drafted = Result<Block, Refusal>;

/// A library node's name, what is known of it, and the function that writes its code.
struct Kind(&'static str, Facts, fn(&mut Draft<'_>) -> Drafted);

const LEAF: Facts = Facts { children: Category::Action.arity(), ..Facts::UNKNOWN };
const DECORATOR: Facts = Facts { children: Category::Decorator.arity(), ..Facts::UNKNOWN };
const CONTROL: Facts = Facts { children: Category::Control.arity(), ..Facts::UNKNOWN };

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

/// Every row by its name, with the library that [`library_of`] gives.
static KINDS: LazyLock<Table<(&Kind, Library)>> = LazyLock::new(|| {
    let rows = |files: &'static [&'static [Kind]], library| {
        files.iter().copied().flatten().map(move |kind| (kind.0.into(), (kind, library)))
    };
    let is_new = |name| !OF_ENGINE.iter().copied().flatten().any(|kind| kind.0 == name);
    let dropped = rows(&[version3::KINDS], Library::Btcpp3_8).filter(|(_, (it, _))| is_new(it.0));
    rows(OF_ENGINE, Library::Btcpp)
        .chain(rows(OF_NAV2, Library::Nav2Lyrical))
        .chain(dropped)
        .collect()
});

/// Writes an instance's code into `nodes`, which already has the code of its children. A child's
/// code is first written for a parent that resets it when it finishes. If this node does not, the
/// child is written again.
pub(crate) fn write<'a>(
    context: Context<'a>,
    instance: Instance<'a>,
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

/// Version 3 has rows of its own where its facts differ.
fn kind(name: &str, library: Library) -> Option<&'static Kind> {
    let mut own = version3::KINDS.iter().filter(|_| library.is_version_3());
    own.find(|kind| kind.0 == name).or_else(|| Some(KINDS.get(name)?.0))
}

/// A library that gives a node type of this name its behaviour.
pub fn library_of(name: &str) -> Option<Library> {
    KINDS.get(name).map(|&(_, library)| library)
}

/// The name and the facts of each node that has code of its own.
pub fn known_nodes() -> impl Iterator<Item = (&'static str, &'static Facts)> {
    KINDS.values().map(|(kind, _)| (kind.0, &kind.1))
}

/// The facts of the library node of this name, or else [`Facts::UNKNOWN`].
pub fn facts_of(name: &str) -> &'static Facts {
    KINDS.get(name).map_or(&Facts::UNKNOWN, |(kind, _)| &kind.1)
}

/// The facts of the node of this name, if version 4 of BehaviorTree.CPP itself registers one.
pub fn builtin_facts(name: &str) -> Option<&'static Facts> {
    (library_of(name) == Some(Library::Btcpp)).then(|| facts_of(name))
}

/// A call's facts. Where no library gives it any, its name is the best evidence there is.
pub fn likely_facts(call: &Call) -> &'static Facts {
    if call.behavior().is_some() { call.facts() } else { facts_of(&call.action) }
}

/// The behaviour of the library's node of this name, with its facts.
pub fn behavior(name: &str, library: Library) -> Behavior {
    let facts = kind(name, library).map_or(&Facts::UNKNOWN, |kind| &kind.1);
    Behavior { facts, ..Behavior::new(name, library) }
}

fn tick(draft: &mut Draft<'_>) -> Drafted {
    let labels = draft.context.labels;
    match draft.instance.expr() {
        Expr::Call(call) => match call
            .behavior()
            .zip(draft.library())
            .and_then(|(name, library)| kind(name, library))
        {
            Some(Kind(_, facts, write)) if facts.children.admits(draft.count as usize) => {
                write(draft)
            }
            Some(Kind(_, facts, _)) => Err(wrong_children(facts.children, draft.count)),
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

fn wrong_children(Arity { min, max }: Arity, count: u32) -> Refusal {
    let needed = match max {
        Some(0) => "no children".into(),
        Some(1) => "1 child".into(),
        Some(max) if max == min => format!("{min} children"),
        Some(max) => format!("{min} to {max} children"),
        None => format!("{min} or more children"),
    };
    Refusal(format!("takes {needed}, but has {count}"))
}

//! `wrong-children`.

use dstruct_model::exported::REACTIVE_SEQUENCE;
use dstruct_model::{Arity, Category, Flow};
use dstruct_xml::version3::SEQUENCE_STAR;

use super::effect::Effect;
use super::node_use::NodeUse;
use crate::Code;
use crate::finding::Finding;

/// Without a library, an action with children is a host node like any other.
pub(super) fn check(node: NodeUse<'_>, has_engine: bool) -> Option<Finding> {
    let (ty, count) = (node.call.ty.as_ref()?, node.children().len());
    let is_leaf = matches!(ty.category, Category::Action | Category::Condition);
    if is_leaf && !has_engine {
        return None;
    }
    if ty.arity.admits(count) {
        return async_sequences(node);
    }
    let facts = node.call.facts();
    let is_refused = !ty.category.arity().admits(count) || facts.counts_children_at_load;
    let effect = match is_refused {
        _ if node.wording.is_version_3() => in_version_3(node, ty.category, count),
        true => Effect::Refused,
        false => Effect::Throws,
    };
    let has = if count == 0 { "none".into() } else { count.to_string() };
    let predicate = format!("takes {}, but has {has}", in_words(ty.arity));
    let finding = node.finding(Code::WrongChildren, effect, predicate);
    let is_too_few = count < ty.arity.min as usize;
    Some(finding.help(match facts.flow {
        _ if is_leaf => "put it and these nodes side by side, in a control node",
        Flow::Recovery => "the first is the task and the second its recovery; a `Sequence` makes one child of several",
        Flow::Conditional if ty.arity.min == 3 => "they are the test, the branch for success and the branch for failure",
        Flow::Conditional => "they are the test, the branch for success and, if need be, the branch for failure",
        Flow::Switch => "it needs one for each case, and one more for when none fits",
        _ if is_too_few => "add what is missing, or remove this node",
        _ => "a control node such as `Sequence` makes one child of several",
    }))
}

/// At load, version 3 counts the children only of decorators, of explicit tags and of three nodes.
fn in_version_3(node: NodeUse<'_>, category: Category, count: usize) -> Effect {
    let is_counted = category == Category::Decorator
        || node.wording.ast().explicit_tag(node.name).is_some()
        || matches!(node.call.action.as_str(), "Sequence" | SEQUENCE_STAR | "Fallback");
    match category.arity().admits(count) {
        true => Effect::Throws,
        false if is_counted => Effect::Refused,
        false => Effect::Misleads,
    }
}

fn in_words(Arity { min, max }: Arity) -> String {
    match max {
        Some(0) => "no children".into(),
        Some(1) => "1 child".into(),
        Some(max) if max == min => format!("{min} children"),
        Some(max) if max - 1 == min => format!("{min} or {max} children"),
        Some(max) => format!("{min} to {max} children"),
        None => format!("{min} or more children"),
    }
}

/// The engine goes by these two names alone, not by how a node ticks.
fn async_sequences(node: NodeUse<'_>) -> Option<Finding> {
    if node.call.action != REACTIVE_SEQUENCE {
        return None;
    }
    let calls = node.children().iter().filter_map(|&child| node.tree[child].call());
    let count = calls.filter(|call| call.action == "AsyncSequence").count();
    (count > 1).then(|| {
        let predicate = format!("takes only one `AsyncSequence` as a child, but has {count}");
        node.finding(Code::WrongChildren, Effect::Refused, predicate)
            .help("make the others `Sequence`, or put each in a `Sequence` of its own")
    })
}

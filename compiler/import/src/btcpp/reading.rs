//! Decides what each node becomes: an operator only where that keeps its meaning.

use dstruct_model::deep;

use super::is_true;
use super::project::Project;
use super::subtrees::callee;
use crate::xml::Element;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Sequence,
    Fallback,
    Not,
    If,
    /// The bare name of this tree.
    Mention(usize),
    /// A host node around the name of this tree.
    Subtree(usize),
    /// An action, a condition or a host node.
    Call,
}

pub(super) struct Reading<'a> {
    pub(super) element: &'a Element,
    pub(super) form: Form,
    pub(super) children: Box<[Reading<'a>]>,
    /// Whether it can return SKIPPED, which no operator knows.
    pub(super) can_skip: bool,
}

/// The attributes that do not affect how a node ticks.
pub(super) fn is_remark(attribute: &str) -> bool {
    matches!(attribute, "name" | "_description" | "_uid" | "_fullpath")
}

pub(super) struct Reader<'a> {
    pub(super) project: &'a Project,
    /// For each tree that the one at hand calls.
    pub(super) tree_can_skip: &'a [bool],
    pub(super) assume_reactive: bool,
}

impl Reader<'_> {
    pub(super) fn read<'e>(&self, element: &'e Element) -> Reading<'e> {
        let children: Box<[_]> =
            deep(|| element.children.iter().map(|child| self.read(child)).collect());
        let callee = callee(element, &self.project.trees);
        let can_skip = skips_itself(element)
            || passes_on_a_skip(element, &children)
            || callee.is_some_and(|tree| self.tree_can_skip[tree]);
        let form = match callee {
            Some(tree) if only_shares_the_blackboard(element) => Form::Mention(tree),
            Some(tree) => Form::Subtree(tree),
            None => self.form(element, &children),
        };
        Reading { element, form, children, can_skip }
    }

    fn form(&self, element: &Element, children: &[Reading<'_>]) -> Form {
        if !element.attributes.names().all(|name| is_remark(name))
            || children.iter().any(|child| child.can_skip)
        {
            return Form::Call;
        }
        match (element.tag.as_str(), children) {
            ("ReactiveSequence", [_, ..]) => Form::Sequence,
            ("ReactiveFallback", [_, ..]) => Form::Fallback,
            ("Sequence", [_, ..]) if self.assume_reactive => Form::Sequence,
            ("Fallback", [_, ..]) if self.assume_reactive => Form::Fallback,
            ("Inverter", [_]) => Form::Not,
            ("WhileDoElse", [test, _, _]) if self.starts_afresh(test) => Form::If,
            _ => Form::Call,
        }
    }

    /// WhileDoElse does not reset its first child, so that must keep no result between ticks.
    fn starts_afresh(&self, test: &Reading<'_>) -> bool {
        matches!(test.form, Form::Sequence | Form::Fallback | Form::Not | Form::If)
            || self.project.palette.is_condition(&test.element.tag)
    }
}

fn only_shares_the_blackboard(subtree: &Element) -> bool {
    matches!(subtree.attributes.0.as_slice(), [_id, (name, value)] if name == "_autoremap" && is_true(value))
}

fn skips_itself(element: &Element) -> bool {
    let value = |name| element.attributes.get(name).map(|value| value.trim());
    let is_set = |name| value(name).is_some_and(|script| !script.is_empty());
    let may_say_skipped =
        |name| value(name).is_some_and(|it| it == "SKIPPED" || it.starts_with('{'));
    is_set("_skipIf")
        || is_set("_while")
        || match element.tag.as_str() {
            "SkipUnlessUpdated" => true,
            "RunOnce" => {
                value("then_skip").is_none_or(|it| !["false", "False", "FALSE", "0"].contains(&it))
            }
            "Precondition" => may_say_skipped("else"),
            tag => tag.starts_with("Loop") && may_say_skipped("if_empty"),
        }
}

fn passes_on_a_skip(element: &Element, children: &[Reading<'_>]) -> bool {
    match element.tag.as_str() {
        "Sequence" | "SequenceWithMemory" | "AsyncSequence" | "ReactiveSequence" | "Fallback"
        | "AsyncFallback" | "ReactiveFallback" | "Parallel" | "ParallelAll" => {
            !children.is_empty() && children.iter().all(|child| child.can_skip)
        }
        _ => children.iter().any(|child| child.can_skip),
    }
}

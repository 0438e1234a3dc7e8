//! A definition's graph with the terms that it was written with as its nodes.

use std::ops::RangeInclusive;

use dstruct_graph::{Child, Decomposition, Graph, Label, NodeId};
use dstruct_model::{Call, Formula, Name, Structure, StructureNode};
use dstruct_syntax::{Comment, SourceFile, TextRange};
use dstruct_tree::ExprId;

use crate::source::is_doc;

pub(super) struct SourceGraph<'a> {
    pub(super) file: &'a SourceFile,
    /// The graph. Its nodes have no calls, since `terms` says what they stand for.
    pub(super) structure: Structure,
    pub(super) terms: Vec<Term>,
}

/// A name, a call, a host node with its children, or a leaf in brackets.
#[derive(Default)]
pub(super) struct Term {
    /// Its source text, without any `!`.
    pub(super) text: String,
    pub(super) negated: bool,
    /// What it calls; `None` for a leaf in brackets.
    pub(super) name: Option<Name>,
    /// The first variable that it assigns.
    pub(super) target: Option<Name>,
    /// Whether it has neither arguments nor children.
    pub(super) is_bare: bool,
    /// What it would be in a guard, if it can stand in one.
    pub(super) formula: Option<Formula>,
    /// Whether it is an undeclared name that a guard would turn into a condition.
    pub(super) is_undeclared_action: bool,
    /// Whether it is a condition that does more as a node than its name does in a guard.
    pub(super) is_more_than_an_atom: bool,
    /// What it was read from; `None` for a guard.
    pub(super) expr: Option<ExprId>,
    pub(super) returns_default: Chance,
    /// The source that `text` was copied from, comments and all.
    pub(super) range: TextRange,
    pub(super) before: Vec<Comment>,
    pub(super) after: Vec<Comment>,
}

/// Whether something can return `d`, on which a rule passes control to the next.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Chance {
    #[default]
    Never,
    Unknown,
    Known,
}

/// A module of three children, whose first leads to the second by `s` and to the third by `f`.
pub(super) struct Branch {
    pub(super) test: Child,
    pub(super) then: Child,
    pub(super) otherwise: Child,
    /// The labels that lead on from the second to the third. An `if` has none.
    pub(super) onward: Vec<Label>,
}

impl Term {
    pub(super) fn signed(&self) -> String {
        [if self.negated { "!" } else { "" }, &self.text].concat()
    }
}

impl<'a> SourceGraph<'a> {
    pub(super) fn new(file: &'a SourceFile, graph: Graph, terms: Vec<Term>) -> SourceGraph<'a> {
        let blanks = vec![StructureNode::new(Call::default()); terms.len()];
        SourceGraph { file, structure: Structure::new(graph, blanks), terms }
    }

    pub(super) fn graph(&self) -> &Graph {
        self.structure.graph()
    }

    pub(super) fn decomposition(&self) -> &Decomposition {
        &self.structure.analysis().decomposition
    }

    /// Gives each comment in `range` to the term written next to it. `places` are where terms are
    /// written, in order; what is inside one is part of its text already.
    pub(super) fn attach_comments(&mut self, range: TextRange, places: &[(TextRange, NodeId)]) {
        for &comment in self.file.comments_in(range) {
            let passed = places.partition_point(|(place, _)| place.start < comment.range.start);
            let is_doc = is_doc(self.file, &comment);
            let leading = Comment { starts_line: true, ..comment };
            match (places[..passed].last(), places.get(passed)) {
                (Some((place, _)), _) if place.contains(comment.range) => {}
                (None, Some(&(_, next))) => self.terms[next].before.push(leading),
                (_, Some(&(_, next))) if comment.starts_line || is_doc => {
                    self.terms[next].before.push(leading);
                }
                // At the very end it would document the next item.
                (Some(&(_, last)), _) if is_doc => self.terms[last].before.push(leading),
                (Some(&(_, last)), _) => self.terms[last].after.push(comment),
                (None, None) => unreachable!("a definition has a node"),
            }
        }
    }

    /// Whether the module of these nodes can return `d`.
    pub(super) fn returns_default(&self, nodes: RangeInclusive<NodeId>) -> Chance {
        let last = *nodes.end();
        let leaves = |&node: &NodeId| {
            self.graph().successor(node, &Label::DEFAULT).is_none_or(|next| next > last)
        };
        nodes.filter(leaves).map(|node| self.terms[node].returns_default).max().unwrap_or_default()
    }

    pub(super) fn branch(&self, module: usize) -> Option<Branch> {
        let children: Vec<Child> = self.decomposition().children(module).take(4).collect();
        let &[test, then, otherwise] = children.as_slice() else { return None };
        let arcs = self.decomposition().quotient_arcs(self.graph(), module);
        let arcs = arcs.iter().map(|&(tail, label, head)| (tail, self.graph().label(label), head));
        let (tested, onward): (Vec<_>, Vec<_>) = arcs.partition(|&(tail, ..)| tail == 0);
        let onward = onward.into_iter().map(|(_, label, _)| label.clone()).collect();
        (tested == [(0, &Label::FAILURE, 2), (0, &Label::SUCCESS, 1)]).then_some(Branch {
            test,
            then,
            otherwise,
            onward,
        })
    }

    /// The terms under `part`, for a message.
    pub(super) fn list(&self, part: Child) -> String {
        let title = |term: &Term| {
            let text = term.name.as_deref().unwrap_or(&term.text);
            let words: Vec<&str> = text.split_whitespace().collect();
            format!("`{}`", dstruct_db::words::abridge(words.join(" "), 60))
        };
        dstruct_db::words::list(self.terms[self.decomposition().nodes(part)].iter().map(title))
    }
}

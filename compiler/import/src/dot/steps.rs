//! Finds which of a drawing's nodes and arcs are steps of a decision.

use std::sync::Arc;

use dstruct_check::Code;
use dstruct_graph::Label;
use dstruct_syntax::TextRange;
use rustc_hash::FxHashSet;

use super::drawing::{Arrow, Drawing};
use super::look::Border;
use crate::Options;
use crate::labels::Relabeler;
use crate::problem::{Excerpt, Fallible, Notes, Problem, Source};
use crate::spelling::to_name;

/// An arc with one label. Its ends index the drawing's nodes.
pub(super) struct Transition {
    pub(super) tail: usize,
    pub(super) label: Label,
    /// Its label before `--label` renamed it.
    pub(super) drawn: Label,
    pub(super) head: usize,
    pub(super) range: TextRange,
}

impl Transition {
    fn key(&self) -> (usize, usize, &Label) {
        (self.tail, self.head, &self.label)
    }
}

pub(super) struct Steps<'a> {
    pub(super) source: &'a Arc<Source>,
    pub(super) drawing: Drawing,
    /// For each of the drawing's nodes, whether it is a step.
    pub(super) is_step: Vec<bool>,
    /// The transitions, sorted by tail and head, without repeats.
    pub(super) transitions: Vec<Transition>,
}

impl<'a> Steps<'a> {
    pub(super) fn find(
        source: &'a Arc<Source>,
        mut drawing: Drawing,
        options: &Options,
        relabeler: &Relabeler<'_>,
        notes: &mut Notes,
    ) -> Fallible<Steps<'a>> {
        let mut arrows = std::mem::take(&mut drawing.arrows);
        let mut steps = Steps {
            source,
            is_step: vec![true; drawing.nodes.len()],
            drawing,
            transitions: Vec::new(),
        };
        let marked_start = steps.drop_decorations(&mut arrows, options.fsm, notes);
        if options.fsm
            && let Some(start) = steps.start(&arrows, options.start.as_deref(), marked_start)?
        {
            steps.drop_returns(&mut arrows, start, notes);
        }
        for arrow in arrows {
            let (labels, Arrow { tail, head, range, .. }) =
                (steps.labels(&arrow, options.default_label.as_deref())?, arrow);
            steps.transitions.extend(labels.into_iter().map(|drawn| Transition {
                tail,
                label: relabeler.apply(&drawn),
                drawn,
                head,
                range,
            }));
        }
        steps.transitions.sort_by(|left, right| left.key().cmp(&right.key()));
        steps.transitions.dedup_by(|left, right| left.key() == right.key());
        Ok(steps)
    }

    pub(super) fn id(&self, node: usize) -> &str {
        self.drawing.id(node)
    }

    pub(super) fn problem(
        &self,
        range: TextRange,
        code: Code,
        message: impl Into<String>,
    ) -> Problem {
        Excerpt::new(self.source, range).problem(code, message)
    }

    /// Drops titles and the arrow that marks the start. Returns the node that such an arrow points at.
    fn drop_decorations(
        &mut self,
        arrows: &mut Vec<Arrow>,
        is_machine: bool,
        notes: &mut Notes,
    ) -> Option<usize> {
        let mut degree = vec![0usize; self.is_step.len()];
        for arrow in arrows.iter() {
            degree[arrow.tail] += 1;
            degree[arrow.head] += 1;
        }
        let nodes = &self.drawing.nodes;
        for node in (0..nodes.len()).filter(|&node| degree[node] == 0 && !arrows.is_empty()) {
            if nodes[node].look.is_decoration() {
                self.is_step[node] = false;
                notes.each("decoration", || {
                    let message =
                        format!("`{}` has no arcs and no border, so it is left out", self.id(node));
                    self.problem(nodes[node].range, Code::Converted, message)
                });
            }
        }
        let marks_start = |arrow: &Arrow| {
            let look = &nodes[arrow.tail].look;
            // If all nodes are bare text, a bare node does not mark the start.
            let stands_out = look.is_decoration() && !nodes[arrow.head].look.is_decoration();
            let is_named_so = ["start", "init", "initial"]
                .iter()
                .any(|it| self.id(arrow.tail).trim_matches('_').eq_ignore_ascii_case(it));
            degree[arrow.tail] == 1
                && arrow.label.is_none()
                && (stands_out || is_machine && is_named_so)
        };
        let marker = arrows.remove(arrows.iter().position(marks_start)?);
        self.is_step[marker.tail] = false;
        notes.each("start marker", || {
            let message =
                format!("`{}` only points at the start, so it is left out", self.id(marker.tail));
            self.problem(marker.range, Code::Converted, message)
        });
        Some(marker.head)
    }

    /// The start state of a machine; `None` if it has no states.
    fn start(
        &self,
        arrows: &[Arrow],
        chosen: Option<&str>,
        marked: Option<usize>,
    ) -> Fallible<Option<usize>> {
        if let Some(id) = chosen {
            let found = self.drawing.nodes.get_index_of(id).filter(|&node| self.is_step[node]);
            let unknown = || {
                self.problem(
                    self.drawing.range,
                    Code::Syntax,
                    format!("this graph has no state `{id}` to start from"),
                )
            };
            return Ok(Some(found.ok_or_else(unknown)?));
        }
        let entered: FxHashSet<usize> = arrows
            .iter()
            .filter(|arrow| arrow.tail != arrow.head)
            .map(|arrow| arrow.head)
            .collect();
        // Accepting states are often listed first, to give them their shape.
        let is_accepting =
            |node: usize| self.drawing.nodes[node].look.border == Some(Border::Double);
        let states = (0..self.is_step.len()).filter(|&node| self.is_step[node]);
        let first_tail = arrows.first().map(|arrow| arrow.tail);
        Ok(marked.or_else(|| {
            states.min_by_key(|&node| {
                (entered.contains(&node), is_accepting(node) && Some(node) != first_tail)
            })
        }))
    }

    /// Drops the arcs back to the start and those that stay in a state. A structure needs neither:
    /// it starts again on every tick, and stays on a node from which no arc is taken.
    fn drop_returns(&self, arrows: &mut Vec<Arrow>, start: usize, notes: &mut Notes) {
        arrows.retain(|arrow| {
            if arrow.head == start {
                notes.once("return to the start", || {
                    let message =
                        format!("dropped this arc back to the start state `{}`", self.id(start));
                    self.problem(arrow.range, Code::Converted, message)
                        .help("`--start NAME` chooses another start")
                });
            } else if arrow.head == arrow.tail {
                notes.once("self-loop", || {
                    let message =
                        format!("dropped this arc, which stays in `{}`", self.id(arrow.tail));
                    self.problem(arrow.range, Code::Converted, message)
                });
            }
            arrow.head != start && arrow.head != arrow.tail
        });
    }

    /// The labels of an arrow. `s,f` is two labels, but `no, not yet` is one.
    fn labels(&self, arrow: &Arrow, default: Option<&str>) -> Fallible<Vec<Label>> {
        let Some(text) = arrow.label.as_deref().or(default) else {
            let message = format!(
                "the arc from `{}` to `{}` has no label",
                self.id(arrow.tail),
                self.id(arrow.head)
            );
            let help = "say which return value takes it, as in `[label=\"s\"]`, or label all such arcs with `--default-label s`";
            return Err(self.problem(arrow.range, Code::Syntax, message).help(help).into());
        };
        let parts = text.split(',').map(str::trim);
        let is_list = parts.clone().all(|part| !part.is_empty() && !part.contains([' ', '(', '[']));
        let label = |text: &str| Label::new(&to_name(text));
        Ok(if is_list { parts.map(label).collect() } else { vec![label(text)] })
    }
}

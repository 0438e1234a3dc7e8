//! A `structure` as control nodes, module by module. Each child stands before whatever it leads
//! to, so a child that two paths reach is written twice.

use std::cell::Cell;
use std::rc::Rc;

use dstruct_graph::{Child, Decomposition, Graph, Label};
use dstruct_model::exported::{FORCE_SUCCESS, REACTIVE_FALLBACK, REACTIVE_SEQUENCE};

use super::operators::chain_tag;
use super::{At, Task, XmlWriter};

pub(super) struct Modules<'a> {
    graph: &'a Graph,
    decomposition: Decomposition,
}

/// A module's children, with where each leads.
pub(super) struct Quotient<'a> {
    modules: Rc<Modules<'a>>,
    steps: Vec<Step>,
}

struct Step {
    child: Child,
    on_success: Option<usize>,
    on_failure: Option<usize>,
    is_written: Cell<bool>,
}

impl<'a> XmlWriter<'a, '_> {
    pub(super) fn graph(&mut self, at: At<'a>, graph: &'a Graph) {
        if let Some((node, label, _)) = graph.arcs().find(|(_, label, _)| !label.is_boolean()) {
            let nodes = at.definition.tree(self.db).children(at.expr);
            return self.refuse_label(at.part(nodes[node]), label);
        }
        let decomposition = Decomposition::new(graph);
        let root = decomposition.root();
        self.part(at, Rc::new(Modules { graph, decomposition }), root);
    }

    pub(super) fn part(&mut self, at: At<'a>, modules: Rc<Modules<'a>>, child: Child) {
        match child {
            Child::Node(node) => {
                let expr = at.definition.tree(self.db).children(at.expr)[node];
                self.then(At { expr, ..at }, [Task::Expr]);
            }
            Child::Module(index) => self.module(At { name: None, ..at }, modules, index),
        }
    }

    fn module(&mut self, at: At<'a>, modules: Rc<Modules<'a>>, index: usize) {
        let Modules { graph, decomposition } = &*modules;
        if let Some(label) = decomposition.modules()[index].operator() {
            let operator = Task::Operator(chain_tag(graph.label(label), at.negated));
            let children = decomposition.children(index).map(|it| Task::Part(modules.clone(), it));
            return self.then(at, [operator].into_iter().chain(children).chain([Task::Close]));
        }
        self.repeats.get_or_insert(0);
        let step = |child| Step {
            child,
            on_success: None,
            on_failure: None,
            is_written: Cell::new(false),
        };
        let mut steps: Vec<Step> = decomposition.children(index).map(step).collect();
        for (tail, label, head) in decomposition.quotient_arcs(graph, index) {
            match (*graph.label(label) == Label::SUCCESS) != at.negated {
                true => steps[tail].on_success = Some(head),
                false => steps[tail].on_failure = Some(head),
            }
        }
        self.then(at, [Task::From(Rc::new(Quotient { modules, steps }), 0)]);
    }

    pub(super) fn children_from(
        &mut self,
        at: At<'a>,
        quotient: Rc<Quotient<'a>>,
        position: usize,
    ) {
        use Task::{Choice, Close, Open, Operator, Part};
        let step = &quotient.steps[position];
        let at = At { is_repeat: step.is_written.replace(true) || at.is_repeat, ..at };
        let first = Part(quotient.modules.clone(), step.child);
        let from = |next| Task::From(Rc::clone(&quotient), next);
        match (step.on_success, step.on_failure) {
            (None, None) => self.then(at, [first]),
            (Some(next), None) => {
                self.then(at, [Operator(REACTIVE_SEQUENCE), first, from(next), Close])
            }
            (None, Some(next)) => {
                self.then(at, [Operator(REACTIVE_FALLBACK), first, from(next), Close])
            }
            (Some(next), Some(same)) if next == same => {
                self.then(
                    at,
                    [
                        Operator(REACTIVE_SEQUENCE),
                        Open(FORCE_SUCCESS),
                        first,
                        Close,
                        from(next),
                        Close,
                    ],
                );
            }
            (Some(then), Some(otherwise)) => {
                self.then(at, [Choice, first, from(then), from(otherwise), Close]);
            }
        }
    }
}

//! A module as control nodes. Each child stands before whatever it leads to, so a child that two
//! paths reach is written twice.

use std::cell::Cell;
use std::rc::Rc;

use dstruct_graph::{Child, Label};
use dstruct_model::{Node, NodeKind};

use super::{At, FALLBACK, SEQUENCE, Task, Writer};

/// A module's children, with where each leads.
pub(super) struct Quotient(Vec<Step>);

struct Step {
    child: Child,
    on_success: Option<usize>,
    on_failure: Option<usize>,
    is_written: Cell<bool>,
}

impl<'a> Writer<'a, '_> {
    pub(super) fn module(&mut self, at: At<'a>, index: usize) {
        let structure = at.within.structure(self.db);
        let (graph, decomposition) = (structure.graph(), &structure.analysis().decomposition);
        let module = &decomposition.modules()[index];
        let at = At { node: module.first, ..at };
        if let Some(label) = module.operator() {
            let tag = if *graph.label(label) == Label::SUCCESS { SEQUENCE } else { FALLBACK };
            let children = decomposition.children(index).map(Task::Part);
            return self
                .then(at, [Task::Operator(tag)].into_iter().chain(children).chain([Task::Close]));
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
            match *graph.label(label) == Label::SUCCESS {
                true => steps[tail].on_success = Some(head),
                false => steps[tail].on_failure = Some(head),
            }
        }
        self.then(at, [Task::From(Rc::new(Quotient(steps)), 0)]);
    }

    pub(super) fn children_from(&mut self, at: At<'a>, quotient: Rc<Quotient>, position: usize) {
        use Task::{Close, Open, Operator, Part};
        let step = &quotient.0[position];
        let node = *at.within.structure(self.db).analysis().decomposition.nodes(step.child).start();
        let at = At { node, is_repeat: step.is_written.replace(true) || at.is_repeat, ..at };
        let (first, from) = (Part(step.child), |next| Task::From(Rc::clone(&quotient), next));
        match (step.on_success, step.on_failure) {
            (None, None) => self.then(at, [first]),
            (Some(next), None) => self.then(at, [Operator(SEQUENCE), first, from(next), Close]),
            (None, Some(next)) => self.then(at, [Operator(FALLBACK), first, from(next), Close]),
            (Some(next), Some(same)) if next == same => {
                self.then(
                    at,
                    [Operator(SEQUENCE), Open("ForceSuccess"), first, Close, from(next), Close],
                );
            }
            (Some(then), Some(otherwise)) => {
                self.then(at, [from(then), from(otherwise), Close]);
                // WhileDoElse does not reset its first child, but a sequence around it does.
                match step.child {
                    Child::Node(node)
                        if keeps_its_result(at.within.structure(self.db).node(node)) =>
                    {
                        self.then(at, [Open("WhileDoElse"), Open(SEQUENCE), first, Close]);
                    }
                    _ => self.then(at, [Open("WhileDoElse"), first]),
                }
            }
        }
    }
}

/// An Inverter, like the control nodes that modules become, resets its child.
fn keeps_its_result(node: &Node) -> bool {
    !node.negated && node.call.kind != NodeKind::Condition
}

//! Whether a node can return a label, which is whether an added arc would ever be taken.

use std::borrow::Cow;

use dstruct_graph::NodeId;
use dstruct_model::{Hosts, Label, Structure, World};

use super::free::{is_plain, may_return, repeated_keys};
use super::{MAX_STEPS, hosts};
use crate::EnumIndex;
use crate::encode::Encoder;
use crate::meter::{Bounded, Meter};
use crate::terms::Term;
use crate::translate::Translator;

/// Answers questions about one structure, all under one budget. It does no work until asked.
#[derive(Debug)]
pub struct Returns<'a> {
    world: &'a World,
    enums: &'a EnumIndex,
    structure: &'a Structure,
    steps_left: u64,
    /// Whether all nodes are free and all arcs can be taken.
    all_free: Option<bool>,
}

/// Kept back for each question, since the node alone often settles it.
const STEPS_FOR_ONE_NODE: u64 = 2_000;

impl<'a> Returns<'a> {
    pub fn new(world: &'a World, enums: &'a EnumIndex, structure: &'a Structure) -> Returns<'a> {
        Returns { world, enums, structure, steps_left: MAX_STEPS, all_free: None }
    }

    /// Lowers the budget to `steps`.
    pub fn with_steps(self, steps: u64) -> Returns<'a> {
        Returns { steps_left: self.steps_left.min(steps), ..self }
    }

    /// Whether some state reaches `node` and has it return `label`. `None` past the budget.
    pub fn can_return(&mut self, node: NodeId, label: &Label) -> Option<bool> {
        let Returns { world, structure, .. } = *self;
        let possible = may_return(structure.node(node), label);
        if !possible || *self.all_free.get_or_insert_with(|| all_free(world, structure)) {
            return Some(possible);
        }
        let returns =
            |translator: &mut Translator<'_>| translator.returns(structure.node(node), label);
        if !is_plain(world, structure.node(node))
            && self.satisfiable(Hosts::default(), self.steps_left.max(STEPS_FOR_ONE_NODE), returns)
                == Ok(false)
        {
            return Some(false);
        }
        self.steps_left = self.steps_left.saturating_sub(structure.nodes().len() as u64);
        if self.steps_left == 0 {
            return None;
        }
        let answer = self.satisfiable(hosts(structure), self.steps_left, |translator| {
            let both = [translator.reached(structure, node)?[node], returns(translator)?];
            Ok(translator.terms.and(both))
        });
        answer.ok()
    }

    fn satisfiable(
        &mut self,
        hosts: Hosts,
        steps: u64,
        term: impl FnOnce(&mut Translator<'_>) -> Bounded<Term>,
    ) -> Bounded<bool> {
        let meter = Meter::with_steps(steps);
        let mut translator = Translator::new(self.world, hosts, &meter);
        translator.enum_index = Some(Cow::Borrowed(self.enums));
        let answer = term(&mut translator).and_then(|term| {
            Ok(term != Term::FALSE
                && !Encoder::boolean(&translator, &meter)?.states(term)?.is_empty())
        });
        self.steps_left = self.steps_left.saturating_sub(meter.steps());
        answer
    }
}

fn all_free(world: &World, structure: &Structure) -> bool {
    structure.nodes().iter().all(|node| is_plain(world, node))
        && structure.graph().arcs().all(|(node, label, _)| may_return(structure.node(node), label))
        && repeated_keys(structure.nodes().iter()).is_empty()
}

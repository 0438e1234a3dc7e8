//! Whether a node can return a label, which is whether an added arc would ever be taken.

use std::borrow::Cow;

use dstruct_graph::NodeId;
use dstruct_model::{Budget, Hosts, Label, Structure, World};

use super::free::{is_plain, may_return, repeated_keys};
use super::{MAX_STEPS, hosts};
use crate::EnumIndex;
use crate::encode::Encoder;
use crate::limits::Bounded;
use crate::terms::Term;
use crate::translate::Translator;

/// Answers questions about one structure, all under one budget. It does no work until asked.
#[derive(Debug)]
pub struct Returns<'a> {
    world: &'a World,
    enums: &'a EnumIndex,
    structure: &'a Structure,
    budget: Budget<'a>,
    /// Whether all nodes are free and all arcs can be taken.
    all_free: Option<bool>,
}

/// Each query gets at least this many steps to look at the node alone, since that often settles it.
const STEPS_FOR_ONE_NODE: u64 = 2_000;

impl<'a> Returns<'a> {
    pub fn new(world: &'a World, enums: &'a EnumIndex, structure: &'a Structure) -> Returns<'a> {
        Returns { world, enums, structure, budget: Budget::steps(MAX_STEPS), all_free: None }
    }

    /// Lowers the budget to `steps`.
    pub fn with_steps(self, steps: u64) -> Returns<'a> {
        Returns { budget: Budget::steps(steps.min(MAX_STEPS)), ..self }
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
        if !is_plain(world, structure.node(node)) {
            let own = Budget::steps(self.budget.remaining().max(STEPS_FOR_ONE_NODE));
            let answer = self.satisfiable(Hosts::default(), &own, returns);
            _ = self.budget.spend(own.used() as usize);
            if answer == Ok(false) {
                return Some(false);
            }
        }
        self.budget.spend(structure.nodes().len()).ok()?;
        let answer = self.satisfiable(hosts(structure), &self.budget, |translator| {
            let both = [translator.reached(structure, node)?[node], returns(translator)?];
            Ok(translator.terms.and(both))
        });
        answer.ok()
    }

    fn satisfiable(
        &self,
        hosts: Hosts,
        budget: &Budget<'_>,
        term: impl FnOnce(&mut Translator<'_>) -> Bounded<Term>,
    ) -> Bounded<bool> {
        let mut translator = Translator::new(self.world, hosts, budget);
        translator.enum_index = Some(Cow::Borrowed(self.enums));
        let term = term(&mut translator)?;
        Ok(term != Term::FALSE && !Encoder::boolean(&translator, budget)?.states(term)?.is_empty())
    }
}

fn all_free(world: &World, structure: &Structure) -> bool {
    structure.nodes().iter().all(|node| is_plain(world, node))
        && structure.graph().arcs().all(|(node, label, _)| may_return(structure.node(node), label))
        && repeated_keys(structure.nodes().iter()).is_empty()
}

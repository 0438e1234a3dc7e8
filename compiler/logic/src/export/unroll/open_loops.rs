//! Loops that have no bound, and so cannot be written out in full.

use dstruct_explore::{Conditions, Fact};
use dstruct_machine::Var;
use dstruct_tree::InstanceId;

use super::Unroller;
use crate::export::circuit::flag;
use crate::limits::Bounded;
use crate::terms::Term;

/// How many rounds are written of a loop whose limit is in a key. The model gives up after them.
pub(super) const MAX_ROUNDS: u32 = 8;

const STEPS_PER_NODE: usize = 64;

impl Unroller<'_, '_> {
    /// Stands for all but the last of the moves that a node of unknown behaviour makes in one tick.
    /// If there are any, then all that they could change may have any value. That allows more than
    /// can really happen, so such a run is not exact.
    pub(super) fn earlier_moves(&mut self, host: InstanceId, live: Term) -> Bounded<()> {
        let has_moved = flag(self.translator, format!("{}_moves", host.index())).1;
        let live = self.terms().and([live, has_moved]);
        self.stops.inexact.push(live);
        let extent = self.machine.instance_tree().get(host).extent();
        let below: Vec<InstanceId> = extent.skip(1).map(InstanceId::new).collect();
        self.translator.spend(below.len() * STEPS_PER_NODE + self.facts.len())?;
        for &node in &below {
            self.scramble(node, live);
        }
        let mut facts: Vec<(InstanceId, Fact)> = self.facts.keys().copied().collect();
        facts.retain(|(node, fact)| below.binary_search(node).is_ok() && *fact != Fact::Running);
        facts.sort_by_key(|&(node, _)| node);
        // The last leaf may also be one that no atom names.
        for (node, fact) in facts.into_iter().chain([(below[0], Fact::LastLeaf)]) {
            let happens = self.yes_or_no(node);
            let happens = self.terms().and([live, happens]);
            match fact {
                Fact::LastLeaf => self.observe_leaf(node, happens),
                _ => self.observe(node, fact, [happens]),
            }
        }
        self.keys.scramble(&below, live, self.translator);
        Ok(())
    }

    /// Gives a node's variables any values, and makes stale all conditions that it could.
    fn scramble(&mut self, id: InstanceId, live: Term) {
        let machine = self.machine;
        for (variable, var) in machine.node(id).variables.iter().zip(0..) {
            if !variable.is_local {
                let any = self.input(id, variable.bound as usize + 1);
                self.set(id, Var(var), live, &any);
            }
        }
        let ports = machine.key_uses().at(id).iter().map(|used| Some(used.port.as_str()));
        for port in ports.chain([None, Some(Conditions::AFTER_CHECK)]) {
            self.make_stale(id, port, live);
        }
    }
}

//! A machine as a circuit.
//!
//! Where it can, this unrolls the nodes' code, so that another checker shares only that code with
//! ours. A blackboard or a loop without a bound has no such form, and then the circuit is the graph
//! that our explorer found.

use dstruct_explore::Precision;
use dstruct_machine::{Machine, Stmt};
use dstruct_model::Budget;

use super::circuit::{Circuit, gather};
use super::unroll::unroll;
use crate::limits::Bounded;
use crate::runs::{Runs, Scope};
use crate::terms::Term;
use crate::translate::Translator;
use crate::variables::{Variable, VariableId};

pub(super) fn circuit(
    machine: &Machine,
    allows_cancel: bool,
    translator: &mut Translator<'_>,
    budget: &Budget<'_>,
) -> Bounded<Circuit> {
    let has_no_circuit = |stmt: &Stmt| match stmt {
        Stmt::Loop { rounds, .. } => rounds.is_none(),
        _ => stmt.computation().is_some(),
    };
    match machine.nodes().iter().any(|node| node.any(has_no_circuit)) {
        true => from_graph(machine, allows_cancel, translator, budget),
        false => unroll(machine, allows_cancel, translator),
    }
}

/// One input picks an edge of the vertex. The last edge takes the spare values too.
fn from_graph(
    machine: &Machine,
    allows_cancel: bool,
    translator: &mut Translator<'_>,
    budget: &Budget<'_>,
) -> Bounded<Circuit> {
    let used: Vec<VariableId> = (0..translator.variables.len()).collect();
    let scope = Scope {
        used: used.clone(),
        max_count: None,
        allows_cancel,
        keys: Precision::for_all_keys(),
        max_steps: u64::MAX,
    };
    let (_, runs) = Runs::explore(machine, &translator.variables, &scope, budget)?;
    let all = runs.graph.edges();
    let (vertex, choice) = (used.len(), used.len() + 1);
    let widest = all.iter().map(Vec::len).max().unwrap_or(1);
    let counts = [("vertex", all.len()), ("edge", widest)];
    translator
        .variables
        .extend(counts.map(|(name, count)| Variable::Number(name.into(), count.max(2))));

    let is_observed =
        |id: usize, variables: &[Variable<'_>]| matches!(variables[id], Variable::Observed(..));
    let (mut next, mut truths, mut needs) = (Vec::new(), vec![Vec::new(); used.len()], Vec::new());
    for (from, edges) in all.iter().enumerate() {
        translator.spend(edges.len() * (1 + used.len()))?;
        let Translator { terms, variables, .. } = translator;
        let mut picks: Vec<Term> = (1..edges.len()).map(|index| terms.is(choice, index)).collect();
        picks.push(!terms.or(picks.clone()));
        for (edge, pick) in edges.iter().zip(picks) {
            let is_here = terms.is(vertex, from);
            let taken = terms.and([is_here, pick]);
            next.push((edge.to, taken));
            for &(id, value) in &runs.values[&edge.view] {
                if is_observed(id, variables) {
                    truths[id].extend((value == 1).then_some(taken));
                } else {
                    let is_false = value == 0 && matches!(variables[id], Variable::Condition(_));
                    let holds = terms.is(id, value + usize::from(is_false)).negated_if(is_false);
                    needs.push(terms.implies(taken, holds));
                }
            }
        }
    }
    let Translator { terms, variables, .. } = translator;
    let observed = truths.into_iter().enumerate().filter(|(id, _)| is_observed(*id, variables));
    Ok(Circuit {
        observed: observed.map(|(id, cases)| (id, terms.or(cases))).collect(),
        next: [(vertex, gather(terms, next))].into(),
        is_possible: terms.and(needs),
        can_stop: runs.graph.can_stop(),
    })
}

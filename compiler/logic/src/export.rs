//! Problems in the syntax of other model checkers, so that users can check our verdicts.

mod circuit;
mod comparisons;
mod keys;
mod printer;
mod smv;
mod spot;
mod unroll;

use dstruct_model::Budget;

use self::circuit::Circuit;
pub use self::smv::smv;
use crate::Problem;
use crate::problem::Meaning;
use crate::query::Query;
use crate::terms::Term;
use crate::translate::Translator;
use crate::values::Subjects;

/// What translating may use: this much, and more for each node and arc. Only a problem that grows
/// faster than its structures runs out, as `refines` does with labels times nodes.
const BASE_STEPS: u64 = 1 << 24;
const STEPS_PER_ELEMENT: u64 = 256;
const BASE_BYTES: usize = 1 << 26;
const BYTES_PER_ELEMENT: usize = 1 << 10;
const ELEMENTS_PER_INSTANCE: usize = 64;

/// Gives `write` the problem's machine, its assumptions and its claim. `None` if they are too large.
fn translated(
    problem: &Problem,
    write: impl FnOnce(&Translator<'_>, &Circuit, &[Term], Term) -> String,
) -> Option<String> {
    let graphs = problem.structures().into_iter().map(|structure| structure.graph());
    let elements: usize = match problem.meaning() {
        Meaning::Ticks(machine) => {
            ELEMENTS_PER_INSTANCE * machine.instance_tree().instances().len()
        }
        _ => graphs.map(|graph| graph.node_count() + graph.edge_count()).sum(),
    };
    let budget = Budget::steps(BASE_STEPS + STEPS_PER_ELEMENT * elements as u64)
        .with_memory(BASE_BYTES.saturating_add(elements.saturating_mul(BYTES_PER_ELEMENT)));
    let Query { mut translator, assumptions, goals, stops, .. } =
        Query::new(problem, &budget).ok()?;
    let claim = translator.terms.and(goals.iter().map(|(_, term)| *term).chain([!stops]));
    let roots = Vec::from_iter(assumptions.iter().map(|(_, term)| *term).chain([claim]));
    let circuit = match problem.meaning() {
        Meaning::Ticks(machine) => {
            let (machine, variables) = (machine.force(), translator.variables.clone());
            let subjects = Subjects::new(machine, &variables, translator.terms.variables(&roots));
            unroll::unroll(machine, problem.allows_cancel(), &subjects, &mut translator).ok()?
        }
        _ => Circuit::default(),
    };
    let circuit = circuit.with_open_atoms_after_stop(&mut translator);
    let possible = translator.terms.always(circuit.is_possible);
    let assumptions = assumptions
        .iter()
        .map(|(_, term)| *term)
        .chain([possible])
        .chain(circuit.links.iter().copied())
        .filter(|&term| term != Term::TRUE);
    Some(write(&translator, &circuit, &assumptions.collect::<Vec<_>>(), claim))
}

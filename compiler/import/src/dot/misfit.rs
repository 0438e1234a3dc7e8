//! Explains, in the drawing's own terms, why it is not a decision structure.

use dstruct_check::Code;
use dstruct_graph::{Builder, ShapeError};

use super::steps::Steps;
use crate::labels::clash;
use crate::problem::{Excerpt, Fallible, Problem};

/// The most places that one error shows.
const SHOWN: usize = 8;

pub(super) fn check(steps: &Steps<'_>, is_machine: bool) -> Fallible<()> {
    let nodes: Vec<usize> = (0..steps.is_step.len()).filter(|&node| steps.is_step[node]).collect();
    let mut numbers = vec![0; steps.is_step.len()];
    nodes.iter().enumerate().for_each(|(number, &node)| numbers[node] = number);
    let mut builder = Builder::with_nodes(nodes.len());
    for arc in &steps.transitions {
        builder.add_arc(numbers[arc.tail], &arc.label, numbers[arc.head]);
    }
    match builder.finish().err().and_then(|errors| errors.into_iter().next()) {
        None => Ok(()),
        Some(error) => Err(explain(steps, &nodes, error, is_machine).into()),
    }
}

fn explain(steps: &Steps<'_>, nodes: &[usize], error: ShapeError, is_machine: bool) -> Problem {
    let place = |range| Excerpt::new(steps.source, range);
    let listed = |nodes: &[usize], separator: &str| {
        let names = nodes.iter().take(SHOWN).map(|&node| format!("`{}`", steps.id(node)));
        names.chain((nodes.len() > SHOWN).then(|| "…".into())).collect::<Vec<_>>().join(separator)
    };
    match error {
        ShapeError::Empty => {
            steps.problem(steps.drawing.range, Code::Empty, "this graph has no nodes")
        }
        ShapeError::DuplicateLabel { first, second } => {
            let mut both = [first, second];
            both.sort_by_key(|&arc| steps.transitions[arc].range);
            let [first, arc] = both.map(|arc| &steps.transitions[arc]);
            let node = steps.id(arc.tail);
            let problem = if first.drawn == arc.drawn {
                let message = format!("two arcs leave `{node}` with the label `{}`", arc.drawn);
                let help = "a return value can lead to only one node";
                steps.problem(arc.range, Code::DuplicateLabel, message).help(help)
            } else {
                clash(place(arc.range), node, [&first.drawn, &arc.drawn], &arc.label)
            };
            problem.related(place(first.range), "the first is here")
        }
        ShapeError::MultipleSources(sources) => {
            let sources: Vec<usize> = sources.into_iter().map(|source| nodes[source]).collect();
            let range = |node: usize| steps.drawing.nodes[node].range;
            let message = format!(
                "this graph has {} starts: no arc leads to {}",
                sources.len(),
                listed(&sources, ", ")
            );
            let problem = steps.problem(range(sources[1]), Code::MultipleSources, message);
            problem.related(place(range(sources[0])), "this is the first").help("a decision structure has one start; add an arc to each of the others, or remove them")
        }
        ShapeError::Cycle(arcs) => {
            let arcs: Vec<_> = arcs.into_iter().map(|arc| &steps.transitions[arc]).collect();
            let around: Vec<usize> =
                arcs.iter().map(|arc| arc.tail).chain([arcs[0].tail]).collect();
            let message = format!("these arcs form a cycle: {}", listed(&around, " -> "));
            let help = match is_machine {
                true => {
                    "a machine is a decision structure only if every cycle passes through its start, which `--start NAME` chooses"
                }
                false => {
                    "a decision structure has no cycles; if this is a state machine, `--fsm` drops the arcs back to its start"
                }
            };
            let problem =
                steps.problem(arcs[arcs.len() - 1].range, Code::Cycle, message).help(help);
            let others = arcs[..arcs.len() - 1].iter().take(SHOWN);
            others.fold(problem, |problem, arc| {
                problem.related(place(arc.range), "part of the cycle")
            })
        }
    }
}

//! Small random worlds and structures, and every state of them.

use std::sync::Arc;

use dstruct_graph::Builder;
use dstruct_model::{
    Action, ActionModel, BinaryOp, Call, Definition, Enum, Formula, Label, StructureNode,
};
use dstruct_model::{NodeKind, State, Structure, UnaryOp, World};
use fastrand::Rng;

const ATOMS: [&str; 6] = ["a", "b", "low", "mid", "high", "both"];
pub(crate) const LABELS: [&str; 4] = ["s", "f", "m", "d"];

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

pub(crate) fn formula(rng: &mut Rng, depth: u32, temporal: bool) -> Formula {
    use {BinaryOp::*, UnaryOp::*};
    if depth == 0 || rng.u8(..5) == 0 {
        return Formula::atom(pick(rng, &ATOMS));
    }
    let operand = formula(rng, depth - 1, temporal);
    if rng.bool() {
        let steps = rng.u32(..5);
        let ops = [Not, Next, Eventually, Always, Within(steps), Throughout(steps)];
        let op = if temporal { pick(rng, &ops) } else { Not };
        return Formula::unary(op, &operand);
    }
    let ops = [And, Or, Implies, Iff, Until, Release, WeakUntil];
    let op = pick(rng, if temporal { &ops } else { &ops[..4] });
    Formula::chain(op, [&operand, &formula(rng, depth - 1, temporal)])
}

/// `A` and `B` are modelled, and `Free` is not.
pub(crate) fn world(rng: &mut Rng) -> World {
    let mut world = World::default();
    world.conditions.extend(["a".into(), "b".into()]);
    world.enums.push(Enum {
        name: "level".into(),
        values: ATOMS[2..5].iter().map(|&v| v.into()).collect(),
    });
    let both = Formula::chain(BinaryOp::And, [&Formula::atom("a"), &Formula::atom("b")]);
    world.defined.insert("both".into(), both);
    for name in ["A", "B"] {
        let returns =
            (0..rng.usize(..4)).map(|_| (Label::new(pick(rng, &LABELS)), formula(rng, 1, false)));
        let returns = returns.collect();
        let ensures = (0..rng.usize(..2)).map(|_| formula(rng, 2, true)).collect();
        world.actions.insert(name.into(), Action { model: Some(ActionModel { returns, ensures }) });
    }
    world.initially.extend((0..rng.usize(..2)).map(|_| formula(rng, 2, true)));
    world.always.extend((0..rng.usize(..4)).map(|_| formula(rng, 2, true)));
    world
}

fn node(rng: &mut Rng) -> StructureNode {
    let call = match rng.u8(..8) {
        0..3 => Call::new(pick(rng, &ATOMS), NodeKind::Condition),
        3 => {
            Call { formula: Some(formula(rng, 2, false)), ..Call::new("test", NodeKind::Condition) }
        }
        _ => Call::new(pick(rng, &["A", "B", "Free"]), NodeKind::Action),
    };
    let guard = (rng.u8(..6) == 0).then(|| formula(rng, 1, false));
    StructureNode { negated: rng.u8(..4) == 0, guard, ..StructureNode::new(call) }
}

pub(crate) fn definition(rng: &mut Rng, most_nodes: usize) -> Definition {
    let count = rng.usize(1..=most_nodes);
    let mut arcs: Vec<(usize, &str, usize)> = Vec::new();
    for target in (1..count).chain(1..count) {
        let first = arcs.iter().all(|arc| arc.2 != target);
        loop {
            let (source, label) = (rng.usize(..target), pick(rng, &["s", "f", "s", "f", "m", "d"]));
            if arcs.iter().all(|arc| (arc.0, arc.1) != (source, label)) {
                arcs.push((source, label, target));
            } else if first {
                continue;
            }
            break;
        }
    }
    assemble((0..count).map(|_| node(rng)).collect(), &arcs)
}

pub(crate) fn assemble(nodes: Vec<StructureNode>, arcs: &[(usize, &str, usize)]) -> Definition {
    let mut builder = Builder::with_nodes(nodes.len());
    arcs.iter()
        .for_each(|&(source, label, target)| builder.add_arc(source, &Label::new(label), target));
    let canonical = builder.finish().unwrap();
    let nodes = canonical.order.iter().map(|&old| nodes[old].clone()).collect();
    Definition::new("T", Arc::new(Structure::new(canonical.graph, nodes)))
}

pub(crate) fn states() -> Vec<State> {
    let mut states = Vec::new();
    for conditions in [&[][..], &["a"], &["b"], &["a", "b"]] {
        for level in &ATOMS[2..5] {
            for label in LABELS.map(Some).into_iter().chain([None]) {
                states.push(State {
                    truths: conditions.iter().chain([level]).map(|&name| name.into()).collect(),
                    returns: label
                        .map(|label| ("Free".into(), Label::new(label)))
                        .into_iter()
                        .collect(),
                    ..State::default()
                });
            }
        }
    }
    states
}

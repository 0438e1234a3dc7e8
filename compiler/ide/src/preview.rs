//! A definition's picture, with what ties it to the text and to states of the world.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use dstruct_core::describe::summary;
use dstruct_core::verify::{Outcome, Verdict};
use dstruct_core::{Body, Db, File, Location, Member, Tracer};
use dstruct_draw::View;
use dstruct_graph::NodeId;
use dstruct_logic::{Runner, StateError};
use dstruct_model::{
    Definition, Enum, Formula, Label, Name, NodeKind, Selection, State, Structure, World,
};
use dstruct_syntax::TextRange;

use crate::Outcomes;
use crate::cursor::member_at;
use crate::nodes::Marked;

/// Nobody works more switches than this.
const MOST_INPUTS: usize = 200;

#[derive(Clone, Copy, Debug, Default)]
pub struct Question<'a> {
    /// The definition to draw. Without it, the one at the cursor.
    pub name: Option<&'a str>,
    pub cursor: Option<usize>,
    pub view: View,
    /// As [`dstruct_draw::picture`] takes them.
    pub toggled: &'a [u64],
    pub state: Option<&'a State>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Preview {
    pub name: Name,
    /// `None` while the definition has errors.
    pub picture: Option<Picture>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    pub summary: String,
    pub svg: String,
    pub nodes: Vec<PreviewNode>,
    /// The ids of the nodes that the cursor is on.
    pub cursor_nodes: Vec<usize>,
    pub inputs: Inputs,
    /// What the question's state selects.
    pub run: Option<Result<Run, StateError>>,
    pub counterexamples: Vec<Counterexample>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PreviewNode {
    pub id: usize,
    pub label: String,
    pub location: Location,
}

/// What a state can set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inputs {
    pub conditions: Vec<Name>,
    pub enums: Vec<Enum>,
    /// The unmodelled actions and host nodes, with the values that matter to the structure.
    pub actions: Vec<(Name, Vec<Label>)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub selection: Selection,
    pub action: Name,
}

/// A `verify` line about the definition that fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    pub claim: String,
    /// Each step's state, and the action that it selects.
    pub steps: Vec<(State, Name)>,
    pub loop_start: usize,
    /// The step at which it goes wrong, where one stands out.
    pub failing_step: Option<usize>,
}

/// `None` if there is no such definition.
pub fn preview(
    db: &dyn Db,
    file: File,
    question: Question<'_>,
    outcomes: Outcomes<'_>,
) -> Option<Preview> {
    let member = match question.name {
        Some(name) => file.definition(db, name)?,
        None => {
            let member = member_at(db, file, question.cursor?)?;
            match &member.ast(db).kind {
                dstruct_syntax::ast::ItemKind::Verify { subject, .. } => {
                    file.definition(db, &member.ast(db)[*subject])?
                }
                _ => member.is_definition(db).then_some(member)?,
            }
        }
    };
    Some(Preview {
        name: member.name(db).clone(),
        picture: picture(db, member, question, outcomes),
    })
}

fn picture<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    question: Question<'_>,
    outcomes: Outcomes<'_>,
) -> Option<Picture> {
    let (file, body, lowered) = (member.root(db), Body::of(db, member)?, member.lowered(db)?);
    let (structure, world) = (lowered.structure(), &*file.declarations(db).world);
    let definition = Definition { name: member.name(db).clone(), structure: structure.clone() };
    let drawn = dstruct_draw::picture(&definition, question.view, question.toggled);

    let mut tracer = Tracer::new(db);
    let nodes = drawn.nodes.into_iter().map(|node| {
        let body =
            node.hosts.iter().fold(body, |body, step| tracer.child(body, step.node, step.child));
        PreviewNode { id: node.id, label: node.label, location: tracer.location(body, node.node) }
    });
    let nodes: Vec<PreviewNode> = nodes.collect();
    let cursor_nodes = question.cursor.map_or(Vec::new(), |at| at_cursor(db, member, &nodes, at));
    let run = question.state.map(|state| {
        let selection = Runner::new(world, structure).select(state)?;
        Ok(Run { action: structure.node(selection.selected).call.action.clone(), selection })
    });
    let checks = file.checks(db).into_iter().filter(|check| check.subject == definition.name);
    let counterexamples =
        checks.filter_map(|check| counterexample(check.claim, outcomes(check.problem.as_ref()?)?));
    Some(Picture {
        summary: summary(structure),
        svg: drawn.svg,
        nodes,
        cursor_nodes,
        inputs: inputs(world, structure),
        run,
        counterexamples: counterexamples.collect(),
    })
}

fn at_cursor<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    drawn: &[PreviewNode],
    offset: usize,
) -> Vec<NodeId> {
    let file = member.root(db);
    let is_touched = |place: Location| place.file == file && place.range.touches(offset);
    let mut ids: BTreeSet<usize> =
        drawn.iter().filter(|node| is_touched(node.location)).map(|node| node.id).collect();
    if member_at(db, file, offset) == Some(member)
        && let Some(marked) = Marked::new(db, member, &[TextRange::empty(offset)])
        && marked.host.is_none()
    {
        ids.extend(marked.nodes.into_iter().take(10_000));
    }
    ids.into_iter().collect()
}

fn counterexample(claim: String, outcome: Arc<Outcome>) -> Option<Counterexample> {
    let Verdict::Fails(run) = &outcome.verdict else { return None };
    let steps = run.steps.iter().map(|step| (step.state.clone(), step.action.clone()));
    Some(Counterexample {
        claim,
        steps: steps.collect(),
        loop_start: run.loop_start,
        failing_step: run.failing_step,
    })
}

/// The names on which the selection depends, and every enum, since a state needs a value for each.
fn inputs(world: &World, structure: &Structure) -> Inputs {
    let graph = structure.graph();
    let mut actions: BTreeMap<Name, BTreeSet<Label>> = BTreeMap::new();
    let mut names: BTreeSet<Name> = BTreeSet::new();
    let mut pending: Vec<&Formula> = Vec::new();
    let mut modelled = BTreeSet::new();
    for (id, node) in structure.nodes().iter().enumerate() {
        let call = &node.call;
        pending.extend(node.guard.iter().chain(&call.formula));
        match (call.kind, world.model(&call.action)) {
            (NodeKind::Condition, _) if call.formula.is_some() => {}
            (NodeKind::Condition, _) => {
                pending
                    .extend(world.defined.get(&call.action).filter(|_| names.insert(call.key())));
                names.insert(call.key());
            }
            (NodeKind::Action, Some(model)) => {
                if modelled.insert(&call.action) {
                    pending.extend(model.returns.iter().map(|(_, when)| when));
                }
            }
            _ => {
                let labels = actions.entry(call.key()).or_default();
                labels.extend([Label::SUCCESS, Label::FAILURE]);
                labels.extend(graph.out(id).iter().map(|edge| graph.label(edge.label()).clone()));
            }
        }
    }
    while let Some(formula) = pending.pop() {
        let new = formula.atoms().filter(|&atom| names.insert(atom.clone()));
        pending.extend(new.filter_map(|atom| world.defined.get(atom)));
    }
    world.enums.iter().flat_map(|one| &one.values).for_each(|value| _ = names.remove(value));
    let conditions = names.into_iter().filter(|name| !world.defined.contains_key(name));
    let actions = actions.into_iter().map(|(name, labels)| {
        let mut labels: Vec<Label> = labels.into_iter().collect();
        labels.sort_by_key(|label| (*label != Label::SUCCESS, *label != Label::FAILURE));
        (name, labels)
    });
    Inputs {
        conditions: conditions.take(MOST_INPUTS).collect(),
        enums: world.enums.clone(),
        actions: actions.take(MOST_INPUTS).collect(),
    }
}

//! A definition's picture, with the source position of each node, and the inputs and results of
//! running it.

mod controls;
mod inputs;
mod keys;
mod places;
mod simulation;
mod values;

use std::sync::Arc;

use dstruct_check::Diagnostic;
use dstruct_db::words::summary;
use dstruct_db::{Body, Db, File, Member, ValidDefinition};
use dstruct_draw::{self as draw, Format, View};
use dstruct_logic::{Runner, StateError};
use dstruct_model::{Name, Selection, State};
use dstruct_report::verify::{Outcome, Steps, Verdict, headline};
use dstruct_sim::Step;
use dstruct_syntax::ast::ItemKind;
use dstruct_tree::blackboard::MentionKind;

pub use self::controls::{Controls, Leaf};
pub use self::inputs::Inputs;
use self::inputs::inputs;
use self::keys::KeyMenu;
pub use self::keys::KeyUses;
use self::places::Places;
pub use self::places::PreviewNode;
pub use self::simulation::Simulation;
use self::simulation::{MOST_NODES, simulate};
pub use self::values::{ShownValue, ValueType};
use crate::Outcomes;
use crate::cursor::member_at;

#[derive(Clone, Copy, Debug, Default)]
pub struct Question<'a> {
    /// The definition to draw. Without it, the one at the cursor.
    pub name: Option<&'a str>,
    pub cursor: Option<usize>,
    /// Whether a cursor outside all definitions means the nearest one.
    pub nearest: bool,
    /// `None` for the one that shows the definition best.
    pub view: Option<View>,
    pub options: draw::Options<'a>,
    /// The file's diagnostics.
    pub findings: &'a [Diagnostic],
    /// One of [`Picture::keys`].
    pub key: Option<&'a str>,
    /// If this is given, the picture shows the structure, since a selection names its nodes.
    pub state: Option<&'a State>,
    /// If these are given, the picture shows the instance tree after it has taken them.
    pub steps: Option<&'a [Step]>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Preview {
    pub name: Name,
    /// `None` while the definition has errors.
    pub picture: Option<Picture>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub summary: String,
    pub svg: String,
    pub view: View,
    pub best_view: View,
    pub is_instance_tree: bool,
    /// Whether it compares or assigns values, which only the simulator shows.
    pub has_values: bool,
    pub nodes: Vec<PreviewNode>,
    /// The ids of the nodes that the cursor is on.
    pub cursor_nodes: Vec<usize>,
    pub inputs: Inputs,
    /// What the question's state selects.
    pub run: Option<Result<Run, StateError>>,
    /// The status of each `verify` line about the definition.
    pub verdicts: Vec<ClaimStatus>,
    pub counterexamples: Vec<Counterexample>,
    /// The counterexamples and doubtful runs that are made of ticks.
    pub scripts: Vec<Script>,
    /// The keys of an instance tree, sorted.
    pub keys: Vec<String>,
    pub key: Option<KeyUses>,
    pub simulation: Option<Simulation>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub selection: Selection,
    pub action: Name,
}

/// What is known of a `verify` line now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClaimStatus {
    pub claim: String,
    /// A verdict's name, `checking`, or `unchecked` while there are errors.
    pub verdict: &'static str,
    /// What its lens says, once it is decided.
    pub headline: Option<String>,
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

/// Steps for the simulator to play.
#[derive(Clone, Debug, PartialEq)]
pub struct Script {
    pub title: String,
    pub steps: Vec<Step>,
    /// The steps from this one on repeat for ever.
    pub loop_start: Option<usize>,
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
            let cursor = question.cursor?;
            let nearest = || question.nearest.then(|| nearest_definition(db, file, cursor))?;
            definition_meant(db, file, cursor).or_else(nearest)?
        }
    };
    // A root does not build a tree that it imports and does not use.
    let (member, question) = match member.file(db).definition(db, member.name(db)) {
        Some(at_home) if member.valid(db).is_none() && member.file(db) != file => {
            (at_home, Question { cursor: None, findings: &[], ..question })
        }
        _ => (member, question),
    };
    Some(Preview {
        name: member.name(db).clone(),
        picture: picture(db, member, question, outcomes),
    })
}

/// The definition at `offset`, or the subject of the `verify` line there.
fn definition_meant(db: &dyn Db, file: File, offset: usize) -> Option<Member<'_>> {
    let member = member_at(db, file, offset)?;
    match &member.ast(db).kind {
        ItemKind::Verify { subject, .. } => file.definition(db, &member.ast(db)[*subject]),
        _ => member.is_definition(db).then_some(member),
    }
}

/// The file's last definition before `offset`, or else its first.
fn nearest_definition(db: &dyn Db, file: File, offset: usize) -> Option<Member<'_>> {
    let started = file.syntax(db).item_before(offset).map_or(0, |item| item.index() + 1);
    let (before, after) = file.own_members(db).split_at(started);
    before.iter().rev().chain(after).copied().find(|member| member.is_definition(db))
}

fn picture<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    question: Question<'_>,
    outcomes: Outcomes<'_>,
) -> Option<Picture> {
    let (file, body, valid) = (member.root(db), Body::of(db, member)?, member.valid(db)?);
    let (structure, world) = (valid.structure(db), &*file.declarations(db).world);
    let mut drawn = draw(db, valid, question);
    let instance_tree =
        drawn.is_instance_tree().then(|| valid.instance_tree(db)).flatten().map(Arc::as_ref);
    let places = Places::new(db, body, instance_tree, &drawn);
    places.mark_findings(&mut drawn, question.findings);

    let steps = question.steps.filter(|_| instance_tree.is_some());
    let (simulation, simulator) = steps
        .and_then(|steps| Some(simulate(valid.readings(db).first()?, steps, &mut drawn)))
        .unzip();
    let menu =
        instance_tree.and_then(|instance_tree| Some(KeyMenu::new(instance_tree, valid.keys(db)?)));
    let key = menu.as_ref().zip(question.key);
    let key =
        key.and_then(|(menu, key)| menu.choose(key, &mut drawn, simulator.flatten().as_ref()));
    let run = question.state.map(|state| {
        let selection = Runner::new(world, structure).select(state)?;
        Ok(Run { action: structure.node(selection.selected).call.action.clone(), selection })
    });
    let checks = dstruct_report::verify::checks(db, file)
        .into_iter()
        .filter(|check| check.subject == *member.name(db));
    let (mut verdicts, mut decided) = (Vec::new(), Vec::new());
    for check in checks {
        let outcome = check.problem.as_ref().and_then(outcomes);
        let pending = if check.problem.is_some() { "checking" } else { "unchecked" };
        verdicts.push(ClaimStatus {
            claim: check.claim.clone(),
            verdict: outcome.as_ref().map_or(pending, |outcome| outcome.verdict.name()),
            headline: outcome.as_deref().map(headline),
        });
        decided.extend(outcome.map(|outcome| (check.claim, outcome)));
    }
    Some(Picture {
        summary: if drawn.is_instance_tree() { drawn.summary.clone() } else { summary(structure) },
        view: drawn.view(),
        best_view: View::best(valid.tree(db), valid.lowered(db)),
        is_instance_tree: drawn.is_instance_tree(),
        has_values: has_values(db, valid),
        svg: draw::document(&[drawn], Format::Svg),
        cursor_nodes: question.cursor.map_or(Vec::new(), |offset| places.at_cursor(offset)),
        nodes: places.nodes,
        inputs: inputs(world, structure),
        run,
        verdicts,
        counterexamples: decided.iter().filter_map(counterexample).collect(),
        scripts: decided.iter().filter_map(script).collect(),
        keys: menu.map_or(Vec::new(), |menu| menu.names()),
        key,
        simulation,
    })
}

fn has_values<'db>(db: &'db dyn Db, valid: ValidDefinition<'db>) -> bool {
    let can_tick = valid.instance_tree(db).is_some_and(|it| it.instances().len() <= MOST_NODES);
    let mentions = can_tick.then(|| valid.keys(db)).flatten().map(|keys| keys.mentions());
    mentions.into_iter().flatten().any(|it| matches!(it.naming.kind, MentionKind::Bare { .. }))
}

fn draw<'db>(
    db: &'db dyn Db,
    valid: ValidDefinition<'db>,
    question: Question<'_>,
) -> draw::Picture {
    let Question { view, options, state, steps, .. } = question;
    let instance_tree = || valid.instance_tree(db).map(Arc::as_ref);
    let mut drawn = match steps.and_then(|_| instance_tree()) {
        Some(instance_tree) => draw::Picture::of_instance_tree(instance_tree, options),
        None => {
            let instance_tree = || state.is_none().then(instance_tree).flatten();
            let view = view.or(state.map(|_| View::Graph));
            draw::Picture::new(valid.tree(db), valid.lowered(db), instance_tree, view, options)
        }
    };
    if drawn.is_instance_tree() {
        drawn.summary += &format!(" · {}", dstruct_report::describe::definition_summary(db, valid));
    }
    drawn
}

fn counterexample((claim, outcome): &(String, Arc<Outcome>)) -> Option<Counterexample> {
    let Verdict::Fails(run) = &outcome.verdict else { return None };
    let Steps::States(steps) = &run.steps else { return None };
    let steps = steps.iter().map(|step| (step.state.clone(), step.action.clone()));
    Some(Counterexample {
        claim: claim.clone(),
        steps: steps.collect(),
        loop_start: run.loop_start,
        failing_step: run.failing_step,
    })
}

fn script((claim, outcome): &(String, Arc<Outcome>)) -> Option<Script> {
    let run = outcome.run()?;
    let Steps::Ticks(ticks) = &run.steps else { return None };
    // The simulator may diverge from a doubtful run, and the rest of the script would then show a
    // different run.
    let followed = ticks.steps.iter().take_while(|tick| tick.report.is_some());
    let steps: Vec<Step> = followed.map(|tick| tick.input.clone()).collect();
    let (count, is_complete) = (steps.len(), steps.len() == ticks.steps.len());
    (count > 0).then(|| Script {
        title: claim.clone(),
        steps,
        // A run that ends in a throw has no loop, and nor has a witness.
        loop_start: Some(run.loop_start).filter(|&start| is_complete && start < count),
        failing_step: run.failing_step.filter(|&step| step < count && outcome.witness.is_none()),
    })
}

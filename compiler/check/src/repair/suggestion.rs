//! The repair that a diagnostic offers.

use dstruct_db::print::structure_expression;
use dstruct_db::words::{count, distinct_names, list, node_name};
use dstruct_db::{Db, File, ValidDefinition};
use dstruct_graph::{AddedArc, Budget, NoRepair, Repair};
use dstruct_logic::Returns;
use dstruct_model::Structure;
use dstruct_syntax::{Edit, line_ending};

use super::change::{Change, change};
use super::edits::edits;
use super::{Repaired, describe_arc, effect, find_with, obstacle, outcome};

/// A search's steps for each node, so that a file's searches together take time linear in its size.
const STEPS_PER_NODE: usize = 1_000;

/// About a millisecond.
const MAX_STEPS: usize = 200_000;

/// The help spells out a repaired tree of up to this many nodes.
const MAX_NODES_SHOWN: usize = 16;

#[derive(Debug, PartialEq, Eq)]
struct Suggestion {
    help: String,
    /// The fix's title, and what it does.
    fix: Option<(String, Change)>,
}

/// What adding arcs can do for a definition that is no k-BT.
pub(crate) struct Advice<'db> {
    pub(crate) help: &'db str,
    /// The title of the fix that [`advised_edits`] makes.
    pub(crate) fix: Option<&'db str>,
}

pub(crate) fn advise<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Advice<'db> {
    let Suggestion { help, fix } = suggestion(db, definition);
    Advice { help, fix: fix.as_ref().map(|(title, _)| title.as_str()) }
}

pub(crate) fn advised_edits<'db>(
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
) -> Option<Vec<Edit>> {
    let ((_, change), member) = (suggestion(db, definition).fix.as_ref()?, definition.member(db));
    edits(member.item(db), change, newline(db, member.file(db)))
}

/// A query, because finding it reads all of a file that is one long line.
#[salsa::tracked(returns(copy))]
fn newline(db: &dyn Db, file: File) -> &'static str {
    line_ending(file.text(db))
}

#[salsa::tracked]
fn suggestion<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Suggestion {
    let (member, structure) = (definition.member(db), &**definition.structure(db));
    let (graph, declarations) = (structure.graph(), member.root(db).declarations(db));
    let name = distinct_names(structure);
    let poll = || {
        db.unwind_if_revision_cancelled();
        false
    };
    let steps = MAX_STEPS.min(STEPS_PER_NODE.saturating_mul(graph.node_count()));
    let enums = member.root(db).enum_index(db);
    let returns = || Returns::new(&declarations.world, enums, structure).with_steps(steps as u64);
    let repair = match find_with(returns(), structure, &Budget::steps(steps as u64).until(&poll)) {
        Ok(repair) => repair,
        Err(NoRepair::OutOfBudget { .. }) => {
            return Suggestion {
                help: "`dstruct repair` can search for arcs that make it a tree".into(),
                fix: None,
            };
        }
        Err(why) => {
            return Suggestion {
                help: format!(
                    "adding arcs cannot make it a tree: {}",
                    obstacle(structure, why, name)
                ),
                fix: None,
            };
        }
    };

    // The first added arc that a run takes is one that the original reaches.
    let mut returns = returns();
    let is_taken = |arc: &AddedArc| {
        // In an engine, a node may answer anew within a tick, which no one state describes.
        let is_sure = |&is_taken: &bool| is_taken || !declarations.world.has_engine();
        let is_taken = returns.can_return(arc.source, graph.label(arc.label));
        is_taken.filter(|_| declarations.is_valid).filter(is_sure)
    };
    let taken: Vec<Option<bool>> = repair.arcs.iter().map(is_taken).collect();

    let change = change(db, definition, &repair.arcs);
    let arcs = match &change {
        Some(Change::AddArcs(statements)) => {
            list(statements.iter().map(|statement| format!("`{statement}`")))
        }
        _ => {
            list(repair.arcs.iter().map(|arc| format!("`{}`", describe_arc(structure, arc, &name))))
        }
    };
    let mut help = format!(
        "adding {arcs} gives {}; {}",
        result(structure, &repair),
        effect(structure, &repair.arcs, &taken, name)
    );
    if !repair.is_fewest() {
        help += " (`dstruct repair` may find fewer arcs)";
    }
    Suggestion { help, fix: change.map(|change| (title(structure, &change, &taken), change)) }
}

/// The repaired tree if it is short, and its class unless it is plain to see.
fn result(structure: &Structure, repair: &Repair) -> String {
    let tree = (structure.nodes().len() <= MAX_NODES_SHOWN)
        .then(|| Repaired::new(structure, repair).structure);
    let text = tree.and_then(|tree| {
        structure_expression(&tree, tree.analysis().decomposition.root(), |node, text| {
            *text += &node_name(tree.node(node));
            Some(())
        })
    });
    match (text, structure.graph().labels().len()) {
        (None, _) => outcome(structure),
        (Some(text), ..=2) => format!("`{text}`"),
        (Some(text), _) => format!("{}, `{text}`", outcome(structure)),
    }
}

fn title(structure: &Structure, change: &Change, taken: &[Option<bool>]) -> String {
    let behavior = if taken.contains(&Some(true)) {
        "changes behavior"
    } else if taken.contains(&None) {
        "may change behavior"
    } else if matches!(change, Change::AddArcs(_)) {
        "behavior stays the same"
    } else {
        // Operators halt a running node at other times than an `if` or arcs do.
        "selects the same actions, but may halt them at other times"
    };
    let outcome = outcome(structure);
    match change {
        Change::AddArcs(statements) => match &statements[..] {
            [only] => format!("Add `{only}` to make it {outcome} ({behavior})"),
            _ => {
                format!("Add {} to make it {outcome} ({behavior})", count(statements.len(), "arc"))
            }
        },
        _ => {
            let inlined = list(change.inlined().into_iter().map(|name| format!("`{name}`")));
            let inlining = if inlined.is_empty() { "" } else { " and inlining " };
            let arcs = count(taken.len(), "arc");
            format!("Rewrite as {outcome}, adding {arcs}{inlining}{inlined} ({behavior})")
        }
    }
}

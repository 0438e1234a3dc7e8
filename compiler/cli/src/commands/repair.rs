use std::path::PathBuf;

use clap::Args;
use dstruct_check::repair::{self, Repaired};
use dstruct_check::{Code, Diagnostic, Options};
use dstruct_db::words::{count, distinct_names, thousands};
use dstruct_graph::{Budget, NoRepair, Repair};
use dstruct_model::Structure;
use serde::Serialize;

use crate::failure::Failure;
use crate::messages::{print, print_lines};
use crate::session::Session;

/// Find the fewest arcs that make a definition a k-BT, and show that tree
#[derive(Args)]
pub(crate) struct RepairCommand {
    /// A file, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// The definition
    name: String,
    /// Stop searching after this many steps, and say what is known by then
    #[arg(long, value_name = "N", default_value_t = 50_000_000)]
    steps: u64,
    /// Print the arcs as JSON
    #[arg(long)]
    json: bool,
}

impl RepairCommand {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        let file = session.workspace.load(&self.path)?;
        // An unmet requirement is a reason to repair, so it must not stop the command.
        let options = Options { skip_info: true, ..Options::default() };
        let mut diagnostics = dstruct_check::diagnostics(session.db(), file, &options);
        diagnostics.retain(|diagnostic| diagnostic.code != Code::Requirement);
        session.report(&diagnostics);
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Failure::Reported);
        }
        let (member, lowered) = session.definition(file, &self.name)?;
        let (db, structure) = (session.db(), &**lowered.structure());
        let world = &file.declarations(db).world;
        let found = repair::find(world, structure, &Budget::steps(self.steps)).map(|repair| {
            let repaired = Repaired::new(structure, &repair);
            Found { taken: repaired.taken(world, &repair.arcs), repair, repaired }
        });
        match &found {
            _ if self.json => print(&json(structure, &found))?,
            Ok(found) => print_lines(found.lines(member.name(db), structure))?,
            Err(why) => print_lines([refusal(member.name(db), structure, *why)])?,
        }
        found.map(drop).map_err(|_| Failure::Reported)
    }
}

struct Found {
    repair: Repair,
    repaired: Repaired,
    /// For each added arc, whether some state takes it, if that is known.
    taken: Vec<Option<bool>>,
}

impl Found {
    fn lines(&self, name: &str, structure: &Structure) -> Vec<String> {
        let Found { repair, repaired, taken } = self;
        let outcome = repair::outcome(structure);
        let mut lines = Vec::new();
        if repair.arcs.is_empty() {
            lines.push(format!("{name} is {outcome} already."));
        } else {
            let proof = if repair.is_fewest() {
                "which is the fewest possible".into()
            } else {
                let least = thousands(repair.at_least);
                format!("and it needs at least {least}; with more --steps there may be fewer")
            };
            let arcs = count(repair.arcs.len(), "more arc");
            lines.extend([format!("{name} becomes {outcome} with {arcs}, {proof}:"), "".into()]);
            let names = distinct_names(structure);
            let arcs: Vec<String> = repair
                .arcs
                .iter()
                .map(|arc| repair::describe_arc(structure, arc, &names))
                .collect();
            let width = arcs.iter().map(|arc| arc.chars().count()).max().unwrap_or(0).min(60);
            lines.extend(arcs.iter().zip(taken).map(|(arc, taken)| match taken {
                Some(false) => format!("  {arc:width$}  never taken"),
                Some(true) => format!("  {arc:width$}  can be taken"),
                None => format!("  {arc:width$}  too hard to tell whether it is taken"),
            }));
            let mut effect = repair::effect(structure, &repair.arcs, taken, &names);
            effect[..1].make_ascii_uppercase();
            lines.extend(["".into(), effect + "."]);
        }
        lines.push("".into());
        lines.extend(repaired.definition(name).lines().map(String::from));
        lines
    }
}

fn refusal(name: &str, structure: &Structure, why: NoRepair) -> String {
    let obstacle = repair::obstacle(structure, why, distinct_names(structure));
    match why {
        NoRepair::OutOfBudget { .. } => {
            format!("No repair of {name} was found: {obstacle}. Try more --steps.")
        }
        _ => format!("{name} has no repair: {obstacle}."),
    }
}

#[derive(Serialize)]
struct JsonRepair<'a> {
    arcs: Option<Vec<JsonArc<'a>>>,
    fewest: bool,
}

#[derive(Serialize)]
struct JsonArc<'a> {
    source: usize,
    target: usize,
    label: &'a str,
    never_taken: bool,
}

fn json(structure: &Structure, found: &Result<Found, NoRepair>) -> String {
    let arcs = found.as_ref().ok().map(|found| {
        let arcs = found.repair.arcs.iter().zip(&found.taken).map(|(arc, taken)| JsonArc {
            source: arc.source,
            target: arc.target,
            label: structure.graph().label(arc.label).as_str(),
            never_taken: *taken == Some(false),
        });
        arcs.collect()
    });
    let fewest = match found {
        Ok(found) => found.repair.is_fewest(),
        Err(why) => !matches!(why, NoRepair::OutOfBudget { .. }),
    };
    serde_json::to_string(&JsonRepair { arcs, fewest }).expect("it has no maps") + "\n"
}

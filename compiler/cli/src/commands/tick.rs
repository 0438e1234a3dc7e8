mod keys;
mod table;

use std::collections::BTreeSet;
use std::io::Write;
use std::mem::take;
use std::path::PathBuf;

use clap::Args;
use dstruct_db::File;
use dstruct_db::words::list;
use dstruct_driver::{FileError, is_standard_stream, standard_output};
use dstruct_machine::Machine;
use dstruct_model::{Label, Name};
use dstruct_report::describe::call_key;
use dstruct_sim::{Report, Simulator, Step, TypedStep};
use dstruct_syntax::normalize;
use serde::{Deserialize, Serialize};

use self::keys::KnownKeys;
use self::table::Table;
use super::run::stream::Lines;
use crate::failure::Failure;
use crate::session::Session;

/// Tick a tree step by step, as BehaviorTree.CPP does
#[derive(Args)]
pub(crate) struct Tick {
    /// A file, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// The definition to tick [default: the main tree]
    name: Option<String>,
    /// A JSON Lines file with a step on each line, or - for standard input
    #[arg(long, value_name = "FILE")]
    states: PathBuf,
    /// Print a line of JSON for each step
    #[arg(long)]
    json: bool,
    /// Give all values of the outermost blackboard in each line of JSON, and not only those written
    #[arg(long, requires = "json")]
    keys: bool,
}

/// A line that starts a definition afresh.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Restart {
    tree: String,
}

#[derive(Serialize)]
struct JsonLine<'a> {
    #[serde(flatten)]
    report: &'a Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
    /// A step that only sets them, so that they are spelled as in the input.
    #[serde(flatten)]
    keys: TypedStep,
}

impl Tick {
    /// Stops at the first bad line, so that the answers stay in step with the lines read.
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        if is_standard_stream(&self.path) && is_standard_stream(&self.states) {
            return Err(Failure::Usage("FILE and --states cannot both be standard input".into()));
        }
        let file = session.load_valid(&self.path)?;
        let mut simulator = start(session, file, self.name.as_deref())?;
        let (mut lines, mut table) = (Lines::open(&self.states)?, Table::new(&simulator));
        let mut keys = KnownKeys::new(simulator.machine());
        let mut out = standard_output();
        while let Some(text) = lines.next(&mut out)? {
            if text.contains("\"tree\"")
                && let Ok(Restart { tree }) = serde_json::from_str(&text)
            {
                let started = start(session, file, Some(&tree));
                simulator = started
                    .map_err(|failure| lines.fault(&failure.message().unwrap_or_default()))?;
                (table, keys) = (Table::new(&simulator), KnownKeys::new(simulator.machine()));
                continue;
            }
            let step = Step::from_json(&text).map_err(|error| lines.fault(&error.0))?;
            let step = respell(step, &simulator);
            let report = simulator.check(&step).and_then(|()| simulator.step(&step));
            let report = report.map_err(|error| lines.fault(&error.0))?;
            let error = simulator.describe_stop(&report.outcome);
            let answer = if self.json {
                let keys =
                    if self.keys { outermost_keys(&simulator) } else { written_keys(&simulator) };
                let keys = keys.typed(simulator.machine(), simulator.names());
                let line = JsonLine { report: &report, error: error.as_deref(), keys };
                serde_json::to_string(&line).expect("its keys are strings") + "\n"
            } else {
                table.rows(&report, &simulator)
            };
            out.write_all(answer.as_bytes()).map_err(FileError::standard_output)?;

            let warnings = keys.warnings(&step, &simulator);
            let errors =
                Vec::from_iter(error.into_iter().chain(step.expected.differences(&report)));
            if !warnings.is_empty() || !errors.is_empty() {
                out.flush().map_err(FileError::standard_output)?;
                warnings.iter().for_each(|warning| session.warn(&lines.locate(warning)));
                errors.iter().for_each(|error| session.fail(lines.fault(error)));
            }
        }
        Ok(out.flush().map_err(FileError::standard_output)?)
    }
}

fn outermost_keys(simulator: &Simulator) -> Step {
    let outermost = simulator.keys().filter(|(entry, _)| entry.subtree.is_none());
    let keys = outermost.map(|(entry, value)| (entry.name.clone(), value.clone())).collect();
    Step { keys, ..Step::default() }
}

fn written_keys(simulator: &Simulator) -> Step {
    let keys = simulator.written().map(|(key, value)| (key.name().clone(), value.clone()));
    Step { keys: keys.collect(), ..Step::default() }
}

/// Warns of whatever may make the ticks differ from the engine's.
fn start(session: &mut Session, file: File, name: Option<&str>) -> Result<Simulator, Failure> {
    let db = session.db();
    let member = session.definition_or_main(file, name)?.0;
    let too_large = || Failure::Input(format!("`{}` has too many nodes to tick", member.name(db)));
    let definition = member.valid(db).ok_or_else(too_large)?;
    let machine = definition.machine(db);
    let machine = machine.filter(|it| it.instance_tree().instances().len() <= Machine::MAX_NODES);
    let machine = machine.ok_or_else(too_large)?.force().clone();
    let warnings = Vec::from_iter(
        dstruct_check::not_kept(db, file).chain(dstruct_check::approximations(db, definition)),
    );
    session.report(&warnings);
    if let Some([warning, help]) = unknown_behavior(&machine) {
        session.warn(&warning);
        session.messages.tell(&help);
    }
    Ok(Simulator::new(&machine))
}

/// A warning and its help.
fn unknown_behavior(machine: &Machine) -> Option<[String; 2]> {
    let calls = machine.unknown().filter_map(|node| machine.instance_tree().get(node).call());
    let types: BTreeSet<&Name> = calls.map(|call| &call.action).collect();
    let cure = match types.iter().filter_map(|name| dstruct_engine::library_of(name)).max() {
        Some(library) if Some(library) > machine.world().library => {
            format!("add `use {}`", library.name())
        }
        _ => {
            let first = machine.instance_tree().get(machine.unknown().next()?);
            let name = &first.call()?.action;
            let example = match first.children().count() {
                1 => format!("decorator {name} like Inverter"),
                _ => format!("control {name} like Sequence"),
            };
            format!("declare a known one that it ticks as, such as `{example}`")
        }
    };
    let names = list(types.iter().map(|name| format!("`{name}`")));
    let warning = format!(
        "the behaviour of {names} is unknown; such a node ticks no child here, and \
         returns what a step says"
    );
    Some([warning, format!("  help: {cure}")])
}

/// Lets a step spell names and calls however source text could.
fn respell(mut step: Step, simulator: &Simulator) -> Step {
    let name =
        |name: Name| if simulator.names().nodes(&name).is_empty() { call_key(&name) } else { name };
    step.truths = take(&mut step.truths).into_iter().map(name).collect();
    step.elapsed = take(&mut step.elapsed).into_iter().map(name).collect();
    let returns = take(&mut step.returns).into_iter();
    step.returns = returns.map(|(call, results)| (name(call), results)).collect();
    for label in step.returns.values_mut().flatten().flatten() {
        *label = Label::new(&normalize(label.as_str()));
    }
    step
}

mod state;
pub(super) mod stream;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use dstruct_driver::{FileError, is_standard_stream, printable, standard_output};
use dstruct_graph::NodeId;
use dstruct_logic::Runner;
use dstruct_model::{Label, Literal, NodeKind, State, Structure, StructureNode};
use dstruct_syntax::{quote_label, quote_name};
use serde::Serialize;
use serde_json::value::RawValue;

use self::state::StateReader;
use self::stream::Lines;
use crate::failure::Failure;
use crate::messages::print;
use crate::session::Session;

/// Show the path that a state takes, and the action that it selects
#[derive(Args)]
pub(crate) struct Run {
    /// A file, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// The definition to run [default: the main tree]
    name: Option<String>,
    /// The conditions and enum values that are true; all others are false
    #[arg(long = "true", value_name = "A,B")]
    truths: Vec<String>,
    /// What unmodelled actions return; all others are running
    #[arg(long, value_name = "ACTION=LABEL")]
    returns: Vec<String>,
    /// What keys and variables hold; all others have their first values
    #[arg(long, value_name = "KEY=VALUE")]
    keys: Vec<String>,
    /// Run each state of a JSON Lines file, or of standard input for -
    #[arg(long, value_name = "FILE", conflicts_with_all = ["truths", "returns", "keys"])]
    states: Option<PathBuf>,
    /// Print a line of JSON for each state
    #[arg(long)]
    json: bool,
}

struct Printer<'a> {
    runner: Runner<'a>,
    structure: &'a Structure,
    json: bool,
}

#[derive(Serialize)]
struct JsonLine<'a> {
    path: &'a [NodeId],
    selected: NodeId,
    action: &'a str,
    returned: Option<&'a str>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    keys: BTreeMap<&'a str, Box<RawValue>>,
}

impl Run {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        if is_standard_stream(&self.path) && self.states.as_deref().is_some_and(is_standard_stream)
        {
            return Err(Failure::Usage("FILE and --states cannot both be standard input".into()));
        }
        let file = session.load_valid(&self.path)?;
        let (member, lowered) = session.definition_or_main(file, self.name.as_deref())?;
        let (db, structure) = (session.db(), lowered.structure());
        let program = file.program(db);
        let world = member.valid(db).map(|it| it.compiled(db).world(&program.world));
        let mut runner = Runner::new(world.as_ref().unwrap_or(&program.world), structure);
        program.definitions.iter().for_each(|other| runner.allow_names_of(&other.structure));
        let is_known_host = |node: &&StructureNode| {
            node.call.kind == NodeKind::Host && node.call.behavior().is_some()
        };
        if let Some(host) = structure.nodes().iter().find(is_known_host).filter(|_| !self.json) {
            session.messages.tell(&format!(
                "note: `run` takes a node such as `{}` for one action; `dstruct tick` runs its children",
                host.call.action
            ));
        }
        let printer = Printer { runner, structure, json: self.json };
        match &self.states {
            Some(path) => printer.stream(path),
            None => {
                let state = StateReader::default().flags(&self.truths, &self.returns, &self.keys);
                let line = printer.line(&state.map_err(Failure::Usage)?);
                Ok(print(&line.map_err(Failure::Input)?)?)
            }
        }
    }
}

impl Printer<'_> {
    /// Stops at the first bad state, so that the lines printed stay in step with those read.
    fn stream(&self, path: &Path) -> Result<(), Failure> {
        let (mut lines, mut reader) = (Lines::open(path)?, StateReader::default());
        let mut out = standard_output();
        while let Some(text) = lines.next(&mut out)? {
            let line = reader.json(&text).and_then(|state| self.line(&state));
            let line = line.map_err(|message| lines.fault(&message))?;
            out.write_all(line.as_bytes()).map_err(FileError::standard_output)?;
        }
        Ok(out.flush().map_err(FileError::standard_output)?)
    }

    fn line(&self, state: &State) -> Result<String, String> {
        let selection = self.runner.select(state).map_err(|error| error.to_string())?;
        let selected = self.structure.node(selection.selected);
        if let Some(fault) = &selection.fault {
            return Err(format!("`{}` throws: {fault}", title(selected)));
        }
        let returned = selection.returned.as_ref().map(Label::as_str);
        if self.json {
            let (path, action) = (&selection.path[..], selected.call.action.as_str());
            let keys =
                selection.assigned.iter().map(|(key, value)| (&**key, json(value))).collect();
            let line = JsonLine { path, selected: selection.selected, action, returned, keys };
            return Ok(serde_json::to_string(&line).expect("its map's keys are text") + "\n");
        }
        let mut line = match returned {
            Some(label) => format!("{} returns {}: ", title(selected), quote_label(label)),
            None => format!("{} is running: ", title(selected)),
        };
        for (&node, label) in selection.path.iter().zip(self.runner.labels(state)) {
            let (node, label) = (title(self.structure.node(node)), quote_label(label.as_str()));
            line += &format!("{node} -{label}-> ");
        }
        line += &title(selected);
        for (index, (key, value)) in selection.assigned.iter().enumerate() {
            let separator = if index == 0 { "; now " } else { ", " };
            line += &format!("{separator}{} = {}", quote_name(key), value.to_text(quote_name));
        }
        Ok(printable(&line) + "\n")
    }
}

/// A real keeps its spelling.
fn json(value: &Literal) -> Box<RawValue> {
    RawValue::from_string(value.to_value().to_string()).expect("a value is written as JSON")
}

/// With its arguments, which may be all that tells it from another node.
fn title(node: &StructureNode) -> String {
    let key = node.call.key();
    node.title() + if node.name.is_some() { "" } else { &key[node.call.action.len()..] }
}

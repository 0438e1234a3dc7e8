//! The commands of `workspace/executeCommand`. docs/editors.md describes them.

use dstruct_ide as ide;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{ExecuteCommandParams, Location, Position, Range, Url};

use super::Answer;
use crate::snapshot::Snapshot;

pub(crate) const SHOW_DECOMPOSITION: &str = "dstruct.showDecomposition";
pub(crate) const SHOW_VERDICT: &str = "dstruct.showVerdict";
const SMALLEST_MODULE: &str = "dstruct.smallestModule";
pub(crate) const ALL: [&str; 3] = [SHOW_DECOMPOSITION, SHOW_VERDICT, SMALLEST_MODULE];

#[derive(Deserialize)]
pub(crate) struct Invocation {
    #[serde(skip)]
    command: String,
    uri: Url,
    position: Option<Position>,
    #[serde(default)]
    ranges: Vec<Range>,
    /// Whether the client shows the report itself.
    #[serde(default)]
    pub(crate) quiet: bool,
}

#[derive(Serialize)]
pub(crate) struct Report {
    title: String,
    pub(crate) text: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    locations: Vec<Location>,
}

impl Invocation {
    pub(crate) fn new(
        ExecuteCommandParams { command, arguments, .. }: ExecuteCommandParams,
    ) -> Result<Self> {
        if !ALL.contains(&command.as_str()) {
            return Err(Error::invalid_params(format!("there is no command {command}")));
        }
        match serde_json::from_value(arguments.into_iter().next().unwrap_or_default()) {
            Ok(invocation) => Ok(Invocation { command, ..invocation }),
            Err(error) => Err(Error::invalid_params(format!("the argument of {command}: {error}"))),
        }
    }
}

pub(crate) fn run(snapshot: &Snapshot<'_>, invocation: &Invocation) -> Answer<Report> {
    let page = snapshot.document(&invocation.uri)?;
    let (db, file) = (snapshot.db, page.file);
    let offset = || match invocation.position {
        Some(position) => Ok(page.positions.offset(position)),
        None => Err(Error::invalid_params(format!("{} needs a position", invocation.command))),
    };
    let report = match invocation.command.as_str() {
        SHOW_DECOMPOSITION => ide::decomposition(db, file, offset()?),
        SHOW_VERDICT => ide::verdict(db, file, offset()?, &|one| snapshot.outcome(one)),
        _ => {
            let ranges = invocation.ranges.iter().map(|&range| page.positions.span(range));
            ide::smallest_module(db, file, &ranges.collect::<Vec<_>>())
        }
    };
    Ok(report.map(|ide::Report { title, text, locations }| {
        let locations = locations.into_iter().map(|location| snapshot.location(location));
        Report { title, text, locations: locations.collect() }
    }))
}

//! The commands of `workspace/executeCommand`. docs/editors.md describes them.

use std::sync::Arc;

use dstruct_db::Db;
use dstruct_ide::{self as ide, Subject};
use serde::{Deserialize, Serialize};
use tokio::task::spawn_blocking;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{ExecuteCommandParams, Location, Position, Range, Url};

use super::comparison::{Compared, Comparison};
use super::conversions::{self, Converted};
use super::preview::Script;
use super::{Answer, failed};
use crate::server::Server;
use crate::snapshot::{Page, Snapshot};

pub(crate) const SHOW_DECOMPOSITION: &str = "dstruct.showDecomposition";
pub(crate) const SHOW_VERDICT: &str = "dstruct.showVerdict";
const SMALLEST_MODULE: &str = "dstruct.smallestModule";
const IMPORT: &str = "dstruct.import";
const EXPORT: &str = "dstruct.export";
const COMPARE: &str = "dstruct.compare";
pub(crate) const ALL: [&str; 6] =
    [SHOW_DECOMPOSITION, SHOW_VERDICT, SMALLEST_MODULE, IMPORT, EXPORT, COMPARE];

#[derive(Deserialize)]
pub(crate) struct Invocation {
    #[serde(skip)]
    command: String,
    uri: Url,
    position: Option<Position>,
    /// A definition, in place of a position.
    name: Option<String>,
    /// What a `verify` line says, in place of a position.
    claim: Option<String>,
    #[serde(default)]
    ranges: Vec<Range>,
    /// Whether the client shows the report itself.
    #[serde(default)]
    pub(crate) quiet: bool,
}

#[derive(Default, Serialize)]
pub(crate) struct Report {
    title: String,
    pub(crate) text: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    locations: Vec<Location>,
    /// The language of `text`, if that is a new document for the user to keep.
    #[serde(skip_serializing_if = "Option::is_none")]
    language: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
    /// A run for the preview to play.
    #[serde(skip_serializing_if = "Option::is_none")]
    play: Option<Play>,
    /// A comparison's result in one line.
    #[serde(skip_serializing_if = "Option::is_none")]
    summary: Option<String>,
    /// The argument that asks for the same report, however the text has moved.
    #[serde(skip_serializing_if = "Option::is_none")]
    again: Option<Again>,
}

/// A script, and the definition on which the preview is to play it.
#[derive(Serialize)]
struct Play {
    uri: Url,
    name: String,
    #[serde(flatten)]
    script: Script,
}

/// An [`Invocation`] that finds its subject by name or by text, and not by position.
#[derive(Serialize)]
#[serde(untagged)]
enum Again {
    Definition { uri: Url, name: String },
    Claim { uri: Url, claim: String },
}

impl Again {
    fn new(uri: &Url, subject: Subject) -> Again {
        match subject {
            Subject::Definition(name) => Again::Definition { uri: uri.clone(), name: name.into() },
            Subject::Claim(claim) => Again::Claim { uri: uri.clone(), claim },
        }
    }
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

    /// `None` if the file no longer has what it names.
    fn offset(&self, db: &dyn Db, page: &Page<'_>) -> Result<Option<usize>> {
        let name = self.name.as_ref().map(|name| Subject::Definition(name.into()));
        match (name.or(self.claim.clone().map(Subject::Claim)), self.position) {
            (Some(subject), _) => Ok(subject.offset(db, page.file)),
            (None, Some(position)) => Ok(Some(page.positions.offset(position))),
            (None, None) => {
                Err(Error::invalid_params(format!("{} needs a position", self.command)))
            }
        }
    }
}

pub(crate) async fn run(server: &Arc<Server>, invocation: Invocation) -> Answer<Report> {
    if invocation.command != COMPARE {
        return server.read(invocation, answer).await;
    }
    let Some(comparison) = server.read_all(invocation, comparison).await? else { return Ok(None) };
    // A request is cancelled by dropping this future, and with it `waiting`.
    let waiting = Arc::new(());
    let watcher = Arc::downgrade(&waiting);
    let search = move || compare(&comparison, &|| watcher.strong_count() == 0);
    spawn_blocking(search).await.unwrap_or_else(|_| Err(Error::internal_error()))
}

fn comparison(snapshot: &Snapshot<'_>, invocation: &Invocation) -> Answer<Comparison> {
    let page = snapshot.document(&invocation.uri)?;
    let (db, file) = (snapshot.db, page.file);
    let member = match &invocation.name {
        Some(name) => file.definition(db, name),
        None => {
            let at_cursor =
                invocation.offset(db, &page)?.and_then(|at| ide::member_at(db, file, at));
            at_cursor.filter(|it| it.is_definition(db)).or(file.main_definition(db))
        }
    };
    Comparison::new(snapshot, &page, member).map_err(failed)
}

fn compare(comparison: &Comparison, is_cancelled: &dyn Fn() -> bool) -> Answer<Report> {
    let Compared { report: ide::Report { title, text, .. }, summary, run } =
        comparison.run(is_cancelled).map_err(failed)?;
    let Comparison { uri, name, .. } = comparison;
    let play = run.map(|run| Play { uri: uri.clone(), name: name.to_string(), script: run.into() });
    let again = Some(Again::new(uri, Subject::Definition(name.clone())));
    Ok(Some(Report { title, text, play, summary: Some(summary), again, ..Report::default() }))
}

fn answer(snapshot: &Snapshot<'_>, invocation: &Invocation) -> Answer<Report> {
    let (language, converted) = match invocation.command.as_str() {
        IMPORT => ("dstruct", conversions::import(snapshot, &invocation.uri)),
        EXPORT => ("xml", conversions::export(snapshot, snapshot.document(&invocation.uri)?.file)),
        _ => return report(snapshot, invocation),
    };
    let Converted { text, notes } = converted.map_err(failed)?;
    let name = snapshot.editor.path(&invocation.uri).with_extension(language);
    let title = name.file_name().unwrap_or_default().display().to_string();
    Ok(Some(Report { title, text, language: Some(language), notes, ..Report::default() }))
}

fn report(snapshot: &Snapshot<'_>, invocation: &Invocation) -> Answer<Report> {
    let page = snapshot.document(&invocation.uri)?;
    let (db, file) = (snapshot.db, page.file);
    let offset = || invocation.offset(db, &page);
    let report = match invocation.command.as_str() {
        SHOW_DECOMPOSITION => offset()?.and_then(|at| ide::decomposition(db, file, at)),
        SHOW_VERDICT => {
            offset()?.and_then(|at| ide::verdict(db, file, at, &|one| snapshot.outcome(one)))
        }
        _ => {
            let ranges = invocation.ranges.iter().map(|&range| page.positions.span(range));
            ide::smallest_module(db, file, &ranges.collect::<Vec<_>>())
        }
    };
    Ok(report.map(|ide::Report { title, text, locations, subject }| {
        let again = subject.map(|subject| Again::new(&invocation.uri, subject));
        let locations = locations.into_iter().map(|location| snapshot.location(location));
        Report { title, text, locations: locations.collect(), again, ..Report::default() }
    }))
}

use std::fmt::Write;

use dstruct_check::{Diagnostic, Severity};
use dstruct_db::words::is_disturbing;
use serde::Serialize;

use super::{LineRange, Position};
use crate::Workspace;

#[derive(Serialize)]
struct Message<'a> {
    code: &'a str,
    severity: &'a str,
    message: &'a str,
    #[serde(flatten)]
    place: LineRange,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
    related: Vec<Related<'a>>,
    fixes: Vec<Fix<'a>>,
}

#[derive(Serialize)]
struct Related<'a> {
    message: &'a str,
    #[serde(flatten)]
    place: LineRange,
}

#[derive(Serialize)]
struct Fix<'a> {
    title: &'a str,
    edits: Vec<Edit<'a>>,
}

#[derive(Serialize)]
struct Edit<'a> {
    start: Position,
    end: Position,
    text: &'a str,
}

pub(super) fn render(workspace: &Workspace, diagnostic: &Diagnostic) -> String {
    let position = |offset| Position::of(workspace, diagnostic.location.file, offset);
    let related = diagnostic.related.iter().map(|related| Related {
        message: &related.message,
        place: LineRange::of(workspace, related.location),
    });
    let fixes = diagnostic.fixes.iter().map(|fix| {
        let edits = fix.edits.iter().map(|edit| Edit {
            start: position(edit.range.start),
            end: position(edit.range.end),
            text: &edit.text,
        });
        Fix { title: &fix.title, edits: edits.collect() }
    });
    line(&Message {
        code: diagnostic.code.name(),
        severity: diagnostic.severity.name(),
        message: &diagnostic.message,
        place: LineRange::of(workspace, diagnostic.location),
        note: diagnostic.note.as_deref(),
        help: diagnostic.help.as_deref(),
        related: related.collect(),
        fixes: fixes.collect(),
    })
}

pub(super) fn placeless(severity: Severity, message: &str) -> String {
    line(&serde_json::json!({ "severity": severity.name(), "message": message }))
}

fn line(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("it holds only strings and numbers");
    // JSON allows some unprintable characters raw in a string, and standard error may be a
    // terminal.
    let mut line = String::with_capacity(json.len() + 1);
    for c in json.chars() {
        if is_disturbing(c) {
            _ = write!(line, "\\u{:04x}", u32::from(c));
        } else {
            line.push(c);
        }
    }
    line + "\n"
}

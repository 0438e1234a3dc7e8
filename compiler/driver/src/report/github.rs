//! Workflow commands, which GitHub shows on the lines of a pull request.

use std::fmt::Write;

use dstruct_check::{Diagnostic, Severity};

use super::{LineRange, printable};

const LINE_BREAK: &str = "%0A";

pub(super) fn render(
    LineRange { file, start, end }: &LineRange,
    diagnostic: &Diagnostic,
) -> String {
    let command = command(diagnostic.severity);
    let file = escape(file).replace(':', "%3A").replace(',', "%2C");
    let mut text = format!("::{command} file={file},line={},endLine={}", start.line, end.line);
    // GitHub takes columns only within one line.
    if start.line == end.line {
        _ = write!(text, ",col={},endColumn={}", start.column, end.column);
    }
    _ = write!(text, ",title={}::{}", diagnostic.code, escape(&diagnostic.message));
    if let Some(note) = &diagnostic.note {
        let lines: Vec<String> = note.lines().map(escape).collect();
        _ = write!(text, "{LINE_BREAK}note: {}", lines.join(LINE_BREAK));
    }
    if let Some(help) = &diagnostic.help {
        _ = write!(text, "{LINE_BREAK}help: {}", escape(help));
    }
    text + "\n"
}

pub(super) fn placeless(severity: Severity, message: &str) -> String {
    format!("::{}::{}\n", command(severity), escape(message))
}

fn command(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info => "notice",
    }
}

fn escape(text: &str) -> String {
    printable(text).replace('%', "%25")
}

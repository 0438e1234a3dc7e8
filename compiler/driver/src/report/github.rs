//! Workflow commands, which GitHub shows on the lines of a pull request.

use std::fmt::Write;

use dstruct_core::{Diagnostic, Severity};

use super::LineRange;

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
    for (title, body) in [("note", &diagnostic.note), ("help", &diagnostic.help)] {
        text.extend(body.iter().map(|body| escape(&format!("\n{title}: {body}"))));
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
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

//! Diagnostics as text, for people and for programs.
//!
//! Any part of a diagnostic may quote a user's text, so each format makes each part printable. Only
//! a note may have several lines.

mod excerpt;
mod github;
mod human;
mod json;

use dstruct_check::{Code, Diagnostic, Severity};
use dstruct_db::words::{count, printable};
use dstruct_db::{File, Location};
use rustc_hash::FxHashSet;

use crate::Workspace;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MessageFormat {
    /// Drawn with the source.
    #[default]
    Human,
    /// `file:line:column: severity[code]: message`.
    Short,
    /// JSON Lines.
    Json,
    /// Workflow commands of GitHub Actions.
    Github,
}

/// Renders the diagnostics of one run.
pub struct Renderer {
    format: MessageFormat,
    color: bool,
    /// An error in an import reaches every file that imports it, but is shown once.
    shown: FxHashSet<(Location, Code, String)>,
    drawing_budget: usize,
}

impl Renderer {
    pub fn new(format: MessageFormat, color: bool) -> Renderer {
        Renderer { format, color, shown: FxHashSet::default(), drawing_budget: human::BUDGET }
    }

    /// Renders a diagnostic as complete lines. `None` if it was rendered before.
    pub fn render(&mut self, workspace: &Workspace, diagnostic: &Diagnostic) -> Option<String> {
        if !self.shown.insert((diagnostic.location, diagnostic.code, diagnostic.message.clone())) {
            return None;
        }
        let place = LineRange::of(workspace, diagnostic.location);
        let counted;
        let diagnostic = match diagnostic.repeats {
            repeats if repeats == 0 || self.format == MessageFormat::Json => diagnostic,
            repeats => {
                let message =
                    format!("{} (and in {})", diagnostic.message, count(repeats, "more place"));
                counted = Diagnostic { message, ..diagnostic.clone() };
                &counted
            }
        };
        Some(match self.format {
            MessageFormat::Human if self.drawing_budget > 0 => {
                self.drawing_budget = self.drawing_budget.saturating_sub(human::cost(&place));
                human::render(workspace, diagnostic, self.color)
            }
            MessageFormat::Human | MessageFormat::Short => {
                let Diagnostic { severity, code, message, .. } = diagnostic;
                printable(&format!("{place}: {}[{code}]: {message}", severity.name())) + "\n"
            }
            MessageFormat::Json => json::render(workspace, diagnostic),
            MessageFormat::Github => github::render(&place, diagnostic),
        })
    }

    /// An error that has no place in a source file.
    pub fn render_failure(&self, message: &str) -> String {
        self.render_placeless(Severity::Error, message)
    }

    /// A warning that has no place in a source file.
    pub fn render_warning(&self, message: &str) -> String {
        self.render_placeless(Severity::Warning, message)
    }

    fn render_placeless(&self, severity: Severity, message: &str) -> String {
        match self.format {
            MessageFormat::Human | MessageFormat::Short => {
                human::placeless(severity, message, self.color)
            }
            MessageFormat::Json => json::placeless(severity, message),
            MessageFormat::Github => github::placeless(severity, message),
        }
    }
}

#[derive(Clone, Copy, serde::Serialize)]
struct Position {
    line: usize,
    column: usize,
}

impl Position {
    fn of(workspace: &Workspace, file: File, offset: usize) -> Position {
        let db = &workspace.db;
        let (line, column) = file.lines(db).position(file.text(db), offset);
        Position { line, column }
    }
}

#[derive(serde::Serialize)]
struct LineRange {
    file: String,
    start: Position,
    end: Position,
}

impl LineRange {
    fn of(workspace: &Workspace, Location { file, range }: Location) -> LineRange {
        LineRange {
            file: workspace.path(file).display().to_string(),
            start: Position::of(workspace, file, range.start),
            end: Position::of(workspace, file, range.end),
        }
    }
}

impl std::fmt::Display for LineRange {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.start.line, self.start.column)
    }
}

//! The one kind of message that the terminal, build scripts and editors all show.

use dstruct_db::Location;
use dstruct_syntax::Edit;

use crate::{Code, Severity};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related<L = Location> {
    pub location: L,
    pub message: String,
}

/// Edits to the diagnostic's own file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix<E = Vec<Edit>> {
    pub title: String,
    pub edits: E,
}

pub type Diagnostic = DiagnosticAt<Location, Vec<Edit>>;

/// A diagnostic whose places are `L`s, and whose fixes make `E`s.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DiagnosticAt<L, E> {
    pub code: Code,
    pub severity: Severity,
    /// What is wrong, on one line that makes sense alone.
    pub message: String,
    pub location: L,
    /// A few words to put under `location`.
    pub label: Option<String>,
    pub related: Vec<Related<L>>,
    /// How many equal findings were merged into it. Their places are among `related`.
    pub repeats: usize,
    /// Why it is wrong, or the evidence. May have several lines.
    pub note: Option<String>,
    /// What to do.
    pub help: Option<String>,
    pub fixes: Vec<Fix<E>>,
}

impl Diagnostic {
    /// Places past this many are left out: nobody reads them, and there can be millions.
    pub const MAX_RELATED: usize = 100;
}

impl<L, E> DiagnosticAt<L, E> {
    pub fn new(code: Code, location: impl Into<L>, message: impl Into<String>) -> Self {
        DiagnosticAt {
            code,
            severity: code.severity(),
            message: message.into(),
            location: location.into(),
            label: None,
            related: Vec::new(),
            repeats: 0,
            note: None,
            help: None,
            fixes: Vec::new(),
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Whether it points to something that is often meant as it is.
    pub fn is_hint(&self) -> bool {
        self.code == Code::StaleGuard && self.severity == Severity::Info
    }

    /// Raises it to an error if `is_error`.
    pub fn error_if(self, is_error: bool) -> Self {
        DiagnosticAt { severity: if is_error { Severity::Error } else { self.severity }, ..self }
    }

    pub fn at(self, location: impl Into<L>) -> Self {
        DiagnosticAt { location: location.into(), ..self }
    }

    pub fn label(self, label: impl Into<String>) -> Self {
        DiagnosticAt { label: Some(label.into()), ..self }
    }

    pub fn note(self, note: impl Into<String>) -> Self {
        DiagnosticAt { note: Some(note.into()), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        DiagnosticAt { help: Some(help.into()), ..self }
    }

    pub fn related(self, location: impl Into<L>, message: impl Into<String>) -> Self {
        self.related_all([(location, message.into())])
    }

    pub fn related_all(mut self, places: impl IntoIterator<Item = (impl Into<L>, String)>) -> Self {
        let places = places.into_iter().take(Diagnostic::MAX_RELATED - self.related.len());
        self.related.extend(places.map(|(at, message)| Related { location: at.into(), message }));
        self
    }

    pub fn fix(mut self, title: impl Into<String>, edits: E) -> Self {
        self.fixes.push(Fix { title: title.into(), edits });
        self
    }
}

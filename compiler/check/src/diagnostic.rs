//! The one kind of message that the terminal, build scripts and editors all show.

use dstruct_db::Location;
use dstruct_syntax::Edit;

use crate::{Code, Severity};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub location: Location,
    pub message: String,
}

/// Edits to the diagnostic's own file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    /// What is wrong, on one line that makes sense alone.
    pub message: String,
    pub location: Location,
    /// A few words to put under `location`.
    pub label: Option<String>,
    pub related: Vec<Related>,
    /// Why it is wrong, or the evidence. May have several lines.
    pub note: Option<String>,
    /// What to do.
    pub help: Option<String>,
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    /// Places past this many are left out: nobody reads them, and there can be millions.
    pub const MAX_RELATED: usize = 100;

    pub fn new(code: Code, location: Location, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            severity: code.severity(),
            message: message.into(),
            location,
            label: None,
            related: Vec::new(),
            note: None,
            help: None,
            fixes: Vec::new(),
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn label(self, label: impl Into<String>) -> Diagnostic {
        Diagnostic { label: Some(label.into()), ..self }
    }

    pub fn note(self, note: impl Into<String>) -> Diagnostic {
        Diagnostic { note: Some(note.into()), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    pub fn related(self, location: Location, message: impl Into<String>) -> Diagnostic {
        self.related_all([(location, message.into())])
    }

    pub fn related_all(
        mut self,
        places: impl IntoIterator<Item = (Location, String)>,
    ) -> Diagnostic {
        let places = places.into_iter().take(Diagnostic::MAX_RELATED - self.related.len());
        self.related.extend(places.map(|(location, message)| Related { location, message }));
        self
    }

    pub fn fix(mut self, title: impl Into<String>, edits: Vec<Edit>) -> Diagnostic {
        self.fixes.push(Fix { title: title.into(), edits });
        self
    }
}

use crate::range::TextRange;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Syntax,
    Limit,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub kind: ErrorKind,
    pub range: TextRange,
    pub message: String,
    pub help: Option<String>,
    /// Another place that explains it, such as the bracket that was never closed.
    pub related: Option<(TextRange, String)>,
    /// The ways to correct it, the likeliest first. Each has a title and its edits.
    pub fixes: Vec<(String, Vec<Edit>)>,
}

impl SyntaxError {
    pub fn new(range: TextRange, message: impl Into<String>) -> SyntaxError {
        let message = message.into();
        SyntaxError {
            kind: ErrorKind::Syntax,
            range,
            message,
            help: None,
            related: None,
            fixes: Vec::new(),
        }
    }

    pub fn help(mut self, help: impl Into<String>) -> SyntaxError {
        self.help = Some(help.into());
        self
    }

    pub fn fix(mut self, title: impl Into<String>, edits: Vec<Edit>) -> SyntaxError {
        self.fixes.push((title.into(), edits));
        self
    }

    /// Offers to replace the marked text.
    pub(crate) fn replace_with(self, text: &str) -> SyntaxError {
        let edit = Edit::replace(self.range, text);
        self.fix(format!("Replace with {text}"), vec![edit])
    }

    pub(crate) fn parenthesize(self, range: TextRange) -> SyntaxError {
        let edits = vec![Edit::insert(range.start, "("), Edit::insert(range.end, ")")];
        self.fix("Add parentheses", edits)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub range: TextRange,
    pub text: String,
}

impl Edit {
    pub fn replace(range: TextRange, text: impl Into<String>) -> Edit {
        Edit { range, text: text.into() }
    }

    pub fn insert(offset: usize, text: impl Into<String>) -> Edit {
        Edit::replace(TextRange::empty(offset), text)
    }
}

/// Applies edits that do not overlap. Insertions at one place keep their order.
pub fn apply_edits(text: &str, edits: &[Edit]) -> String {
    let mut edits: Vec<&Edit> = edits.iter().collect();
    edits.sort_by_key(|edit| edit.range);
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for edit in edits {
        result.extend([&text[copied..edit.range.start], &edit.text]);
        copied = edit.range.end;
    }
    result + &text[copied..]
}

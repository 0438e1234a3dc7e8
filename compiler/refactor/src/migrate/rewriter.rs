//! What the rules know of a migration, and what they have made so far.

use dstruct_check::{Code, Diagnostic};
use dstruct_db::{Db, File, Location, NodeTypes};
use dstruct_model::Library;
use dstruct_syntax::{Edit, TextRange};
use dstruct_xml::Element;

use super::tag::Tag;

pub(super) struct Rewriter<'a> {
    pub(super) db: &'a dyn Db,
    pub(super) file: File,
    pub(super) from: Library,
    pub(super) to: Library,
    pub(super) edits: Vec<Edit>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl<'a> Rewriter<'a> {
    pub(super) fn new(db: &'a dyn Db, file: File, from: Library, to: Library) -> Rewriter<'a> {
        Rewriter { db, file, from, to, edits: Vec::new(), diagnostics: Vec::new() }
    }

    pub(super) fn types(&self) -> &'a NodeTypes {
        self.file.node_types(self.db)
    }

    pub(super) fn is_in(&self, library: Library, node_type: &str) -> bool {
        File::of_library(self.db, library).node_types(self.db).builtin.contains_key(node_type)
    }

    pub(super) fn leaves_version_3(&self) -> bool {
        self.from.is_version_3() && !self.to.is_version_3()
    }

    pub(super) fn finish(&mut self, tag: &Tag<'_>) {
        self.edits.extend(tag.edits(self.file.text(self.db)));
    }

    /// Removes the white space before the element too, so that no blank line is left.
    pub(super) fn remove(&mut self, element: Element<'_>) {
        let range = element.range();
        let start = self.file.text(self.db)[..range.start].trim_ascii_end().len();
        self.edits.push(Edit::replace(TextRange::new(start, range.end), ""));
    }

    /// Adds an input port to an entry of a model, on a line of its own if the last port has one.
    pub(super) fn add_port(&mut self, entry: &Tag<'_>, name: &str) {
        let (text, element) = (self.file.text(self.db), entry.element);
        let port = format!("<input_port name=\"{name}\"/>");
        self.edits.push(match (element.children().last(), element.closing_name()) {
            (Some(last), _) => {
                let before = &text[..last.range().start];
                Edit::insert(
                    last.range().end,
                    [&before[before.trim_ascii_end().len()..], &port].concat(),
                )
            }
            (None, Some(closing)) => Edit::insert(closing.start - "</".len(), port),
            (None, None) => {
                let end = element.range().end;
                Edit::replace(
                    TextRange::new(end - "/>".len(), end),
                    format!(">{port}</{}>", entry.name),
                )
            }
        });
    }

    /// Takes an element out of effect, but keeps what it says for the reader. A comment cannot
    /// hold `--`.
    pub(super) fn comment_out(&mut self, element: Element<'_>) {
        let range = element.range();
        // One pass leaves a pair in `---`.
        let text = self.file.text(self.db)[range].replace("--", "- -").replace("--", "- -");
        self.edits.push(Edit::replace(range, format!("<!-- {text} -->")));
    }

    /// Refuses the file if the tag has both names.
    pub(super) fn rename_port<'t>(&mut self, tag: &mut Tag<'t>, old: &str, new: &'t str) {
        if tag.get(old).is_some() && tag.get(new).is_some() {
            let message = format!("`{old}` becomes `{new}`, which is given too");
            self.refuse(tag.place(old), message, "remove one of the two");
        } else {
            tag.rename(old, new);
        }
    }

    /// Something that cannot be migrated. The file is then left as it is.
    pub(super) fn refuse(&mut self, range: TextRange, message: String, help: &str) {
        let found = self.diagnostic(Code::EngineRefuses, range, message).help(help);
        self.diagnostics.push(found.error_if(true));
    }

    /// Something that the user must look at. What needs the same `help` as an earlier warning is
    /// one more place of that.
    pub(super) fn warn(&mut self, range: TextRange, message: String, help: &str) {
        let found = self.diagnostic(Code::NotKept, range, message).help(help);
        match self.diagnostics.iter_mut().find(|earlier| earlier.help == found.help) {
            Some(earlier) => earlier.absorb(found),
            None => self.diagnostics.push(found),
        }
    }

    /// A change that is more than a new spelling.
    pub(super) fn inform(&mut self, range: TextRange, message: String) {
        self.diagnostics.push(self.diagnostic(Code::Converted, range, message));
    }

    fn diagnostic(&self, code: Code, range: TextRange, message: String) -> Diagnostic {
        Diagnostic::new(code, Location { file: self.file, range }, message)
    }
}

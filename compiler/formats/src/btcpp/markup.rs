//! XML with one tag a line.

use dstruct_model::Name;

use super::engine::is_xml;

pub(super) struct Markup {
    text: String,
    open: Vec<Name>,
    /// Whether the last opening tag still lacks its `>`, as it may yet end in `/>`.
    is_pending: bool,
}

impl Default for Markup {
    fn default() -> Markup {
        let text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".into();
        Markup { text, open: Vec::new(), is_pending: false }
    }
}

impl Markup {
    pub(super) fn open<'a>(
        &mut self,
        tag: &str,
        attributes: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) {
        self.start_line();
        self.is_pending = true;
        self.text.extend(["<", tag]);
        for (name, value) in attributes {
            self.text.extend([" ", name, "=\""]);
            self.push_clean(&dstruct_xml::escape(value, '"'));
            self.text.push('"');
        }
        self.open.push(Name::new(tag));
    }

    pub(super) fn leaf<'a>(
        &mut self,
        tag: &str,
        attributes: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) {
        self.open(tag, attributes);
        self.close();
    }

    pub(super) fn close(&mut self) {
        let tag = self.open.pop().expect("only what was opened is closed");
        if std::mem::take(&mut self.is_pending) {
            self.text.push_str("/>\n");
        } else {
            self.indent();
            self.text.extend(["</", &tag, ">\n"]);
        }
    }

    /// Closes the element that was just opened, with `text` as all that it holds.
    pub(super) fn close_with_text(&mut self, text: &str) {
        let tag = self.open.pop().expect("only what was opened is closed");
        self.is_pending = false;
        self.text.push('>');
        self.push_clean(&dstruct_xml::escape(text, '<'));
        self.text.extend(["</", &tag, ">\n"]);
    }

    pub(super) fn comment(&mut self, text: &str) {
        // No comment may hold two hyphens in a row.
        let text = text.replace("--", "- -").replace("--", "- -");
        self.start_line();
        if !text.contains('\n') {
            return self.push_clean(&format!("<!-- {text} -->\n"));
        }
        self.text.push_str("<!--\n");
        for line in text.lines() {
            if !line.is_empty() {
                self.indent();
                self.push_clean(&format!("  {line}"));
            }
            self.text.push('\n');
        }
        self.indent();
        self.text.push_str("-->\n");
    }

    pub(super) fn parent(&self) -> Option<&str> {
        self.open.last().map(Name::as_str)
    }

    /// How many elements are open.
    pub(super) fn depth(&self) -> usize {
        self.open.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.text.len()
    }

    pub(super) fn finish(self) -> String {
        self.text
    }

    fn indent(&mut self) {
        self.text.extend(std::iter::repeat_n("  ", self.open.len()));
    }

    fn start_line(&mut self) {
        if std::mem::take(&mut self.is_pending) {
            self.text.push_str(">\n");
        }
        self.indent();
    }

    /// Appends text without the characters that XML cannot hold. An argument with such a character
    /// is refused earlier, so this changes only comments and descriptions.
    fn push_clean(&mut self, text: &str) {
        self.text.extend(text.chars().map(|c| if is_xml(c) { c } else { ' ' }));
    }
}

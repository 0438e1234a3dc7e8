//! XML with one tag a line.

use dstruct_model::Name;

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
        if std::mem::replace(&mut self.is_pending, true) {
            self.text.push_str(">\n");
        }
        self.indent();
        self.text.extend(["<", tag]);
        for (name, value) in attributes {
            self.text.extend([" ", name, "=\""]);
            self.escape(value);
            self.text.push('"');
        }
        self.open.push(Name::new(tag));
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

    /// White space is escaped too, as a conforming reader would turn it into spaces.
    fn escape(&mut self, value: &str) {
        for c in value.chars() {
            match c {
                '&' => self.text.push_str("&amp;"),
                '<' => self.text.push_str("&lt;"),
                '>' => self.text.push_str("&gt;"),
                '"' => self.text.push_str("&quot;"),
                '\t' => self.text.push_str("&#9;"),
                '\n' => self.text.push_str("&#10;"),
                '\r' => self.text.push_str("&#13;"),
                c => self.text.push(c),
            }
        }
    }
}

//! Text for people, in which what users wrote stays text.

/// The same content as Markdown and as plain text, since not every editor reads Markdown.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Markup {
    pub markdown: String,
    pub plain: String,
}

impl Markup {
    pub(crate) fn paragraph(&mut self) -> &mut Markup {
        if self.plain.is_empty() { self } else { self.raw("\n\n") }
    }

    pub(crate) fn bullet(&mut self) -> &mut Markup {
        self.raw("\n- ")
    }

    pub(crate) fn text(&mut self, text: &str) -> &mut Markup {
        for c in text.chars() {
            if matches!(c, '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '#' | '&' | '~' | '|') {
                self.markdown.push('\\');
            }
            self.markdown.push(c);
        }
        self.plain += text;
        self
    }

    pub(crate) fn code(&mut self, code: &str) -> &mut Markup {
        let fence = fence(code, 1);
        let padding = if fence.len() > 1 { " " } else { "" };
        self.markdown.extend([&fence, padding, code, padding, &fence]);
        self.plain += code;
        self
    }

    pub(crate) fn source(&mut self, source: &str) -> &mut Markup {
        let fence = fence(source, 3);
        self.paragraph();
        let language = if source.starts_with('<') { "xml\n" } else { "dstruct\n" };
        self.markdown.extend([&fence, language, source, "\n", &fence]);
        self.plain += source;
        self
    }

    /// A `///` comment, in which a pair of backticks marks code and nothing else is markup.
    pub(crate) fn documentation(&mut self, comment: &str) -> &mut Markup {
        self.paragraph();
        for line in comment.split_inclusive('\n') {
            let mut rest = line;
            while let Some((before, after)) = rest.split_once('`')
                && let Some((code, after)) = after.split_once('`')
                && !code.is_empty()
                && !after.starts_with('`')
            {
                self.text(before).code(code);
                rest = after;
            }
            self.text(rest);
        }
        self
    }

    fn raw(&mut self, text: &str) -> &mut Markup {
        self.markdown += text;
        self.plain += text;
        self
    }
}

/// A run of backticks that is longer than any in `code`, and has at least `least`.
fn fence(code: &str, least: usize) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

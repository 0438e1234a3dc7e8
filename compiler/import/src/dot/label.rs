//! What Graphviz shows for a label, on one line.

use std::borrow::Cow;

use dstruct_model::Name;
use html_escape::decode_html_entities;

/// An ID of the DOT language, without its quotes or angle brackets.
#[derive(Clone, Debug, Default)]
pub(super) struct Id {
    pub(super) text: Name,
    pub(super) is_html: bool,
}

/// The node or arc that a label belongs to, whose names its escapes stand for.
#[derive(Clone, Copy)]
pub(super) enum Owner<'a> {
    Node { graph: &'a str, name: &'a str, is_record: bool },
    Arc { graph: &'a str, tail: &'a str, head: &'a str },
}

impl<'a> Owner<'a> {
    /// What a backslash and `letter` stand for, in pieces.
    fn names(self, letter: char) -> Option<[&'a str; 3]> {
        match (letter, self) {
            ('G', Owner::Node { graph: name, .. } | Owner::Arc { graph: name, .. })
            | ('N', Owner::Node { name, .. })
            | ('T', Owner::Arc { tail: name, .. })
            | ('H', Owner::Arc { head: name, .. }) => Some([name, "", ""]),
            ('E', Owner::Arc { tail, head, .. }) => Some([tail, "->", head]),
            ('E', Owner::Node { .. }) => Some([""; 3]),
            _ => None,
        }
    }

    /// `label` without markup or the dividers of a record, and with its escapes still in it.
    fn template(self, label: &Id) -> Cow<'_, str> {
        if label.is_html {
            return decode_html_entities(&without_markup(&label.text)).into_owned().into();
        }
        let is_record = matches!(self, Owner::Node { is_record: true, .. });
        let fields = is_record.then(|| record_fields(&label.text)).flatten();
        fields.map_or(label.text.as_str().into(), Cow::from)
    }

    /// An upper bound on the length of `label` with the names put in, found without putting them in.
    pub(super) fn length_of(self, label: &Id) -> usize {
        let template = self.template(label);
        let letters = template.split('\\').skip(1).filter_map(|rest| rest.chars().next());
        let names = letters.filter_map(|letter| self.names(letter)).flatten();
        names.map(str::len).fold(label.text.len(), usize::saturating_add)
    }

    /// The text that Graphviz shows for `label`. Outside HTML it puts the names in first, so
    /// escapes and entities in the names are interpreted too.
    pub(super) fn show(self, label: &Id) -> Name {
        let template = self.template(label);
        if !template.contains(['\\', '&']) {
            on_one_line(&template)
        } else if label.is_html {
            on_one_line(&self.with_names(&template, "\\"))
        } else {
            show_text(&self.with_names(&template, "\\\\"))
        }
    }

    /// Replaces each escape for a name, such as `\N`, by that name. Two backslashes become
    /// `backslash`.
    fn with_names(self, text: &str, backslash: &str) -> String {
        unescape(text, |letter, out| match self.names(letter) {
            Some(names) => out.extend(names),
            None if letter == '\\' => out.push_str(backslash),
            None => out.extend(['\\', letter]),
        })
    }
}

/// Interprets entities and line breaks, but puts no names in.
pub(super) fn show_text(text: &str) -> Name {
    on_one_line(&unescape(&decode_html_entities(text), |letter, out| match letter {
        'n' | 'l' | 'r' => out.push(' '),
        letter => out.push(letter),
    }))
}

/// Has `write` replace each backslash and the character after it.
fn unescape(text: &str, write: impl Fn(char, &mut String)) -> String {
    let (mut out, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        match c {
            '\\' => chars.next().into_iter().for_each(|letter| write(letter, &mut out)),
            c => out.push(c),
        }
    }
    out
}

fn on_one_line(text: &str) -> Name {
    let line: Cow<'_, str> = match text.contains(char::is_whitespace) {
        true => text.split_whitespace().collect::<Vec<_>>().join(" ").into(),
        false => text.into(),
    };
    line.into()
}

/// The fields of `<p> a|{b|c}`, with spaces between them. `None` if a port's name never ends.
fn record_fields(label: &str) -> Option<String> {
    let (mut text, mut chars, mut in_port) = (String::new(), label.chars(), false);
    while let Some(c) = chars.next() {
        match c {
            '<' | '>' => in_port = c == '<',
            '\\' if in_port => _ = chars.next(),
            _ if in_port => {}
            '{' | '|' | '}' => text.push(' '),
            '\\' => text.extend([c].into_iter().chain(chars.next())),
            c => text.push(c),
        }
    }
    (!in_port).then_some(text)
}

fn without_markup(html: &str) -> String {
    let mut parts = html.split('<');
    let mut text = parts.next().unwrap_or_default().to_string();
    for (tag, after) in parts.filter_map(|part| part.split_once('>')) {
        let parts_words = ["br", "td"]
            .iter()
            .any(|name| tag.get(..2).is_some_and(|it| it.eq_ignore_ascii_case(name)));
        text.extend([if parts_words { " " } else { "" }, after]);
    }
    text
}

//! An element's name and attributes as the rules change them, and the least edits that make it so.

use dstruct_syntax::{Edit, TextRange};
use dstruct_xml::{Attribute, Element, escape};

/// The tags that name their node's type in `ID`.
const EXPLICIT_TAGS: [&str; 4] = ["Action", "Condition", "Control", "Decorator"];

pub(super) struct Tag<'a> {
    pub(super) element: Element<'a>,
    pub(super) name: String,
    attributes: Vec<Draft<'a>>,
}

struct Draft<'a> {
    /// `None` for a new attribute.
    written: Option<Attribute>,
    name: &'a str,
    /// `None` once it is removed.
    value: Option<String>,
}

impl<'a> Tag<'a> {
    pub(super) fn new(element: Element<'a>) -> Tag<'a> {
        let draft = |(name, attribute)| Draft {
            written: Some(attribute),
            name,
            value: Some(element.value_of(attribute).into()),
        };
        Tag {
            element,
            name: element.tag().into(),
            attributes: element.attributes().map(draft).collect(),
        }
    }

    pub(super) fn is_explicit(&self) -> bool {
        EXPLICIT_TAGS.contains(&self.name.as_str())
    }

    pub(super) fn node_type(&self) -> &str {
        if self.is_explicit() { self.get("ID").unwrap_or_default() } else { &self.name }
    }

    pub(super) fn set_node_type(&mut self, node_type: &str) {
        if self.is_explicit() { self.set("ID", node_type) } else { self.name = node_type.into() }
    }

    /// `<Action ID="X">` as `<X>`. Its type must be a name that a tag can have.
    pub(super) fn make_compact(&mut self) {
        if let Some(node_type) = self.remove("ID") {
            self.name = node_type;
        }
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.attributes[self.position(name)?].value.as_deref()
    }

    /// The names and values of the attributes that are not for the engine itself.
    pub(super) fn ports(&self) -> Vec<(&'a str, String)> {
        let is_port = |name: &str| name != "ID" && !dstruct_model::is_attribute(name);
        let ports = self.attributes.iter().filter(|draft| is_port(draft.name));
        ports.filter_map(|draft| Some((draft.name, draft.value.clone()?))).collect()
    }

    /// A new attribute goes last.
    pub(super) fn set(&mut self, name: &'a str, value: impl Into<String>) {
        self.set_at(self.attributes.len(), name, value.into());
    }

    /// A new attribute goes first.
    pub(super) fn set_first(&mut self, name: &'a str, value: impl Into<String>) {
        self.set_at(0, name, value.into());
    }

    fn set_at(&mut self, index: usize, name: &'a str, value: String) {
        match self.position(name) {
            Some(position) => self.attributes[position].value = Some(value),
            None => {
                self.attributes.insert(index, Draft { written: None, name, value: Some(value) })
            }
        }
    }

    /// No attribute may be called `new` yet.
    pub(super) fn rename(&mut self, old: &str, new: &'a str) {
        if let Some(position) = self.position(old) {
            self.attributes[position].name = new;
        }
    }

    pub(super) fn remove(&mut self, name: &str) -> Option<String> {
        let position = self.position(name)?;
        self.attributes[position].value.take()
    }

    /// Where an attribute is written, or else the element's name.
    pub(super) fn place(&self, name: &str) -> TextRange {
        let written = self.position(name).and_then(|position| self.attributes[position].written);
        written.map_or(self.element.name_range(), |it| it.name.range().cover(it.quoted.range()))
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.attributes.iter().position(|draft| draft.name == name && draft.value.is_some())
    }

    /// `text` is that of the document.
    pub(super) fn edits(&self, text: &str) -> Vec<Edit> {
        let names = [self.element.name_range()].into_iter().chain(self.element.closing_name());
        let renamed = names.filter(|&range| text[range] != self.name);
        let mut edits = Vec::from_iter(renamed.map(|range| Edit::replace(range, &self.name)));
        let mut end = self.element.name_range().end;
        for Draft { written, name, value } in &self.attributes {
            let Some(written) = *written else {
                let added = value.as_ref().map(|value| format!(" {name}={}", quoted(value, '"')));
                edits.extend(added.map(|added| Edit::insert(end, added)));
                continue;
            };
            let (name_range, value_range) = (written.name.range(), written.quoted.range());
            if let Some(value) = value {
                edits
                    .extend((&text[name_range] != *name).then(|| Edit::replace(name_range, *name)));
                if *value != self.element.value_of(written) {
                    let is_single = text[value_range].starts_with('\'') && !value.contains('\'');
                    let quote = if is_single { '\'' } else { '"' };
                    edits.push(Edit::replace(value_range, quoted(value, quote)));
                }
            } else {
                // The engine needs no space between attributes, but one is needed after the name.
                let is_last_space =
                    !text[value_range.end..].starts_with([' ', '\t', '\r', '\n', '/', '>']);
                let start = if is_last_space { name_range.start } else { end };
                edits.push(Edit::replace(TextRange::new(start, value_range.end), ""));
            }
            end = value_range.end;
        }
        edits
    }
}

fn quoted(value: &str, quote: char) -> String {
    format!("{quote}{}{quote}", escape(value, quote))
}

//! The node types of a document: what its model says of them, and how its trees use them.

use dstruct_model::{Name, Table};
use dstruct_syntax::quote_name;

use crate::spelling::{push_comment, push_declarations, signature, to_name};
use crate::xml::Element;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Kind {
    #[default]
    Action,
    Condition,
    /// A control or a decorator.
    Host,
}

impl Kind {
    /// The kind that a tag of the explicit form, such as `<Action ID="X">`, stands for.
    pub(super) fn of_tag(tag: &str) -> Option<Kind> {
        match tag {
            "Action" => Some(Kind::Action),
            "Condition" => Some(Kind::Condition),
            "Control" | "Decorator" => Some(Kind::Host),
            _ => None,
        }
    }
}

/// An entry of `<TreeNodesModel>`.
#[derive(Debug, Default)]
pub(super) struct Model {
    pub(super) ports: Table<Port>,
    comments: Vec<String>,
    descriptions: Vec<String>,
}

#[derive(Debug, Default)]
pub(super) struct Port {
    pub(super) default: Option<Name>,
    /// Its direction, type, default and description, as far as they are known.
    summary: String,
}

impl Model {
    pub(super) fn read(entry: Element) -> Model {
        let mut model = Model { comments: entry.comments_before, ..Model::default() };
        // The first releases gave ports as attributes, with their defaults.
        for (name, value) in entry.attributes.0 {
            match name.as_str() {
                "ID" | "editable" | "name" => {}
                "description" | "_description" => model.descriptions.push(value.into()),
                _ => drop(model.ports.insert(to_name(&name), Port::default())),
            }
        }
        for mut child in entry.children {
            model.comments.append(&mut child.comments_before);
            let direction =
                child.tag.strip_suffix("_port").or((child.tag == "Parameter").then_some("input"));
            match (direction, child.attributes.get("name").or(child.attributes.get("label"))) {
                (Some(direction), Some(name)) => {
                    drop(model.ports.insert(to_name(name), Port::read(direction, &child)))
                }
                _ => model.descriptions.extend(describe(&child)),
            }
        }
        model.comments.extend(entry.comments_inside);
        model.descriptions.extend((!entry.text.is_empty()).then_some(entry.text));
        model
    }

    /// Groot repeats a node's model in each file that uses it. The first to say something wins.
    pub(super) fn merge(&mut self, later: Model) {
        self.comments.extend(later.comments);
        if self.descriptions.is_empty() {
            self.descriptions = later.descriptions;
        }
        for (name, port) in later.ports {
            self.ports.entry(name).or_insert(port);
        }
    }

    /// Writes what a signature cannot hold, with `marker` before the lines of documentation.
    pub(super) fn write_comments(&self, out: &mut String, marker: &str) {
        self.comments.iter().for_each(|comment| push_comment(out, "//", comment));
        self.descriptions.iter().for_each(|text| push_comment(out, marker, text));
        for (name, port) in self.ports.iter().filter(|(_, port)| !port.summary.is_empty()) {
            push_comment(out, marker, &format!("- `{name}`: {}", port.summary));
        }
    }
}

/// The lines of a `<description>`, or of `<MetadataFields>`.
fn describe(element: &Element) -> Vec<String> {
    let fields = element.children.iter().flat_map(|child| &child.attributes.0);
    let text = (!element.text.is_empty()).then(|| element.text.clone());
    text.into_iter().chain(fields.map(|(key, value)| format!("{key}: {value}"))).collect()
}

impl Port {
    fn read(direction: &str, port: &Element) -> Port {
        let default = port.attributes.get("default").cloned();
        let mut summary = direction.to_string();
        summary.extend(port.attributes.get("type").map(|name| format!(", `{name}`")));
        summary.extend(default.as_ref().map(|value| format!(", default \"{value}\"")));
        let description =
            port.attributes.get("description").map_or(port.text.as_str(), Name::as_str);
        for (index, word) in description.split_whitespace().enumerate() {
            summary.extend([if index == 0 { ". " } else { " " }, word]);
        }
        Port { default, summary }
    }
}

#[derive(Debug, Default)]
pub(super) struct NodeType {
    pub(super) kind: Kind,
    pub(super) model: Option<Model>,
    pub(super) used_as_leaf: bool,
    pub(super) used_as_host: bool,
}

/// Node types by name, in the order met.
#[derive(Debug, Default)]
pub(super) struct Palette(pub(super) Table<NodeType>);

impl Palette {
    pub(super) fn is_condition(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|node| node.kind == Kind::Condition && !node.used_as_host)
    }

    /// One declaration makes every undeclared name a warning, so it is all or none.
    pub(super) fn write_declarations(&self, out: &mut String) {
        if !self.0.iter().any(|(name, node)| node.model.is_some() || self.is_condition(name)) {
            return;
        }
        for (name, node) in &self.0 {
            let Some(model) = &node.model else { continue };
            let signature = signature(name, model.ports.keys());
            out.push('\n');
            if node.kind == Kind::Host && !node.used_as_host && !node.used_as_leaf {
                // Declared but never given children, it would pass for an action.
                push_comment(out, "//", &format!("A host node that no tree uses: {signature}"));
                model.write_comments(out, "//");
            } else {
                model.write_comments(out, "///");
                out.extend([self.keyword(name), " ", &signature, "\n"]);
            }
        }
        for keyword in ["condition", "action"] {
            let plain = self.0.iter().filter(|(_, node)| node.model.is_none() && node.used_as_leaf);
            let names = plain.filter(|(name, _)| self.keyword(name) == keyword);
            out.push('\n');
            push_declarations(out, keyword, names.map(|(name, _)| quote_name(name).into()));
        }
    }

    fn keyword(&self, name: &str) -> &'static str {
        if self.is_condition(name) { "condition" } else { "action" }
    }
}

//! Writes a tree's nodes as an expression. The formatter lays it out.

use std::fmt::Write;
use std::sync::Arc;

use dstruct_core::Code;
use dstruct_model::{Name, Table, Value, deep};
use dstruct_syntax::quote_name;

use super::is_script;
use super::project::Tree;
use super::reading::{Form, Reading, is_remark};
use crate::problem::{Notes, Place, Source};
use crate::spelling::push_comment;
use crate::xml::Element;

/// How tightly an expression holds together, or must to stand in some place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    If,
    Fallback,
    Sequence,
    Term,
}

pub(super) struct Writer<'a> {
    pub(super) out: &'a mut String,
    pub(super) trees: &'a Table<Tree>,
    pub(super) source: &'a Arc<Source>,
    pub(super) notes: &'a mut Notes,
}

impl Writer<'_> {
    pub(super) fn root(&mut self, node: &Reading<'_>) {
        self.operand("", node, Binding::If);
    }

    /// Writes the node's comments, then `prefix`, then the node.
    fn operand(&mut self, prefix: &str, node: &Reading<'_>, place: Binding) {
        self.comments(&node.element.comments_before);
        let binding = match node.form {
            Form::Sequence | Form::Fallback if node.children.len() == 1 => Binding::Term,
            Form::Sequence => Binding::Sequence,
            Form::Fallback => Binding::Fallback,
            Form::If => Binding::If,
            _ => Binding::Term,
        };
        if matches!(node.form, Form::Sequence | Form::Fallback | Form::Not | Form::If) {
            self.remarks(node.element);
        }
        if let (Form::Sequence | Form::Fallback, [only]) = (node.form, &*node.children) {
            deep(|| self.operand(prefix, only, place));
            return self.comments(&node.element.comments_inside);
        }
        let (open, close) = if binding < place { ("(", ")") } else { ("", "") };
        self.out.extend([prefix, open]);
        deep(|| self.node(node));
        self.out.push_str(close);
    }

    fn node(&mut self, node: &Reading<'_>) {
        let (element, children) = (node.element, &*node.children);
        match node.form {
            Form::Sequence => self.list(children, " -> ", Binding::Term),
            Form::Fallback => self.list(children, " ? ", Binding::Sequence),
            Form::Not => self.operand("!", &children[0], Binding::Term),
            Form::If => {
                self.operand("if ", &children[0], Binding::Fallback);
                self.operand(" then ", &children[1], Binding::Fallback);
                self.operand(" else ", &children[2], Binding::If);
            }
            Form::Mention(tree) => self.out.push_str(&quote_name(&self.trees[tree].name)),
            Form::Subtree(tree) => {
                self.call(&element.tag, &element.attributes.0[1..]);
                self.out.extend([" { ", &quote_name(&self.trees[tree].name), " }"]);
            }
            Form::Call if children.is_empty() => self.call(&element.tag, &element.attributes.0),
            Form::Call => {
                self.call(&element.tag, &element.attributes.0);
                self.out.push_str(" { ");
                for child in children {
                    self.root(child);
                    self.out.push(',');
                }
                self.comments(&element.comments_inside);
                return self.out.push('}');
            }
        }
        self.comments(&element.comments_inside);
    }

    fn list(&mut self, children: &[Reading<'_>], operator: &str, place: Binding) {
        for (index, child) in children.iter().enumerate() {
            self.operand(if index == 0 { "" } else { operator }, child, place);
        }
    }

    fn call(&mut self, name: &str, arguments: &[(Name, Name)]) {
        self.out.push_str(&quote_name(name));
        for (index, (port, text)) in arguments.iter().enumerate() {
            let before = if index == 0 { "(" } else { ", " };
            let _ = write!(self.out, "{before}{} = {}", quote_name(port), value(port, text));
        }
        if !arguments.is_empty() {
            self.out.push(')');
        }
    }

    fn comments(&mut self, comments: &[String]) {
        comments.iter().for_each(|comment| push_comment(self.out, "//", comment));
    }

    /// Keeps an operator's attributes as comments, and reports what changes.
    fn remarks(&mut self, element: &Element) {
        let place = || Place::new(self.source, element.range);
        if matches!(element.tag.as_str(), "Sequence" | "Fallback") {
            self.notes.once("assumed reactive", || {
                let message = format!("reading this `{}` as reactive is an approximation", element.tag);
                let help = "the engine resumes at a running child, but an operator starts from its first child on every tick";
                place().problem(Code::NotKept, message).help(help)
            });
        }
        for (key, value) in &element.attributes.0 {
            if !value.trim().is_empty() && *value != element.tag {
                push_comment(self.out, "//", &format!("{}: {value}", key.trim_start_matches('_')));
                self.notes.once("operator's name", || {
                    let message = format!(
                        "an operator has no `{key}`, so this one is kept only as a comment"
                    );
                    place().problem(Code::Converted, message)
                });
            }
        }
    }
}

/// A bare value where that has the very same spelling, and a string otherwise.
fn value(port: &str, text: &Name) -> Value {
    match text.as_str() {
        _ if is_remark(port) || is_script(port) || port == "ID" => Value::String(text.clone()),
        "true" | "false" => Value::Bool(text == "true"),
        _ if is_plain_number(text) => Value::Number(text.clone()),
        _ => Value::String(text.clone()),
    }
}

/// Whether JSON allows this spelling, and any reader of it gets the number without loss.
fn is_plain_number(text: &str) -> bool {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    is_digits(whole)
        && is_digits(fraction)
        && (whole == "0" || !whole.starts_with('0'))
        && unsigned.len() <= 15
}

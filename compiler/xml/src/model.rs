//! Edits to the entries of a `<TreeNodesModel>`, which keep their layout and descriptions.

use dstruct_model::{Category, Direction, Port};
use dstruct_syntax::ast::{self, Span};
use dstruct_syntax::{Edit, Item, TextRange, TokenKind, line_ending};

use crate::text::escape;

/// The element that declares `port`.
pub fn port_element(port: &Port) -> String {
    let ty = port.ty.as_ref().map(|ty| format!(" type=\"{}\"", escape(ty, '"')));
    let (tag, name) =
        (port_tag(port.direction.unwrap_or(Direction::InOut)), escape(&port.name, '"'));
    format!("<{tag} name=\"{name}\"{}/>", ty.unwrap_or_default())
}

/// The indentation of the line that holds `offset`.
pub fn indentation(text: &str, offset: usize) -> &str {
    let line = text[..offset].rsplit(['\n', '\r']).next().unwrap_or_default();
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// Adds `ports` at the end of an entry, and gives it another `category` if there is one.
pub fn extend_entry(entry: Item<'_>, category: Option<Category>, ports: &[&Port]) -> Vec<Edit> {
    let (text, signature) = (entry.file().text(), &entry.ast().signatures()[0]);
    let old_tag =
        entry.text(Span { start: signature.span.start + 1, end: signature.span.start + 2 });
    let tag = category.map_or(old_tag, |it| entry_tag(it));
    let mut edits = if category.is_some() { retag(entry, signature.span, tag) } else { Vec::new() };
    if ports.is_empty() {
        return edits;
    }
    let range = entry.range(signature.span);
    let (newline, outer) = (line_ending(text), indentation(text, range.start));
    let last = signature.ports.iter().flatten().last();
    let inner = last.map(|port| indentation(text, entry.range(port.span).start));
    let inner = inner.filter(|inner| *inner != outer).map_or(format!("{outer}  "), String::from);
    let lines = ports.iter().map(|port| format!("{newline}{inner}{}", port_element(port)));
    let lines: String = lines.collect();
    edits.push(
        match text[range].rsplit_once("</").filter(|_| has_end_tag(entry, signature.span)) {
            Some((content, _)) => Edit::insert(range.start + content.trim_end().len(), lines),
            None => {
                let end = TextRange::new(range.end - "/>".len(), range.end);
                Edit::replace(end, format!(">{lines}{newline}{outer}</{tag}>"))
            }
        },
    );
    edits
}

/// Removes a port with the white space before it.
pub fn remove_port(entry: Item<'_>, port: &ast::Port) -> Edit {
    let range = entry.range(port.span);
    let start = entry.file().text()[..range.start].trim_end().len();
    Edit::replace(TextRange::new(start, range.end), "")
}

/// Gives a port, which must be an element, another direction.
pub fn turn_port(entry: Item<'_>, port: &ast::Port, direction: Direction) -> Vec<Edit> {
    retag(entry, port.span, port_tag(direction))
}

fn retag(item: Item<'_>, element: Span, tag: &str) -> Vec<Edit> {
    let closing = has_end_tag(item, element).then_some(element.end - 2);
    let names = [element.start + 1].into_iter().chain(closing);
    names.map(|token| Edit::replace(item.tokens()[token as usize].range(), tag)).collect()
}

fn has_end_tag(item: Item<'_>, element: Span) -> bool {
    item.tokens()[element.end as usize - 1].kind != TokenKind::EmptyTagEnd
}

fn port_tag(direction: Direction) -> &'static str {
    match direction {
        Direction::In => "input_port",
        Direction::Out => "output_port",
        Direction::InOut => "inout_port",
    }
}

fn entry_tag(category: Category) -> &'static str {
    match category {
        Category::Action => "Action",
        Category::Condition => "Condition",
        Category::Control => "Control",
        Category::Decorator => "Decorator",
    }
}

//! Shapes and words as SVG elements.

use crate::face::{Face, Silhouette};
use crate::geometry::{Point, Rect, Size, point};
use crate::sketch::Item;
use crate::text::Font;

pub(super) fn attributes(item: &Item, is_box: bool) -> String {
    let (kind, module) = match item.face.silhouette {
        Silhouette::Action => ("action", None),
        Silhouette::Condition => ("condition", None),
        Silhouette::Host => ("host", None),
        Silhouette::Subtree => ("subtree", None),
        Silhouette::Operator => ("operator", (!is_box).then_some("operator")),
        Silhouette::Prime | Silhouette::Collapsed { prime: true } => ("operator", Some("prime")),
        Silhouette::Collapsed { prime: false } => ("operator", None),
    };
    let role = if item.node.is_some() { "node" } else { "module" };
    let classes = [Some(role), item.is_collapsed.then_some("collapsed"), module];
    let classes: Vec<&str> = classes.into_iter().flatten().collect();
    let mut all = format!(r#"class="{}""#, classes.join(" "));
    if let Some(node) = &item.node {
        all += &format!(r#" data-kind="{kind}" data-node="{}""#, node.id);
    }
    if let Some(number) = item.toggle {
        all += &format!(r#" data-module="{number}" {}"#, range(item));
    }
    if !item.marks.is_empty() {
        let words: Vec<&str> = item.marks.iter().map(|mark| mark.word()).collect();
        all += &format!(r#" data-marks="{}""#, words.join(" "));
    }
    all
}

pub(super) fn range(item: &Item) -> String {
    format!(r#"data-first="{}" data-last="{}""#, item.nodes.start(), item.nodes.end())
}

pub(super) fn rect(class: &str, rect: Rect, radius: i32) -> String {
    let (Point { x, y }, Size { x: width, y: height }) = (rect.min, rect.size());
    format!(
        r#"<rect class="{class}" x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}"/>"#
    )
}

pub(super) fn shape(silhouette: Silhouette, bounds: Rect) -> String {
    let (Point { x: left, y: top }, Point { x: right, y: bottom }) = (bounds.min, bounds.max);
    match silhouette {
        Silhouette::Action => rect("shape", bounds, 0),
        Silhouette::Operator | Silhouette::Collapsed { .. } => rect("shape", bounds, 3),
        Silhouette::Condition => rect("shape", bounds, (bounds.size().y / 2).min(22)),
        Silhouette::Host => {
            let bars = format!("M{} {top}V{bottom}M{} {top}V{bottom}", left + 5, right - 5);
            rect("shape", bounds, 0) + &format!(r#"<path class="bars" d="{bars}"/>"#)
        }
        Silhouette::Subtree => {
            let (a, b) = (left + 7, top + 7);
            format!(r#"<path class="shape" d="M{a} {top}H{right}V{bottom}H{left}V{b}Z"/>"#)
        }
        Silhouette::Prime => {
            let (a, b, y) = (left + 9, right - 9, bounds.centre().y);
            let border = format!("M{left} {y}L{a} {top}H{b}L{right} {y} {b} {bottom}H{a}Z");
            format!(r#"<path class="shape" d="{border}"/>"#)
        }
    }
}

pub(super) fn face_text(face: &Face, bounds: Rect) -> String {
    let mut top = bounds.centre().y - face.text_size().y / 2;
    let line = |(font, line): &(Font, String)| {
        let class = match font {
            Font::Heading | Font::Name => "name",
            Font::Plain | Font::Label => "plain",
            Font::Operator => "symbol",
            Font::Detail => "detail",
            Font::Guard => "guard",
        };
        let place =
            Rect::new(point(bounds.min.x, top), point(bounds.size().x, font.measure(line).y));
        top = place.max.y;
        text(class, *font, place, line)
    };
    face.lines.iter().map(line).collect()
}

/// One line, anchored at the centre of `place`.
pub(super) fn text(class: &str, font: Font, place: Rect, line: &str) -> String {
    let (x, y) = (place.centre().x, place.centre().y + font.pixels() * 7 / 20);
    format!(r#"<text class="{class}" x="{x}" y="{y}">{}</text>"#, escape(line))
}

/// `text` must be printable.
pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

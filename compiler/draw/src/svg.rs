//! Scenes as SVG. Editors rely on the classes and `data-` attributes written here.

mod path;

use std::collections::HashSet;

use dstruct_model::Definition;

use crate::face::{Face, Shape, summary};
use crate::geometry::{Figure, Point, Rect, Scene, Size, Wire, point};
use crate::outline::{Identity, Item, Outline};
use crate::text::{Font, clip};
use crate::{View, layered, tree};

const STYLE: &str = include_str!("svg/style.css");
const CORNER_RADIUS: i32 = 6;
const MARGIN: i32 = 16;
const HEADING_ROOM: i32 = 46;
/// Definitions stand side by side up to this width.
const PAGE_WIDTH: i32 = 1800;
const DEFINITION_GAP: i32 = 48;

/// An SVG document that takes one definition after another.
#[derive(Default)]
pub(crate) struct Svg {
    body: String,
    /// Where the next definition goes, if it fits.
    cursor: Point,
    size: Size,
}

impl Svg {
    pub(crate) fn add(&mut self, definition: &Definition, outline: &Outline, view: View) {
        let mut scene = match view {
            View::Graph => layered::layout(outline),
            View::Tree => tree::layout(outline),
        };
        let bounds = scene.bounds();
        scene.transform(|at| at + point(-bounds.min.x, HEADING_ROOM - bounds.min.y));
        let (name, summary) = (clip(&definition.name, 80), summary(&definition.structure));
        let heading = Font::Heading.measure(&name).x.max(Font::Detail.measure(&summary).x);
        let corner =
            self.reserve(point(bounds.size().x.max(heading), bounds.size().y + HEADING_ROOM));
        let name = escape(&name);
        // The half pixel makes thin lines sharp.
        self.line(format!(
            r#"<g class="definition" data-name="{name}" transform="translate({}.5 {}.5)">"#,
            corner.x, corner.y
        ));
        self.line(format!(r#"<text class="heading" y="14">{name}</text>"#));
        self.line(format!(r#"<text class="summary" y="31">{summary}</text>"#));
        self.scene(&scene, outline, view);
        self.line("</g>".into());
    }

    pub(crate) fn finish(self) -> String {
        let Size { x: width, y: height } = self.size + point(2 * MARGIN, 2 * MARGIN);
        let style = STYLE.split_whitespace().collect::<Vec<_>>().join(" ").replace("} ", "}\n");
        let size = format!(r#"width="{width}" height="{height}""#);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"dstruct\" \
             viewBox=\"0 0 {width} {height}\" {size}>\n<style>\n{style}\n</style>\n\
             <rect class=\"background\" {size}/>\n{}</svg>\n",
            self.body
        )
    }

    fn reserve(&mut self, size: Size) -> Point {
        if self.cursor.x > 0 && self.cursor.x + size.x > PAGE_WIDTH {
            self.cursor = point(0, self.size.y + DEFINITION_GAP);
        }
        let rect = Rect::new(self.cursor, size);
        self.size = point(self.size.x.max(rect.max.x), self.size.y.max(rect.max.y));
        self.cursor.x = rect.max.x + DEFINITION_GAP;
        rect.min + point(MARGIN, MARGIN)
    }

    fn line(&mut self, line: String) {
        self.body.extend([&line, "\n"]);
    }

    /// Boxes lie under the lines, and everything else over them.
    fn scene(&mut self, scene: &Scene, outline: &Outline, view: View) {
        for figure in scene.figures.iter().filter(|figure| figure.tag.is_some()) {
            self.figure(figure, &outline.items[figure.item]);
        }
        if view == View::Tree && !scene.wires.is_empty() {
            // As one path, so that the stretches that siblings share look no heavier.
            let lines: String = scene.wires.iter().map(branch_line).collect();
            self.line(format!(r#"<path class="line" d="{lines}"/>"#));
        }
        let mut drawn = HashSet::new();
        for wire in &scene.wires {
            match view {
                View::Graph => self.arcs(wire, outline, &mut drawn),
                View::Tree => self.branch(wire, &outline.items[wire.subject]),
            }
        }
        for figure in scene.figures.iter().filter(|figure| figure.tag.is_none()) {
            self.figure(figure, &outline.items[figure.item]);
        }
    }

    fn figure(&mut self, figure: &Figure, item: &Item) {
        let kind = match item.face.shape {
            Shape::Action => r#"node" data-kind="action"#,
            Shape::Condition => r#"node" data-kind="condition"#,
            Shape::Host => r#"node" data-kind="host"#,
            Shape::Operator if figure.tag.is_some() => "module",
            Shape::Operator => "module operator",
            Shape::Prime => "module prime",
            Shape::Collapsed { prime: false } => "module collapsed",
            Shape::Collapsed { prime: true } => "module collapsed prime",
        };
        let data = match &item.identity {
            Identity::Node(node) => format!(r#"data-node="{}""#, node.id),
            Identity::Module(number) => format!(r#"data-module="{number}" {}"#, range(item)),
        };
        let content = match figure.tag {
            Some(tag) => {
                rect("box", figure.rect, 8) + &text("tag", Font::Name, tag, item.face.tag())
            }
            None => shape(item.face.shape, figure.rect) + &face_text(&item.face, figure.rect),
        };
        self.line(format!(r#"<g class="{kind}" {data}>{content}</g>"#));
    }

    /// Arcs to one node share their last stretch, which only the first of them draws. Each also
    /// has its whole length as a trace, which shows when it is highlighted.
    fn arcs(&mut self, wire: &Wire, outline: &Outline, drawn: &mut HashSet<Point>) {
        let link = &outline.links[wire.subject];
        let points = distinct(&wire.points);
        let joins = |w: &[Point]| !path::is_corner(w[0], w[1], w[2]) && drawn.contains(&w[1]);
        let own = points.windows(3).position(joins).map_or(&points[..], |at| &points[..at + 2]);
        let head = path::arrowhead(&points);
        let mut content = format!(r#"<path class="line" d="{}"/>"#, path::line(own, CORNER_RADIUS));
        if !drawn.contains(&points[points.len() - 1]) {
            content += &format!(r#"<path class="head" d="{head}"/>"#);
        }
        drawn.extend(own);
        // A single label takes the colour of its arc.
        let class = if link.arcs.len() == 1 { "label" } else { "labels" };
        content.extend(wire.label.map(|label| text(class, Font::Label, label, &link.text)));
        let trace =
            format!(r#"<path class="trace" d="{}{head}"/>"#, path::line(&points, CORNER_RADIUS));
        let (first, last) = outline.items[link.from].nodes.clone().into_inner();
        for (label, target) in &link.arcs {
            let ends = format!(r#"data-source="{last}" data-target="{target}""#);
            let label = escape(&clip(label.as_str(), 200));
            let content = std::mem::take(&mut content);
            self.line(format!(
                r#"<g class="arc" {ends} data-label="{label}" data-first="{first}">{content}{trace}</g>"#
            ));
        }
    }

    fn branch(&mut self, wire: &Wire, child: &Item) {
        let caption = wire.label.zip(child.caption.as_ref());
        let caption = caption.map(|(rect, caption)| {
            let start = Rect::new(rect.min, point(0, rect.size().y));
            text("caption", Font::Label, start, caption)
        });
        self.line(format!(
            r#"<g class="branch" {}><path class="trace" d="{}"/>{}</g>"#,
            range(child),
            branch_line(wire),
            caption.unwrap_or_default()
        ));
    }
}

fn branch_line(wire: &Wire) -> String {
    path::line(&distinct(&wire.points), 0)
}

fn distinct(points: &[Point]) -> Vec<Point> {
    let mut points = points.to_vec();
    points.dedup();
    points
}

fn range(item: &Item) -> String {
    format!(r#"data-first="{}" data-last="{}""#, item.nodes.start(), item.nodes.end())
}

fn rect(class: &str, rect: Rect, radius: i32) -> String {
    let (Point { x, y }, Size { x: width, y: height }) = (rect.min, rect.size());
    format!(
        r#"<rect class="{class}" x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}"/>"#
    )
}

fn shape(shape: Shape, bounds: Rect) -> String {
    let (Point { x: left, y: top }, Point { x: right, y: bottom }) = (bounds.min, bounds.max);
    match shape {
        Shape::Action => rect("shape", bounds, 0),
        Shape::Operator | Shape::Collapsed { .. } => rect("shape", bounds, 3),
        Shape::Condition => rect("shape", bounds, (bounds.size().y / 2).min(22)),
        Shape::Host => {
            let bars = format!("M{} {top}V{bottom}M{} {top}V{bottom}", left + 5, right - 5);
            rect("shape", bounds, 0) + &format!(r#"<path class="bars" d="{bars}"/>"#)
        }
        Shape::Prime => {
            let (a, b, y) = (left + 9, right - 9, bounds.centre().y);
            let outline = format!("M{left} {y}L{a} {top}H{b}L{right} {y} {b} {bottom}H{a}Z");
            format!(r#"<path class="shape" d="{outline}"/>"#)
        }
    }
}

fn face_text(face: &Face, bounds: Rect) -> String {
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
fn text(class: &str, font: Font, place: Rect, line: &str) -> String {
    let (x, y) = (place.centre().x, place.centre().y + font.pixels() * 7 / 20);
    format!(r#"<text class="{class}" x="{x}" y="{y}">{}</text>"#, escape(line))
}

/// `text` must be printable.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

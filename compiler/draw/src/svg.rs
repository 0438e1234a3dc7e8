//! Scenes as SVG. Editors rely on the classes and `data-` attributes written here.

mod badge;
mod elements;
mod path;

use std::collections::{BTreeSet, HashSet};

use self::badge::{badge, legend};
use self::elements::{attributes, escape, face_text, range, rect, shape, text};
use crate::geometry::{PlacedItem, Point, Rect, Scene, Size, Wire, point};
use crate::mark::Mark;
use crate::picture::Picture;
use crate::sketch::{Item, Sketch};
use crate::text::{Font, clip};
use crate::view::View;
use crate::{layered, tree};

const STYLE: &str = include_str!("svg/style.css");
/// Added only to a document that has marks.
const MARK_STYLE: &str = include_str!("svg/marks.css");
const CORNER_RADIUS: i32 = 6;
const MARGIN: i32 = 16;
const HEADING_ROOM: i32 = 46;
const LEGEND_ROOM: i32 = 22;
/// Definitions stand side by side up to this width.
const PAGE_WIDTH: i32 = 1800;
const DEFINITION_GAP: i32 = 48;

pub(crate) fn write(pictures: &[Picture]) -> String {
    let mut svg = Svg::default();
    pictures.iter().for_each(|picture| svg.add(picture));
    svg.finish()
}

/// An SVG document that takes one definition after another.
#[derive(Default)]
struct Svg {
    body: String,
    /// Where the next definition goes, if it fits.
    cursor: Point,
    size: Size,
    has_marks: bool,
}

impl Svg {
    fn add(&mut self, picture: &Picture) {
        let Picture { sketch, view, .. } = picture;
        let mut scene = match view {
            View::Graph => layered::layout(sketch),
            View::Tree => tree::layout(sketch, picture.area),
        };
        let marks: BTreeSet<Mark> =
            sketch.items.iter().flat_map(|item| item.marks.clone()).collect();
        self.has_marks |= !marks.is_empty();
        let top = HEADING_ROOM + if marks.is_empty() { 0 } else { LEGEND_ROOM };
        let bounds = scene.bounds();
        scene.transform(|at| at + point(-bounds.min.x, top - bounds.min.y));
        let (name, summary) = (clip(&picture.name, 80), clip(&picture.summary, 160));
        let (legend, legend_width) = legend(&marks, HEADING_ROOM + 2);
        let badges = scene.placed_items.iter().map(|placed| {
            placed.rect.max.x + badge::PITCH * sketch.items[placed.item].marks.len() as i32
        });
        let heading =
            [Font::Heading.measure(&name).x, Font::Detail.measure(&summary).x, legend_width];
        let width = badges.chain(heading).fold(bounds.size().x, i32::max);
        let corner = self.reserve(point(width, bounds.size().y + top));
        let (name, summary) = (escape(&name), escape(&summary));
        // The half pixel makes thin lines sharp.
        self.line(format!(
            r#"<g class="definition" data-name="{name}" transform="translate({}.5 {}.5)">"#,
            corner.x, corner.y
        ));
        self.line(format!(r#"<text class="heading" y="14">{name}</text>"#));
        self.line(format!(r#"<text class="summary" y="31">{summary}</text>"#));
        self.body += &legend;
        self.scene(&scene, sketch, *view);
        self.line("</g>".into());
    }

    fn finish(self) -> String {
        let Size { x: width, y: height } = self.size + point(2 * MARGIN, 2 * MARGIN);
        let style = [STYLE, if self.has_marks { MARK_STYLE } else { "" }].concat();
        let style = style.split_whitespace().collect::<Vec<_>>().join(" ").replace("} ", "}\n");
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
    fn scene(&mut self, scene: &Scene, sketch: &Sketch, view: View) {
        for placed in scene.placed_items.iter().filter(|placed| placed.tag.is_some()) {
            self.placed(placed, &sketch.items[placed.item]);
        }
        if view == View::Tree && !scene.wires.is_empty() {
            // All lines are drawn as one path, so that the stretches that siblings share look no
            // heavier.
            let lines: String = scene.wires.iter().map(branch_line).collect();
            self.line(format!(r#"<path class="line" d="{lines}"/>"#));
        }
        let mut drawn = HashSet::new();
        for wire in &scene.wires {
            match view {
                View::Graph => self.arcs(wire, sketch, &mut drawn),
                View::Tree => self.branch(wire, &sketch.items[wire.subject]),
            }
        }
        for placed in scene.placed_items.iter().filter(|placed| placed.tag.is_none()) {
            self.placed(placed, &sketch.items[placed.item]);
        }
    }

    fn placed(&mut self, placed: &PlacedItem, item: &Item) {
        let content = match placed.tag {
            Some(tag) => {
                rect("box", placed.rect, 8) + &text("tag", Font::Name, tag, item.face.tag())
            }
            None => shape(item.face.silhouette, placed.rect) + &face_text(&item.face, placed.rect),
        };
        let words = item.marks.iter().map(|mark| mark.word());
        let tooltip: Vec<&str> = words.chain(item.notes.iter().map(String::as_str)).collect();
        let title = (!tooltip.is_empty())
            .then(|| format!("<title>{}</title>", escape(&tooltip.join("\n"))));
        let first = point(placed.rect.max.x + 2, placed.rect.centre().y);
        let badges = item.marks.iter().zip(0..);
        let badges: String =
            badges.map(|(&mark, at)| badge(mark, first + point(at * badge::PITCH, 0))).collect();
        let (attributes, title) =
            (attributes(item, placed.tag.is_some()), title.unwrap_or_default());
        self.line(format!("<g {attributes}>{title}{content}{badges}</g>"));
    }

    /// Draws the arcs of a wire. Arcs to one node share their last stretch, which only the first of
    /// them draws. Each also has a hidden trace of its full length, which shows when it is
    /// highlighted.
    fn arcs(&mut self, wire: &Wire, sketch: &Sketch, drawn: &mut HashSet<Point>) {
        let link = &sketch.links[wire.subject];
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
        let (first, last) = sketch.items[link.from].nodes.clone().into_inner();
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

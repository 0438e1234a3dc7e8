//! A diagnostic for people: what is wrong, the source drawn by ariadne, why, and what to do.

use std::fmt::Write;

use ariadne::{Color, Config, Fmt, Label, Report, ReportKind, Source};
use dstruct_core::describe::count;
use dstruct_core::{Diagnostic, Location, Severity};

use super::excerpt::excerpt;
use super::{Place, printable};
use crate::Workspace;

/// Past this, diagnostics take a line each: nobody reads the five hundredth drawing.
pub(super) const BUDGET: usize = 200 * BASE_COST;
const BASE_COST: usize = 20_000;

const MAX_MARKS: usize = 16;

/// Drawing takes time in proportion to the lines before the place.
pub(super) fn cost(place: &Place) -> usize {
    BASE_COST + place.start.line
}

struct Mark<'a> {
    location: Location,
    message: &'a str,
    color: Color,
}

pub(super) fn render(workspace: &Workspace, diagnostic: &Diagnostic, colored: bool) -> String {
    let color = match diagnostic.severity {
        Severity::Error => Color::Red,
        Severity::Warning => Color::Yellow,
        Severity::Info => Color::Cyan,
    };
    let title = format!("{}[{}]", diagnostic.severity.name(), diagnostic.code);
    let mut text = paragraph(&title, colored.then_some(color), &printable(&diagnostic.message));

    let message = diagnostic.label.as_deref().unwrap_or("here");
    let mut marks = vec![Mark { location: diagnostic.location, message, color }];
    marks.extend(diagnostic.related.iter().take(MAX_MARKS).map(|related| Mark {
        location: related.location,
        message: &related.message,
        color: Color::Blue,
    }));
    while let Some(first) = marks.first().map(|mark| mark.location) {
        let in_file = marks.extract_if(.., |mark| mark.location.file == first.file).collect();
        text += &draw(workspace, first, in_file, colored);
    }

    let unmarked = diagnostic.related.len().saturating_sub(MAX_MARKS);
    let rest = (unmarked > 0)
        .then(|| format!("`--message-format json` lists {}", count(unmarked, "more place")));
    let help = diagnostic.help.as_ref().or(diagnostic.fixes.first().map(|fix| &fix.title));
    for (title, body) in
        [("note", rest.as_ref()), ("note", diagnostic.note.as_ref()), ("help", help)]
    {
        let color = colored.then_some(Color::Green);
        text.extend(body.map(|body| paragraph(&format!("  {title}"), color, body)));
    }
    text + "\n"
}

pub(super) fn failure(message: &str, colored: bool) -> String {
    paragraph("error", colored.then_some(Color::Red), message)
}

/// Later lines of `body` line up under its first.
fn paragraph(title: &str, color: Option<Color>, body: &str) -> String {
    let mut lines = body.lines().map(printable);
    let mut text = format!("{}: {}\n", title.fg(color), lines.next().unwrap_or_default());
    for line in lines {
        _ = writeln!(text, "{}", format!("{:1$}  {line}", "", title.len()).trim_end());
    }
    text
}

/// The marks of one file, under a heading that names `first`.
fn draw(workspace: &Workspace, first: Location, mut marks: Vec<Mark<'_>>, colored: bool) -> String {
    let (db, place) = (&workspace.db, Place::of(workspace, first));
    marks.sort_by_key(|mark| mark.location.range);
    let ranges: Vec<_> = marks.iter().map(|mark| mark.location.range).collect();
    let excerpt = excerpt(first.file.text(db), first.file.lines(db), &ranges);
    let labels = marks.iter().zip(&excerpt.ranges).map(|(mark, range)| {
        Label::new(range.clone()).with_message(printable(mark.message)).with_color(mark.color)
    });
    // Within a line the last mark comes first, so that no arrow crosses another.
    let lines = first.file.lines(db);
    let labels = labels.zip(&ranges).enumerate().map(|(index, (label, range))| {
        let line = lines.line_of(range.start);
        let earlier = ranges.partition_point(|other| lines.line_of(other.start) < line);
        let through = ranges.partition_point(|other| lines.line_of(other.start) <= line);
        label.with_order((earlier + through - index) as i32)
    });
    let mut drawn = Vec::new();
    Report::build(ReportKind::Error, 0..0)
        .with_config(Config::new().with_color(colored))
        .with_labels(labels)
        .finish()
        .write(Source::from(excerpt.text), &mut drawn)
        .expect("a vector takes any bytes");
    // ariadne's own heading has no code, and it knows neither the path nor a clipped line's column.
    let drawn = String::from_utf8_lossy(&drawn);
    let drawing = drawn.lines().skip(1).flat_map(|line| [line.trim_end(), "\n"]);
    drawing.collect::<String>().replacen("<unknown>:1:1", &printable(&place.to_string()), 1)
}

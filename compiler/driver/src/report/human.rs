//! A diagnostic for people: what is wrong, the source drawn by ariadne, why, and what to do.

use std::fmt::Write;

use anstream::adapter::strip_str;
use ariadne::{Color, Fmt, FnCache, Label, Report, ReportKind, Source};
use dstruct_check::{Diagnostic, Severity};
use dstruct_db::Location;
use dstruct_db::words::count;

use super::excerpt::excerpt;
use super::{LineRange, printable};
use crate::Workspace;

/// The total cost of the drawings in one run. After that, diagnostics take one line each, since
/// nobody reads hundreds of drawings.
pub(super) const BUDGET: usize = 200 * BASE_COST;
const BASE_COST: usize = 20_000;

const MAX_MARKS: usize = 16;

/// The cost of drawing a diagnostic, which grows with the number of lines before its place.
pub(super) fn cost(place: &LineRange) -> usize {
    BASE_COST + place.start.line
}

struct Mark<'a> {
    location: Location,
    message: &'a str,
    color: Color,
}

pub(super) fn render(workspace: &Workspace, diagnostic: &Diagnostic, colored: bool) -> String {
    let color = color_of(diagnostic.severity);
    let message = diagnostic.label.as_deref().unwrap_or("here");
    let mut marks = vec![Mark { location: diagnostic.location, message, color }];
    marks.extend(diagnostic.related.iter().take(MAX_MARKS).map(|related| Mark {
        location: related.location,
        message: &related.message,
        color: Color::Blue,
    }));
    let title = format!("{}[{}]", diagnostic.severity.name(), diagnostic.code);
    let mut text = draw(workspace, ReportKind::Custom(&title, color), &diagnostic.message, marks);

    let unmarked = diagnostic.related.len().saturating_sub(MAX_MARKS);
    let rest = (unmarked > 0)
        .then(|| format!("`--message-format json` lists {}", count(unmarked, "more place")));
    let help = diagnostic.help.as_ref().or(diagnostic.fixes.first().map(|fix| &fix.title));
    for note in [&rest, &diagnostic.note].into_iter().flatten() {
        text += &paragraph("  note", Color::Green, note.lines());
    }
    text.extend(help.map(|help| paragraph("  help", Color::Green, [help.as_str()])));
    finish(&(text + "\n"), colored)
}

pub(super) fn placeless(severity: Severity, message: &str, colored: bool) -> String {
    finish(&paragraph(severity.name(), color_of(severity), [message]), colored)
}

fn color_of(severity: Severity) -> Color {
    match severity {
        Severity::Error => Color::Red,
        Severity::Warning => Color::Yellow,
        Severity::Info => Color::Cyan,
    }
}

/// Strips the colours unless they are wanted, and trims each line. Everything is drawn in colour
/// first, since ariadne colours a custom heading whatever it is told.
fn finish(text: &str, colored: bool) -> String {
    let text = if colored { text.into() } else { strip_str(text).to_string() };
    text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
}

/// Writes `lines` after a title, with the later lines aligned under the first.
fn paragraph<'a>(title: &str, color: Color, lines: impl IntoIterator<Item = &'a str>) -> String {
    let mut lines = lines.into_iter().map(printable);
    let mut text = format!("{}: {}\n", title.fg(color), lines.next().unwrap_or_default());
    for line in lines {
        _ = writeln!(text, "{:1$}  {line}", "", title.len());
    }
    text
}

/// The heading and the source. The first mark is the diagnostic's own place.
fn draw(
    workspace: &Workspace,
    kind: ReportKind<'_>,
    message: &str,
    mut marks: Vec<Mark<'_>>,
) -> String {
    let (own_place, mut own_span) = (marks[0].location, None);
    let (mut labels, mut sources) = (Vec::new(), Vec::new());
    while let Some(file) = marks.first().map(|mark| mark.location.file) {
        let mut in_file: Vec<_> = marks.extract_if(.., |mark| mark.location.file == file).collect();
        in_file.sort_by_key(|mark| mark.location.range);
        let lines = file.lines(&workspace.db);
        let ranges: Vec<_> = in_file.iter().map(|mark| mark.location.range).collect();
        let excerpt = excerpt(file.text(&workspace.db), lines, &ranges);
        let source = Source::from(excerpt.text);

        let mut spanned: Vec<_> = in_file.iter().zip(excerpt.ranges).collect();
        // Within a line the last mark comes first, so that no arrow crosses another.
        let line_of = |mark: &Mark<'_>| lines.line_of(mark.location.range.start);
        spanned.chunk_by_mut(|a, b| line_of(a.0) == line_of(b.0)).for_each(<[_]>::reverse);
        // ariadne heads a file with the report's place if that is in it, or else its first label's.
        let own = spanned.iter().find(|(mark, _)| mark.location == own_place);
        let (heading, span) = own.unwrap_or(&spanned[0]);
        let name = source_name(&LineRange::of(workspace, heading.location), &source, span.start);
        own_span.get_or_insert_with(|| (name.clone(), span.clone()));

        for (mark, span) in spanned {
            let label = Label::new((name.clone(), span)).with_order(labels.len() as i32);
            labels.push(label.with_message(printable(mark.message)).with_color(mark.color));
        }
        sources.push((name, source));
    }
    let cache = FnCache::new(|_: &String| Err::<String, _>("every source is given"));
    let mut drawn = Vec::new();
    Report::build(kind, own_span.expect("there is a first mark"))
        .with_message(printable(message))
        .with_labels(labels)
        .finish()
        .write(cache.with_sources(sources.into_iter().collect()), &mut drawn)
        .expect("a vector takes any bytes");
    String::from_utf8_lossy(&drawn).into_owned()
}

/// ariadne adds the line and column of `offset`. Where a long line was cut, that column is not
/// the file's, so the true place goes before it.
fn source_name(place: &LineRange, source: &Source, offset: usize) -> String {
    match source.get_offset_line(offset) {
        Some((_, _, column)) if column + 1 == place.start.column => printable(&place.file),
        _ => printable(&format!("{place}, which is in this excerpt")),
    }
}

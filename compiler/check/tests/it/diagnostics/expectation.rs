//! All that a diagnostic says, as lines of text.

use dstruct_check::Diagnostic;
use dstruct_db::{Database, Location};
use dstruct_syntax::apply_edits;

use super::case::Expectation;

pub(super) fn lines(db: &Database, diagnostic: &Diagnostic) -> Expectation {
    let Diagnostic { code, severity, message, location, label, related, note, help, fixes, .. } =
        diagnostic;
    let (line, place) = place(db, *location);
    let mut lines = vec![format!("{}[{code}] {place} {message}", severity.name())];
    lines.extend(label.iter().map(|label| format!("  label: {label}")));
    for related in related {
        let path = related.location.file.path(db).to_str().unwrap().replace('\\', "/");
        let file = if related.location.file == location.file { String::new() } else { path + ":" };
        let (line, place) = self::place(db, related.location);
        lines.push(format!("  related: {file}{}:{place} {}", line + 1, related.message));
    }
    for (kind, text) in [("note", note), ("help", help)] {
        lines.extend(text.iter().flat_map(|text| text.lines()).map(|it| format!("  {kind}: {it}")));
    }
    for fix in fixes {
        let before = location.file.text(db);
        lines.push(format!("  fix: {}", fix.title));
        lines.extend(changed_lines(before, &apply_edits(before, &fix.edits)));
    }
    (line, lines)
}

/// The line, and the column with the marked text.
fn place(db: &Database, location: Location) -> (usize, String) {
    let text = location.file.text(db);
    let before = &text[..location.range.start];
    let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
    let marked = text[location.range].replace('\r', "").replace('\n', "⏎");
    (before.matches('\n').count(), format!("{column}«{marked}»"))
}

/// The lines of `after` from the first that differs to the last.
fn changed_lines(before: &str, after: &str) -> Vec<String> {
    let (old, new): (Vec<&str>, Vec<&str>) = (before.lines().collect(), after.lines().collect());
    let head = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
    let (old, new) = (&old[head..], &new[head..]);
    let tail = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
    let changed = new[..new.len() - tail].iter().zip(head + 1..);
    let mut lines: Vec<String> = changed.map(|(line, at)| format!("    {at}| {line}")).collect();
    if old.len() > new.len() {
        lines.push(format!("    lines removed: {}", old.len() - new.len()));
    }
    lines
}

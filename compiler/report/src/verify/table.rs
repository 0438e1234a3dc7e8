//! A counterexample as a table with a row a step.

use dstruct_db::words::{abridge, count, node_name, printable};
use dstruct_logic::Change;
use dstruct_model::Structure;
use dstruct_syntax::{quote_atom, quote_label};
use unicode_width::UnicodeWidthStr;

use super::{Counterexample, Step, Violation};

/// A longer run shows only the steps near its ends, its loop's start and its failure.
const MAX_STEPS: usize = 40;
pub(crate) const NEAR: usize = 5;

/// A step's changes wrap at this many columns.
const CHANGES_WIDTH: usize = 48;
const MAX_CHANGES: usize = 60;

/// The loop's bracket, the step's number, what happened, and what came of it.
pub(crate) type Row = [String; 4];

/// The lines of the table. The run's selections are nodes of `structure`.
pub(super) fn states(structure: &Structure, run: &Counterexample, steps: &[Step]) -> Vec<String> {
    table(run, steps.len(), ["what changed", "selected"], |index| {
        let changes = steps[index].changes.iter().map(change);
        (wrap(changes, CHANGES_WIDTH), vec![selected(structure, &steps[index])])
    })
}

/// The lines of the table. `cells` gives the lines of a step's two cells.
pub(super) fn table(
    run: &Counterexample,
    steps: usize,
    headings: [&str; 2],
    cells: impl Fn(usize) -> (Vec<String>, Vec<String>),
) -> Vec<String> {
    let (last, is_witness) = (steps - 1, run.violation == Violation::Reached);
    let mut rows: Vec<Row> = vec![["", "step", headings[0], headings[1]].map(String::from)];
    let landmarks = [0, run.loop_start, run.failing_step.unwrap_or(0), last];
    let is_shown = |step: &usize| {
        last < MAX_STEPS || landmarks.iter().any(|landmark| landmark.abs_diff(*step) <= NEAR)
    };
    let mut next = 0;
    for index in (0..=last).filter(is_shown) {
        let within_loop = |index| if (run.loop_start..last).contains(&index) { "│" } else { "" };
        if index > next {
            let gap = format!("({} left out)", count(index - next, "step"));
            rows.push([within_loop(next).into(), "…".into(), gap, String::new()]);
        }
        next = index + 1;
        let bracket = match (index == run.loop_start, index == last) {
            (true, true) => "↻",
            _ if run.loop_start > last => "",
            (true, false) => "┌",
            (false, true) => "└",
            (false, false) => within_loop(index),
        };
        let (left, mut right) = cells(index);
        if let Some(line) = right.last_mut().filter(|_| run.failing_step == Some(index)) {
            line.push_str(if is_witness { "  ← true here" } else { "  ← fails here" });
        }
        for line in 0..left.len().max(right.len()) {
            let [left, right] =
                [&left, &right].map(|cell| cell.get(line).map_or("", String::as_str));
            let (bracket, number) = if line == 0 {
                (bracket, next.to_string())
            } else {
                (within_loop(index), String::new())
            };
            rows.push([bracket, &number, left, right].map(String::from));
        }
    }
    let mut lines = align(&rows);
    lines.extend(match run.loop_start + 1 {
        first if first > steps && is_witness => None,
        first if first > steps => {
            Some(format!("Step {steps} does not end, so nothing happens after it."))
        }
        first if first > last => Some(format!("Step {first} repeats for ever.")),
        first => Some(format!("Steps {first} to {} repeat for ever.", last + 1)),
    });
    lines
}

fn selected(structure: &Structure, step: &Step) -> String {
    let name = node_name(structure.node(step.selection.selected));
    match &step.selection.returned {
        Some(label) => format!("{name} (returns {})", quote_label(label.as_str())),
        None => name,
    }
}

pub(super) fn change(change: &Change) -> String {
    match change {
        Change::Truth(name, true) => quote_atom(name).into_owned(),
        Change::Truth(name, false) => format!("!{}", quote_atom(name)),
        Change::Return(call, Some(label)) => {
            format!("{call} returns {}", quote_label(label.as_str()))
        }
        Change::Return(call, None) => format!("{call} runs"),
    }
}

/// Lists the words on lines of this width.
pub(crate) fn wrap(words: impl ExactSizeIterator<Item = String>, width: usize) -> Vec<String> {
    let hidden = words.len().saturating_sub(MAX_CHANGES);
    let words = words.take(MAX_CHANGES);
    let words = words.chain((hidden > 0).then(|| format!("and {hidden} more")));
    let mut lines: Vec<String> = Vec::new();
    for word in words.map(|word| abridge(word, 80)) {
        match lines.last_mut() {
            Some(line) if line.width() + word.width() + 2 <= width => {
                line.extend([", ", &word]);
            }
            Some(line) => {
                line.push(',');
                lines.push(word);
            }
            None => lines.push(word),
        }
    }
    lines
}

pub(crate) fn align(rows: &[Row]) -> Vec<String> {
    let widest = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let (number_width, changes_width) = (widest(1), widest(2));
    let lines = rows.iter().map(|[bracket, number, changes, selected]| {
        let padding = " ".repeat(changes_width - changes.width());
        let line = format!("{bracket:1} {number:>number_width$}  {changes}{padding}  {selected}");
        printable(line.trim_end())
    });
    lines.collect()
}

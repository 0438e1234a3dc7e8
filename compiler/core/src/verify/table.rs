//! A counterexample as a table with a row a step.

use dstruct_logic::Change;
use dstruct_model::Structure;
use dstruct_syntax::{quote_atom, quote_label};
use unicode_width::UnicodeWidthStr;

use super::{Counterexample, Step};
use crate::describe::{abridge, count, node_name};

/// A longer run shows only the steps near its ends, its loop's start and its failure.
const MAX_STEPS: usize = 40;
const NEAR: usize = 5;

/// A step's changes wrap at this many columns.
const CHANGES_WIDTH: usize = 48;
const MAX_CHANGES: usize = 60;

/// The loop's bracket, the step's number, what changed, and what is selected.
type Row = [String; 4];

/// As lines. `structure` is the one that the run's selections are of.
pub(super) fn table(structure: &Structure, run: &Counterexample) -> Vec<String> {
    let last = run.steps.len() - 1;
    let mut rows: Vec<Row> = vec![["", "step", "what changed", "selected"].map(String::from)];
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
            (true, false) => "┌",
            (false, true) => "└",
            (false, false) => within_loop(index),
        };
        let step = &run.steps[index];
        let failure = if run.failing_step == Some(index) { "  ← fails here" } else { "" };
        let mut changes = changes(step).into_iter();
        let (first, selected) = (changes.next().unwrap_or_default(), selected(structure, step));
        rows.push([bracket.into(), next.to_string(), first, selected + failure]);
        rows.extend(changes.map(|more| [within_loop(index), "", &more, ""].map(String::from)));
    }
    let mut lines = align(&rows);
    lines.push(match run.loop_start + 1 {
        first if first > last => format!("Step {first} repeats for ever."),
        first => format!("Steps {first} to {} repeat for ever.", last + 1),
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

/// As lines.
fn changes(step: &Step) -> Vec<String> {
    let words = step.changes.iter().take(MAX_CHANGES).map(|change| match change {
        Change::Truth(name, true) => quote_atom(name).into_owned(),
        Change::Truth(name, false) => format!("!{}", quote_atom(name)),
        Change::Return(call, Some(label)) => {
            format!("{call} returns {}", quote_label(label.as_str()))
        }
        Change::Return(call, None) => format!("{call} runs"),
    });
    let hidden = step.changes.len().saturating_sub(MAX_CHANGES);
    let words = words.chain((hidden > 0).then(|| format!("and {hidden} more")));
    let mut lines: Vec<String> = Vec::new();
    for word in words.map(|word| abridge(word, 80)) {
        match lines.last_mut() {
            Some(line) if line.width() + word.width() + 2 <= CHANGES_WIDTH => {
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

fn align(rows: &[Row]) -> Vec<String> {
    let widest = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let (number_width, changes_width) = (widest(1), widest(2));
    let lines = rows.iter().map(|[bracket, number, changes, selected]| {
        let padding = " ".repeat(changes_width - changes.width());
        let line = format!("{bracket:1} {number:>number_width$}  {changes}{padding}  {selected}");
        line.trim_end().to_owned()
    });
    lines.collect()
}

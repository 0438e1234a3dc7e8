//! A run that tells two trees apart: what both do, and then what each does.

use dstruct_compare::Witness;
use dstruct_db::words::count;
use dstruct_machine::{Machine, Names};
use dstruct_sim::{Event, Step};

use crate::verify::table::{NEAR, Row, align, wrap};
use crate::verify::ticks::{WIDTH, call, calls, keys, outputs, result, signals};

/// How many calls of each tree are shown from the first difference on.
const AFTER: usize = 4;

/// The lines of the table. `names` are those of the old tree and of the new, and `machine` is the
/// new one.
pub(super) fn table(witness: &Witness, names: &[Names; 2], machine: &Machine) -> Vec<String> {
    let mut rows = vec![["", "step", "what happened", "result"].map(String::from)];
    let last = witness.steps.len() - 1;
    let hidden = if last > 4 * NEAR { NEAR..last - NEAR } else { 0..0 };
    for index in (0..last).filter(|index| !hidden.contains(index)) {
        if index == hidden.end && index > 0 {
            add(&mut rows, "…", vec![format!("({} left out)", count(hidden.len(), "step"))], "");
        }
        let (step, report) = (&witness.steps[index], &witness.reports[index][1]);
        let words = inputs(step, machine, &names[1]).chain(calls(&report.events)).collect();
        add(&mut rows, &(index + 1).to_string(), words, &result(&report.outcome, &names[1]));
    }
    let (reports, number) = (&witness.reports[last], last + 1);
    let shared = calls(&reports[1].events[..witness.shared]);
    let shared: Vec<String> =
        inputs(&witness.steps[last], machine, &names[1]).chain(shared).collect();
    if !shared.is_empty() {
        add(&mut rows, &number.to_string(), shared, "");
    }
    for (side, age) in ["old", "new"].into_iter().enumerate() {
        let words = own_calls(&reports[side].events[witness.shared..], &witness.ports[side]);
        let result = result(&reports[side].outcome, &names[side]);
        add(&mut rows, &format!("{number} {age}"), words, &result);
    }
    align(&rows)
}

fn add(rows: &mut Vec<Row>, step: &str, words: Vec<String>, result: &str) {
    let mut lines = wrap(words.into_iter(), WIDTH).into_iter();
    rows.push(["", step, &lines.next().unwrap_or_default(), result].map(String::from));
    rows.extend(lines.map(|line| ["", "", &line, ""].map(String::from)));
}

/// The inputs of a step that its calls do not show.
fn inputs(step: &Step, machine: &Machine, names: &Names) -> impl Iterator<Item = String> {
    keys(step, machine, names).chain(signals(step)).chain(outputs(step, machine, names))
}

/// The first has the `ports` that tell it from the other tree's.
fn own_calls(events: &[Event], ports: &[String]) -> Vec<String> {
    let mut words: Vec<String> = events.iter().take(AFTER).map(call).collect();
    if let Some(first) = words.first_mut().filter(|_| !ports.is_empty()) {
        *first = format!("{first} with {}", ports[0]);
        words.splice(1..1, ports[1..].iter().cloned());
    }
    let more = events.len().saturating_sub(AFTER);
    words.extend((more > 0).then(|| format!("and {}", count(more, "more call"))));
    words
}

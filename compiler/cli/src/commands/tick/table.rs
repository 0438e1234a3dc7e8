//! Steps for people: a row for each event and for each key written, and then one for the tree.

use dstruct_driver::printable;
use dstruct_machine::Key;
use dstruct_model::{Call, Label, Name, Value};
use dstruct_sim::{EventKind, Outcome, Report, Simulator};
use dstruct_syntax::quote_label;
use unicode_width::UnicodeWidthStr;

/// The widest that the column of names gets. A longer name pushes only its own result to the right.
const MAX_NAME_WIDTH: usize = 40;

pub(super) struct Table {
    tree: Name,
    /// The width of the column of names. It is fixed in advance, since rows are printed as they
    /// come.
    name_width: usize,
    steps: usize,
}

impl Table {
    pub(super) fn new(simulator: &Simulator) -> Table {
        let (instance_tree, world) =
            (simulator.machine().instance_tree(), simulator.machine().world());
        let leaves = instance_tree.instances().filter(|instance| instance.extent().len() == 1);
        let leaves = leaves.filter(|leaf| leaf.call().is_none_or(|it| !has_no_event(it)));
        let names = leaves.map(|leaf| simulator.names().title(leaf.id()));
        let in_formulas = world
            .conditions
            .iter()
            .filter(|name| !world.types.get(*name).is_some_and(|ty| ty.is_builtin));
        let in_formulas =
            in_formulas.chain(world.enums.iter().flat_map(|declared| &declared.values));
        let machine = simulator.machine();
        let writes = machine.key_uses().all().iter().filter(|it| it.access.writes());
        let keys = writes.map(|it| machine.key(it.key)).filter(|it| it.owner.is_none());
        let names = names.chain(keys.filter(|it| it.entry.subtree.is_none()).map(Key::name));
        let widths =
            names.chain(in_formulas).chain([instance_tree.name()]).map(|name| name.width());
        let name_width =
            widths.filter(|&width| width <= MAX_NAME_WIDTH).fold("node".len(), usize::max);
        Table { tree: instance_tree.name().clone(), name_width, steps: 0 }
    }

    pub(super) fn rows(&mut self, report: &Report, simulator: &Simulator) -> String {
        self.steps += 1;
        let mut text =
            if self.steps == 1 { self.row("step", "event", "node", "result") } else { "\n".into() };
        let mut step = self.steps.to_string();
        for event in &report.events {
            let result = match (event.kind, &event.result) {
                (EventKind::Halt, _) => String::new(),
                (_, Some(label)) => word(label),
                (_, None) => "running".into(),
            };
            text += &self.row(&std::mem::take(&mut step), event.kind.word(), &event.name, &result);
        }
        for (key, value) in simulator.written() {
            let value = match value.is_text() && key.ty.domain.is_none() {
                true => Value::String(value.to_text()).to_string(),
                false => key.ty.show(value),
            };
            text += &self.row(&std::mem::take(&mut step), "set", key.name(), &printable(&value));
        }
        let result = match &report.outcome {
            Outcome::Finished(label) => word(label),
            Outcome::Running if report.has_yielded() => "running, and asks for another tick".into(),
            Outcome::Running => "running".into(),
            Outcome::Skipped => "skipped".into(),
            Outcome::Halted => "halted".into(),
            Outcome::Threw { .. } => "throws".into(),
            Outcome::Endless { .. } => "does not end".into(),
        };
        text + &self.row(&step, "tree", &self.tree, &result)
    }

    fn row(&self, step: &str, event: &str, name: &str, result: &str) -> String {
        let name = printable(name);
        let padding = " ".repeat(self.name_width.saturating_sub(name.width()));
        format!("{step:>4}  {event:<5}  {name}{padding}  {result}").trim_end().to_owned() + "\n"
    }
}

fn has_no_event(call: &Call) -> bool {
    !call.assignments.is_empty()
        || call.formula.as_ref().is_some_and(|it| it.tests().next().is_some())
}

fn word(label: &Label) -> String {
    match label.as_str() {
        "s" => "success".into(),
        "f" => "failure".into(),
        other => printable(&quote_label(other)),
    }
}

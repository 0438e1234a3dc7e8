//! The changes in words.

use std::collections::BTreeSet;
use std::fmt::Write;

use dstruct_db::words::{count, expr_title, printable, quoted, thousands};
use dstruct_model::Name;
use dstruct_tree::diff::{Change, Kind, OutlineNode};
use rustc_hash::FxHashSet;

use super::{Difference, Places};

/// A longer title pushes its place to the right, and not all others.
const WIDTH: usize = 60;

fn node_title(node: &OutlineNode) -> String {
    expr_title(&node.expr, node.arguments.get("name").map(Name::as_str))
}

/// A change on one line, without its node.
pub fn change_note(change: &Change<'_>) -> String {
    match details(change) {
        lines if lines.is_empty() => change.kind.word().into(),
        lines => lines.join("; "),
    }
}

/// For a changed node, a line for its type and for each argument that differs.
fn details(change: &Change<'_>) -> Vec<String> {
    let (Kind::Changed, Some(old), Some(new)) = (change.kind, change.old, change.new) else {
        return Vec::new();
    };
    let retyped = (old.kind != new.kind).then(|| format!("was {}", expr_title(&old.expr, None)));
    let names: BTreeSet<&Name> = old.arguments.keys().chain(new.arguments.keys()).collect();
    let line = |name: &Name| match [old, new].map(|node| node.arguments.get(name)) {
        [Some(was), Some(is)] if was != is => {
            Some(format!("{name}: {} → {}", quoted(was), quoted(is)))
        }
        [Some(was), None] => Some(format!("{name}: {} is gone", quoted(was))),
        [None, Some(is)] => Some(format!("{name}: {} is new", quoted(is))),
        _ => None,
    };
    retyped.into_iter().chain(names.into_iter().filter_map(line)).collect()
}

pub(super) fn summary(changes: &[Change<'_>]) -> String {
    let kinds = [Kind::Added, Kind::Removed, Kind::Moved, Kind::Changed].into_iter();
    let counts = kinds.map(|kind| (changes.iter().filter(|it| it.kind == kind).count(), kind));
    let counts = counts.filter(|&(number, _)| number > 0);
    let counts: Vec<_> =
        counts.map(|(number, kind)| format!("{} {}", thousands(number), kind.word())).collect();
    if counts.is_empty() { "no node has changed".into() } else { counts.join(", ") }
}

impl Difference {
    /// The name of the new tree, or else of the old.
    pub fn name(&self) -> &str {
        self.versions.iter().flatten().last().map_or("", |version| version.instance_tree.name())
    }

    pub(super) fn changes_text(&self, places: Places<'_>) -> String {
        let changes = self.diff.changes();
        let mut text = format!("{}: {}\n", printable(self.name()), summary(&changes));
        if self.verdict.is_none() {
            return text;
        }
        let titled = changes.iter().filter_map(|it| Some((it, node_title(it.new.or(it.old)?))));
        let titled: Vec<_> = titled.collect();
        let widths = titled.iter().map(|(_, title)| title.chars().count());
        let width = widths.filter(|&width| width <= WIDTH).max().unwrap_or(0);
        // A change to a definition shows in each of its uses, which look alike here.
        let mut seen = FxHashSet::default();
        for (change, title) in titled {
            let nodes = [change.old, change.new].into_iter().enumerate();
            let nodes: Vec<_> =
                nodes.filter_map(|(side, node)| Some((side, node?.instance))).collect();
            let written = nodes.iter().map(|&(side, id)| self.instance_tree(side).get(id));
            let written: Vec<_> = written.map(|it| (&it.tree().name, it.expr_id())).collect();
            if !seen.insert((change.kind.word(), title.clone(), written)) {
                continue;
            }
            let at: Vec<String> = nodes.into_iter().map(|(side, id)| places(side, id)).collect();
            _ = writeln!(text, "  {:<7}  {title:<width$}  {}", change.kind.word(), at.join(" → "));
            for line in details(change) {
                _ = writeln!(text, "             {line}");
            }
        }
        if let Some(module) = self.diff.module() {
            _ = writeln!(
                text,
                "The smallest module that holds {} is {} at {}, with {} of the {}.",
                if changes.len() == 1 { "it" } else { "them" },
                node_title(module),
                places(1, module.instance),
                thousands(module.size()),
                count(self.diff.nodes()[1].len(), "node"),
            );
        }
        text
    }
}

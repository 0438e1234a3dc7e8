//! The comparison for people.

use dstruct_db::words::{count, list, printable};

use crate::compared::Compared;

/// Of several trees, only those with a change get a report.
pub(super) fn write(trees: &[Compared<'_>]) -> String {
    let shown = trees.iter().filter(|tree| trees.len() == 1 || !tree.is_unchanged());
    let reports =
        shown.map(|tree| tree.difference.report(&|side, node| tree.place(side, node).to_string()));
    let sections: Vec<String> = reports.chain((trees.len() > 1).then(|| summary(trees))).collect();
    sections.join("\n").lines().map(|line| printable(line) + "\n").collect()
}

fn summary(trees: &[Compared<'_>]) -> String {
    let mut text = format!("{} were compared.\n", count(trees.len(), "tree"));
    let verdicts = ["behave alike", "behave differently", "unknown", "added", "removed"];
    let verdict = |tree: &Compared<'_>| match (tree.roots, tree.difference.same_behavior()) {
        ([None, _], _) => "added",
        ([_, None], _) => "removed",
        (_, Some(true)) => "behave alike",
        (_, Some(false)) => "behave differently",
        (_, None) => "unknown",
    };
    for wanted in verdicts {
        let named = trees.iter().filter(|&tree| verdict(tree) == wanted);
        let names: Vec<String> = named.map(|tree| printable(tree.difference.name())).collect();
        if !names.is_empty() {
            text += &format!("  {wanted}: {}\n", list(names.into_iter()));
        }
    }
    text
}

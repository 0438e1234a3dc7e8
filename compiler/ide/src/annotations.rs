//! What shows beside definitions and `verify` lines.

use dstruct_core::describe::{count, summary};
use dstruct_core::verify::{Verdict, headline};
use dstruct_core::{Db, File};
use dstruct_graph::ModuleKind;
use dstruct_syntax::TextRange;

use crate::Outcomes;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub offset: usize,
    pub label: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lens {
    /// Within one line.
    pub range: TextRange,
    pub title: String,
    pub kind: LensKind,
}

/// The report that a lens opens, at the start of its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LensKind {
    Decomposition,
    Verdict,
}

/// The class and complexities after the name of each definition in `range`.
pub fn hints(db: &dyn Db, file: File, range: TextRange) -> Vec<Hint> {
    let index = |offset| file.syntax(db).item_before(offset).map(|item| item.index());
    let shown = index(range.start).unwrap_or(0)..index(range.end).map_or(0, |last| last + 1);
    let hints = file.own_members(db)[shown].iter().filter_map(|member| {
        let (structure, offset) =
            (member.lowered(db)?.structure(), member.name_location(db).range.end);
        range.touches(offset).then(|| Hint { offset, label: summary(structure) })
    });
    hints.collect()
}

pub fn definition_lenses(db: &dyn Db, file: File) -> Vec<Lens> {
    let lenses = file.own_members(db).iter().filter_map(|member| {
        let structure = member.lowered(db)?.structure();
        let modules = structure.analysis().decomposition.modules();
        let mut title = count(structure.nodes().len(), "node");
        if !modules.is_empty() {
            title += &format!(" in {}", count(modules.len(), "module"));
        }
        if let primes @ 1.. = modules.iter().filter(|one| one.kind == ModuleKind::Prime).count() {
            title += &format!(", {primes} prime");
        }
        Some(Lens { range: member.name_location(db).range, title, kind: LensKind::Decomposition })
    });
    lenses.collect()
}

pub fn verdict_lenses(db: &dyn Db, file: File, outcomes: Outcomes<'_>) -> Vec<Lens> {
    let lenses = file.checks(db).into_iter().map(|check| {
        let title = match check.problem.as_ref().map(outcomes) {
            None => "not checked while there are errors".into(),
            Some(None) => "checking…".into(),
            Some(Some(outcome)) => {
                let mark = match outcome.verdict {
                    Verdict::Holds => '✓',
                    Verdict::Fails(_) | Verdict::Vacuous(_) => '✗',
                    Verdict::Unknown(_) => '?',
                };
                format!("{mark} {}", headline(&outcome))
            }
        };
        let range = TextRange::empty(check.location.range.start);
        Lens { range, title, kind: LensKind::Verdict }
    });
    lenses.collect()
}

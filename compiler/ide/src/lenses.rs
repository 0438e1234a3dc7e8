//! The lenses above definitions and `verify` lines.

use dstruct_db::words::{count, thousands};
use dstruct_db::{Db, File, ValidDefinition};
use dstruct_graph::ModuleKind;
use dstruct_report::verify::{Verdict, headline};
use dstruct_syntax::TextRange;
use dstruct_syntax::ast::ItemKind;

use crate::Outcomes;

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

/// A lens for each definition, even one with errors, so that lines do not jump while the user
/// types.
pub fn definition_lenses(db: &dyn Db, file: File) -> Vec<Lens> {
    let definitions = file.own_members(db).iter().filter(|member| member.is_definition(db));
    let lenses = definitions.map(|member| {
        let title = member.valid(db).map(|definition| size(db, definition));
        let title = title.unwrap_or_else(|| "not analysed while there are errors".into());
        Lens { range: member.name_location(db).range, title, kind: LensKind::Decomposition }
    });
    lenses.collect()
}

fn size<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> String {
    if definition.has_hosts(db) {
        let metrics = definition.metrics(db);
        return format!("{} in {}", count(metrics.nodes, "node"), count(metrics.depth, "level"));
    }
    let structure = definition.structure(db);
    let modules = structure.analysis().decomposition.modules();
    let mut text = count(structure.nodes().len(), "node");
    if !modules.is_empty() {
        text += &format!(" in {}", count(modules.len(), "module"));
    }
    if let primes @ 1.. = modules.iter().filter(|one| one.kind == ModuleKind::Prime).count() {
        text += &format!(", {} prime", thousands(primes));
    }
    text
}

/// A lens for each `verify` line, even one with errors.
pub fn verdict_lenses(db: &dyn Db, file: File, outcomes: Outcomes<'_>) -> Vec<Lens> {
    let mut checks = dstruct_report::verify::checks(db, file).into_iter().peekable();
    let lines =
        file.syntax(db).items().filter(|item| matches!(item.ast().kind, ItemKind::Verify { .. }));
    let lenses = lines.map(|item| {
        let check = checks.next_if(|check| check.location.range == item.full_range());
        let title = match check.and_then(|check| check.problem).as_ref().map(outcomes) {
            None => "not checked while there are errors".into(),
            Some(None) => "checking…".into(),
            Some(Some(outcome)) => {
                let mark = match outcome.verdict {
                    Verdict::Holds => '✓',
                    Verdict::Fails(_) | Verdict::Unreached | Verdict::Vacuous(_) => '✗',
                    Verdict::Unknown(_) => '?',
                };
                format!("{mark} {}", headline(&outcome))
            }
        };
        Lens { range: TextRange::empty(item.full_range().start), title, kind: LensKind::Verdict }
    });
    lenses.collect()
}

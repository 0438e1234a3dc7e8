//! Finds the `@require` attributes that a conversion would break. A guard that becomes a node, or
//! the other way round, can change a graph's class.

use dstruct_db::{Database, Db, Member};
use dstruct_graph::Analysis;
use dstruct_syntax::ast::{AttributeKind, ItemKind, Requirement, Span};
use rustc_hash::FxHashSet;

/// A `@require` that is met now and would not be afterwards.
pub(crate) struct Unmet<'db> {
    pub(crate) member: Member<'db>,
    pub(crate) span: Span,
}

impl Unmet<'_> {
    /// The attribute, without any comments inside it.
    pub(crate) fn text(&self, db: &dyn Db) -> String {
        let tokens = (self.span.start..self.span.end).map(|start| Span { start, end: start + 1 });
        tokens.map(|token| self.member.item(db).text(token)).collect()
    }

    pub(crate) fn caveat(&self, db: &dyn Db) -> String {
        format!("makes `{}` fail `{}`", self.member.name(db), self.text(db))
    }
}

/// Those of the file's own requirements that fail if `text` takes the place of `changed`.
pub(crate) fn unmet<'db>(db: &'db dyn Db, changed: Member<'db>, text: &str) -> Vec<Unmet<'db>> {
    let mut met = Vec::new();
    let own = changed.root(db).own_members(db).iter().copied();
    for member in own.filter(|&member| member != changed).chain([changed]) {
        let Some(lowered) = member.lowered(db) else { continue };
        for attribute in &member.ast(db).attributes {
            if let AttributeKind::Require(requirement) = attribute.kind
                && meets(lowered.structure().analysis(), requirement)
            {
                met.push((Unmet { member, span: attribute.span }, requirement));
            }
        }
    }
    let needed = with_all_used(db, met.iter().map(|(place, _)| place.member));
    if !needed.contains(&changed) {
        return Vec::new();
    }
    // Graphs depend on no declaration, but a definition has errors without those of its values.
    let values = changed.root(db).members(db).iter().copied().filter(|member| {
        use ItemKind::{Constants, Enum, Keys, Variables};
        matches!(member.ast(db).kind, Constants(_) | Enum { .. } | Keys(_) | Variables(_))
    });
    let texts = needed.into_iter().chain(values).flat_map(|member| {
        let written = &member.file(db).text(db)[member.item(db).full_range()];
        [if member == changed { text } else { written }, "\n"]
    });
    let (new_db, file) = Database::with_text(&texts.collect::<String>());
    met.retain(|(place, requirement)| {
        let new = file.definition(&new_db, place.member.name(db));
        let lowered = new.and_then(|member| member.lowered(&new_db));
        lowered.is_some_and(|lowered| !meets(lowered.structure().analysis(), *requirement))
    });
    met.into_iter().map(|(place, _)| place).collect()
}

fn meets(analysis: &Analysis, requirement: Requirement) -> bool {
    match requirement {
        Requirement::Bt => analysis.classes.bt,
        Requirement::Kbt => analysis.classes.kbt,
        Requirement::Dt => analysis.classes.dt,
        Requirement::Tr => analysis.classes.tr,
        Requirement::Essential(bound) => analysis.essential <= bound,
        Requirement::Cyclomatic(bound) => analysis.cyclomatic <= bound,
    }
}

/// `definitions`, and those that they use, directly or not.
pub fn with_all_used<'db>(
    db: &'db dyn Db,
    definitions: impl Iterator<Item = Member<'db>>,
) -> FxHashSet<Member<'db>> {
    let (mut pending, mut reached) = (Vec::from_iter(definitions), FxHashSet::default());
    while let Some(member) = pending.pop() {
        if reached.insert(member) {
            pending.extend(member.resolved(db).uses.iter().map(|used| used.member));
        }
    }
    reached
}

//! `@allow`, and `<!-- dstruct: allow(code) -->`.

use dstruct_db::{Db, File, Location, Member};
use dstruct_syntax::Edit;
use dstruct_syntax::ast::{Ast, AttributeKind, Ident};

use crate::{Code, Diagnostic, Severity};

/// Removes from a member's diagnostics those that it allows, and adds one for each that it cannot.
pub(super) fn apply<'db>(db: &'db dyn Db, member: Member<'db>, found: &mut Vec<Diagnostic>) {
    let ast = member.ast(db);
    let mut allowed = Vec::new();
    for &name in names(ast) {
        allowed.extend(allowable(&ast[name], member.location(db, name.span()), found));
    }
    found.retain(|diagnostic| diagnostic.is_error() || !allowed.contains(&diagnostic.code));
}

/// Like [`apply`], for XML's comments, each of which covers one element.
pub(super) fn apply_comments(db: &dyn Db, file: File, found: &mut Vec<Diagnostic>) {
    let Some(markup) = file.syntax(db).markup() else { return };
    let mut scopes = Vec::new();
    for allowed in &markup.allowed {
        let code =
            allowable(&file.text(db)[allowed.code], Location { file, range: allowed.code }, found);
        scopes.extend(code.map(|code| (code, allowed.scope)));
    }
    // Elements nest, so what remains does not overlap.
    scopes.sort_unstable();
    scopes.dedup_by(|inner, outer| inner.0 == outer.0 && outer.1.contains(inner.1));
    found.retain(|diagnostic| {
        let Diagnostic { code, location, .. } = *diagnostic;
        let before =
            scopes.partition_point(|it| (it.0, it.1.start) <= (code, location.range.start));
        let is_allowed =
            scopes[..before].last().is_some_and(|it| it.0 == code && it.1.contains(location.range));
        !is_allowed || location.file != file || diagnostic.is_error()
    });
}

/// The code called `name`, or else a warning in `found`.
fn allowable(name: &str, location: Location, found: &mut Vec<Diagnostic>) -> Option<Code> {
    let warn = |message| Diagnostic::new(Code::InvalidAllow, location, message);
    found.push(match (Code::from_name(name), Code::nearest(name)) {
        (Some(code), _) if code.severity() < Severity::Error => return Some(code),
        (Some(code), _) => {
            warn(format!("`{code}` is an error, so it cannot be allowed")).help("remove it")
        }
        (None, Some(meant)) => warn(format!("there is no diagnostic `{name}`"))
            .help(format!("did you mean `{meant}`?"))
            .fix(format!("Change to `{meant}`"), vec![Edit::replace(location.range, meant.name())]),
        (None, None) => warn(format!("there is no diagnostic `{name}`"))
            .help("`dstruct explain` lists the codes"),
    });
    None
}

/// For checks that are too costly to run only for [`apply`] to discard the result.
pub(super) fn allows(ast: &Ast, code: Code) -> bool {
    names(ast).any(|&name| ast[name] == code.name())
}

/// Whether its `@allow` names `code`, for diagnostics that only some commands give.
pub fn is_allowed<'db>(db: &'db dyn Db, member: Member<'db>, code: Code) -> bool {
    let item = member.item(db);
    let mut comments = item.file().markup().into_iter().flat_map(|markup| &markup.allowed);
    allows(member.ast(db), code)
        || comments.any(|allowed| {
            allowed.scope.contains(item.full_range())
                && &item.file().text()[allowed.code] == code.name()
        })
}

/// The same for a diagnostic somewhere in the member, which a comment on one element may allow.
pub fn is_allowed_at<'db>(db: &'db dyn Db, member: Member<'db>, diagnostic: &Diagnostic) -> bool {
    let mut found = vec![diagnostic.clone()];
    apply_comments(db, member.file(db), &mut found);
    allows(member.ast(db), diagnostic.code) || !found.contains(diagnostic)
}

fn names(ast: &Ast) -> impl Iterator<Item = &Ident> {
    ast.attributes.iter().flat_map(|attribute| match &attribute.kind {
        AttributeKind::Allow(codes) => &codes[..],
        _ => &[],
    })
}

//! `@allow`.

use dstruct_syntax::Edit;
use dstruct_syntax::ast::{Ast, AttributeKind, Ident};

use crate::{Code, Db, Diagnostic, Member, Severity};

/// Removes from a member's diagnostics those that it allows, and adds one for each that it cannot.
pub(super) fn apply<'db>(db: &'db dyn Db, member: Member<'db>, found: &mut Vec<Diagnostic>) {
    let ast = member.ast(db);
    let mut allowed = Vec::new();
    for &name in names(ast) {
        let location = member.location(db, name.span());
        let warn = |message| Diagnostic::new(Code::InvalidAllow, location, message);
        match Code::from_name(&ast[name]) {
            Some(code) if code.severity() == Severity::Error => {
                found.push(
                    warn(format!("`{code}` is an error, so it cannot be allowed"))
                        .help("remove it"),
                );
            }
            Some(code) => allowed.push(code),
            None => {
                let unknown = warn(format!("there is no diagnostic `{}`", ast[name]));
                found.push(match Code::nearest(&ast[name]) {
                    Some(meant) => unknown.help(format!("did you mean `{meant}`?")).fix(
                        format!("Change to `{meant}`"),
                        vec![Edit::replace(location.range, meant.name())],
                    ),
                    None => unknown.help("`dstruct explain` lists the codes"),
                });
            }
        }
    }
    found.retain(|diagnostic| !allowed.contains(&diagnostic.code));
}

/// For checks that are too costly to run only for [`apply`] to discard the result.
pub(super) fn allows(ast: &Ast, code: Code) -> bool {
    names(ast).any(|&name| ast[name] == code.name())
}

impl<'db> Member<'db> {
    /// Whether its `@allow` names `code`, for diagnostics that only some commands give.
    pub fn allows(self, db: &'db dyn Db, code: Code) -> bool {
        allows(self.ast(db), code)
    }
}

fn names(ast: &Ast) -> impl Iterator<Item = &Ident> {
    let attributes = ast.definition().into_iter().flat_map(|definition| &definition.attributes);
    attributes.flat_map(|attribute| match &attribute.kind {
        AttributeKind::Allow(codes) => &codes[..],
        _ => &[],
    })
}

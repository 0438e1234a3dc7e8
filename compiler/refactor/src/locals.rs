//! The names that only one definition can use: its ports, private variables and children. Text that
//! moves to another definition must not lose one, nor come to mean one.

use dstruct_db::{Db, Member, ValueNames, ValueSymbol};
use dstruct_model::Name;
use dstruct_syntax::ast::{Ident, Role, Span};
use indexmap::{IndexMap, IndexSet};

/// What a part of a definition names that another definition might not see alike.
#[derive(Default)]
pub(crate) struct Named<'db> {
    pub(crate) children: IndexSet<&'db Name>,
    /// The ports and private variables that it names without quotes.
    pub(crate) local_values: IndexMap<&'db Name, ValueSymbol<'db>>,
    /// Likewise the constants, enum values, variables and keys of the namespace.
    pub(crate) shared_values: IndexSet<&'db Name>,
}

impl<'db> Named<'db> {
    pub(crate) fn within(db: &'db dyn Db, member: Member<'db>, span: Span) -> Named<'db> {
        Named::at(db, member, |name| (span.start..span.end).contains(&name.token))
    }

    /// The names for which `is_meant` holds, in the order written.
    pub(crate) fn at(
        db: &'db dyn Db,
        member: Member<'db>,
        is_meant: impl Fn(Ident) -> bool,
    ) -> Named<'db> {
        let (ast, scope) = (member.ast(db), member.root(db).scope(db));
        let (locals, mut mentions) = (ValueNames::local_to(db, member), Vec::new());
        ast.for_each_mention(|name, role| mentions.extend(is_meant(name).then_some((name, role))));
        mentions.sort_unstable_by_key(|(name, _)| name.token);
        let mut named = Named::default();
        for (name, role) in mentions {
            let is_value = matches!(role, Role::Value | Role::Target)
                || role == Role::Atom && scope.is_value_atom(db, ast, &locals, name);
            match locals.get(&ast[name]) {
                _ if role == Role::Child => _ = named.children.insert(&ast[name]),
                _ if !is_value => {}
                Some(local) => _ = named.local_values.insert(&ast[name], local),
                None => _ = named.shared_values.insert(&ast[name]),
            }
        }
        named
    }

    pub(crate) fn has_locals(&self) -> bool {
        !self.children.is_empty() || !self.local_values.is_empty()
    }
}

/// Whether a name in the body of `used` could come to mean something of `user`, if it stood there.
pub(crate) fn would_capture<'db>(db: &'db dyn Db, user: Member<'db>, used: Member<'db>) -> bool {
    let (ast, locals, mut is_captured) = (used.ast(db), ValueNames::local_to(db, user), false);
    ast.for_each_mention(|name, role| {
        is_captured |= match role {
            Role::Value | Role::Target | Role::Atom => locals.get(&ast[name]).is_some(),
            Role::Term | Role::Host | Role::ImplicitNode | Role::NodeDeclaration => {
                is_child(db, user, &ast[name])
            }
            _ => false,
        };
    });
    is_captured
}

pub(crate) fn is_child(db: &dyn Db, member: Member<'_>, name: &str) -> bool {
    let ast = member.ast(db);
    ast.definition().is_some_and(|it| it.children.iter().any(|&child| ast[child] == name))
}

//! Declares all of a file's undeclared names at once, which turns a sketch into a checked file.
//! The `undeclared` warning has the fixes for a single name.

use dstruct_db::{Contents, Db, File, Member, ValueNames};
use dstruct_model::Name;
use dstruct_syntax::ast::{ExprKind, Ident, ItemKind, Role};
use dstruct_syntax::{Edit, TextRange, line_ending, quote_name};
use indexmap::{IndexMap, IndexSet};

use crate::{ActionKind, CodeAction, source};

/// The arguments that each name is given anywhere.
type Ports<'db> = IndexMap<&'db Name, IndexSet<&'db Name>>;

pub(crate) fn action<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    range: TextRange,
) -> Option<CodeAction> {
    let (file, item) = (member.file(db), member.item(db));
    let (mention, role) = source::mention_at(item, range)?;
    let (scope, name) = (file.scope(db), &item.ast()[mention]);
    // An error anywhere may hide a declaration.
    let is_complete = |file: &File| {
        matches!(file.contents(db), Contents::Text(_)) && file.syntax(db).errors().is_empty()
    };
    let locals = ValueNames::local_to(db, member);
    if !is_undeclared(db, member, &locals, mention, role)
        || !file.closure(db).iter().all(is_complete)
    {
        return None;
    }
    let names = undeclared(db, file);
    if names.len() <= usize::from(scope.has_declarations) {
        return None;
    }
    let mut text = String::new();
    for (keyword, are_conditions) in [("condition", true), ("action", false)] {
        let chosen = names
            .iter()
            .filter(|(name, _)| scope.implied_conditions.contains(**name) == are_conditions);
        let signatures: Vec<String> = chosen.map(|(name, ports)| signature(name, ports)).collect();
        if !signatures.is_empty() {
            text += &format!("{keyword} {}\n", signatures.join(", "));
        }
    }
    let syntax = item.file();
    let first = syntax
        .items()
        .find(|item| !matches!(item.ast().kind, ItemKind::Import { .. } | ItemKind::Use { .. }))?;
    let text = source::formatted(syntax, &text)? + line_ending(syntax.text());
    let title = match names.len() {
        1 => format!("Declare `{name}`"),
        count => format!("Declare all {}", dstruct_db::words::count(count, "undeclared name")),
    };
    let edit = Edit::insert(source::leading_start(first), text);
    Some(CodeAction::new(title, ActionKind::QuickFix, vec![edit]))
}

/// Whether it stands for an action or a condition that nothing declares.
fn is_undeclared<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    locals: &ValueNames<'db>,
    name: Ident,
    role: Role,
) -> bool {
    let (ast, scope) = (member.ast(db), member.file(db).scope(db));
    let is_node = match role {
        Role::Atom => !scope.is_value_atom(db, ast, locals, name),
        role => matches!(role, Role::Term | Role::ImplicitNode),
    };
    is_node && scope.get(&ast[name]).is_none()
}

/// In the order of their first mentions.
fn undeclared(db: &dyn Db, file: File) -> Ports<'_> {
    let (scope, mut names) = (file.scope(db), Ports::default());
    for &member in file.own_members(db) {
        let (ast, locals, mut mentions) =
            (member.ast(db), ValueNames::local_to(db, member), Vec::new());
        ast.for_each_mention(|name, role| {
            mentions.extend(is_undeclared(db, member, &locals, name, role).then_some(name));
        });
        mentions.sort_unstable_by_key(|name| name.token);
        mentions.into_iter().for_each(|name| _ = names.entry(&ast[name]).or_default());
    }
    let mut hosts = IndexSet::new();
    for ast in file.members(db).iter().map(|member| member.ast(db)) {
        for (_, expr) in ast.exprs() {
            let ExprKind::Call { name, args, children } = &expr.kind else { continue };
            if let Some(ports) = names.get_mut(&ast[*name]) {
                ports.extend(args.iter().map(|argument| &ast[argument.name]));
                hosts.extend((!children.is_empty()).then_some(&ast[*name]));
            }
        }
    }
    // A declared condition cannot have children.
    names.retain(|name, _| !(hosts.contains(name) && scope.implied_conditions.contains(*name)));
    names
}

fn signature(name: &str, ports: &IndexSet<&Name>) -> String {
    let ports: Vec<_> = ports.iter().map(|port| quote_name(port)).collect();
    match ports.is_empty() {
        true => quote_name(name).into(),
        false => format!("{}({})", quote_name(name), ports.join(", ")),
    }
}

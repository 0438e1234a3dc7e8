//! Declares what XML leaves unknown in the nearest `nodes.dstruct`, or in a new one beside it.

use dstruct_check::{Code, Diagnostic};
use dstruct_db::words::count;
use dstruct_db::{Db, File, NODES_FILE, nodes_file, print};
use dstruct_model::{Category, NodeType, Port, Table, is_attribute};
use dstruct_syntax::ast::{ExplicitTag, ExprKind};
use dstruct_syntax::{Edit, TextRange, line_ending, quote_name};

use super::{Action, ActionKind};
use crate::cursor::Mention;
use crate::keys::Key;

/// The actions that declare what `diagnostics`, which are those at the cursor, report as unknown.
pub(super) fn actions(
    db: &dyn Db,
    file: File,
    range: TextRange,
    diagnostics: &[Diagnostic],
) -> Vec<Action> {
    let about = |codes: &[Code]| diagnostics.iter().find(|found| codes.contains(&found.code));
    let mut actions = Vec::new();
    if let Some(mention) = Mention::at(db, file, range.start)
        .filter(|it| it.role.is_shared() && it.symbol(db).is_none())
    {
        let (types, diagnostic) =
            (unknown_types(db, file), about(&[Code::Undeclared, Code::Unchecked]));
        if let Some(ty) = types.get(mention.name(db)) {
            // Unless the tag says which it is, its uses fit two categories.
            let other = match (ty.category, mention.member.ast(db).explicit_tag(mention.ident)) {
                (Category::Action, None) => Some(Category::Condition),
                (Category::Decorator, None) => Some(Category::Control),
                _ => None,
            };
            for category in [ty.category].into_iter().chain(other) {
                let ty = NodeType { category, arity: category.arity(), ..ty.clone() };
                let what = format!("`{} {}`", ty.category.keyword(), ty.name);
                actions.push(declare(db, file, &what, &declaration(&ty), diagnostic));
            }
            if types.len() > 1 {
                let what = format!("all {}", count(types.len(), "unknown node type"));
                let all: String = types.values().map(declaration).collect();
                actions.push(declare(db, file, &what, &all, diagnostic));
            }
        }
    }
    // The host program sets only keys of the outermost blackboard. The warning can also be on a
    // misspelt writer, whose key is not the unset one.
    if let Some(unset) = about(&[Code::UnsetKey])
        && let Some(key) = Key::at(db, file, unset.location.range.start)
        && key.sites().any(|site| site.access.is_some_and(|it| it.reads()))
        && let Some(site) = key.sites().find(|site| site.entry.subtree.is_none())
    {
        let name = quote_name(&site.entry.name);
        let ty = key.sites().find_map(|site| site.ty).map(|ty| format!(": {}", quote_name(ty)));
        let text = format!("key {name}{}\n", ty.unwrap_or_default());
        actions.push(declare(db, file, &format!("`key {name}`"), &text, Some(unset)));
    }
    actions
}

fn declare(
    db: &dyn Db,
    user: File,
    what: &str,
    items: &str,
    diagnostic: Option<&Diagnostic>,
) -> Action {
    let beside = || db.file(&user.path(db).with_file_name(NODES_FILE));
    let file = nodes_file(db, user.path(db)).unwrap_or_else(beside);
    let text = file.text(db);
    let gap = if text.is_empty() || text.ends_with(['\n', '\r']) { "" } else { "\n" };
    let added = [gap, &print::laid_out(items.into())].concat().replace('\n', line_ending(text));
    Action {
        title: format!("Declare {what} in {NODES_FILE}"),
        kind: ActionKind::QuickFix,
        file,
        edits: vec![Edit::insert(text.len(), added)],
        diagnostic: diagnostic.cloned(),
    }
}

fn declaration(ty: &NodeType) -> String {
    let mut text = String::new();
    print::node_type(ty, None, &mut |_, _| {}, &mut text);
    text + "\n"
}

/// The undeclared node types, each with the ports that its uses give and the category that its
/// children suggest.
fn unknown_types(db: &dyn Db, file: File) -> Table<NodeType> {
    let (scope, mut types) = (file.scope(db), Table::<NodeType>::default());
    for ast in file.own_members(db).iter().map(|member| member.ast(db)) {
        for (_, expr) in ast.exprs() {
            let ExprKind::Call { name, args, children } = &expr.kind else { continue };
            let category = match (ast.explicit_tag(*name), children.len()) {
                _ if name.symbol().is_none() || scope.get(&ast[*name]).is_some() => continue,
                (Some(ExplicitTag::Subtree | ExplicitTag::SubtreePlus), _) => continue,
                (Some(ExplicitTag::Condition), _) => Category::Condition,
                (Some(ExplicitTag::Control), _) | (_, 2..) => Category::Control,
                (_, 1) => Category::Decorator,
                _ => Category::Action,
            };
            let new = NodeType::new(ast[*name].clone(), category);
            let ty = types.entry(new.name.clone()).or_insert(new);
            if category == Category::Control {
                (ty.category, ty.arity) = (category, category.arity());
            }
            let mut ports = Vec::from(ty.ports.take().unwrap_or_default());
            for name in args.iter().map(|it| &ast[it.name]).filter(|name| !is_attribute(name)) {
                if ports.iter().all(|port| port.name != *name) {
                    ports.push(Port { name: name.clone(), ..Port::default() });
                }
            }
            ty.ports = (!ports.is_empty()).then(|| ports.into());
        }
    }
    types
}

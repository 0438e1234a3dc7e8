//! Replaces the use of a definition by its body. The definition stays, since a file that imports
//! this one may use it.

mod splice;

use dstruct_db::{Db, Meaning, Member};
use dstruct_model::Name;
use dstruct_syntax::ast::{Ast, Body, Claim, ExprId, ExprKind, Ident, ItemKind, Operator, Role};
use dstruct_syntax::{Edit, Item, SourceFile, TextRange, quote_name};

use self::splice::Splice;
use crate::convert::{self, Conversion};
use crate::statements::Statements;
use crate::ticks::Ticks;
use crate::{ActionKind, CodeAction, MAX_TOKENS, locals, observed, requirements, reset, source};

pub(crate) fn action<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    range: TextRange,
) -> Option<CodeAction> {
    let item = member.item(db);
    let (name, role) = source::mention_at(item, range)?;
    let Meaning::Definition { member: used, has_ports: false } = member.resolved(db).meaning(name)
    else {
        return None;
    };
    if !matches!(role, Role::Term | Role::ImplicitNode) || used.item(db).tokens().len() > MAX_TOKENS
    {
        return None;
    }
    // A tree in XML has a blackboard of its own, even without ports.
    if used.ast(db).is_xml() || is_verified_by_name(db, member, used) {
        return None;
    }
    if locals::would_capture(db, member, used) {
        return None;
    }
    let title = format!("Inline `{}`", used.name(db));
    let dropped = observed::declared_nodes(used.tree(db)?).chain([used.name(db)]);
    let mut dropped_names: Vec<Name> = dropped.cloned().collect();
    // A structure resets each of its nodes, as a subtree does.
    if role == Role::Term && !reset::can_inline(db, member, name.span()) {
        return None;
    }
    let (title, edit) = match splice::splice(db, member, name, role, used) {
        Some(Splice { edit, node, leads_on }) => {
            dropped_names.push(node.clone());
            dropped_names.extend(observed::numbered(db, member));
            let (ticks, tree) = (Ticks::of(db, used)?, used.tree(db)?);
            (ticks.qualify_nesting(title, tree.children(tree.root()), leads_on)?, edit)
        }
        None => {
            let mut body = expression(db, used).filter(|body| body.keeps_behavior)?;
            let edit = match role {
                Role::Term => substitute(item, name, &body.text),
                _ => declare_node(item, name, &body.text),
            }?;
            if let Body::Rules(_) = used.ast(db).definition()?.body {
                let edits = std::slice::from_ref(&edit);
                let text = source::edited(item.file(), item.full_range(), edits);
                let unmet = requirements::unmet(db, member, &text);
                body.caveats.extend(unmet.iter().map(|unmet| unmet.caveat(db)));
            }
            dropped_names.append(&mut body.dropped_names);
            (body.qualify(title), edit)
        }
    };
    Some(CodeAction { title, kind: ActionKind::Inline, edits: vec![edit], dropped_names })
}

/// `verify Q refines K in Z` is about the places where Z uses K by name, so those must stay.
fn is_verified_by_name<'db>(db: &'db dyn Db, user: Member<'db>, used: Member<'db>) -> bool {
    let file = user.file(db);
    let asts = file.own_members(db).iter().map(|member| member.ast(db));
    let contexts = asts.filter_map(|ast| match ast.kind {
        ItemKind::Verify { claim: Claim::Refines { original, within }, .. } => {
            file.definition(db, &ast[within?]).filter(|_| ast[original] == *used.name(db))
        }
        _ => None,
    });
    requirements::with_all_used(db, contexts).contains(&user)
}

/// The body of `used` as an expression: a tree as it is written, and any other definition
/// converted.
fn expression<'db>(db: &'db dyn Db, used: Member<'db>) -> Option<Conversion> {
    match used.ast(db).definition()?.body {
        Body::Tree(root) => Some(Conversion::verbatim(used.item(db).text(used.ast(db)[root].span))),
        _ => convert::expression(db, used).ok(),
    }
}

fn substitute(item: Item<'_>, name: Ident, body: &str) -> Option<Edit> {
    let (ast, file) = (item.ast(), item.file());
    let (id, call) = ast.exprs().find(|(_, expr)| expr.span.start == name.token)?;
    let range = item.range(call.span);
    let mut text = String::new();
    source::write_comments(&mut text, file, file.comments_in(range));
    let parsed = SourceFile::parse(format!("tree T = {body}"));
    let Body::Tree(root) = parsed.item(0).ast().definition()?.body else { return None };
    if needs_parentheses(ast, id, parsed.item(0).ast(), root) {
        text.extend(["(", body, ")"]);
    } else {
        text += body;
    }
    source::edit_within(item, source::spaced(file, range, &text))
}

/// Whether the expression `root` of `inner` needs parentheses to stand at `place` in `outer`.
fn needs_parentheses(outer: &Ast, place: ExprId, inner: &Ast, root: ExprId) -> bool {
    let parent = outer.exprs().map(|(_, expr)| &expr.kind).find(|kind| match kind {
        ExprKind::Not { operand, .. } => *operand == place,
        ExprKind::Chain { operands, .. } => operands.contains(&place),
        ExprKind::If { branches, .. } => {
            branches.iter().any(|branch| [branch.condition, branch.then].contains(&place))
        }
        _ => false,
    });
    match (&inner[root].kind, parent) {
        (ExprKind::Chain { operator: child, .. }, Some(ExprKind::Chain { operator, .. })) => {
            match (*child, *operator) {
                (Operator::Star(child), Operator::Star(label)) => inner[child] != outer[label],
                (Operator::Sequence, Operator::Fallback) => false,
                _ => child != operator,
            }
        }
        // `!!a` is `a` itself, without the inverters that reset it.
        (ExprKind::Chain { .. } | ExprKind::Not { .. }, Some(ExprKind::Not { .. }))
        | (ExprKind::If { .. }, Some(_)) => true,
        _ => false,
    }
}

/// Makes a structure's node stand for `body` rather than for the definition of its name.
fn declare_node(item: Item<'_>, name: Ident, body: &str) -> Option<Edit> {
    let statements = Statements::of(item)?;
    let mut text = format!("\nnode {} = {body}", quote_name(&item.ast()[name]));
    statements.list.iter().for_each(|written| written.copy_to(&mut text));
    source::replace(item.file(), item.full_range(), &statements.around(&text))
}

//! What a printed tree gets beside its nodes: comments, and the documentation of its ports.

use dstruct_db::print::{self, Remarks};
use dstruct_db::{Db, Member};
use dstruct_model::exported::SUBTREE;
use dstruct_model::{Call, NodeKind};
use dstruct_syntax::ast::Port;
use dstruct_syntax::{Item, NoteKind, quote_atom};
use dstruct_tree::ExprId;
use rustc_hash::FxHashMap;

use crate::spelling::push_comment;

pub(super) fn push_notes(out: &mut String, item: Item<'_>, token: u32, kind: NoteKind) {
    let marker = if kind == NoteKind::Description { "///" } else { "//" };
    item.notes(token, kind).for_each(|note| push_comment(out, marker, note));
}

pub(super) struct PortNotes<'db> {
    item: Item<'db>,
    tokens: FxHashMap<&'db str, u32>,
}

impl<'db> PortNotes<'db> {
    pub(super) fn new(item: Item<'db>, ports: Option<&[Port]>) -> PortNotes<'db> {
        let ports = ports.unwrap_or_default().iter();
        let tokens = ports.map(|port| (item.ast()[port.name].as_str(), port.span.start));
        PortNotes { item, tokens: tokens.collect() }
    }

    pub(super) fn push(&self, port: &str, out: &mut String) {
        for kind in [NoteKind::Comment, NoteKind::LastComment, NoteKind::Description] {
            self.tokens.get(port).inspect(|&&token| push_notes(out, self.item, token, kind));
        }
    }
}

pub(super) struct TreeNotes<'a, 'db> {
    pub(super) db: &'db dyn Db,
    pub(super) member: Member<'db>,
    /// For each printed expression, the member's own expression that it was made from.
    pub(super) originals: &'a [ExprId],
    pub(super) ports: PortNotes<'db>,
}

impl TreeNotes<'_, '_> {
    fn push(&self, id: ExprId, kind: NoteKind, out: &mut String) {
        let token = self.member.written(self.db, self.originals[id.index()]).span().start;
        push_notes(out, self.ports.item, token, kind);
    }

    fn is_leaf(&self, id: ExprId) -> bool {
        self.member
            .tree(self.db)
            .is_some_and(|it| it.children(self.originals[id.index()]).is_empty())
    }
}

impl Remarks for TreeNotes<'_, '_> {
    fn before(&mut self, id: ExprId, out: &mut String) {
        self.push(id, NoteKind::Comment, out);
        if self.is_leaf(id) {
            self.push(id, NoteKind::LastComment, out);
        }
    }

    fn after(&mut self, id: ExprId, out: &mut String) {
        if !self.is_leaf(id) {
            self.push(id, NoteKind::LastComment, out);
        }
    }

    fn port(&mut self, port: &str, out: &mut String) {
        self.ports.push(port, out);
    }

    fn call(&mut self, _: ExprId, call: &Call, out: &mut String) {
        if is_undeclared_condition(call) && call.args.is_empty() {
            // In brackets, a name is a condition without a declaration.
            out.extend(["[", &quote_atom(&call.action), "]"]);
        } else if call.action == SUBTREE {
            let mut call = call.clone();
            call.args.sort_by_key(|argument| argument.name != "ID");
            print::call(&call, out);
        } else {
            print::call(call, out);
        }
    }
}

/// Whether a call is a condition without a declaration. Only `<Condition ID="X">` can give one.
pub(super) fn is_undeclared_condition(call: &Call) -> bool {
    call.kind == NodeKind::Condition && call.ty.is_none()
}

//! Prints the trees and the node types.

use std::collections::BTreeSet;

use dstruct_check::{Code, Severity};
use dstruct_db::{Db, Member, print};
use dstruct_model::Name;
use dstruct_syntax::NoteKind;
use dstruct_tree::{ExprId, Tree};
use rustc_hash::FxHashSet;

use super::operators::Rewriter;
use super::project::Project;
use super::remarks::{PortNotes, TreeNotes, is_undeclared_condition, push_notes};
use crate::problem::Notes;
use crate::spelling::push_comment;

pub(super) struct ItemWriter<'a> {
    project: &'a Project,
    db: &'a dyn Db,
    assume_reactive: bool,
    notes: &'a mut Notes,
    out: &'a mut String,
    /// The definitions that are used as subtrees. In source text they need a list of ports, which
    /// is what makes them subtrees.
    subtrees: FxHashSet<Member<'a>>,
    /// The undeclared conditions that are printed in brackets somewhere, which shows them to be
    /// conditions.
    bracketed: FxHashSet<&'a Name>,
}

impl<'a> ItemWriter<'a> {
    pub(super) fn new(
        project: &'a Project,
        assume_reactive: bool,
        notes: &'a mut Notes,
        out: &'a mut String,
    ) -> ItemWriter<'a> {
        let db: &dyn Db = &project.db;
        let members = project.root.members(db).iter().filter(|member| !member.is_replaced(db));
        let uses = members.clone().flat_map(|member| &member.resolved(db).uses);
        let exprs = members.filter_map(|member| member.tree(db)).flat_map(|tree| tree.exprs());
        let calls = exprs.filter_map(|(_, expr)| expr.call());
        let bracketed = calls.filter(|call| is_undeclared_condition(call) && call.args.is_empty());
        let subtrees = uses.map(|used| used.member).collect();
        let bracketed = bracketed.map(|call| &call.action).collect();
        ItemWriter { project, db, assume_reactive, notes, out, subtrees, bracketed }
    }

    /// An export starts from the first tree that no other uses, so `main` comes first.
    pub(super) fn write(mut self, main: Option<Member<'a>>) {
        let (db, root) = (self.db, self.project.root);
        let mut members =
            Vec::from_iter(root.members(db).iter().copied().filter(|it| !it.is_builtin(db)));
        let is_declaration = |member: Member<'_>| !member.ast(db).signatures().is_empty();
        members.sort_by_key(|&it| (is_declaration(it), Some(it) != main, it.file(db) != root));
        for member in members {
            match member.tree(db) {
                _ if member.is_replaced(db) => self.report_replaced(member),
                Some(tree) => self.tree(member, tree),
                None if is_declaration(member) => self.declaration(member),
                None => self.heading(member),
            }
        }
    }

    /// Prints the comments and the description that stand before an item. Of an `<include>`,
    /// nothing else is left.
    fn heading(&mut self, member: Member<'a>) {
        let (item, file) = (member.item(self.db), member.file(self.db));
        self.out.push('\n');
        if item.index() == 0 && file != self.project.root {
            self.project.markup(file).header.iter().for_each(|it| push_comment(self.out, "//", it));
        }
        for kind in [NoteKind::Comment, NoteKind::LastComment, NoteKind::Description] {
            push_notes(self.out, item, 0, kind);
        }
    }

    fn tree(&mut self, member: Member<'a>, tree: &'a Tree) {
        let (db, item) = (self.db, member.item(self.db));
        let has =
            |kind| move |id| item.notes(member.written(db, id).span().start, kind).next().is_some();
        let mut rewritten = Rewriter {
            tree,
            assume_reactive: self.assume_reactive,
            has_comment: &has(NoteKind::Comment),
            has_last_comment: &has(NoteKind::LastComment),
        }
        .rewrite();
        if self.subtrees.contains(&member) {
            rewritten.tree.ports.get_or_insert_default();
        }
        self.heading(member);
        self.allow(member);
        let ports = item.ast().definition().and_then(|definition| definition.ports.as_deref());
        let ports = PortNotes::new(item, ports);
        let mut notes = TreeNotes { db, member, originals: &rewritten.originals, ports };
        print::definition(&rewritten.tree, &mut notes, self.out);
        self.report_changes(member, tree, &rewritten.assumed);
    }

    /// Prints one `@allow` with every code that a comment allows inside the item or for the file,
    /// since source text can only allow a diagnostic for an entire definition.
    fn allow(&mut self, member: Member<'a>) {
        let (file, range) = (member.file(self.db), member.item(self.db).full_range());
        let (markup, text) = (self.project.markup(file), file.text(self.db));
        // They are in the order written, so those for the whole file come first.
        let whole_file = markup.allowed.iter().take_while(|it| it.scope.contains(markup.root));
        let first = markup.allowed.partition_point(|it| it.scope.start < range.start);
        let inside = markup.allowed[first..].iter().take_while(|it| range.contains(it.scope));
        let codes = whole_file.chain(inside).filter_map(|it| Code::from_name(&text[it.code]));
        let codes: BTreeSet<_> =
            codes.filter(|it| it.severity() < Severity::Error).map(Code::name).collect();
        if !codes.is_empty() {
            self.out.extend(["@allow(", &Vec::from_iter(codes).join(", "), ")\n"]);
        }
    }

    fn declaration(&mut self, member: Member<'a>) {
        let (item, name) = (member.item(self.db), member.name(self.db));
        let types = self.project.root.node_types(self.db);
        let Some(ty) = types.declared.get(name) else { return };
        self.heading(member);
        let ports = PortNotes::new(item, item.ast().signatures()[0].ports.as_deref());
        let like = types.builtin.get(name).map(|like| &**like);
        print::node_type(ty, like, &mut |port, out| ports.push(port, out), self.out);
        self.out.push('\n');
    }

    fn report_changes(&mut self, member: Member<'a>, tree: &Tree, assumed: &[ExprId]) {
        let (db, project) = (self.db, self.project);
        let not_kept = |id, message| {
            project.problem(member.written(db, id).location(db), Code::NotKept, message)
        };
        for (&id, call) in assumed.iter().filter_map(|id| Some((id, tree[*id].call()?))) {
            self.notes.once("assumed reactive", || {
                not_kept(id, format!("reading this `{}` as reactive is an approximation", call.action))
                    .help("the engine resumes at a running child, but an operator starts from its first child on every tick")
            });
        }
        for (id, call) in tree.exprs().filter_map(|(id, expr)| Some((id, expr.call()?))) {
            let name = &call.action;
            if is_undeclared_condition(call) && !self.bracketed.contains(name) {
                self.notes.each("condition", || {
                    not_kept(
                        id,
                        format!(
                            "no model has the condition `{name}`, so it now counts as an action"
                        ),
                    )
                    .help(format!("declare it: `condition {name}`"))
                });
            }
        }
    }

    /// Notes that an item is left out because another file has its name. An identical one gets no
    /// note, since Groot repeats a node's model in each file.
    fn report_replaced(&mut self, member: Member<'a>) {
        let (db, name) = (self.db, member.name(self.db));
        let Some(other) = self.project.root.scope(db).get(name).map(|it| it.member) else { return };
        if other.ast(db) != member.ast(db) {
            let message = format!("another file has `{name}` too, so this one is left out");
            let problem = self.project.problem(member.name_location(db), Code::NotKept, message);
            self.notes.each("replaced", || problem);
        }
    }
}

//! A `<BehaviorTree>` for each definition, and for each subtree that has no name.

use dstruct_check::{Code, Diagnostic};
use dstruct_db::words::count;
use dstruct_db::{Member, ValidDefinition};
use dstruct_model::Name;

use super::{At, XmlWriter};
use crate::btcpp::calls;
use crate::btcpp::comments::{comments_before, description};
use crate::btcpp::target::Target;

impl<'a> XmlWriter<'a, '_> {
    pub(in crate::btcpp) fn write(
        mut self,
        definitions: impl Iterator<Item = ValidDefinition<'a>>,
    ) -> Vec<Diagnostic> {
        definitions.for_each(|definition| _ = self.id_of(definition));
        while let Some((id, root)) = self.queue.pop_front() {
            let member = root.definition.member(self.db);
            let is_definition_root = root.expr == root.definition.tree(self.db).root();
            match is_definition_root && root.user.is_none() {
                true => self.open_definition(member),
                false => self.markup.open("BehaviorTree", [("ID", id.as_str())]),
            }
            let has_first_values = is_definition_root && self.open_first_values(root);
            if let Err(limit) = self.body(root) {
                self.diagnostics.push(*limit);
                break;
            }
            if has_first_values {
                self.markup.close();
            }
            self.markup.close();
            if let Some(repeats) = self.repeats.take() {
                let is_itself =
                    is_definition_root && !root.definition.structure(self.db).analysis().classes.bt;
                self.warn_of_unfolding(member, is_itself, repeats);
            }
        }
        self.write_first_values();
        if let Some((at, fault)) = self.sharing.take().filter(|_| self.has_private_keys) {
            self.warn(at, fault);
        }
        self.diagnostics
    }

    /// The ID under which a definition is, or will be, in the document.
    pub(super) fn id_of(&mut self, definition: ValidDefinition<'a>) -> &'a Name {
        let id = definition.name(self.db);
        if self.ids.insert(id.clone()) {
            self.model.add_subtree(definition.member(self.db), definition.tree(self.db));
            self.queue.push_back((id.clone(), At::root_of(self.db, definition)));
        }
        id
    }

    /// The ID of a new tree, which is the expression at `root`.
    pub(super) fn unnamed_id(&mut self, root: At<'a>) -> Name {
        let number = self.unnamed.entry(root.definition).or_default();
        *number += 1;
        let wanted = format!("{}-{number}", root.definition.name(self.db));
        let id = self.fresh_id(wanted);
        self.queue.push_back((id.clone(), At { is_repeat: false, ..root }));
        id
    }

    /// `id` has a hyphen. No identifier has one, so only a name in backticks can clash with it.
    pub(super) fn fresh_id(&mut self, mut id: String) -> Name {
        while !self.ids.insert(id.as_str().into()) {
            id.push('-');
        }
        id.into()
    }

    fn open_definition(&mut self, member: Member<'a>) {
        let (db, item) = (self.db, member.item(self.db));
        let (name, location) = (member.name(db), member.name_location(db));
        match calls::check_tree(self.target.engine(db), name) {
            Err(fault) => self.refuse(location, fault),
            // For XML of version 4, `check` has given this warning already.
            Ok(Some(caveat))
                if (!item.ast().is_xml() || self.target == Target::Upgrade)
                    && self.target != Target::Version3
                    && !dstruct_check::is_allowed(db, member, Code::EngineRefuses) =>
            {
                let warning = Diagnostic::new(Code::EngineRefuses, location, caveat.message);
                self.diagnostics.push(warning.help(caveat.help));
            }
            Ok(_) => {}
        }
        comments_before(item).iter().for_each(|comment| self.markup.comment(comment));
        let description = description(item, 0);
        let description = description.as_deref().map(|text| ("_description", text));
        self.markup.open("BehaviorTree", [("ID", name.as_str())].into_iter().chain(description));
    }

    fn warn_of_unfolding(&mut self, definition: Member<'a>, is_itself: bool, repeats: usize) {
        let db = self.db;
        if dstruct_check::is_allowed(db, definition, Code::Unfolded) {
            return;
        }
        let subject = if is_itself { "" } else { "a part of " };
        let result = match repeats {
            0 => "is an equivalent tree".into(),
            _ => format!("is an equivalent tree that repeats {}", count(repeats, "node")),
        };
        let message = format!(
            "{subject}`{}` is not a behavior tree, so its export {result}",
            definition.name(db)
        );
        let help = "`dstruct explain unfolded` says what differs; `@allow(unfolded)` accepts it";
        self.diagnostics.push(
            Diagnostic::new(Code::Unfolded, definition.name_location(db), message).help(help),
        );
    }
}

//! Where the value of a key that nothing sets could come from.

use dstruct_db::SubtreeSyntax;
use dstruct_model::{Direction, Name, Port};
use dstruct_syntax::quote_name;
use dstruct_tree::Instance;
use dstruct_tree::blackboard::{EntryId, Mention, MentionKind};

use super::analysis::Analysis;
use super::spelling::NearMiss;
use crate::finding::Finding;

/// A search for a near name reads every key, so a tree gets only so many.
const MAX_SEARCHES: usize = 20;

pub(super) struct Adviser<'a> {
    analysis: &'a Analysis<'a>,
    /// By entry.
    is_set: Vec<bool>,
    searches: usize,
}

impl<'a> Adviser<'a> {
    pub(super) fn new(analysis: &'a Analysis<'a>) -> Adviser<'a> {
        let is_set = analysis.keys.entries().map(|(id, entry)| {
            // Braces in the name of a key have a finding of their own.
            analysis.host.is_version_3 && entry.name.ends_with('}')
                || analysis.is_set_by_host(entry)
                || analysis.types[id].is_always_set()
                || analysis.keys.mentions_of(id).any(|mention| mention.naming.access.may_set())
        });
        let mut is_set: Vec<bool> = is_set.collect();
        // A bare name on an output port is a `bad-literal`, which is enough to say. Version 3 writes
        // to such a name on an inout port.
        let is_output = |port: &&Port| match port.direction {
            Some(Direction::InOut) => analysis.host.is_version_3,
            direction => direction == Some(Direction::Out),
        };
        for instance in analysis.instance_tree.instances() {
            let Some((call, ty)) = instance.call().and_then(|it| Some((it, it.ty.as_ref()?)))
            else {
                continue;
            };
            let outputs = ty.ports.iter().flatten().filter(is_output);
            let names = outputs.filter_map(|port| call.argument(&port.name));
            for entry in names.filter_map(|name| analysis.keys.find(instance, name.text())) {
                is_set[entry.index()] = true;
            }
        }
        Adviser { analysis, is_set, searches: 0 }
    }

    /// Whether the tree or the host program may give the entry a value.
    pub(super) fn is_set(&self, entry: EntryId) -> bool {
        self.is_set[entry.index()]
    }

    /// Adds where the value could come from to `advice`, and makes that the finding's help.
    pub(super) fn advise(
        &mut self,
        mut finding: Finding,
        mention: &'a Mention,
        mut advice: Vec<String>,
    ) -> Finding {
        let (analysis, keys) = (self.analysis, self.analysis.keys);
        let (name, subtree) = (&keys[mention.entry].name, keys[mention.entry].subtree);
        let subtree = subtree.map(|subtree| analysis.instance_tree.get(subtree));
        let is_set_outside = subtree.is_some_and(|subtree| self.is_set_at(subtree, name));
        let near_miss = (!is_set_outside).then(|| self.nearest(mention)).flatten();
        let mut help = String::new();
        if let Some(near_miss) = near_miss {
            (finding, help) = near_miss.report(finding);
            help += " Otherwise, ";
        }
        if let Some(subtree) = self.literal_taken_for_key(mention) {
            return finding.help(format!(
                "in version 3, each value on `<SubTree>` names a key; to pass `{name}` itself, write `<SubTreePlus ID=\"{subtree}\">`"
            ));
        }
        if let Some(writer) = self.subtree_that_sets(mention.entry) {
            let used = &writer.call().expect("a subtree is a call").action;
            let text = format!("`{used}` sets a `{name}` of its own, which this does not remap");
            finding = finding.related(writer, text);
            let argument = analysis.remapping(writer, name);
            advice.push(format!("to get it from `{used}`, add {argument} there"));
        }
        if let Some(subtree) = subtree {
            let used = &subtree.call().expect("a subtree is a call").action;
            let text = format!("`{used}` has its own blackboard, and this does not remap `{name}`");
            finding = finding.related(subtree, text);
            if !name.starts_with('_') || analysis.host.is_version_3 {
                let argument = analysis.remapping(subtree, name);
                advice.push(format!("to pass it to `{used}`, add {argument} there"));
            }
        } else {
            let place =
                if analysis.host.is_xml { " in a `nodes.dstruct` beside this file" } else { "" };
            let key = quote_name(name);
            advice.push(format!("if the host program sets it, declare `key {key}`{place}"));
            if !analysis.host.is_xml {
                finding = finding.offer_declaration(format!("key {key}"));
            }
        }
        finding.help(help + &advice.join("; "))
    }

    /// Whether something sets a key whose name is only a slip away from the mention's.
    pub(super) fn has_near_miss(&mut self, mention: &'a Mention) -> bool {
        self.nearest(mention).is_some_and(|near_miss| near_miss.is_slip())
    }

    /// The subtree, if the mention is a value on it that version 3 takes for a key, but that cannot
    /// have been meant for one.
    fn literal_taken_for_key(&self, mention: &Mention) -> Option<&'a Name> {
        let Analysis { db, root, .. } = *self.analysis;
        let key = mention.naming.key.as_str();
        let is_name = key.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && !key.contains(char::is_whitespace)
            && !matches!(key, "true" | "false");
        let syntax = root.written(db, self.analysis.instance(mention)).subtree_syntax(db);
        (syntax == Some(SubtreeSyntax::Bare) && !is_name)
            .then(|| &self.analysis.call(mention).action)
    }

    /// A subtree directly on the entry's blackboard, in which a node writes a key of the same name.
    fn subtree_that_sets(&self, id: EntryId) -> Option<Instance<'a>> {
        let Analysis { instance_tree, keys, .. } = self.analysis;
        let wanted = &keys[id];
        let may_search = self.searches <= MAX_SEARCHES && !wanted.name.starts_with('_');
        let mut namesakes =
            keys.entries().take_while(|_| may_search).filter(|it| it.1.name == wanted.name);
        namesakes.find_map(|(other, entry)| {
            let subtree = instance_tree.get(entry.subtree?);
            let mut mentions = keys.mentions_of(other);
            (subtree.subtree().map(Instance::id) == wanted.subtree
                && mentions.clone().all(|it| it.naming.kind != MentionKind::Constant)
                && mentions.any(|it| it.naming.access.writes()))
            .then_some(subtree)
        })
    }

    fn is_set_at(&self, instance: Instance<'_>, key: &str) -> bool {
        match self.analysis.keys.find(instance, key) {
            Some(entry) => self.is_set(entry),
            None => {
                let entry = self.analysis.keys.scopes().resolve(instance, key);
                self.analysis.is_set_by_host(&entry)
            }
        }
    }

    /// A key that is set, and that could be written in place of the mention's.
    fn nearest(&mut self, mention: &'a Mention) -> Option<NearMiss<'a>> {
        self.searches += 1;
        let is_set = |instance: Instance<'_>, key: &str| self.is_set_at(instance, key);
        (self.searches <= MAX_SEARCHES).then(|| NearMiss::find(self.analysis, mention, is_set))?
    }
}

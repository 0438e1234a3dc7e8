//! Where the value of a key that nothing sets could come from.

use dstruct_model::{Direction, Name};
use dstruct_syntax::{nearest, quote_name};
use dstruct_tree::Instance;
use dstruct_tree::blackboard::{EntryId, Form, Mention};
use rustc_hash::FxHashSet;

use super::analysis::Analysis;
use crate::check::anchor::Anchor;
use crate::check::finding::{Finding, Fix};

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
            analysis.declaration(entry).is_some()
                || analysis.keys.mentions_of(id).any(|mention| mention.naming.access.may_set())
        });
        let mut is_set: Vec<bool> = is_set.collect();
        // Version 3 takes a bare name on an output port for a key. Later it is a `bad-literal`.
        for instance in analysis.whole.instances() {
            let Some((call, ty)) = instance.call().and_then(|it| Some((it, it.ty.as_ref()?)))
            else {
                continue;
            };
            let outputs =
                ty.ports.iter().flatten().filter(|it| it.direction == Some(Direction::Out));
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
        finding: &mut Finding,
        mention: &'a Mention,
        mut advice: Vec<String>,
    ) {
        let (analysis, keys) = (self.analysis, self.analysis.keys);
        let (name, subtree) = (&keys[mention.entry].name, keys[mention.entry].subtree);
        let subtree = subtree.map(|subtree| analysis.whole.get(subtree));
        let is_set_outside = subtree.is_some_and(|subtree| self.is_set_at(subtree, name));
        let meant = (!is_set_outside).then(|| self.nearest(mention)).flatten();
        finding.fixes.extend(meant.as_ref().and_then(|meant| self.respell(mention, meant)));
        let argument = analysis.argument(name, &format!("{{{name}}}"));
        if let Some(writer) = self.subtree_that_sets(mention.entry) {
            let used = &writer.call().expect("a subtree is a call").action;
            let text = format!("`{used}` sets a `{name}` of its own, which this does not remap");
            finding.related.push((Anchor::of(writer), text));
            advice.push(format!("to get it from `{used}`, add {argument} there"));
        }
        if let Some(subtree) = subtree {
            let used = &subtree.call().expect("a subtree is a call").action;
            let text = format!("`{used}` has its own blackboard, and this does not remap `{name}`");
            finding.related.push((Anchor::of(subtree), text));
            if !name.starts_with('_') {
                advice.push(format!("to pass it to `{used}`, add {argument} there"));
            }
        } else {
            let place =
                if analysis.host.is_xml { " in a `nodes.dstruct` beside this file" } else { "" };
            let key = quote_name(name);
            advice.push(format!("if the host program sets it, declare `key {key}`{place}"));
            finding.fixes.extend((!analysis.host.is_xml).then(|| Fix::Declare(name.clone())));
        }
        let question = meant.map(|meant| format!("did you mean `{meant}`? Otherwise, "));
        finding.help = Some(question.unwrap_or_default() + &advice.join("; "));
    }

    /// A subtree directly on the entry's blackboard, in which a node writes a key of the same name.
    fn subtree_that_sets(&self, id: EntryId) -> Option<Instance<'a>> {
        let Analysis { whole, keys, .. } = self.analysis;
        let wanted = &keys[id];
        let may_search = self.searches <= MAX_SEARCHES && !wanted.name.starts_with('_');
        let mut namesakes =
            keys.entries().take_while(|_| may_search).filter(|it| it.1.name == wanted.name);
        namesakes.find_map(|(other, entry)| {
            let subtree = whole.get(entry.subtree?);
            let mut mentions = keys.mentions_of(other);
            (subtree.subtree().map(Instance::id) == wanted.subtree
                && mentions.clone().all(|it| it.naming.form != Form::Constant)
                && mentions.any(|it| it.naming.access.writes()))
            .then_some(subtree)
        })
    }

    fn is_set_at(&self, instance: Instance<'_>, key: &str) -> bool {
        match self.analysis.keys.find(instance, key) {
            Some(entry) => self.is_set(entry),
            None => {
                let entry = self.analysis.keys.scopes().resolve(instance, key);
                self.analysis.declaration(&entry).is_some()
            }
        }
    }

    /// A key that is set, and that could be written in place of the mention's.
    fn nearest(&mut self, mention: &Mention) -> Option<String> {
        self.searches += 1;
        if self.searches > MAX_SEARCHES {
            return None;
        }
        let Analysis { keys, host, .. } = self.analysis;
        let name = mention.naming.key.trim_start_matches('@');
        let prefix = mention.naming.key.strip_suffix(name)?;
        let instance = match prefix {
            "" => self.analysis.instance(mention),
            _ => self.analysis.whole.root(),
        };
        let ports = keys.scopes().bindings().iter().map(|binding| &binding.port);
        let names =
            keys.entries().map(|(_, entry)| &entry.name).chain(ports).chain(host.keys.keys());
        let names: Vec<&str> = names
            .map(Name::as_str)
            .filter(|&it| it != name && self.is_set_at(instance, it))
            .collect();
        let words = sorted_words(name);
        let reordered = || names.iter().copied().find(|other| sorted_words(other) == words);
        Some(format!("{prefix}{}", nearest(name, names.iter().copied()).or_else(reordered)?))
    }

    /// Writes `meant` wherever this file spells the entry's key as `mention` does.
    fn respell(&self, mention: &Mention, meant: &str) -> Option<Fix> {
        let analysis = self.analysis;
        let blackboard = |it: &Mention| analysis.instance(it).subtree().map(Instance::id);
        let alike = analysis.keys.mentions_of(mention.entry).filter(|other| {
            let is_bare_equals = other.naming.form == Form::Port && other.naming.range.start == 0;
            other.naming.key == mention.naming.key
                && !is_bare_equals
                && blackboard(other) == blackboard(mention)
                && analysis.is_own(analysis.instance(other))
        });
        let mut seen = FxHashSet::default();
        let places = alike.map(|other| analysis.place(other));
        let places: Vec<_> =
            places.filter(|it| it.value.is_some() && seen.insert(it.clone())).collect();
        let is_plain = meant.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '@'));
        (is_plain && !places.is_empty()).then(|| Fix::Write(meant.into(), places))
    }
}

fn sorted_words(name: &str) -> Vec<&str> {
    let mut words: Vec<&str> = name.split('_').collect();
    words.sort_unstable();
    words
}

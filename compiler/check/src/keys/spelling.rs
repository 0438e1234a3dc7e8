//! Of two keys with nearly one name, which is misspelt: the one that nothing sets, or the other?
//!
//! If one node writes `rout` and three read `route`, the readers are right, although it is their key
//! that is unset. A name that the host program knows is right however few nodes have it.

use std::cmp::Ordering;
use std::mem::take;

use dstruct_db::ByName;
use dstruct_model::{Name, edit_distance, nearest};
use dstruct_tree::Instance;
use dstruct_tree::blackboard::{Entry, Mention, MentionKind};
use rustc_hash::FxHashSet;

use super::analysis::Analysis;
use crate::finding::{Change, Finding};
use crate::place::{Anchor, Place};

/// A key that nothing sets, and one with a similar name that something does.
pub(super) struct NearMiss<'a> {
    analysis: &'a Analysis<'a>,
    mention: &'a Mention,
    unset: Spelling<'a>,
    set: Spelling<'a>,
}

/// One name for a key, as the node with the finding would write it.
struct Spelling<'a> {
    key: String,
    /// The mentions that use this name, and at which the rival name would resolve to the rival key.
    mentions: Vec<&'a Mention>,
    evidence: Evidence,
}

/// The evidence that a name is spelled correctly. Fields are compared in order, the strongest
/// first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    /// It is declared, or Nav2 reads it.
    is_known_to_host: bool,
    is_written_and_read: bool,
    may_be_known_to_host: bool,
    nodes: usize,
}

impl<'a> NearMiss<'a> {
    /// `is_set` says whether something sets the key that a name means at a node.
    pub(super) fn find(
        analysis: &'a Analysis<'a>,
        mention: &'a Mention,
        is_set: impl Fn(Instance<'_>, &str) -> bool,
    ) -> Option<NearMiss<'a>> {
        let Analysis { keys, host, .. } = analysis;
        let (key, instance) = (mention.naming.key.as_str(), analysis.instance(mention));
        let name = key.trim_start_matches('@');
        let prefix = key.strip_suffix(name)?;
        let spelling = |key: &str, rival: &str| Spelling::new(analysis, instance, key, rival);
        // If the unset name is known to be right, only a writer can be misspelt, and only one whose
        // key nothing reads.
        let is_right = by_name(analysis, &keys[mention.entry]) == ByName::Yes;
        let is_candidate = |other: &&str| {
            let other = format!("{prefix}{other}");
            is_set(instance, &other) && !(is_right && spelling(&other, key).evidence.is_settled())
        };
        let ports = keys.scopes().bindings().iter().map(|binding| &binding.port);
        let names =
            keys.entries().map(|(_, entry)| &entry.name).chain(ports).chain(host.keys.keys());
        let names: Vec<&str> =
            names.map(Name::as_str).filter(|&it| it != name).filter(is_candidate).collect();
        let words = sorted_words(name);
        let reordered = || names.iter().copied().find(|other| sorted_words(other) == words);
        let other = format!("{prefix}{}", nearest(name, names.iter().copied()).or_else(reordered)?);
        Some(NearMiss {
            analysis,
            mention,
            unset: spelling(key, &other),
            set: spelling(&other, key),
        })
    }

    /// Whether the names are too close for two keys, as `gps_goal` and `goal` are not.
    pub(super) fn is_slip(&self) -> bool {
        edit_distance(&self.unset.key, &self.set.key) <= 2
    }

    /// Offers to correct the spelling that has less evidence, and moves the finding to it. Also
    /// gives a question for the finding's help.
    pub(super) fn report(&self, mut finding: Finding) -> (Finding, String) {
        let NearMiss { analysis, mention, unset, set } = self;
        let order = unset.evidence.cmp(&set.evidence);
        if order != Ordering::Greater
            && let Some(places) = self.places_to_respell(unset, &set.key)
        {
            finding = finding.offer_text(&set.key, places);
        }
        let writer = set.mentions.first().filter(|_| order != Ordering::Less);
        let Some(&writer) = writer else {
            return (finding, format!("did you mean `{}`?", set.key));
        };
        let node = analysis.subject(writer);
        match self.places_to_respell(set, &unset.key) {
            Some(places) if order == Ordering::Greater => {
                let reader = std::mem::replace(&mut finding.location, places[0].clone());
                let verb = if mention.naming.access.writes() { "needed" } else { "read" };
                let (mut related, fixes) = (take(&mut finding.related), take(&mut finding.fixes));
                related.retain(|it| it.location != reader);
                finding.message =
                    format!("{node} sets the key `{}`, but nothing sets `{}`", set.key, unset.key);
                finding = finding
                    .related(reader, format!("{verb} here"))
                    .related_all(related.into_iter().map(|it| (it.location, it.message)))
                    .offer_text(&unset.key, places);
                finding.fixes.extend(fixes);
                (finding, format!("did you mean `{}`?", unset.key))
            }
            places => {
                if let Some(places) = places {
                    let title =
                        format!("Change `{}` to `{}` where {node} sets it", set.key, unset.key);
                    finding = finding.fix(title, Change::Write(unset.key.clone(), places));
                }
                let question = match order {
                    Ordering::Greater => format!("should {node} set `{}`?", unset.key),
                    _ => format!("did you mean `{}`?", set.key),
                };
                (
                    finding.related(analysis.place(writer), format!("`{}` is set here", set.key)),
                    question,
                )
            }
        }
    }

    /// Where this file has `old`, if `new` can be written there.
    fn places_to_respell(&self, old: &Spelling<'_>, new: &str) -> Option<Vec<Place>> {
        let analysis = self.analysis;
        let own = old.mentions.iter().filter(|it| {
            let is_bare_equals = it.naming.kind == MentionKind::Port && it.naming.range.start == 0;
            !is_bare_equals && analysis.is_own(analysis.instance(it))
        });
        let (places, mut seen) = (own.map(|it| analysis.place(it)), FxHashSet::default());
        let places: Vec<Place> = places
            .filter(|it| it.value.is_some() && seen.insert(it.clone()))
            .map(Place::Node)
            .collect();
        let is_plain = new.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '@'));
        (is_plain && !places.is_empty()).then_some(places)
    }
}

impl<'a> Spelling<'a> {
    fn new(analysis: &'a Analysis<'a>, at: Instance<'_>, key: &str, rival: &str) -> Spelling<'a> {
        let (keys, scopes) = (analysis.keys, analysis.keys.scopes());
        let (entry, rivals_entry) = (scopes.resolve(at, key), scopes.resolve(at, rival));
        let all = || keys.find(at, key).into_iter().flat_map(|entry| keys.mentions_of(entry));
        // A subtree's literal spells its key in the name of the argument, and not in the value.
        let mentions = Vec::from_iter(all().filter(|it| {
            it.naming.key == key
                && it.naming.kind != MentionKind::Constant
                && scopes.resolve(analysis.instance(it), rival) == rivals_entry
        }));
        let by_name = by_name(analysis, &entry);
        let evidence = Evidence {
            is_known_to_host: by_name == ByName::Yes,
            is_written_and_read: all().any(|it| it.naming.access.may_set())
                && all().any(|it| it.naming.access.reads()),
            may_be_known_to_host: by_name == ByName::IfConfigured,
            nodes: FxHashSet::from_iter(all().map(|it| Anchor::of(analysis.instance(it)))).len(),
        };
        Spelling { key: key.into(), mentions, evidence }
    }
}

impl Evidence {
    fn is_settled(&self) -> bool {
        self.is_known_to_host || self.is_written_and_read
    }
}

fn by_name(analysis: &Analysis<'_>, entry: &Entry) -> ByName {
    match analysis.declaration(entry) {
        Some(_) => ByName::Yes,
        None if analysis.keys.id_of(entry).is_some_and(|it| analysis.types[it].is_variable) => {
            ByName::Yes
        }
        None => analysis.host.nav2.reads(analysis.instance_tree, entry),
    }
}

fn sorted_words(name: &str) -> Vec<&str> {
    let mut words: Vec<&str> = name.split('_').collect();
    words.sort_unstable();
    words
}

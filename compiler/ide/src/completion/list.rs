//! The completions that fit what has been typed.

use dstruct_syntax::TextRange;
use rustc_hash::FxHashSet;

use crate::Kind;

/// Past this many the editor asks again as the user types, which is quicker than sending all.
const MOST_ITEMS: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completions {
    /// The text that each completion replaces.
    pub range: TextRange,
    /// Best first. All have the letters typed so far, in order.
    pub items: Vec<Completion>,
    pub is_incomplete: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: Kind,
    /// What to write.
    pub text: String,
    /// What to write instead if the editor has snippets, with their tab stops.
    pub snippet: Option<String>,
    pub detail: Option<String>,
    pub documentation: Option<String>,
}

pub(super) struct List<'a> {
    pub(super) range: TextRange,
    pub(super) typed: &'a str,
    seen: FxHashSet<(String, bool)>,
    /// First the completions that start with what has been typed, and then those that only contain
    /// its letters.
    tiers: [Vec<Completion>; 2],
    is_incomplete: bool,
}

impl<'a> List<'a> {
    pub(super) fn new(range: TextRange, typed: &'a str) -> List<'a> {
        List {
            range,
            typed,
            seen: FxHashSet::default(),
            tiers: Default::default(),
            is_incomplete: false,
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.is_incomplete && self.tiers[0].len() >= MOST_ITEMS
    }

    /// Adds a completion if it fits what has been typed. `describe` is only called in that case.
    pub(super) fn add(&mut self, label: &str, kind: Kind, describe: impl FnOnce(&mut Completion)) {
        let (mut letters, mut skipped) = (label.chars().flat_map(char::to_lowercase), false);
        let matches = self.typed.chars().flat_map(char::to_lowercase).all(|wanted| {
            letters.position(|letter| letter == wanted).inspect(|&gap| skipped |= gap > 0).is_some()
        });
        let (tier, is_keyword) = (&mut self.tiers[usize::from(skipped)], kind == Kind::Keyword);
        if matches && tier.len() >= MOST_ITEMS && !is_keyword {
            self.is_incomplete = true;
        } else if matches && self.seen.insert((label.into(), is_keyword)) {
            let (label, text) = (label.into(), label.into());
            let mut completion =
                Completion { label, kind, text, snippet: None, detail: None, documentation: None };
            describe(&mut completion);
            tier.push(completion);
        }
    }

    pub(super) fn finish(self) -> Completions {
        let items = self.tiers.into_iter().flatten().collect();
        Completions { range: self.range, items, is_incomplete: self.is_incomplete }
    }
}

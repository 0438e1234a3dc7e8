//! `--label`, which renames the labels of arcs.

use std::cell::RefCell;
use std::collections::BTreeSet;

use dstruct_check::Code;
use dstruct_db::words::{Answers, list};
use dstruct_model::Label;

use crate::problem::{Excerpt, Fallible, Problem};
use crate::spelling::to_name;

/// Labels, each with the one that takes its place. All are replaced at once, so two can be swapped.
#[derive(Clone, Debug, Default)]
pub struct LabelMap(Vec<(Label, Label)>);

impl LabelMap {
    /// Reads lists such as `yes=s,no=f`. An old label may itself hold `,` and `=`.
    pub fn parse(lists: &[String]) -> Result<LabelMap, String> {
        let mut map = LabelMap::default();
        for list in lists {
            let mut item = String::new();
            for piece in list.split_inclusive(',') {
                item += piece;
                if piece.contains('=') {
                    map.add(std::mem::take(&mut item).trim_end_matches(','))?;
                }
            }
            if !item.is_empty() || list.is_empty() {
                map.add(&item)?;
            }
        }
        Ok(map)
    }

    fn add(&mut self, item: &str) -> Result<(), String> {
        let label = |text: &str| {
            let text = text.trim().trim_matches('`');
            (!text.is_empty()).then(|| Label::new(&to_name(text)))
        };
        let pair = item.rsplit_once('=').and_then(|(old, new)| label(old).zip(label(new)));
        let (old, new) = pair
            .ok_or_else(|| format!("--label takes OLD=NEW, such as `yes=s`, and not `{item}`"))?;
        match self.0.iter().find(|(earlier, _)| *earlier == old) {
            Some((_, other)) if *other != new => {
                return Err(format!("`{old}` cannot become both `{other}` and `{new}`"));
            }
            Some(_) => {}
            None => self.0.push((old, new)),
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Charts are careless about letter case, so it counts only where two entries differ in it.
    fn entry(&self, label: &Label) -> Option<usize> {
        let folded = || label.as_str().to_lowercase();
        let exact = self.0.iter().position(|(old, _)| old == label);
        exact.or_else(|| self.0.iter().position(|(old, _)| old.as_str().to_lowercase() == folded()))
    }
}

/// Applies a map to one input, and notes the labels that it meets.
pub(crate) struct Relabeler<'a> {
    map: &'a LabelMap,
    met: RefCell<BTreeSet<Label>>,
}

impl<'a> Relabeler<'a> {
    pub(crate) fn new(map: &'a LabelMap) -> Relabeler<'a> {
        Relabeler { map, met: RefCell::default() }
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.map.is_empty()
    }

    pub(crate) fn apply(&self, label: &Label) -> Label {
        if !self.is_idle() {
            self.met.borrow_mut().insert(label.clone());
        }
        self.map.entry(label).map_or(label, |index| &self.map.0[index].1).clone()
    }

    /// An entry that has changed nothing is likely a typo. The error is at `place`.
    pub(crate) fn finish(self, place: Excerpt) -> Fallible<()> {
        let met = self.met.into_inner();
        let used = BTreeSet::from_iter(met.iter().filter_map(|label| self.map.entry(label)));
        let Some(unused) = (0..self.map.0.len()).find(|index| !used.contains(index)) else {
            return Ok(());
        };
        let message =
            format!("`--label` maps `{}`, but no arc has that label", self.map.0[unused].0);
        let help = match met.is_empty() {
            true => "there are no arcs".into(),
            false => format!("the arcs have {}", list(met.iter().map(|it| format!("`{it}`")))),
        };
        Err(place.problem(Code::Syntax, message).help(help).into())
    }
}

/// The message and help for two arcs of `node`, with these labels, that would both get `new`.
pub(crate) fn clash(place: Excerpt, node: &str, old: [&Label; 2], new: &Label) -> Problem {
    let [first, second] = old;
    let message = format!(
        "with `--label`, the arcs `{first}` and `{second}` out of `{node}` would both be `{new}`"
    );
    let help = "a return value can lead to only one node; give one of them another label";
    place.problem(Code::DuplicateLabel, message).help(help)
}

pub(crate) fn suggestion(place: Excerpt, answers: &Answers) -> Problem {
    let message = format!("to write this as a tree, import it with `{}`", answers.flags());
    place.problem(Code::Converted, message).help(answers.obstacle())
}

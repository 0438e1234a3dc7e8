use std::ops::Deref;

use crate::LabelId;

/// The sorted labels that join a path's children. One label, the usual case, takes no allocation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PathLabels(Storage);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Storage {
    One(LabelId),
    Several(Box<[LabelId]>),
}

impl PathLabels {
    pub(super) fn one(label: LabelId) -> PathLabels {
        PathLabels(Storage::One(label))
    }
}

impl FromIterator<LabelId> for PathLabels {
    fn from_iter<I: IntoIterator<Item = LabelId>>(labels: I) -> PathLabels {
        let labels = Box::from_iter(labels);
        match *labels {
            [label] => PathLabels::one(label),
            _ => PathLabels(Storage::Several(labels)),
        }
    }
}

impl Deref for PathLabels {
    type Target = [LabelId];

    fn deref(&self) -> &[LabelId] {
        match &self.0 {
            Storage::One(label) => std::slice::from_ref(label),
            Storage::Several(labels) => labels,
        }
    }
}

impl<'a> IntoIterator for &'a PathLabels {
    type Item = &'a LabelId;
    type IntoIter = std::slice::Iter<'a, LabelId>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

//! Two versions of a tree as one picture.

use dstruct_tree::diff::{Change, Diff, Kind};

use crate::{Mark, Options, Picture};

impl Picture {
    /// The new tree with the removed nodes put back, and each change marked. `note` words a change
    /// for its tooltip. `None` if neither tree exists.
    pub fn of_diff(
        name: &str,
        diff: &Diff,
        options: Options<'_>,
        note: impl Fn(&Change<'_>) -> String,
    ) -> Option<Picture> {
        let (instance_tree, changes) = diff.merged(name.into())?;
        let mut picture = Picture::of_instance_tree(&instance_tree, options);
        for (id, changes) in changes.iter().enumerate() {
            for change in changes {
                let mark = match change.kind {
                    Kind::Added => Mark::Added,
                    Kind::Removed => Mark::Removed,
                    Kind::Moved => Mark::Moved,
                    Kind::Changed => Mark::Changed,
                };
                picture.mark(id, mark);
                picture.annotate(id, &note(change));
            }
        }
        Some(picture)
    }
}

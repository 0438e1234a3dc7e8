//! What the reader has to say that is no syntax error. Only the first few on a topic are listed.

use std::ops::RangeInclusive;

use dstruct_model::Release;
use dstruct_syntax::{Edit, Remark, RemarkKind, TextRange};

pub(super) const VERSION_3: RangeInclusive<Release> = Release::V3_8..=Release::V3_8;
pub(super) const VERSION_4: RangeInclusive<Release> = Release::V4_8..=Release::V4_10;

#[derive(Default)]
pub(super) struct Remarks(Vec<Topic>);

struct Topic {
    name: &'static str,
    listed: Vec<Remark>,
    unlisted: usize,
}

/// The text of a remark. It is only built if the remark is listed.
pub(super) struct Words {
    message: String,
    help: Option<String>,
    fix: Option<(String, Vec<Edit>)>,
    releases: RangeInclusive<Release>,
}

pub(super) fn say(message: impl Into<String>) -> Words {
    Words {
        message: message.into(),
        help: None,
        fix: None,
        releases: Release::V3_8..=Release::V4_10,
    }
}

impl Words {
    pub(super) fn only_in(self, releases: RangeInclusive<Release>) -> Words {
        Words { releases, ..self }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Words {
        Words { help: Some(help.into()), ..self }
    }

    pub(super) fn fix(self, title: impl Into<String>, edits: Vec<Edit>) -> Words {
        Words { fix: Some((title.into(), edits)), ..self }
    }
}

impl Remarks {
    pub(super) fn add(
        &mut self,
        kind: RemarkKind,
        topic: &'static str,
        range: TextRange,
        words: impl FnOnce() -> Words,
    ) {
        // Each refusal needs its own correction. Of the others, an example is enough.
        let most = if matches!(kind, RemarkKind::Refused | RemarkKind::Unusable) { 20 } else { 3 };
        let index = self.0.iter().position(|it| it.name == topic).unwrap_or_else(|| {
            self.0.push(Topic { name: topic, listed: Vec::new(), unlisted: 0 });
            self.0.len() - 1
        });
        let topic = &mut self.0[index];
        let Some(Words { message, help, fix, releases }) = (topic.listed.len() < most).then(words)
        else {
            return topic.unlisted += 1;
        };
        if fix.is_none() && topic.listed.iter().any(|earlier| earlier.message == message) {
            topic.unlisted += 1;
        } else {
            topic.listed.push(Remark { kind, releases, range, message, help, fix });
        }
    }

    pub(super) fn finish(self) -> Vec<Remark> {
        let list = |Topic { mut listed, unlisted, .. }| {
            if let Some(last) = listed.last_mut().filter(|_| unlisted > 0) {
                last.message += &format!(" (and {unlisted} more like it)");
            }
            listed
        };
        let mut remarks: Vec<Remark> = self.0.into_iter().flat_map(list).collect();
        remarks.sort_by_key(|remark| remark.range);
        remarks
    }
}

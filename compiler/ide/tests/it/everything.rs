//! Calls each feature, and checks what the protocol demands of its answer.

use dstruct_check::Options;
use dstruct_db::{Db, File, Location};
use dstruct_ide::{self as ide, FolderEntry, HintMemory, Question, Section};
use dstruct_syntax::{Edit, SourceFile, TextRange, apply_edits};

use crate::offsets;

pub(crate) fn ask(db: &dyn Db, workspace: &[File], file: File) {
    let asker = Asker { db, workspace, file, text: file.text(db) };
    asker.about_the_file();
    // An answer takes longer in a larger file, so such a file is only sampled.
    let stride = if asker.text.len() > 1500 { 11 } else { 1 };
    offsets(asker.text).step_by(stride).for_each(|offset| asker.at(offset));
}

struct Asker<'a> {
    db: &'a dyn Db,
    workspace: &'a [File],
    file: File,
    text: &'a str,
}

impl Asker<'_> {
    fn about_the_file(&self) {
        let Asker { db, file, text, .. } = *self;
        let all = TextRange::new(0, text.len());
        for diagnostic in ide::diagnostics(db, file, &Options::default(), &|_| None) {
            self.check_range(diagnostic.location.range);
            diagnostic.related.iter().for_each(|related| self.check_location(related.location));
        }
        ide::outline(db, file).iter().for_each(|section| self.check_section(section, all));
        ide::links(db, file).iter().for_each(|link| self.check_range(link.range));
        ide::hints(db, file, all, &mut HintMemory::default())
            .iter()
            .for_each(|hint| assert!(text.is_char_boundary(hint.offset)));
        let lenses = [ide::definition_lenses(db, file), ide::verdict_lenses(db, file, &|_| None)];
        lenses.concat().iter().for_each(|lens| self.check_line(lens.range));
        for named in ide::workspace_symbols(db, &[file], "") {
            assert!(named.range.contains(named.focus));
        }
        if !file.is_xml(db) {
            self.about_the_layout(all);
        }
    }

    fn about_the_layout(&self, all: TextRange) {
        let Asker { db, file, text, .. } = *self;
        ide::folds(db, file).iter().for_each(|fold| self.check_range(fold.range));
        let colors = ide::colors(db, file, all);
        colors.iter().for_each(|colored| self.check_line(colored.range));
        assert!(colors.is_sorted_by(|left, right| left.range.end <= right.range.start));
        let formatted = ide::format(db, file, all).map(|edits| apply_edits(text, &edits));
        let mark = if text.starts_with('\u{FEFF}') { "\u{FEFF}" } else { "" };
        let expected = dstruct_syntax::format(&SourceFile::parse(text));
        assert_eq!(formatted, expected.map(|rest| format!("{mark}{rest}")));
    }

    fn at(&self, offset: usize) {
        let Asker { db, workspace, file, text } = *self;
        let cursor = TextRange::empty(offset);
        let selection = TextRange::new(offset, text.floor_char_boundary(offset + offset % 23));
        ide::hover(db, file, offset).inspect(|hover| assert!(hover.range.touches(offset)));
        ide::definition(db, file, offset).inspect(|jump| self.check_location(jump.to));
        let entries = |_: &_| vec![FolderEntry { name: "a.dstruct".into(), is_folder: false }];
        if let Some(found) = ide::complete(db, file, offset, &entries) {
            self.check_line(found.range);
            assert!(found.range.touches(offset));
        }
        if let Some(found) = ide::signature(db, file, offset) {
            assert!(found.ports.into_iter().all(|(port, _)| found.label.get(port).is_some()));
        }
        let ranges = ide::selection_ranges(db, file, offset);
        assert!(
            ranges[0].touches(offset) && ranges.is_sorted_by(|inner, outer| outer.contains(*inner))
        );
        self.names_at(offset);
        ide::incoming_calls(db, workspace, file, offset);
        ide::outgoing_calls(db, file, offset);
        ide::definition_at(db, file, offset);
        ide::decomposition(db, file, offset);
        ide::verdict(db, file, offset, &|_| None);
        for range in [cursor, selection] {
            for action in ide::actions(db, self.workspace, file, range, &Options::default()) {
                self.check_edits(action.file, action.edits);
            }
            let module = ide::smallest_module(db, file, &[range]);
            module
                .iter()
                .flat_map(|report| &report.locations)
                .for_each(|&place| self.check_location(place));
            ide::hints(db, file, range, &mut HintMemory::default());
            ide::colors(db, file, range);
        }
        let view = [dstruct_draw::View::Graph, dstruct_draw::View::Tree][offset % 2];
        let (state, steps) = (Default::default(), [Default::default()]);
        let question = Question {
            cursor: Some(offset),
            nearest: offset.is_multiple_of(3),
            view: Some(view),
            state: offset.is_multiple_of(5).then_some(&state),
            steps: offset.is_multiple_of(7).then_some(&steps),
            ..Question::default()
        };
        let picture =
            ide::preview(db, file, question, &|_| None).and_then(|preview| preview.picture);
        picture
            .iter()
            .flat_map(|picture| &picture.nodes)
            .for_each(|node| self.check_location(node.location));
    }

    /// Highlights, references and rename agree on what is the same name.
    fn names_at(&self, offset: usize) {
        let Asker { db, workspace, file, .. } = *self;
        let mut references = ide::references(db, workspace, file, offset);
        if let Ok((range, old)) = ide::prepare_rename(db, file, offset) {
            assert!(references.iter().any(|one| one.location == Location { file, range }));
            match ide::rename(db, workspace, file, offset, "ANewName") {
                Ok(renamed) => {
                    // A key has other names in subtrees, and XML has closing tags and models.
                    let namesakes = references.iter().map(|one| one.location).filter(|place| {
                        dstruct_syntax::unquote(&place.file.text(db)[place.range]) == *old
                    });
                    let edits: usize = renamed.iter().map(|one| one.edits.len()).sum();
                    assert!(
                        edits == namesakes.count() || (edits > 0 && file.library(db).is_some())
                    );
                    renamed.into_iter().for_each(|one| self.check_edits(one.file, one.edits));
                }
                Err(refusal) => {
                    let reasons = ["error hides", "error may hide", "would not rename"];
                    assert!(reasons.iter().any(|it| refusal.to_string().contains(it)), "{refusal}");
                }
            }
        }
        references.retain(|one| one.location.file == file);
        assert_eq!(ide::highlights(db, file, offset), references);
    }

    fn check_section(&self, section: &Section, parent: TextRange) {
        let named = &section.named;
        assert!(
            !named.name.is_empty()
                && parent.contains(named.range)
                && named.range.contains(named.focus),
            "{named:?}"
        );
        section.children.iter().for_each(|child| self.check_section(child, named.range));
    }

    fn check_edits(&self, file: File, mut edits: Vec<Edit>) {
        edits.sort_by_key(|edit| edit.range);
        edits.iter().for_each(|edit| self.check_location(Location { file, range: edit.range }));
        assert!(edits.is_sorted_by(|left, right| left.range.end <= right.range.start));
    }

    fn check_line(&self, range: TextRange) {
        assert!(!self.text[range].contains(['\r', '\n']), "{range:?}");
    }

    fn check_range(&self, range: TextRange) {
        self.check_location(Location { file: self.file, range });
    }

    fn check_location(&self, Location { file, range }: Location) {
        assert!(file.text(self.db).get(range.start..range.end).is_some(), "{range:?}");
    }
}

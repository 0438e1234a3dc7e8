//! Calls each feature, and checks what the protocol demands of its answer.

use dstruct_core::{Db, File, Location, Options};
use dstruct_ide::{self as ide, Entry, Question, Section};
use dstruct_syntax::{Edit, SourceFile, TextRange, apply_edits};

use crate::offsets;

pub(crate) fn ask(db: &dyn Db, workspace: &[File], file: File) {
    let asker = Asker { db, workspace, file, text: file.text(db) };
    asker.about_the_file();
    offsets(asker.text).for_each(|offset| asker.at(offset));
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
        ide::folds(db, file).iter().for_each(|fold| self.check_range(fold.range));
        ide::links(db, file).iter().for_each(|link| self.check_range(link.range));
        ide::hints(db, file, all)
            .iter()
            .for_each(|hint| assert!(text.is_char_boundary(hint.offset)));
        let lenses = [ide::definition_lenses(db, file), ide::verdict_lenses(db, file, &|_| None)];
        lenses.concat().iter().for_each(|lens| self.check_line(lens.range));
        for named in ide::workspace_symbols(db, &[file], "") {
            assert!(named.range.contains(named.focus));
        }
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
        let entries = |_: &_| vec![Entry { name: "a.dstruct".into(), is_folder: false }];
        if let Some(found) = ide::complete(db, file, offset, &entries) {
            self.check_line(found.range);
            assert!(found.range.touches(offset));
        }
        if let Some(found) = ide::signature(db, file, offset) {
            assert!(found.ports.into_iter().all(|port| found.label.get(port).is_some()));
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
            for action in ide::actions(db, file, range, &Options::default()) {
                self.check_edits(file, action.edits);
            }
            let module = ide::smallest_module(db, file, &[range]);
            module
                .iter()
                .flat_map(|report| &report.locations)
                .for_each(|&place| self.check_location(place));
            ide::hints(db, file, range);
            ide::colors(db, file, range);
        }
        let view = [dstruct_draw::View::Graph, dstruct_draw::View::Tree][offset % 2];
        let question = Question {
            cursor: Some(offset),
            view,
            state: Some(&Default::default()),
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
        if let Ok((range, _)) = ide::prepare_rename(db, file, offset) {
            assert!(references.iter().any(|one| one.location == Location { file, range }));
            match ide::rename(db, workspace, file, offset, "a new name") {
                Ok(renamed) => {
                    let edits: usize = renamed.iter().map(|one| one.edits.len()).sum();
                    assert_eq!(edits, references.len());
                    renamed.into_iter().for_each(|one| self.check_edits(one.file, one.edits));
                }
                Err(refusal) => {
                    assert!(refusal.to_string().starts_with("a syntax error hides"), "{refusal}");
                    assert!(workspace.iter().any(|one| !one.syntax(db).errors().is_empty()));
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

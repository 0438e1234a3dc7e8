//! Each definition's class and complexities, at the end of its first line, where they move no text.

use dstruct_db::{Db, File, Member};
use dstruct_model::Name;
use dstruct_syntax::TextRange;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub offset: usize,
    pub label: String,
}

/// The last label of each definition in one file. While the user types, a definition has errors
/// most of the time, and its hint would flicker without this.
#[derive(Debug, Default)]
pub struct HintMemory(FxHashMap<Name, String>);

/// The hints in `range`. A definition with errors keeps its last label, marked as stale.
pub fn hints(db: &dyn Db, file: File, range: TextRange, memory: &mut HintMemory) -> Vec<Hint> {
    memory.0.retain(|name, _| file.definition(db, name).is_some());
    let index = |offset| file.syntax(db).item_before(offset).map(|item| item.index());
    let shown = index(range.start).unwrap_or(0)..index(range.end).map_or(0, |last| last + 1);
    let hints = file.own_members(db)[shown].iter().filter_map(|&member| {
        let name = member.name(db);
        // A second definition of a name must not take the label of the first.
        file.definition(db, name).filter(|&first| first == member)?;
        let label = match member.valid(db) {
            Some(definition) => {
                let label = dstruct_report::describe::definition_summary(db, definition);
                memory.0.insert(name.clone(), label.clone());
                label
            }
            None => format!("{} (stale)", memory.0.get(name)?),
        };
        Some(Hint { offset: offset(db, member), label })
    });
    hints.filter(|hint| range.touches(hint.offset)).collect()
}

/// The end of the line that has the definition's name, or the definition's own end if another
/// item follows it on that line.
fn offset(db: &dyn Db, member: Member<'_>) -> usize {
    let (file, item) = (member.file(db), member.item(db));
    let lines = file.lines(db);
    let line = lines.line(file.text(db), lines.line_of(member.name_location(db).range.start));
    let last_on_line = item.file().item_before(line.end).map(|last| last.index());
    if last_on_line == Some(item.index()) { line.end } else { item.full_range().end }
}

//! The marked lines of a file, made fit to draw. ariadne takes time in proportion to its source and
//! prints lines whole, and a generated file may be one line of many megabytes.

use std::ops::Range;

use dstruct_syntax::{LineIndex, TextRange};

use crate::terminal::printable_with_tabs;

/// A line of more bytes than this is cut down to the surroundings of its marks.
const LONG_LINE: usize = 200;
/// The bytes kept on each side of the start and the end of a mark.
const CONTEXT: usize = 30;

pub(super) struct Excerpt {
    /// The marked lines. All other lines are left empty, so that each line keeps its number.
    pub(super) text: String,
    /// The range of each mark, in characters of `text`. A mark that spans several lines is cut to
    /// its first.
    pub(super) ranges: Vec<Range<usize>>,
}

/// `marks` are sorted by their start.
pub(super) fn excerpt(source: &str, lines: &LineIndex, marks: &[TextRange]) -> Excerpt {
    let mut excerpt = Excerpt { text: String::new(), ranges: Vec::new() };
    let (mut last_line, mut length) = (0, 0);
    for marks in marks.chunk_by(|a, b| lines.line_of(a.start) == lines.line_of(b.start)) {
        let number = lines.line_of(marks[0].start);
        excerpt.text.extend(std::iter::repeat_n('\n', number - last_line));
        length += number - last_line;
        last_line = number;

        let line = lines.line(source, number);
        let within = |offset: usize| offset.min(line.end) - line.start;
        let cuts: Vec<usize> =
            marks.iter().flat_map(|mark| [within(mark.start), within(mark.end)]).collect();
        let (shown, columns) = clip(&source[line], &cuts);
        // An empty mark at the end of a line needs a character to point at.
        let shown = printable_with_tabs(&shown) + " ";
        let ranges = columns.chunks(2).map(|ends| ends[0]..ends[1].max(ends[0] + 1));
        excerpt.ranges.extend(ranges.map(|range| length + range.start..length + range.end));
        length += shown.chars().count();
        excerpt.text += &shown;
    }
    excerpt
}

/// What to show of `line`, and the character in it that each of `offsets` becomes.
fn clip(line: &str, offsets: &[usize]) -> (String, Vec<usize>) {
    let context = if line.len() > LONG_LINE { CONTEXT } else { LONG_LINE };
    let mut order: Vec<usize> = (0..offsets.len()).collect();
    order.sort_by_key(|&index| offsets[index]);
    let (mut shown, mut columns, mut done) = (String::new(), vec![0; offsets.len()], 0);
    let after = |offset: usize| line.ceil_char_boundary(offset + context);
    for (rank, index) in order.into_iter().enumerate() {
        let offset = offsets[index];
        let kept_until = if rank == 0 { 0 } else { after(done) };
        let kept_from = line.floor_char_boundary(offset.saturating_sub(context));
        if kept_until < kept_from {
            shown.extend([&line[done..kept_until], "…", &line[kept_from..offset]]);
        } else {
            shown += &line[done..offset];
        }
        columns[index] = shown.chars().count();
        done = offset;
    }
    shown.extend([&line[done..after(done)], if after(done) < line.len() { "…" } else { "" }]);
    (shown, columns)
}

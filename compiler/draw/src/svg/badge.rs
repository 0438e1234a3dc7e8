//! Marks as small signs. They are paths, so they look the same whatever fonts the reader has.

use std::collections::BTreeSet;

use super::elements::text;
use crate::geometry::{Point, Rect, point};
use crate::mark::Mark;
use crate::text::Font;

/// The distance from one badge to the next.
pub(super) const PITCH: i32 = 16;

pub(super) fn badge(mark: Mark, Point { x, y }: Point) -> String {
    const ROUND: &str = "M-7.5 0a7.5 7.5 0 1 0 15 0a7.5 7.5 0 1 0-15 0Z";
    const SQUARE: &str = "M-7-7H7V7H-7Z";
    let (ground, sign) = match mark {
        Mark::Running => (ROUND, "M-2-3L3 0L-2 3ZM-1-1V1"),
        Mark::Success => (ROUND, "M-3.5 0L-1 2.8L3.5-2.8"),
        Mark::Failure => (ROUND, "M-2.8-2.8L2.8 2.8M2.8-2.8L-2.8 2.8"),
        Mark::Halted => (ROUND, "M-2.2-2.2H2.2V2.2H-2.2ZM-1-1H1V1H-1Z"),
        Mark::Added => (SQUARE, "M-4 0H4M0-4V4"),
        Mark::Removed => (SQUARE, "M-4 0H4"),
        Mark::Moved => (SQUARE, "M-4 0H4M1-3L4 0L1 3"),
        Mark::Changed => (SQUARE, "M-4 1Q-2-3 0 0T4-1"),
        Mark::Error => ("M-3-8H3L8-3V3L3 8H-3L-8 3V-3Z", "M0-4V1M0 4V4.1"),
        Mark::Warning => ("M0-9L9 7H-9Z", "M0-3V1M0 4.2V4.3"),
        Mark::Info => (ROUND, "M0-3.6V-3.5M0-.5V4"),
        Mark::Writes => (SQUARE, "M-4.5-3.5L-2.5 3.5L0-2L2.5 3.5L4.5-3.5"),
        Mark::Reads => (SQUARE, "M-2.5 4V-4H.5a2.1 2.1 0 0 1 0 4.2H-2.5M.3 .4L3 4"),
        Mark::Uses => (SQUARE, "M-2.8-4V1a2.8 2.8 0 0 0 5.6 0V-4"),
    };
    format!(
        r#"<g class="badge" data-mark="{}" transform="translate({x} {y})"><path class="ground" d="{ground}"/><path class="sign" d="{sign}"/></g>"#,
        mark.word()
    )
}

/// A line that explains the badges, and its width.
pub(super) fn legend(marks: &BTreeSet<Mark>, y: i32) -> (String, i32) {
    let (mut legend, mut x) = (String::new(), 0);
    for &mark in marks {
        let size = Font::Detail.measure(mark.word());
        let word = Rect::new(point(x + PITCH + 2, y - size.y / 2), size);
        let content =
            badge(mark, point(x + 8, y)) + &text("detail", Font::Detail, word, mark.word());
        legend += &format!("<g class=\"legend\">{content}</g>\n");
        x = word.max.x + 10;
    }
    (legend, x)
}

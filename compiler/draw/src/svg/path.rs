//! Lines as SVG path data.

use crate::geometry::{Point, point};

const ARROW_LENGTH: i32 = 7;

fn direction(from: Point, to: Point) -> Point {
    point((to.x - from.x).signum(), (to.y - from.y).signum())
}

fn step(from: Point, direction: Point, length: i32) -> Point {
    from + point(direction.x * length, direction.y * length)
}

/// Whether a line through these three turns at the second.
pub(super) fn is_corner(before: Point, at: Point, after: Point) -> bool {
    direction(before, at) != direction(at, after)
}

/// A line through `points`, which do not repeat, with its right angles rounded.
pub(super) fn line(points: &[Point], radius: i32) -> String {
    let (first, last) = (points[0], points[points.len() - 1]);
    let turns = points.windows(3).filter(|w| is_corner(w[0], w[1], w[2])).map(|w| w[1]);
    let corners: Vec<Point> = [first].into_iter().chain(turns).chain([last]).collect();
    let mut data = format!("M{} {}", first.x, first.y);
    for window in corners.windows(3) {
        let [before, at, after] = [window[0], window[1], window[2]];
        let room = |to: Point| {
            let (dx, dy) = ((to.x - at.x).abs(), (to.y - at.y).abs());
            let share = if to == first || to == last { 1 } else { 2 };
            if dx.min(dy) > 0 { 0 } else { (dx + dy) / share }
        };
        let radius = radius.min(room(before)).min(room(after));
        let [from, to] = [before, after].map(|end| step(at, direction(at, end), radius));
        data += &format!("L{} {}", from.x, from.y);
        if radius > 0 {
            data += &format!("Q{} {} {} {}", at.x, at.y, to.x, to.y);
        }
    }
    data + &format!("L{} {}", last.x, last.y)
}

/// The head of an arrow along `points`.
pub(super) fn arrowhead(points: &[Point]) -> String {
    let end = points[points.len() - 1];
    let back = direction(end, points[points.len() - 2]);
    let base = step(end, back, ARROW_LENGTH + 1);
    let [a, b] = [3, -3].map(|side| step(base, back.transposed(), side));
    let tip = step(end, back, 1);
    format!("M{} {}L{} {} {} {}Z", tip.x, tip.y, a.x, a.y, b.x, b.y)
}

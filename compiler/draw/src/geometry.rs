//! Shapes in whole pixels, so that a picture has the same bytes on every platform.

use std::ops::Add;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Point {
    pub x: i32,
    pub y: i32,
}

/// A width and a height.
pub(crate) type Size = Point;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Rect {
    pub min: Point,
    pub max: Point,
}

pub(crate) const fn point(x: i32, y: i32) -> Point {
    Point { x, y }
}

impl Point {
    pub(crate) fn transposed(self) -> Point {
        point(self.y, self.x)
    }
}

impl Add for Point {
    type Output = Point;

    fn add(self, other: Point) -> Point {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Rect {
    pub(crate) fn new(min: Point, size: Size) -> Rect {
        Rect { min, max: min + size }
    }

    pub(crate) fn spanning(a: Point, b: Point) -> Rect {
        Rect { min: a, max: a }.union(Rect { min: b, max: b })
    }

    /// The bounds of each segment of a line.
    pub(crate) fn along(points: &[Point]) -> impl Iterator<Item = Rect> {
        points.windows(2).map(|ends| Rect::spanning(ends[0], ends[1]))
    }

    /// Whether the two rectangles share more than an edge.
    pub(crate) fn overlaps(self, other: Rect) -> bool {
        let before = |a: Point, b: Point| a.x < b.x && a.y < b.y;
        before(self.min, other.max) && before(other.min, self.max)
    }

    pub(crate) fn size(self) -> Size {
        point(self.max.x - self.min.x, self.max.y - self.min.y)
    }

    pub(crate) fn centre(self) -> Point {
        self.min + point(self.size().x / 2, self.size().y / 2)
    }

    pub(crate) fn union(self, other: Rect) -> Rect {
        Rect {
            min: point(self.min.x.min(other.min.x), self.min.y.min(other.min.y)),
            max: point(self.max.x.max(other.max.x), self.max.y.max(other.max.y)),
        }
    }
}

/// An item of the sketch, with its position.
#[derive(Clone, Debug)]
pub(crate) struct PlacedItem {
    pub item: usize,
    pub rect: Rect,
    /// For a box around other items, the position of its own text.
    pub tag: Option<Rect>,
}

/// A line and its label.
#[derive(Clone, Debug)]
pub(crate) struct Wire {
    /// What the line stands for. In the graph view it is an index into the sketch's arcs, and in
    /// the tree view it is the item below the line.
    pub subject: usize,
    pub points: Vec<Point>,
    pub label: Option<Rect>,
}

/// The result of a layout: placed items, and the lines between them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scene {
    pub placed_items: Vec<PlacedItem>,
    pub wires: Vec<Wire>,
}

impl Wire {
    pub(crate) fn transform(&mut self, map: impl Fn(Point) -> Point) {
        let corners = self.label.iter_mut().flat_map(|rect| [&mut rect.min, &mut rect.max]);
        self.points.iter_mut().chain(corners).for_each(|point| *point = map(*point));
    }

    pub(crate) fn rects(&self) -> impl Iterator<Item = Rect> {
        self.points.iter().map(|&at| Rect { min: at, max: at }).chain(self.label)
    }
}

impl Scene {
    /// Moves every point by `map`, which may only shift and transpose.
    pub(crate) fn transform(&mut self, map: impl Fn(Point) -> Point + Copy) {
        for placed in &mut self.placed_items {
            for rect in placed.tag.iter_mut().chain([&mut placed.rect]) {
                *rect = Rect { min: map(rect.min), max: map(rect.max) };
            }
        }
        self.wires.iter_mut().for_each(|wire| wire.transform(map));
    }

    pub(crate) fn append(&mut self, mut other: Scene) {
        self.placed_items.append(&mut other.placed_items);
        self.wires.append(&mut other.wires);
    }

    pub(crate) fn bounds(&self) -> Rect {
        let placed_items = self.placed_items.iter().map(|placed| placed.rect);
        let rects = placed_items.chain(self.wires.iter().flat_map(Wire::rects));
        rects.reduce(Rect::union).unwrap_or_default()
    }
}

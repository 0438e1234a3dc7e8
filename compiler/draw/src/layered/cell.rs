//! The nested parts of a picture, and which way each runs.

use crate::geometry::Point;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flow {
    Down,
    Right,
}

pub(super) enum Cell {
    Leaf(usize),
    Group(Group),
}

/// An open module, or a run of a path's children, which is a module too.
pub(super) struct Group {
    /// The item whose box surrounds it.
    pub frame: Option<usize>,
    pub cells: Vec<Cell>,
    pub flow: Flow,
}

impl Flow {
    /// Converts between the screen's axes and those in which arcs run down.
    pub(super) fn orient(self, at: Point) -> Point {
        if self == Flow::Down { at } else { at.transposed() }
    }
}

impl Cell {
    pub(super) fn flow(&self) -> Option<Flow> {
        match self {
            Cell::Leaf(_) => None,
            Cell::Group(group) => Some(group.flow),
        }
    }

    /// Its first leaf and its last.
    pub(super) fn ends(&self) -> (usize, usize) {
        let descend = |pick: fn(&[Cell]) -> &Cell| {
            let mut cell = self;
            loop {
                match cell {
                    Cell::Leaf(item) => return *item,
                    Cell::Group(group) => cell = pick(&group.cells),
                }
            }
        };
        (descend(|cells| &cells[0]), descend(|cells| &cells[cells.len() - 1]))
    }
}

//! Pictures of decision structures and of instance trees: SVG, Graphviz DOT and Mermaid.
//!
//! A `sketch` says what is shown, and is small whatever the size of its subject. DOT and Mermaid
//! list it. For SVG, `layered` or `tree` first lays it out.

mod diff;
mod dot;
mod face;
mod geometry;
mod layered;
mod mark;
mod mermaid;
mod notation;
mod picture;
mod sketch;
mod svg;
#[cfg(test)]
mod tests;
mod text;
mod tree;
mod view;

pub use mark::Mark;
pub use picture::Picture;
pub use sketch::DrawnNode;
pub use view::{Area, Options, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Dot,
    Mermaid,
}

/// Any number of pictures in one document.
pub fn document(pictures: &[Picture], format: Format) -> String {
    match format {
        Format::Dot => notation::write::<dot::Dot>(pictures),
        Format::Mermaid => notation::write::<mermaid::Mermaid>(pictures),
        Format::Svg => svg::write(pictures),
    }
}

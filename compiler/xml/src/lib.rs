//! Internal to dstruct: BehaviorTree.CPP's XML, versions 3 and 4, as a source file.
//!
//! [`read`] gives the items that the parser gives for source text, so names, checks and editor
//! features work on XML as they are.
//!
//! | XML | item |
//! | --- | --- |
//! | `<BehaviorTree>` | a `tree`, with the ports of its `<SubTree>` model |
//! | an entry of `<TreeNodesModel>` | an `action`, `condition`, `control` or `decorator` |
//! | `<include>` | an `import` |
//!
//! Each node is a call. `<SubTree ID="X">` and `<Action ID="X">` are calls of `X` with an
//! [`ExplicitTag`](dstruct_syntax::ast::ExplicitTag).
//!
//! An element's tokens are `TagStart`, an `Identifier`, its attributes, and `EmptyTagEnd`; or else
//! `TagEnd`, its children, `EndTagStart`, an `Identifier` and `TagEnd`. An attribute is an
//! `Identifier`, `Equals`, and a `String` with its quotes. Where the value is a name, as that of
//! `ID` is, it is a `QuotedName` without them. A part that is not typed yet is an empty token.

mod document;
mod edits;
mod engine;
mod manifest;
pub mod model;
mod read;
mod recognize;
mod scan;
mod text;
pub mod version3;

pub use document::{Attribute, Document, Element, Run};
pub use edits::{rename, value_range};
pub use engine::{MODEL, forbidden_character, is_key, is_script, is_true, meant_attribute};
pub use manifest::{Manifest, read_manifest};
pub use read::{read, reread};
pub use recognize::{declared_encoding, is_tree_document};
pub use scan::scan;
pub use text::{escape, starts_as_xml};

//! The canonical layout.
//!
//! [`items`], [`expressions`] and [`formulas`] walk the syntax tree and say where lines may break. They take the
//! file's tokens in order and know nothing of comments: the [`page`] writes each comment in the
//! gap between the same two tokens as before, so none can be lost. Only an operator, which starts
//! its line, and a comma, which ends one, change sides with the comments that break that line.
//!
//! The only tokens that change are other spellings of operators, which become the plain one;
//! semicolons, which go; and the comma after a list's last element, which stands if the list is
//! broken over lines.
//!
//! A `///` comment documents the word after it. So a comma or an item's semicolon that follows one
//! stays where it is.

mod expressions;
mod formulas;
mod gap;
mod items;
mod layout;
mod page;
mod printer;
mod trivia;

use layout::Layout;
use printer::Printer;

use crate::file::SourceFile;

/// The file in the canonical layout, with its first line's ending throughout; `None` if it has
/// syntax errors, or is XML.
pub fn format(file: &SourceFile) -> Option<String> {
    if !file.errors().is_empty() || file.markup().is_some() {
        return None;
    }
    let mut printer = Printer::new(file);
    for item in file.items() {
        let mut layout = Layout::new(item, &mut printer);
        layout.item();
        layout.end_item(*item.tokens().last().expect("an item has a token"));
    }
    Some(printer.finish())
}

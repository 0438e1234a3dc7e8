//! Telling BehaviorTree.CPP's XML from the other XML in a folder.

use dstruct_syntax::Charset;

use crate::document::{Document, Element};
use crate::engine::{MODEL, TREE};
use crate::scan::scan;

/// Attributes of `<root>` that no other format has.
const ROOT_ATTRIBUTES: [&str; 2] = ["BTCPP_format", "main_tree_to_execute"];

/// Whether `text` is meant for BehaviorTree.CPP, even if it is damaged. This is what tells trees
/// from the other XML in a folder.
pub fn is_tree_document(text: &str) -> bool {
    if ![TREE, MODEL].iter().chain(&ROOT_ATTRIBUTES).any(|word| text.contains(word)) {
        return false;
    }
    let document = scan(text);
    // A model without `<root>` is a fragment, which some script puts into a document.
    if document.root().is_some_and(|root| root.tag() == MODEL) {
        return false;
    }
    document.root().is_some_and(holds_trees)
        // After a mistake, the elements may not be the ones that the author meant.
        || ((!document.errors.is_empty() || document.stray.is_some()) && has_telling_markup(&document))
}

fn holds_trees(root: Element<'_>) -> bool {
    let has_section = || root.children().any(|child| matches!(child.tag(), TREE | MODEL));
    // Other engines have a `<BehaviorTree>` too, but give it no `ID`.
    let is_misplaced_tree = |element: Element<'_>| {
        element.tag() == TREE && element.attribute("ID").is_some() && element.has_children()
    };
    ROOT_ATTRIBUTES.iter().any(|name| root.attribute(name).is_some())
        || (root.tag() == "root" && has_section())
        || root.descendants().any(is_misplaced_tree)
}

/// Whether one of the engine's tags or attributes stands outside the comments.
fn has_telling_markup(document: &Document<'_>) -> bool {
    let is_in_comment = |offset: usize| {
        let next = document.comments.partition_point(|comment| comment.end <= offset);
        document.comments.get(next).is_some_and(|comment| comment.start <= offset)
    };
    let tags = [TREE, MODEL].map(|tag| format!("<{tag}"));
    let mut words = tags.iter().map(String::as_str).chain(ROOT_ATTRIBUTES);
    words.any(|word| document.text.match_indices(word).any(|(offset, _)| !is_in_comment(offset)))
}

/// The encoding that the XML declaration at the start of `bytes` names, if there is one.
pub fn declared_encoding(bytes: &[u8]) -> Option<Charset> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(declaration.split(|&byte| byte == b'>').next()?).ok()?;
    let (_, after_name) = declaration.split_once("encoding")?;
    Charset::declared(after_name.split(['"', '\'']).nth(1)?)
}

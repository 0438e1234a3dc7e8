//! A key's type, and who writes and reads it.

use dstruct_db::words::count;
use dstruct_db::{ByName, Db, print};
use dstruct_syntax::quote_name;
use dstruct_tree::blackboard::Access;
use rustc_hash::FxHashSet;

use crate::Markup;
use crate::cursor::line_in_file;
use crate::keys::{Key, Site};

const MOST_LISTED: usize = 8;

/// For a key that has no declaration, the type is that of its ports.
pub(super) fn headline(key: &Key<'_>, out: &mut Markup) {
    let ty = key.sites().find_map(|site| site.ty).map(|ty| format!(": {}", print::type_name(ty)));
    out.source(&format!("key {}{}", quote_name(&key.name), ty.unwrap_or_default()));
}

pub(super) fn describe(db: &dyn Db, key: &Key<'_>, out: &mut Markup) {
    let reading = match key.read_by_nav2(db, key.sites(), &key.name) {
        ByName::No => None,
        ByName::IfConfigured => Some("Nav2's navigator reports errors from keys with such names."),
        ByName::Yes => Some("Nav2 reads it by this name."),
    };
    if let Some(reading) = reading {
        out.paragraph().text(reading);
    }
    users(db, key, "Written by:", Access::writes, out);
    users(db, key, "Read by:", Access::reads, out);
    users(db, key, "Written or read by:", |access| access == Access::Unknown, out);
}

fn users(db: &dyn Db, key: &Key<'_>, title: &str, is_wanted: fn(Access) -> bool, out: &mut Markup) {
    let mut seen = FxHashSet::default();
    let is_new =
        |site: &&Site<'_>| site.access.is_some_and(is_wanted) && seen.insert(site.location);
    let mut sites = key.sites().filter(is_new).peekable();
    if sites.peek().is_some() {
        out.paragraph().text(title);
    }
    for site in sites.by_ref().take(MOST_LISTED) {
        out.bullet();
        if let Some(node) = site.node.filter(|it| !it.is_empty()) {
            out.code(node).text(", on ");
        }
        out.text(&line_in_file(db, site.location));
    }
    if let more @ 1.. = sites.count() {
        out.bullet().text(&format!("and {}", count(more, "other")));
    }
}

//! Findings inside a definition that takes children. What such a definition does depends on its use,
//! so each finding stands where it is written and has the uses attached.

use dstruct_db::{Db, File};
use dstruct_model::Name;

use crate::allow::is_allowed;
use crate::finding::Finding;
use crate::place::{Anchor, Place};
use crate::{Diagnostic, Related, Severity};

/// Gathers the findings that differ only in their uses, and points to those uses. It drops each one
/// that an `@allow` covers where it is written, or at one of the uses that lead to it.
pub(super) fn attach_uses(db: &dyn Db, root: File, found: Vec<Finding>) -> Vec<Finding> {
    let mut gathered: Vec<Finding> = Vec::new();
    for mut finding in found {
        let Place::Node(anchor) = &mut finding.location else {
            gathered.push(finding);
            continue;
        };
        let uses = std::mem::take(&mut anchor.uses);
        let mut used = anchor.definition.clone();
        let is_covered = |name: &Name| {
            root.definition(db, name).is_some_and(|it| is_allowed(db, it, finding.code))
        };
        let may_be_allowed = !uses.is_empty() && finding.severity < Severity::Error;
        if may_be_allowed && (is_covered(&used) || uses.iter().any(|(user, _)| is_covered(user))) {
            continue;
        }
        let is_same = |other: &Finding| {
            (other.code, &other.location, &other.message)
                == (finding.code, &finding.location, &finding.message)
        };
        let first = gathered.iter().take_while(|_| !uses.is_empty()).position(is_same);
        let index = first.unwrap_or(gathered.len());
        gathered.extend(first.is_none().then_some(finding));
        let places = uses.into_iter().map(|(user, expr)| Related {
            message: format!("in this use of `{}`", std::mem::replace(&mut used, user.clone())),
            location: Anchor::new(user, expr).into(),
        });
        let related = &mut gathered[index].related;
        for place in places {
            if related.len() < Diagnostic::MAX_RELATED
                && related.iter().all(|it| it.location != place.location)
            {
                related.push(place);
            }
        }
    }
    gathered
}

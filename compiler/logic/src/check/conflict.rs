//! Narrows assumptions that allow no run to a few that conflict.

use std::collections::BTreeMap;

use super::tableau::Tableau;
use crate::encode::Encoder;
use crate::limits::{Bounded, Stop};
use crate::query::Query;
use crate::terms::{Gate, Term};
use crate::variables::{Variable, VariableId};
use crate::{Assumption, Conflict};

pub(super) type Assumed<'a> = Vec<&'a (Assumption, Term)>;

/// A test of whether a tableau still has a run of the kind that the assumptions rule out.
type Allows<'a> = &'a dyn Fn(&mut Encoder<'_>, &Tableau) -> Bounded<bool>;

/// Finds a few assumptions that together allow no run. `base` has the runs that exist without any
/// assumption.
pub(super) fn find(
    encoder: &mut Encoder<'_>,
    base: &Tableau,
    query: &Query<'_>,
) -> Bounded<Conflict> {
    let assumed = query.assumptions.iter().chain(&query.premises).collect();
    narrowed(encoder, base, assumed, &|encoder, runs| runs.has_run(&encoder.space))
}

/// Reduces `kept` to a few assumptions under which `allows` is still false of `base`. It must be
/// false under all of `kept`.
pub(super) fn narrowed(
    encoder: &mut Encoder<'_>,
    base: &Tableau,
    mut kept: Assumed<'_>,
    allows: Allows<'_>,
) -> Bounded<Conflict> {
    // The verdict is known already, so reaching a limit only leaves the list longer.
    let minimal = match narrow(encoder, base, &mut kept, allows) {
        Err(Stop::Cancelled) => return Err(Stop::Cancelled),
        narrowed => narrowed.is_ok(),
    };
    let roots: Vec<Term> = kept.iter().map(|(_, term)| *term).collect();
    let mut mentions: BTreeMap<VariableId, usize> = BTreeMap::new();
    for gate in encoder.terms.cone(&roots, |_| false) {
        if let Gate::Is(variable, _) = encoder.terms.gate(gate) {
            *mentions.entry(*variable).or_default() += 1;
        }
    }
    let enums = mentions.into_iter().filter_map(|(id, count)| match encoder.variables[id] {
        Variable::Enum(declared) if count > 1 || declared.values.len() == 1 => {
            Some(declared.name.clone())
        }
        _ => None,
    });
    let assumptions = kept.into_iter().map(|(assumption, _)| assumption.clone()).collect();
    Ok(Conflict { assumptions, enums: enums.collect(), minimal, together: Vec::new() })
}

/// Drops blocks of assumptions for as long as the conflict remains, trying ever shorter blocks. A
/// small conflict among n assumptions thus takes O(log n) checks. It starts from the end, to blame
/// the world before the actions.
fn narrow(
    encoder: &mut Encoder<'_>,
    base: &Tableau,
    kept: &mut Assumed<'_>,
    allows: Allows<'_>,
) -> Bounded<()> {
    let mut stretch = kept.len();
    while stretch > 1 {
        stretch = stretch.div_ceil(2);
        let mut end = kept.len();
        while end > 0 {
            let start = end.saturating_sub(stretch);
            let rest: Vec<Term> =
                kept[..start].iter().chain(&kept[end..]).map(|(_, t)| *t).collect();
            let runs = base.with(encoder, &rest)?;
            if !allows(encoder, &runs)? {
                kept.drain(start..end);
            }
            end = start;
        }
    }
    Ok(())
}

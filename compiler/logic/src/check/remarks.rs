//! Finds why a claim that holds may say less than it seems to.

use super::conflict;
use super::tableau::Tableau;
use crate::Remark;
use crate::bdd::{Set, Space, Time};
use crate::encode::Encoder;
use crate::limits::{Bounded, Stop};
use crate::probes::{Probe, Role};
use crate::query::Query;

/// Finding the assumptions to blame takes several searches, so it is done for only so many atoms.
const MAX_RULED_OUT: usize = 10;

/// Adds the remarks about `probes` that `remarks` does not have yet. `base` has the runs that exist
/// without any assumption, and `system` those that meet all assumptions.
///
/// The verdict is known already, so reaching a limit only leaves remarks out.
pub(super) fn add(
    remarks: &mut Vec<Remark>,
    encoder: &mut Encoder<'_>,
    [base, system]: [&Tableau; 2],
    query: &Query<'_>,
    probes: &[Probe],
) -> Bounded<()> {
    let mut search = || {
        for probe in never_true(encoder, system, probes.iter().collect())? {
            let formula = probe.formula.clone();
            let is_known =
                |it: &Remark| matches!(it, Remark::RuledOut { atom, .. } if *atom == formula);
            if probe.role != Role::Atom {
                let remark = Remark::NeverHappens(formula);
                remarks.extend((!remarks.contains(&remark)).then_some(remark));
            } else if remarks.len() < MAX_RULED_OUT && !remarks.iter().any(is_known) {
                let happens = |encoder: &mut Encoder<'_>, runs: &Tableau| {
                    Ok(never_true(encoder, runs, vec![probe])?.is_empty())
                };
                if !query.assumptions.is_empty() && happens(encoder, base)? {
                    let by = conflict::narrowed(
                        encoder,
                        base,
                        query.assumptions.iter().collect(),
                        &happens,
                    )?;
                    remarks.push(Remark::RuledOut { atom: formula, by });
                }
            }
        }
        Ok(())
    };
    search().or_else(|stop| if stop == Stop::Cancelled { Err(stop) } else { Ok(()) })
}

/// The probes that no run makes true. It searches forward, only until it has seen them all.
fn never_true<'p>(
    encoder: &mut Encoder<'_>,
    runs: &Tableau,
    probes: Vec<&'p Probe>,
) -> Bounded<Vec<&'p Probe>> {
    let anywhere = runs.starting_anywhere(&encoder.space);
    let mut wanted: Vec<(&Probe, Set)> = Vec::new();
    for probe in probes {
        let states = match encoder.terms.is_temporal(probe.term) {
            true => anywhere.with(encoder, &[probe.term])?.starts(&encoder.space)?,
            false => encoder.states(probe.term)?,
        };
        wanted.push((probe, states));
    }
    let space = &encoder.space;
    let mut ring = runs.starts(space)?;
    remove_met(space, &mut wanted, &ring, |_| true)?;
    let is_later = |probe: &Probe| probe.role != Role::Premise { is_initial: true };
    let mut rest = space.minus(&runs.live, &ring)?;
    while !ring.is_empty() && wanted.iter().any(|it| is_later(it.0)) {
        ring = space.and(&rest, &space.across(&runs.transitions, Time::Now, &ring)?)?;
        rest = space.minus(&rest, &ring)?;
        remove_met(space, &mut wanted, &ring, is_later)?;
    }
    Ok(wanted.into_iter().map(|it| it.0).collect())
}

fn remove_met(
    space: &Space<'_>,
    wanted: &mut Vec<(&Probe, Set)>,
    states: &Set,
    counts: impl Fn(&Probe) -> bool,
) -> Bounded<()> {
    for (probe, set) in std::mem::take(wanted) {
        if !counts(probe) || space.and(&set, states)?.is_empty() {
            wanted.push((probe, set));
        }
    }
    Ok(())
}

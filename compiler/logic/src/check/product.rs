//! One search of a graph of runs together with the tableau of a claim.

use std::cell::Cell;
use std::collections::BTreeMap;

use dstruct_explore::{Precision, Trust};
use dstruct_machine::KeyId;
use rustc_hash::FxHashMap;

use super::lasso::Lasso;
use super::replay::{Replay, Replayed};
use super::tableau::Tableau;
use super::{Progress, clash, conflict, remarks, search, shrink};
use crate::bdd::Set;
use crate::encode::Encoder;
use crate::limits::Bounded;
use crate::query::Goal;
use crate::runs::{Code, Runs, Scope};
use crate::terms::Term;
use crate::{Conflict, Counterexample, Remark};

/// To make sure that a witness is a shortest one, counters are followed at most this far.
const MAX_COUNT_FOR_SHORTEST: u32 = 1000;

pub(super) struct Product<'a, 'm> {
    pub(super) encoder: Encoder<'a>,
    pub(super) replay: Replay<'a, 'm>,
    pub(super) scope: &'a Scope,
    pub(super) stage: &'a Cell<Progress>,
}

pub(super) struct Searched {
    pub(super) found: Found,
    /// How to search more closely, if that may give another result.
    pub(super) closer: Option<Precision>,
}

pub(super) enum Found {
    Nothing,
    Conflict(Conflict),
    Run(Box<Replayed>),
    /// A run that the simulator could not be made to follow.
    Doubtful(Box<Counterexample>),
}

/// What is learnt about a claim from the parts that hold.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) remarks: Vec<Remark>,
    /// The result of [`clash::candidates`]. It is the same for each part, so only the first part
    /// computes it.
    pub(super) clashes: Option<Vec<Conflict>>,
}

impl Product<'_, '_> {
    /// `None` if the answer depends on a higher count than the scope's.
    pub(super) fn search(mut self, notes: Option<&mut Notes>) -> Bounded<Option<Searched>> {
        let Replay { query, index, .. } = self.replay;
        let all = self.base(Trust::Guessed)?;
        let system = self.assuming(&all)?;
        if !system.has_run(&self.encoder.space)? {
            self.stage.set(Progress::Conflict);
            let found = Found::Conflict(conflict::find(&mut self.encoder, &all, query)?);
            return Ok(Some(Searched { found, closer: None }));
        }
        self.stage.set(Progress::Conjunct { index, count: query.goals.len() });
        let mut faults = Vec::new();
        for fault in [!query.goals[index].1, query.stops] {
            faults.extend(self.find(&system, fault)?.map(|lasso| (fault, lasso)));
        }
        if faults.is_empty() {
            return self.without_fault([&all, &system], notes);
        }
        self.stage.set(Progress::Counterexample);
        self.make_real(&faults)
    }

    /// No run goes wrong. But if the assumptions allow only runs that the real tree lacks, the claim
    /// is vacuous.
    fn without_fault(
        &mut self,
        [all, system]: [&Tableau; 2],
        notes: Option<&mut Notes>,
    ) -> Bounded<Option<Searched>> {
        let Replay { query, index, runs, linked, .. } = self.replay;
        let mut sure = system.clone();
        if self.has_edge(Trust::Guessed) && !query.assumptions.is_empty() {
            sure = self.surer(Trust::Free)?;
            if !sure.has_run(&self.encoder.space)? {
                return Ok(None);
            }
        }
        let Some(Notes { remarks, clashes }) = notes else {
            return Ok(Some(Searched { found: Found::Nothing, closer: None }));
        };
        let closer = if index == 0 { self.doubt_of_a_run(&sure)? } else { None };
        if clashes.is_none() {
            let links = [&linked.links[..], &[query.never_stops]].concat();
            *clashes = Some(clash::candidates(&mut self.encoder, query, runs, &links)?);
        }
        let (unassumed, assumed) = (self.going_on(all)?, self.going_on(system)?);
        let probes = &query.probes[index];
        remarks::add(remarks, &mut self.encoder, [&unassumed, &assumed], query, probes)?;
        Ok(Some(Searched { found: Found::Nothing, closer }))
    }

    /// If assumptions speak of values, it makes one run of `system` real. Should that fail for want
    /// of the exact value of a key with a domain, it says how to search more closely.
    fn doubt_of_a_run(&mut self, system: &Tableau) -> Bounded<Option<Precision>> {
        let Replay { linked, .. } = self.replay;
        let assumed = linked.terms.variables(&self.assumptions());
        if !assumed.iter().any(|&id| linked.variables[id].compared().is_some()) {
            return Ok(None);
        }
        let Some(lasso) = search::run(&mut self.encoder, system, Term::TRUE)? else {
            return Ok(None);
        };
        let unconfirmed = self.replay.run(&self.assumptions(), &lasso)?.unconfirmed;
        let machine = self.replay.explorer.machine();
        let has_domain = |&key: &KeyId| machine.key(key).ty.domain.is_some();
        Ok(unconfirmed
            .filter(|it| it.keys.iter().any(has_domain))
            .and_then(|it| self.closer(&it.keys)))
    }

    /// Looks for a real run with one of the faults, along the surest edges that give one. A witness
    /// must be short above all, so its search starts with the least sure.
    fn make_real(&mut self, faults: &[(Term, Lasso)]) -> Bounded<Option<Searched>> {
        let Replay { query, index, runs, linked, .. } = self.replay;
        let (goal, term) = &query.goals[index];
        let prompt = matches!(goal, Goal::Unreached { .. }).then_some(*term);
        let soonest = prompt.and_then(|term| faults[0].1.failing_step(&linked.terms, term));
        let mut trusts = vec![Trust::Exact, Trust::Open, Trust::Free];
        trusts.retain(|&trust| self.has_edge(trust));
        if prompt.is_some() {
            trusts.reverse();
        }
        let (mut doubtful, mut blamed) = (None, Vec::new());
        for trust in trusts {
            for &(fault, ref first) in faults {
                let lasso = match is_run(runs, first, trust) {
                    true => Some(first.clone()),
                    false => self.surer(trust).and_then(|it| self.find(&it, fault))?,
                };
                let Some(lasso) = lasso else { continue };
                let mut facts = [&self.assumptions()[..], &[fault]].concat();
                facts.extend((fault != query.stops).then_some(!query.stops));
                let kept = [&facts[..], &linked.links].concat();
                let is_possible = |lasso: &Lasso| is_run(runs, lasso, trust);
                let lasso = shrink::shrink(lasso, &linked.terms, &kept, prompt, &is_possible);
                let replayed = self.replay.run(&facts, &lasso)?;
                if let Some(unconfirmed) = &replayed.unconfirmed {
                    blamed.extend(&unconfirmed.keys);
                    doubtful.get_or_insert(replayed.counterexample);
                    continue;
                }
                let is_late = prompt.is_some() && replayed.failing_tick > soonest;
                let may_count_on = self.scope.max_count < MAX_COUNT_FOR_SHORTEST;
                if is_late && may_count_on && !is_run(runs, first, Trust::Free) {
                    return Ok(None);
                }
                let closer = if is_late { self.closer(&blamed) } else { None };
                return Ok(Some(Searched { found: Found::Run(Box::new(replayed)), closer }));
            }
        }
        let closer = self.closer(&blamed);
        Ok(doubtful.map(|run| Searched { found: Found::Doubtful(Box::new(run)), closer }))
    }

    /// A run goes wrong by breaking the goal, or by stopping. After a stop every atom is open, so
    /// only runs that go on count for the goal, unless that sees to stops itself.
    fn find(&mut self, system: &Tableau, fault: Term) -> Bounded<Option<Lasso>> {
        let Replay { query, runs, .. } = self.replay;
        let system = match fault == query.stops {
            true if fault == Term::FALSE || !runs.graph.can_stop() => return Ok(None),
            false if query.stops != Term::FALSE => &self.going_on(system)?,
            _ => system,
        };
        search::run(&mut self.encoder, system, fault)
    }

    fn going_on(&mut self, system: &Tableau) -> Bounded<Tableau> {
        match self.replay.runs.graph.can_stop() {
            true => system.with(&mut self.encoder, &[self.replay.query.never_stops]),
            false => Ok(system.clone()),
        }
    }

    fn assumptions(&self) -> Vec<Term> {
        self.replay.query.assumptions.iter().map(|(_, term)| *term).collect()
    }

    fn assuming(&mut self, base: &Tableau) -> Bounded<Tableau> {
        let assumptions = self.assumptions();
        base.with(&mut self.encoder, &assumptions)
    }

    fn surer(&mut self, trust: Trust) -> Bounded<Tableau> {
        self.base(trust).and_then(|base| self.assuming(&base))
    }

    fn has_edge(&self, trust: Trust) -> bool {
        self.replay.runs.graph.edges().iter().flatten().any(|edge| edge.trust == trust)
    }

    fn closer(&self, blamed: &[KeyId]) -> Option<Precision> {
        let explorer = &self.replay.explorer;
        let has_widened = explorer.stores().has_widened();
        self.scope.keys.closer_for_proof(explorer.machine(), blamed, has_widened)
    }

    /// A tableau of the runs that take only edges whose confidence is at least `trust`. Each state
    /// holds the vertex from which its step starts.
    fn base(&mut self, trust: Trust) -> Bounded<Tableau> {
        let (Replay { runs, linked, .. }, encoder) = (&self.replay, &self.encoder);
        let (space, bits) = (&encoder.space, runs.vertex_bits());
        let mut pairs: BTreeMap<_, Vec<(u32, u32)>> = BTreeMap::new();
        for (edges, from) in runs.graph.edges().iter().zip(0..) {
            for edge in edges.iter().filter(|edge| edge.trust <= trust) {
                pairs.entry(&runs.labels[&edge.view]).or_default().push((from, edge.to));
            }
        }
        let (mut codes, mut steps) = (FxHashMap::<&Code, Set>::default(), Vec::new());
        for (label, pairs) in pairs {
            let values = label.values.iter().map(|&(id, value)| encoder.value(id, value));
            let mut parts = values.collect::<Bounded<Vec<_>>>()?;
            for code in &label.codes {
                if !codes.contains_key(code) {
                    let ranges =
                        code.ranges.iter().map(|it| encoder.between(&code.bits, &(it.0..=it.1)));
                    codes.insert(code, space.any(ranges.collect::<Bounded<Vec<_>>>()?)?);
                }
                parts.push(codes[code].clone());
            }
            steps.push(space.and(&space.pairs(bits, &pairs)?, &space.all(parts)?)?);
        }
        let graph = Tableau::of(space, space.cube(0, &vec![false; bits]), space.any(steps)?)?;
        graph.with(&mut self.encoder, &linked.links)
    }
}

fn is_run(runs: &Runs, lasso: &Lasso, trust: Trust) -> bool {
    let has_edge = |(step, values): (usize, &Vec<usize>)| {
        let to = lasso.vertex(lasso.after(step));
        let edges = runs.graph.edges().get(lasso.vertex(step) as usize);
        edges
            .into_iter()
            .flatten()
            .any(|edge| edge.to == to && edge.trust <= trust && runs.allows(edge.view, values))
    };
    lasso.vertex(0) == 0 && lasso.steps.iter().enumerate().all(has_edge)
}

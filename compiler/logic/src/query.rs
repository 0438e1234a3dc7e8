//! A problem as temporal formulas: what is assumed, and what must follow.
//!
//! Exactly one node is selected in each state. So the paper's Ψ, a disjunction over nodes of
//! "selected and its guarantees hold", is the conjunction over actions of "if it runs, its
//! guarantees hold". That form lets a result name one guarantee.

use dstruct_graph::NodeId;
use dstruct_model::{Budget, Formula, Hosts, Label, Name, NodeKind, Structure, Table, World};
use indexmap::IndexSet;

use crate::limits::Bounded;
use crate::observed::Observed;
use crate::probes::{self, Probe, Role};
use crate::problem::Meaning;
use crate::split::Splitter;
use crate::terms::Term;
use crate::translate::Translator;
use crate::{Assumption, Claim, Conjunct, Origin, Problem};

pub(crate) struct Query<'a> {
    pub(crate) translator: Translator<'a>,
    /// What every goal may assume.
    pub(crate) assumptions: Vec<(Assumption, Term)>,
    /// For `refines`, the subject's guarantees in the first state. They too must allow a run.
    pub(crate) premises: Vec<(Assumption, Term)>,
    /// The claim holds if the assumptions entail each of these.
    pub(crate) goals: Vec<(Goal, Term)>,
    /// The probes of each goal of a `satisfies` claim.
    pub(crate) probes: Vec<Vec<Probe>>,
    /// In a problem about ticks, the parts from which the assumptions about `ensures` are made.
    pub(crate) promises: Vec<Promise>,
    /// The term that says that an earlier tick threw or did not end. It is false unless the problem
    /// is about ticks.
    pub(crate) stopped: Term,
    /// The term that says that no tick does so.
    pub(crate) never_stops: Term,
    /// Its negation, where a stop breaks the claim. Otherwise false.
    pub(crate) stops: Term,
}

/// A conjunct of an action's `ensures`.
pub(crate) struct Promise {
    pub(crate) action: Name,
    /// The term that says whether the conjunct applies in a step.
    pub(crate) applies: Term,
    /// The conjunct itself, which is true whenever it applies.
    pub(crate) ensured: (Assumption, Term),
}

pub(crate) enum Goal {
    Specification(Conjunct),
    /// The formula of a `reaches` claim is never true, so that the claim fails. `horizon` is the
    /// number of later steps that the formula depends on, if there is a limit.
    Unreached {
        horizon: Option<u32>,
    },
    SameReturns,
    /// The premises imply each of the original's guarantees.
    Guarantees(Vec<(Conjunct, Term)>),
}

/// A conjunct of an action's `ensures`, and the term that says it holds if the action runs.
type Guarantee = (Name, Conjunct, Term);

impl<'a> Query<'a> {
    pub(crate) fn new(problem: &'a Problem, budget: &'a Budget<'a>) -> Bounded<Query<'a>> {
        let world = problem.world();
        let mut translator = Translator::new(world, Hosts::new(&problem.structures()), budget);
        translator.bare_conditions.extend(&world.conditions);
        translator.instant_labels = Some(instant_labels(problem));
        let (assumptions, premises, goals, probes, promises) = Default::default();
        let mut query = Query {
            translator,
            assumptions,
            premises,
            goals,
            probes,
            promises,
            stopped: Term::FALSE,
            never_stops: Term::TRUE,
            stops: Term::FALSE,
        };

        let subject = &*problem.subject().structure;
        let (selected, guarantees) = match problem.meaning() {
            Meaning::States => {
                let selected = query.selected(world, subject)?;
                let guarantees = query.guarantees(world, subject, &selected)?;
                (selected, guarantees)
            }
            Meaning::Ticks(_) => (Vec::new(), query.guarantees_of_ticks(world)?),
            Meaning::Unknown(stop) => return Err(*stop),
        };
        let guarantees = guarantees.into_iter().map(|(action, part, term)| {
            (Assumption { origin: Origin::Ensures(action), formula: part.formula }, term)
        });
        match problem.claim() {
            claim @ (Claim::Satisfies(formula) | Claim::Reaches(formula)) => {
                query.assume(world, &world.initially, Origin::Initially)?;
                query.assume(world, &world.always, Origin::Always)?;
                for (assumption, term) in guarantees {
                    query.assumptions.push((assumption, query.translator.terms.always(term)));
                }
                match claim {
                    Claim::Reaches(_) => query.claim_unreached(problem, formula)?,
                    _ => query.claim_satisfied(problem, formula)?,
                }
            }
            Claim::Refines { original, context } => {
                let original = &*original.structure;
                let original_selected = query.selected(world, original)?;
                query.assume(world, &world.always, Origin::Always)?;
                query.premises.extend(guarantees);
                let labels = match context {
                    Some(context) => context.labels.clone(),
                    None => all_labels(world, [subject, original]),
                };
                query.compare_returns(
                    [(subject, &selected), (original, &original_selected)],
                    &labels,
                )?;
                let guarantees = query.guarantees(world, original, &original_selected)?;
                query.compare_guarantees(guarantees);
            }
        }
        Ok(query)
    }

    fn claim_satisfied(&mut self, problem: &'a Problem, specification: &'a Formula) -> Bounded<()> {
        let world = problem.world();
        for part in Splitter::new(world).split(specification) {
            let term = self.translator.formula(&part.formula)?;
            self.probes.push(probes::probes(&mut self.translator, world, &part.formula)?);
            self.goals.push((Goal::Specification(part), term));
        }
        self.observe_stops(problem);
        self.stops = !self.never_stops;
        Ok(())
    }

    /// After a throw every atom is open, so the steps that settle the formula must come to an end.
    fn claim_unreached(&mut self, problem: &'a Problem, formula: &'a Formula) -> Bounded<()> {
        let wanted = self.translator.formula(formula)?;
        let mut probes = probes::probes(&mut self.translator, problem.world(), formula)?;
        probes.retain(|probe| probe.role == Role::Atom);
        self.probes.push(probes);
        self.observe_stops(problem);
        let Translator { terms, variables, .. } = &mut self.translator;
        let of_variable = |id: usize| variables[id].compared().map_or(0, |it| it.horizon() as u32);
        let horizon = terms.horizon(wanted, of_variable);
        let throws = terms.next(self.stopped);
        let is_cut_short = match horizon {
            Some(steps) => terms.within(steps, throws),
            None => terms.eventually(throws),
        };
        let reached = terms.and([wanted, !is_cut_short]);
        self.goals.push((Goal::Unreached { horizon }, terms.always(!reached)));
        Ok(())
    }

    fn observe_stops(&mut self, problem: &Problem) {
        if problem.is_about_ticks() {
            self.stopped = self.translator.observed(Observed::Stopped);
            self.never_stops = self.translator.terms.always(!self.stopped);
        }
    }

    /// Replaces the goals by the claim that `actions` never all run in one step. Their `ensures`
    /// are not assumed in a step in which they do.
    pub(crate) fn claim_apart(&mut self, actions: &[Name]) {
        let terms = &mut self.translator.terms;
        let is_among = |promise: &&Promise| actions.contains(&promise.action);
        let together = terms.and(self.promises.iter().filter(is_among).map(|it| it.applies));
        self.assumptions
            .retain(|(it, _)| !matches!(&it.origin, Origin::Ensures(own) if actions.contains(own)));
        for Promise { applies, ensured: (assumption, term), .. } in
            self.promises.iter().filter(is_among)
        {
            let kept = terms.or([!*applies, together, *term]);
            self.assumptions.push((assumption.clone(), terms.always(kept)));
        }
        // Only whether it fails matters, so it needs no text.
        let part = Conjunct { spec: None, formula: Formula::constant(false) };
        let throws = terms.next(self.stopped);
        let is_apart = terms.or([!together, throws]);
        self.goals = vec![(Goal::Specification(part), terms.always(is_apart))];
        self.probes = vec![Vec::new()];
    }

    /// Every term that deciding it involves.
    pub(crate) fn roots(&self) -> Vec<Term> {
        let assumed = self.assumptions.iter().chain(&self.premises).map(|(_, term)| *term);
        let probed = self.probes.iter().flatten().map(|probe| probe.term);
        assumed.chain(self.goals.iter().map(|(_, term)| *term)).chain(probed).collect()
    }

    fn assume(
        &mut self,
        world: &'a World,
        formulas: &'a [Formula],
        origin: fn(usize) -> Origin,
    ) -> Bounded<()> {
        let mut splitter = Splitter::new(world);
        for (index, formula) in formulas.iter().enumerate() {
            for Conjunct { formula, .. } in splitter.split(formula) {
                let origin = origin(index);
                let term = match origin {
                    Origin::Initially(_) => self.translator.initially(&formula)?,
                    _ => {
                        let each_step = self.translator.formula(&formula)?;
                        self.translator.terms.always(each_step)
                    }
                };
                self.assumptions.push((Assumption { origin, formula }, term));
            }
        }
        Ok(())
    }

    /// When each node is selected.
    fn selected(&mut self, world: &World, structure: &Structure) -> Bounded<Vec<Term>> {
        let mut stays = Vec::new();
        let mut seen = IndexSet::<&Name>::new();
        for node in structure.graph().nodes() {
            stays.push(self.translator.stays(structure, node)?);
            // Variables are ordered by first use, and a guarantee belongs near what selects it.
            let action = &structure.node(node).call.action;
            for formula in ensures(world, structure, node).iter().filter(|_| !seen.contains(action))
            {
                self.translator.formula(formula)?;
            }
            seen.extend(world.model(action).map(|_| action));
        }
        let reached = self.translator.reached(structure, stays.len() - 1)?;
        Ok(reached.into_iter().zip(stays).map(|(a, b)| self.translator.terms.and([a, b])).collect())
    }

    fn guarantees(
        &mut self,
        world: &World,
        structure: &Structure,
        selected: &[Term],
    ) -> Bounded<Vec<Guarantee>> {
        let mut actions: Table<(&[Formula], Vec<Term>)> = Table::default();
        for (id, node) in structure.nodes().iter().enumerate() {
            let ensures = ensures(world, structure, id);
            if !ensures.is_empty() {
                let guard = self.translator.guard(node)?;
                let runs = self.translator.terms.and([selected[id], guard]);
                actions
                    .entry(node.call.action.clone())
                    .or_insert((ensures, Vec::new()))
                    .1
                    .push(runs);
            }
        }
        let mut guarantees = Vec::new();
        for (action, (ensures, runs)) in actions {
            let runs = self.translator.terms.or(runs);
            guarantees.extend(self.ensured(world, &action, ensures, runs)?);
        }
        Ok(guarantees)
    }

    /// The guarantees of every action in `world`, which has only the actions of the problem's tree.
    fn guarantees_of_ticks(&mut self, world: &World) -> Bounded<Vec<Guarantee>> {
        let mut guarantees = Vec::new();
        for (name, action) in &world.actions {
            if let Some(model) = action.model.as_ref().filter(|model| !model.ensures.is_empty()) {
                let applies =
                    if world.has_engine() { Observed::Action } else { Observed::Selected };
                let runs = self.translator.observed(applies(name.clone()));
                for (action, part, term) in self.ensured(world, name, &model.ensures, runs)? {
                    let (origin, formula) = (Origin::Ensures(action.clone()), part.formula.clone());
                    let ensured = self.translator.formula(&formula)?;
                    let ensured = (Assumption { origin, formula }, ensured);
                    self.promises.push(Promise { action: action.clone(), applies: runs, ensured });
                    guarantees.push((action, part, term));
                }
            }
        }
        Ok(guarantees)
    }

    fn ensured(
        &mut self,
        world: &World,
        action: &Name,
        ensures: &[Formula],
        runs: Term,
    ) -> Bounded<Vec<Guarantee>> {
        let mut splitter = Splitter::new(world);
        let parts = ensures.iter().flat_map(|formula| splitter.split(formula)).map(|part| {
            let term = self.translator.formula(&part.formula)?;
            Ok((action.clone(), part, self.translator.terms.implies(runs, term)))
        });
        parts.collect()
    }

    fn compare_returns(
        &mut self,
        sides: [(&Structure, &[Term]); 2],
        labels: &[Label],
    ) -> Bounded<()> {
        let mut same = Vec::new();
        for label in labels {
            let mut returned = [Term::FALSE; 2];
            for ((structure, selected), returned) in sides.into_iter().zip(&mut returned) {
                let mut cases = Vec::new();
                let graph = structure.graph();
                for node in graph.nodes().filter(|&node| graph.successor(node, label).is_none()) {
                    let returns = self.translator.returns(structure.node(node), label)?;
                    cases.push(self.translator.terms.and([selected[node], returns]));
                }
                *returned = self.translator.terms.or(cases);
            }
            same.push(self.translator.terms.iff(returned[0], returned[1]));
        }
        self.goals.push((Goal::SameReturns, self.translator.terms.and(same)));
        Ok(())
    }

    fn compare_guarantees(&mut self, guarantees: Vec<Guarantee>) {
        let terms = &mut self.translator.terms;
        let given = terms.and(self.premises.iter().map(|(_, term)| *term));
        let wanted = terms.and(guarantees.iter().map(|(.., term)| *term));
        let parts = guarantees.into_iter().map(|(_, part, term)| (part, term)).collect();
        self.goals.push((Goal::Guarantees(parts), terms.implies(given, wanted)));
    }
}

fn ensures<'w>(world: &'w World, structure: &Structure, node: NodeId) -> &'w [Formula] {
    let call = &structure.node(node).call;
    let model = world.model(&call.action).filter(|_| call.kind == NodeKind::Action);
    model.map_or(&[], |model| &model.ensures)
}

/// The labels that an `@instant` action may return besides `s` and `f`. In its own tree that is any
/// label with an arc there, as it is in ticks. In a `refines` claim it is any label, since a
/// replacement may be put under any arcs.
fn instant_labels(problem: &Problem) -> Vec<Label> {
    let mut labels = problem.arc_labels().to_vec();
    if let Claim::Refines { original, context } = problem.claim() {
        let structures = [&*problem.subject().structure, &*original.structure];
        labels.extend(all_labels(problem.world(), structures));
        labels.extend(context.iter().flat_map(|context| context.labels.iter().cloned()));
    }
    labels
}

/// The labels that either structure mentions, and one that stands for all the others.
fn all_labels(world: &World, structures: [&Structure; 2]) -> Vec<Label> {
    let mut labels = IndexSet::from([Label::SUCCESS, Label::FAILURE]);
    for structure in structures {
        labels.extend(structure.graph().labels().iter().cloned());
        labels.extend(
            structure.nodes().iter().find_map(|node| node.guard.as_ref()).map(|_| Label::DEFAULT),
        );
    }
    let models = world.actions.values().filter_map(|action| action.model.as_ref());
    labels.extend(models.flat_map(|model| &model.returns).map(|(label, _)| label.clone()));
    let spellings = (0..).map(|count| Label::new(&format!("other{}", "_".repeat(count))));
    let other = spellings.into_iter().find(|label| !labels.contains(label));
    labels.into_iter().chain(other).collect()
}

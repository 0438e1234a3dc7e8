//! From formulas and structures to terms.

use std::borrow::Cow;

use dstruct_graph::NodeId;
use dstruct_model::{
    self as model, BinaryOp, Budget, Call, Formula, Hosts, Label, Name, NodeKind, StructureNode,
};
use dstruct_model::{Structure, Subformula, Timing, UnaryOp, ValueTest, World, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::EnumIndex;
use crate::limits::Bounded;
use crate::observed::Observed;
use crate::terms::{Term, Terms};
use crate::variables::{Compared, Variable, VariableId};

/// The cost of translating one arc, measured in steps of an operation on diagrams.
const STEPS_PER_ARC: usize = 32;

/// The memory of one gate, with its operands and its share of the tables.
const BYTES_PER_GATE: usize = 96;

/// Translates only what is asked for, so a small structure in a large world stays cheap.
pub(crate) struct Translator<'a> {
    pub(crate) terms: Terms,
    pub(crate) variables: Vec<Variable<'a>>,
    /// The conditions whose bare name makes every call of them true, whatever its arguments, as it
    /// does in a state.
    pub(crate) bare_conditions: FxHashSet<&'a Name>,
    /// The labels that an `@instant` action may return besides `s` and `f`. With `None` it is
    /// treated as any other action, which does not change the nodes that can be reached.
    pub(crate) instant_labels: Option<Vec<Label>>,
    /// Whether equal comparisons at different nodes have one answer. An assignment may come between
    /// them, so otherwise each has a variable of its own.
    pub(crate) shares_tests: bool,
    /// Made on first use, unless it is given.
    pub(crate) enum_index: Option<Cow<'a, EnumIndex>>,
    world: &'a World,
    hosts: Hosts,
    budget: &'a Budget<'a>,
    atoms: FxHashMap<Name, Term>,
    calls: FxHashMap<Name, VariableId>,
    enums: FxHashMap<usize, VariableId>,
    observed: FxHashMap<Observed, Term>,
    tests: FxHashMap<Compared, Term>,
    /// Those of `atoms` whose definitions have a comparison, directly or not.
    valued: FxHashSet<Name>,
}

impl<'a> Translator<'a> {
    /// `hosts` must have numbered every host node that will be translated.
    pub(crate) fn new(world: &'a World, hosts: Hosts, budget: &'a Budget<'a>) -> Translator<'a> {
        Translator {
            terms: Terms::default(),
            variables: Vec::new(),
            bare_conditions: FxHashSet::default(),
            instant_labels: None,
            shares_tests: false,
            enum_index: None,
            world,
            hosts,
            budget,
            atoms: FxHashMap::default(),
            calls: FxHashMap::default(),
            enums: FxHashMap::default(),
            observed: FxHashMap::default(),
            tests: FxHashMap::default(),
            valued: FxHashSet::default(),
        }
    }

    pub(crate) fn formula(&mut self, formula: &Formula) -> Bounded<Term> {
        formula.atoms().try_for_each(|name| self.atom(name).map(drop))?;
        self.combine(formula)
    }

    /// A formula of `initially`. Outside its temporal operators, a variable has the value that it
    /// starts with.
    pub(crate) fn initially(&mut self, formula: &Formula) -> Bounded<Term> {
        formula.atoms().try_for_each(|name| self.atom(name).map(drop))?;
        if !self.has_values(formula) {
            return self.combine(formula);
        }
        self.at_start(formula.root(), &mut FxHashMap::default())
    }

    pub(crate) fn observed(&mut self, observed: Observed) -> Term {
        *self.observed.entry(observed).or_insert_with_key(|observed| {
            self.variables.push(Variable::Observed(observed.name(), observed.clone()));
            self.terms.is(self.variables.len() - 1, 1)
        })
    }

    /// Whether `name` has been translated.
    pub(crate) fn knows(&self, name: &Name) -> bool {
        self.atoms.contains_key(name)
    }

    /// The term that is true when `node`'s guard lets its action run.
    pub(crate) fn guard(&mut self, node: &StructureNode) -> Bounded<Term> {
        node.guard.as_ref().map_or(Ok(Term::TRUE), |guard| self.formula(guard))
    }

    /// The term that is true when `node` returns `label`.
    pub(crate) fn returns(&mut self, node: &StructureNode, label: &Label) -> Bounded<Term> {
        self.spend(STEPS_PER_ARC)?;
        if !self.shares_tests && !self.tests.is_empty() {
            self.tests.clear();
            self.valued.drain().for_each(|name| _ = self.atoms.remove(&name));
        }
        let guard = self.guard(node)?;
        let call = self.call(&node.call, &label.negated_if(node.negated))?;
        Ok(match *label == Label::DEFAULT {
            true => self.terms.implies(guard, call),
            false => self.terms.and([guard, call]),
        })
    }

    /// For each node up to `last`, the term that is true when it is reached.
    pub(crate) fn reached(&mut self, structure: &Structure, last: NodeId) -> Bounded<Vec<Term>> {
        let graph = structure.graph();
        let mut entries = vec![Vec::new(); last + 1];
        entries[0].push(Term::TRUE);
        let mut reached = Vec::with_capacity(last + 1);
        for node in 0..=last {
            reached.push(self.terms.or(std::mem::take(&mut entries[node])));
            for edge in graph.out(node).iter().filter(|edge| edge.target() <= last) {
                let taken = self.returns(structure.node(node), graph.label(edge.label()))?;
                entries[edge.target()].push(self.terms.and([reached[node], taken]));
            }
        }
        Ok(reached)
    }

    /// The term that is true when `node` takes none of its arcs.
    pub(crate) fn stays(&mut self, structure: &Structure, node: NodeId) -> Bounded<Term> {
        let (graph, call) = (structure.graph(), &structure.node(node).call);
        // An instant action needs a variable even if no arc tests its result, so that a
        // counterexample does not show it running.
        if self.is_instant(call) {
            self.result_of(call);
        }
        let labels = graph.out(node).iter().map(|edge| graph.label(edge.label()));
        let taken = labels.map(|label| self.returns(structure.node(node), label));
        let taken = taken.collect::<Bounded<Vec<_>>>()?;
        Ok(!self.terms.or(taken))
    }

    pub(crate) fn spend(&self, steps: usize) -> Bounded<()> {
        Ok(self.budget.spend_holding(steps, || self.terms.len() * BYTES_PER_GATE)?)
    }

    fn call(&mut self, call: &Call, label: &Label) -> Bounded<Term> {
        let truth = match (call.kind, &call.formula, self.world.model(&call.action)) {
            (_, Some(formula), _) => self.formula(formula)?,
            _ if !call.assignments.is_empty() => Term::TRUE,
            (NodeKind::Condition, ..) => self.condition(call)?,
            (NodeKind::Action, _, Some(model)) => {
                let mut returned = Term::FALSE;
                let clauses = model.returns.iter().map(|(_, when)| self.formula(when));
                let clauses = clauses.collect::<Bounded<Vec<_>>>()?;
                for ((value, _), when) in model.returns.iter().zip(clauses).rev() {
                    returned = match value == label {
                        true => self.terms.or([when, returned]),
                        false => self.terms.and([!when, returned]),
                    };
                }
                return Ok(returned);
            }
            _ => return Ok(self.unmodelled(call, label)),
        };
        Ok(if label.is_boolean() {
            truth.negated_if(*label == Label::FAILURE)
        } else {
            Term::FALSE
        })
    }

    fn condition(&mut self, call: &Call) -> Bounded<Term> {
        let name = &call.action;
        if call.args.is_empty() || self.definition(name).is_some() || self.enum_of(name).is_some() {
            return self.atom(name);
        }
        let bare = if self.bare_conditions.contains(name) { self.atom(name)? } else { Term::FALSE };
        let exact = self.atom(&call.key())?;
        Ok(self.terms.or([bare, exact]))
    }

    fn unmodelled(&mut self, call: &Call, label: &Label) -> Term {
        let variable = self.result_of(call);
        let Variable::Call { labels, is_instant, .. } = &mut self.variables[variable] else {
            unreachable!("`calls` holds only calls")
        };
        if *is_instant && *label == Label::FAILURE {
            let others: Vec<Term> =
                (1..=labels.len()).map(|it| self.terms.is(variable, it)).collect();
            return !self.terms.or(others);
        }
        match *is_instant {
            true => {
                labels.get_index_of(label).map_or(Term::FALSE, |it| self.terms.is(variable, it + 1))
            }
            false => self.terms.is(variable, labels.insert_full(label.clone()).0 + 1),
        }
    }

    /// The variable for what an unmodelled action or a host node returns.
    fn result_of(&mut self, call: &Call) -> VariableId {
        let is_instant = self.is_instant(call);
        *self.calls.entry(self.hosts.key(call)).or_insert_with_key(|key| {
            let others = self.instant_labels.iter().flatten().filter(|it| !it.is_boolean());
            let labels = [Label::SUCCESS].into_iter().chain(others.cloned());
            let labels = labels.filter(|_| is_instant).collect();
            self.variables.push(Variable::Call { key: key.clone(), is_instant, labels });
            self.variables.len() - 1
        })
    }

    /// Whether it is an unmodelled action that is never running.
    fn is_instant(&self, call: &Call) -> bool {
        self.instant_labels.is_some()
            && call.kind == NodeKind::Action
            && call.ty.as_ref().is_some_and(|ty| ty.timing == Some(Timing::Instant))
            && self.world.model(&call.action).is_none()
    }

    /// Translates the definitions that `name` rests on from the bottom up, without recursion.
    fn atom(&mut self, name: &Name) -> Bounded<Term> {
        if let Some(&term) = self.atoms.get(name) {
            return Ok(term);
        }
        let mut pending = vec![(name, false)];
        while let Some((name, operands_done)) = pending.pop() {
            let term = match self.definition(name) {
                Some(formula) if operands_done => {
                    if self.has_values(formula) {
                        self.valued.insert(name.clone());
                    }
                    self.combine(formula)?
                }
                _ if self.knows(name) => continue,
                Some(formula) => {
                    self.spend(formula.size())?;
                    // A placeholder, so that even a definition that uses itself comes to an end.
                    self.atoms.insert(name.clone(), Term::FALSE);
                    pending.push((name, true));
                    let first = pending.len();
                    pending.extend(formula.atoms().map(|operand| (operand, false)));
                    pending[first..].reverse();
                    continue;
                }
                None => self.free_atom(name),
            };
            self.atoms.insert(name.clone(), term);
        }
        Ok(self.atoms[name])
    }

    /// Its atoms must be known.
    fn has_values(&self, formula: &Formula) -> bool {
        formula.tests().next().is_some() || formula.atoms().any(|name| self.valued.contains(name))
    }

    /// `opened` has the terms of the definitions that it has come to.
    fn at_start(
        &mut self,
        part: Subformula<'_>,
        opened: &mut FxHashMap<Name, Term>,
    ) -> Bounded<Term> {
        use BinaryOp::{And, Iff, Implies, Or};
        deep(|| {
            Ok(match part.term() {
                model::Term::Test(test) => self.test(test, true),
                model::Term::Atom(name) if let Some(&term) = opened.get(name) => term,
                model::Term::Atom(name) if let Some(formula) = self.definition(name) => {
                    let term = self.at_start(formula.root(), opened)?;
                    *opened.entry(name.clone()).or_insert(term)
                }
                model::Term::Unary(UnaryOp::Not, operand) => !self.at_start(operand, opened)?,
                model::Term::Chain(op @ (And | Or | Implies | Iff), operands) => {
                    let operands = operands.into_iter().map(|it| self.at_start(it, opened));
                    let operands = operands.collect::<Bounded<_>>()?;
                    chain(&mut self.terms, op, operands)
                }
                _ => self.combine(&part.to_formula())?,
            })
        })
    }

    fn test(&mut self, test: &ValueTest, is_initial: bool) -> Term {
        let mut compared = Compared { test: test.clone(), is_initial };
        compared.is_initial &= compared.horizon() == 0;
        *self.tests.entry(compared).or_insert_with_key(|compared| {
            let name = test.to_text(|name| name.into()).into();
            self.variables.push(Variable::Test(name, compared.clone()));
            self.terms.is(self.variables.len() - 1, 1)
        })
    }

    fn definition(&self, name: &Name) -> Option<&'a Formula> {
        self.world.defined.get(name).or_else(|| self.world.specs.get(name))
    }

    fn free_atom(&mut self, name: &Name) -> Term {
        let Some((index, value)) = self.enum_of(name) else {
            self.variables.push(Variable::Condition(name.clone()));
            return self.terms.is(self.variables.len() - 1, 1);
        };
        let variable = *self.enums.entry(index).or_insert_with(|| {
            self.variables.push(Variable::Enum(&self.world.enums[index]));
            self.variables.len() - 1
        });
        self.terms.is(variable, value)
    }

    fn enum_of(&mut self, name: &Name) -> Option<(usize, usize)> {
        if self.world.conditions.contains(name) {
            return None;
        }
        self.enum_index.get_or_insert_with(|| Cow::Owned(EnumIndex::new(self.world))).get(name)
    }

    /// Translates a formula whose atoms are all known.
    fn combine(&mut self, formula: &Formula) -> Bounded<Term> {
        self.spend(formula.size())?;
        Ok(formula.fold(|top: model::Term<'_, Term>| match top {
            model::Term::Constant(value) => value.into(),
            model::Term::Atom(name) => self.atoms[name],
            model::Term::Event(event, node) => self.observed(Observed::Event(event, node.clone())),
            model::Term::Test(test) => self.test(test, false),
            model::Term::Unary(UnaryOp::Within(steps), operand) => {
                self.terms.within(steps, operand)
            }
            model::Term::Unary(UnaryOp::Throughout(steps), operand) => {
                !self.terms.within(steps, !operand)
            }
            model::Term::Unary(UnaryOp::Not, operand) => !operand,
            model::Term::Unary(UnaryOp::Next, operand) => self.terms.next(operand),
            model::Term::Unary(UnaryOp::Eventually, operand) => self.terms.eventually(operand),
            model::Term::Unary(UnaryOp::Always, operand) => self.terms.always(operand),
            model::Term::Chain(op, operands) => chain(&mut self.terms, op, operands),
        }))
    }
}

fn chain(terms: &mut Terms, op: BinaryOp, operands: Vec<Term>) -> Term {
    match op {
        BinaryOp::And => terms.and(operands),
        BinaryOp::Or => terms.or(operands),
        _ => {
            let joined = operands.into_iter().rev().reduce(|r, l| binary(terms, op, l, r));
            joined.expect("a chain has operands")
        }
    }
}

fn binary(terms: &mut Terms, op: BinaryOp, left: Term, right: Term) -> Term {
    match op {
        BinaryOp::And => terms.and([left, right]),
        BinaryOp::Or => terms.or([left, right]),
        BinaryOp::Implies => terms.implies(left, right),
        BinaryOp::Iff => terms.iff(left, right),
        BinaryOp::Until => terms.until(left, right),
        BinaryOp::Release => !terms.until(!left, !right),
        BinaryOp::WeakUntil => {
            let broken = terms.and([!left, !right]);
            !terms.until(!right, broken)
        }
    }
}

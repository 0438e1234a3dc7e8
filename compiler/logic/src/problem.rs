//! One `verify` line as a value that stands alone.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use dstruct_engine::LazyMachine;
use dstruct_model::{
    Call, Definition, Formula, Label, Library, Name, NodeKind, Structure, StructureNode, Table,
    Term, UnaryOp, World,
};
use dstruct_tree::{Expr, InstanceTree, Tree};
use rustc_hash::FxHashSet;

use crate::applicable::restrict_to;
use crate::{Doubt, Inapplicable, Stop};

/// A question to decide. It holds no spans and only the part of the world that it uses, so equal
/// problems have equal verdicts, and an edit elsewhere leaves it equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    world: Arc<World>,
    subject: Definition,
    claim: Claim,
    meaning: Meaning,
    /// The arc labels of the subject's tree, which may have more of them than its graph.
    arc_labels: Vec<Label>,
    allows_cancel: bool,
    inapplicable: Vec<Inapplicable>,
    readings: Readings,
}

/// What a problem knows of its file's other readings.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Readings {
    /// The libraries under which the tree has this problem's runs.
    pub(crate) libraries: Vec<Library>,
    /// The same claim under the other releases that fit.
    pub(crate) others: Vec<Problem>,
    /// The leaves that are conditions only because of a formula that is no part of the problem, and
    /// the same claim with actions in their place.
    pub(crate) as_actions: Option<(Vec<Name>, Arc<Problem>)>,
    /// Why no search of this problem's runs says anything of the real tree.
    pub(crate) doubt: Option<Doubt>,
}

/// What the steps of a run are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// States, each of which selects a node of the structure.
    States,
    /// Its world is the problem's part of the file's, so that an edit elsewhere leaves it equal.
    Ticks(LazyMachine),
    /// The problem is about ticks, but cannot be decided for this reason.
    Unknown(Stop),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    Satisfies(Formula),
    /// Some run has a step in which the formula is true.
    Reaches(Formula),
    /// The subject can replace `original`: anywhere, or only in `context`.
    Refines {
        original: Definition,
        context: Option<Context>,
    },
}

impl Claim {
    /// `None` for `refines`.
    pub fn formula(&self) -> Option<&Formula> {
        match self {
            Claim::Satisfies(formula) | Claim::Reaches(formula) => Some(formula),
            Claim::Refines { .. } => None,
        }
    }
}

/// A definition that uses the one to be replaced.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Context {
    pub name: Name,
    /// The return values that this definition tells apart, spelled as the replaced definition
    /// returns them.
    pub labels: Vec<Label>,
}

impl Problem {
    /// A problem about states.
    pub fn new(world: &World, subject: Definition, claim: Claim) -> Problem {
        let arc_labels = subject.structure.graph().labels().to_vec();
        let mut problem = Problem {
            arc_labels,
            world: Arc::default(),
            subject,
            claim,
            meaning: Meaning::States,
            allows_cancel: false,
            inapplicable: Vec::new(),
            readings: Readings::default(),
        };
        problem.world = Arc::new(problem.used_part(world, &[]));
        problem
    }

    /// The problem of a claim in a file. It has only the assumptions that apply to `trees`, which are
    /// its definitions and all that they use. `instance_tree` gives the subject's, unless that is too large.
    ///
    /// With an engine it is about ticks. Without one, states give the same verdict for less, and
    /// serve unless there is an atom about a node, a value or a script, which a graph does not run.
    pub fn with_trees(
        self,
        world: &World,
        trees: &[&Tree],
        instance_tree: impl FnOnce() -> Option<Arc<InstanceTree>>,
    ) -> Problem {
        let instance_tree = LazyCell::new(instance_tree);
        let mut applicable = self.used_part(world, trees);
        applicable.keys = world.keys.clone();
        applicable.variables = world.variables.clone();
        let needs_ticks = |it: &Formula| it.nodes().next().is_some() || it.tests().next().is_some();
        let may_lack = self.formulas(&applicable).any(needs_ticks);
        let inapplicable = match may_lack {
            true => restrict_to(&mut applicable, trees, || instance_tree.as_deref()),
            false => Vec::new(),
        };
        let used = self.used_part(&applicable, trees);
        let exprs = || trees.iter().flat_map(|tree| tree.exprs()).map(|(_, expr)| expr);
        let has_data = |expr: &Expr| match (expr, expr.call()) {
            (Expr::Guard(formula), _) => needs_ticks(formula),
            (_, Some(call)) => {
                call.has_script()
                    || expr.is_described()
                    || !call.assignments.is_empty()
                    || call.formula.iter().any(needs_ticks)
                    || call.ty.as_ref().is_some_and(|ty| !ty.effects.is_empty())
            }
            _ => false,
        };
        if !world.has_engine() && !exprs().any(has_data) && !self.formulas(&used).any(needs_ticks) {
            let labels: BTreeSet<&Label> = exprs().flat_map(Expr::arc_labels).collect();
            let arc_labels = labels.into_iter().cloned().collect();
            let world = Arc::new(self.used_part(&used, &[]));
            return Problem { world, arc_labels, inapplicable, ..self };
        }
        let world =
            Arc::new(World { keys: applicable.keys, variables: applicable.variables, ..used });
        let meaning = match self.claim {
            Claim::Satisfies(_) | Claim::Reaches(_) => match Option::clone(&instance_tree) {
                Some(tree) => Meaning::Ticks(LazyMachine::new(tree, Arc::clone(&world))),
                None => Meaning::Unknown(Stop::Memory),
            },
            Claim::Refines { .. } => Meaning::Unknown(Stop::Stateful),
        };
        Problem { world, meaning, inapplicable, ..self }
    }

    /// Says that the tree has this problem's runs under `libraries`. `others` are the same claim
    /// under the other releases that may be meant, each with its own libraries.
    pub fn under(mut self, libraries: &[Library], others: Vec<Problem>) -> Problem {
        (self.readings.libraries, self.readings.others) = (libraries.to_vec(), others);
        self
    }

    /// Makes its verdict `unknown` for this reason, if there is one.
    pub fn with_doubt(mut self, doubt: Option<Doubt>) -> Problem {
        self.readings.doubt = doubt;
        self
    }

    /// Makes it hold only if it also does with actions in place of the conditions of these names.
    pub fn also_as_actions(mut self, names: Vec<Name>) -> Problem {
        let as_action = |call: &Arc<Call>| match call.kind {
            NodeKind::Condition if call.formula.is_none() && names.contains(&call.action) => {
                Arc::new(Call { kind: NodeKind::Action, ..Call::clone(call) })
            }
            _ => Arc::clone(call),
        };
        let change = |definition: &mut Definition| {
            let nodes = definition.structure.nodes().iter();
            let nodes =
                nodes.map(|node| StructureNode { call: as_action(&node.call), ..node.clone() });
            let graph = definition.structure.graph().clone();
            definition.structure = Arc::new(Structure::new(graph, nodes.collect()));
        };
        let mut other = self.clone();
        change(&mut other.subject);
        if let Claim::Refines { original, .. } = &mut other.claim {
            change(original);
        }
        Arc::make_mut(&mut other.world).conditions.retain(|name| !names.contains(name));
        if let Meaning::Ticks(machine) = &mut other.meaning {
            let instance_tree = Arc::new(machine.instance_tree().with_calls(as_action));
            *machine = LazyMachine::new(instance_tree, Arc::clone(&other.world));
        }
        self.readings.as_actions = Some((names, Arc::new(other)));
        self
    }

    /// The names that its claim, its assumptions and the models of its actions use.
    pub fn atoms(&self) -> impl Iterator<Item = &Name> {
        self.formulas(&self.world).flat_map(Formula::atoms)
    }

    /// The greatest N of an `F[<=N]` or a `G[<=N]` in it, or else 0.
    pub(crate) fn greatest_bound(&self) -> u32 {
        let of_formula = |formula: &Formula| {
            formula.fold(|term: Term<'_, u32>| match term {
                Term::Unary(UnaryOp::Within(own) | UnaryOp::Throughout(own), below) => {
                    own.max(below)
                }
                Term::Unary(_, below) => below,
                Term::Chain(_, below) => below.into_iter().max().unwrap_or(0),
                _ => 0,
            })
        };
        self.formulas(&self.world).map(of_formula).max().unwrap_or(0)
    }

    /// The conjuncts of the file's assumptions that it lacks, since they are about other trees.
    pub fn inapplicable(&self) -> &[Inapplicable] {
        &self.inapplicable
    }

    /// Sets whether the host may halt the tree between ticks, which `@cancel` asks for.
    pub fn with_cancel(self, allows_cancel: bool) -> Problem {
        Problem { allows_cancel, ..self }
    }

    /// Whether the host may halt the tree between any two ticks. Only a problem about ticks, in a
    /// world with an engine, says so.
    pub fn allows_cancel(&self) -> bool {
        self.allows_cancel
    }

    /// Whether its runs are made of ticks, and not of states.
    pub fn is_about_ticks(&self) -> bool {
        self.meaning != Meaning::States
    }

    pub fn subject(&self) -> &Definition {
        &self.subject
    }

    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    pub(crate) fn meaning(&self) -> &Meaning {
        &self.meaning
    }

    pub(crate) fn arc_labels(&self) -> &[Label] {
        &self.arc_labels
    }

    pub(crate) fn readings(&self) -> &Readings {
        &self.readings
    }

    /// The claim's formula, and all those of `world`.
    fn formulas<'a>(&'a self, world: &'a World) -> impl Iterator<Item = &'a Formula> {
        let models = world.actions.values().filter_map(|action| action.model.as_ref());
        let modelled =
            models.flat_map(|it| it.returns.iter().map(|(_, when)| when).chain(&it.ensures));
        let named = world.specs.values().chain(world.defined.values());
        world
            .initially
            .iter()
            .chain(&world.always)
            .chain(named)
            .chain(modelled)
            .chain(self.claim.formula())
    }

    /// A copy of the problem with more `always` assumptions.
    pub(crate) fn assuming(&self, always: impl IntoIterator<Item = Formula>) -> Problem {
        let mut problem = self.clone();
        Arc::make_mut(&mut problem.world).always.extend(always);
        problem
    }

    pub fn world(&self) -> &World {
        &self.world
    }

    /// The subject's structure and, for `refines`, that of the definition that it is to replace.
    pub(crate) fn structures(&self) -> Vec<&Structure> {
        match &self.claim {
            Claim::Satisfies(_) | Claim::Reaches(_) => vec![&self.subject.structure],
            Claim::Refines { original, .. } => vec![&self.subject.structure, &original.structure],
        }
    }

    /// The names of the nodes of this kind that have no model, sorted.
    pub(crate) fn unmodelled(&self, kind: NodeKind) -> Vec<Name> {
        let calls = self.structures().into_iter().flat_map(Structure::nodes).map(|node| &node.call);
        let open = |name: &&Name| kind == NodeKind::Host || self.world.model(name).is_none();
        let names = calls.filter(|call| call.kind == kind).map(|call| &call.action).filter(open);
        let mut names: Vec<Name> = FxHashSet::from_iter(names).into_iter().cloned().collect();
        names.sort_unstable();
        names
    }

    /// The part of `world` that the problem uses. It keeps every enum, since each state of a
    /// counterexample needs a value for it.
    fn used_part(&self, world: &World, trees: &[&Tree]) -> World {
        let initially = self.claim.formula().map_or(&[][..], |_| &world.initially);
        let mut formulas: Vec<&Formula> =
            initially.iter().chain(&world.always).chain(self.claim.formula()).collect();
        let mut calls: Vec<&Call> = Vec::new();
        for node in self.structures().into_iter().flat_map(Structure::nodes) {
            formulas.extend(&node.guard);
            calls.push(&node.call);
        }
        for (_, expr) in trees.iter().flat_map(|tree| tree.exprs()) {
            match expr {
                Expr::Call(call) => calls.push(call),
                Expr::Guard(formula) => formulas.push(formula),
                _ => {}
            }
        }
        formulas.extend(calls.iter().filter_map(|call| call.formula.as_ref()));
        let mut pending: Vec<&Name> = formulas.into_iter().flat_map(Formula::atoms).collect();
        // A free condition with arguments is a variable of its own.
        calls.retain(|call| call.args.is_empty() || !world.conditions.contains(&call.action));
        pending.extend(calls.into_iter().map(|call| &call.action));
        let mut used = FxHashSet::default();
        while let Some(name) = pending.pop() {
            if used.insert(name) {
                let defined = world.defined.get(name).or_else(|| world.specs.get(name));
                let modelled = world.model(name).into_iter().flat_map(|model| {
                    model.returns.iter().map(|(_, when)| when).chain(&model.ensures)
                });
                pending.extend(defined.into_iter().chain(modelled).flat_map(Formula::atoms));
            }
        }
        let conditions = used.iter().filter(|name| world.conditions.contains(**name));
        World {
            enums: world.enums.clone(),
            conditions: conditions.map(|&name| name.clone()).collect(),
            defined: restrict(&world.defined, &used),
            specs: restrict(&world.specs, &used),
            actions: restrict(&world.actions, &used),
            library: world.library,
            initially: initially.to_vec(),
            always: world.always.clone(),
            ..World::default()
        }
    }
}

fn restrict<T: Clone>(table: &Table<T>, names: &FxHashSet<&Name>) -> Table<T> {
    let mut entries: Vec<_> = names.iter().filter_map(|&name| table.get_full(name)).collect();
    entries.sort_unstable_by_key(|&(index, ..)| index);
    entries.into_iter().map(|(_, name, value)| (name.clone(), value.clone())).collect()
}

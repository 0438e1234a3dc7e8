//! Turns formulas, and the models of actions, into routines.
//!
//! A formula's conditions are checked from left to right for as long as the answer is open, and a
//! defined condition stands for its formula. Each operator becomes one routine, and equal routines
//! are stored once. So the code stays small and flat, even where each definition uses the one
//! before it twice. `a & !(b | c)` becomes:
//!
//! ```text
//! routine 0:  ask b;  if yes: return 1;  ask c;   if yes: return 1, else: return 0
//! routine 1:  ask a;  if no: return 0;   call 0;  if no: return 1, else: return 0
//! ```

use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Callee, Cond, Routine, RoutineId, Source, Status, Stmt};
use dstruct_model::{BinaryOp, Formula, Name, Subformula, Term, World, deep};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// How to find out whether a formula holds: run `code`, and then evaluate `holds`.
#[derive(Clone)]
pub(crate) struct Test {
    pub code: Block,
    pub holds: Cond,
}

impl Test {
    pub(crate) fn of(stmt: Stmt) -> Test {
        Test { code: block![stmt], holds: yes() }
    }

    pub(crate) fn negated(self) -> Test {
        Test { holds: not(self.holds), ..self }
    }

    pub(crate) fn branch(self, then: impl Code, otherwise: impl Code) -> Block {
        block![self.code, either(self.holds, then, otherwise)]
    }

    fn return_if(self, value: Stmt) -> Block {
        self.branch(value, Block::new())
    }

    fn return_truth(self) -> Block {
        self.branch(give(1), give(0))
    }
}

/// The routines of one machine.
#[derive(Default)]
pub(crate) struct Routines {
    table: IndexSet<Routine, FxBuildHasher>,
    /// The tests of defined conditions, by their names and by whether their checks are events.
    defined: FxHashMap<(Name, bool), Test>,
    models: FxHashMap<Name, Stmt>,
}

impl Routines {
    /// The test of a formula that has no comparison.
    pub(crate) fn test(&mut self, world: &World, formula: &Formula, has_events: bool) -> Test {
        FormulaWriter { routines: self, world, has_events }.test(formula.root(), None)
    }

    /// The call that finds an action's status: that of the first clause that holds, or else running.
    pub(crate) fn model<'a>(
        &mut self,
        world: &World,
        action: &Name,
        clauses: impl Iterator<Item = (Status, &'a Formula)>,
    ) -> Stmt {
        if let Some(call) = self.models.get(action) {
            return call.clone();
        }
        let mut writer = FormulaWriter { routines: self, world, has_events: false };
        let clauses = clauses
            .flat_map(|(status, when)| writer.test(when.root(), None).return_if(give(status)));
        let code = clauses.chain([give(RUNNING)]).collect();
        let name = Some(action.clone());
        let call = self.add(Routine { name, returns_status: true, has_events: false, code });
        self.models.insert(action.clone(), call.clone());
        call
    }

    /// The call that gives this status, for a model that decides in its node's own code.
    pub(crate) fn decision(&mut self, status: Status) -> Stmt {
        self.add(Routine {
            name: None,
            returns_status: true,
            has_events: false,
            code: block![give(status)],
        })
    }

    pub(crate) fn into_table(self) -> Vec<Routine> {
        self.table.into_iter().collect()
    }

    /// Gives its call.
    fn add(&mut self, routine: Routine) -> Stmt {
        Stmt::Call(Callee::Routine(RoutineId(self.table.insert_full(routine).0 as u32)))
    }
}

struct FormulaWriter<'a> {
    routines: &'a mut Routines,
    world: &'a World,
    has_events: bool,
}

impl FormulaWriter<'_> {
    /// `name` is that of the condition that the formula defines.
    fn test(&mut self, formula: Subformula<'_>, name: Option<&Name>) -> Test {
        deep(|| match formula.term() {
            Term::Constant(value) => Test { code: Block::new(), holds: value.into() },
            Term::Event(..) => Test { code: Block::new(), holds: false.into() },
            Term::Test(_) => unreachable!("a comparison is written into its node"),
            Term::Atom(atom) => self.atom(atom),
            Term::Unary(_, operand) => self.test(operand, None).negated(),
            Term::Chain(BinaryOp::Iff, operands) => self.equivalence(&operands, name),
            Term::Chain(op, operands) => {
                let (&last, earlier) = operands.split_last().expect("a chain has operands");
                let mut code = Block::new();
                for &operand in earlier {
                    let test = self.test(operand, None);
                    let settles = if op == BinaryOp::Or { test } else { test.negated() };
                    code.extend(settles.return_if(give(u32::from(op != BinaryOp::And))));
                }
                code.extend(self.test(last, None).return_truth());
                self.routine(name, code)
            }
        })
    }

    fn atom(&mut self, name: &Name) -> Test {
        let Some(definition) = self.world.defined.get(name) else {
            let atom = Source::Atom { name: name.clone(), is_event: self.has_events };
            return Test::of(whether(atom));
        };
        let key = (name.clone(), self.has_events);
        if let Some(test) = self.routines.defined.get(&key) {
            return test.clone();
        }
        let test = self.test(definition.root(), Some(name));
        self.routines.defined.insert(key, test.clone());
        test
    }

    /// `<=>` is associative, so halving a chain keeps its meaning, and keeps the calls shallow.
    fn equivalence(&mut self, operands: &[Subformula<'_>], name: Option<&Name>) -> Test {
        if let [only] = *operands {
            return self.test(only, None);
        }
        let (left, right) = operands.split_at(operands.len() / 2);
        let (left, right) = (self.equivalence(left, None), self.equivalence(right, None));
        self.routine(
            name,
            left.branch(right.clone().return_truth(), right.negated().return_truth()),
        )
    }

    fn routine(&mut self, name: Option<&Name>, code: Block) -> Test {
        let (name, has_events) = (name.cloned(), self.has_events);
        Test::of(self.routines.add(Routine { name, returns_status: false, has_events, code }))
    }
}

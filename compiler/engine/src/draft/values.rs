//! Lowers a node's comparisons, assignments and effects.
//!
//! A routine has no keys, so a formula with a comparison is written into the node's own code. Its
//! parts that have none stay routines. `a & x < 3` becomes:
//!
//! ```text
//! ask a;  truth = yes;  if truth: { ask x < 3;  truth = yes }
//! ```

use dstruct_machine::dsl::*;
use dstruct_machine::{
    Block, Computation, Cond, Data, Effect, Expr, Op, Read, Source, Throw, lower_expression,
    lower_test,
};
use dstruct_model::{
    Assigned, Assignment, BinaryOp, Formula, KeyName, Name, Occasion, Subformula, Term,
};
use dstruct_tree::Type;
use dstruct_tree::blackboard::{Clause, Meaning};
use dstruct_tree::script::{Assign, Kinds};

use super::Draft;
use crate::formulas::Test;

/// The most terms, and levels of them, that one formula may put into a node's code. Defined
/// conditions can double the terms at each level.
const MAX_TERMS: u32 = 10_000;
const MAX_DEPTH: u32 = 200;

impl Draft<'_> {
    /// Whether the formula depends on a comparison.
    pub(crate) fn compares(&self, formula: &Formula) -> bool {
        let mut readings = self.context.readings.borrow_mut();
        formula.tests().next().is_some() || formula.atoms().any(|name| readings.compares(name))
    }

    pub(crate) fn formula(&mut self, formula: &Formula, clause: Clause) -> Test {
        let mut writer = InlineWriter { draft: self, clause, terms: 0 };
        writer.test(formula, 0).unwrap_or_else(|| {
            let reason = format!(
                "has comparisons in a formula of more than {MAX_TERMS} terms or {MAX_DEPTH} levels"
            );
            Test { code: block![throw(&reason)], holds: false.into() }
        })
    }

    pub(crate) fn assignments(&mut self, assignments: &[Assignment], clause: Clause) -> Block {
        let mut code = Block::new();
        for Assignment { target, value } in assignments {
            code.extend(match value {
                Assigned::Value(value) => {
                    let value = lower_expression(value, &mut |key, _| self.load(key, clause));
                    block![self.store(target, value, clause)]
                }
                Assigned::Truth(formula) => self.formula(formula, clause).branch(
                    self.store(target, Data::integer(1), clause),
                    self.store(target, Data::integer(0), clause),
                ),
            });
        }
        code
    }

    /// What its action's declaration says happens on this occasion.
    pub(super) fn effects(&mut self, occasion: Occasion) -> Block {
        let ty = self.instance.call().and_then(|call| call.ty.as_ref());
        let effects = ty.into_iter().flat_map(|ty| &ty.effects);
        let wanted = effects.filter(|effect| effect.occasion == occasion);
        wanted.flat_map(|it| self.assignments(&it.assignments, Clause::Effect(occasion))).collect()
    }

    fn load(&self, key: &KeyName, clause: Clause) -> Data {
        let type_of = |ty: Option<&Name>| ty.map(|ty| Type::in_world(ty, self.context.world));
        let throw = |throw| Data::new(Op::Throw(throw));
        match clause.meaning(self.instance, key) {
            Meaning::Key { name, is_outermost, ty } => {
                let slots = self.context.slots.borrow();
                let id = slots.find_bare(self.instance, name, is_outermost);
                let held = &slots.keys[id.index()].ty;
                match type_of(ty) {
                    Some(ty) if !held.is_always_set() || held.kinds != Kinds::of_type(&ty) => {
                        let read = Read { port: key.name.clone(), key: id, ty, fallback: None };
                        Data::new(Op::Read(Box::new(read)))
                    }
                    _ => Data::load(id, held.kinds),
                }
            }
            Meaning::Literal { value, ty } => {
                match self.parse(value.text(), &type_of(ty).unwrap_or_else(|| Type::guess(value))) {
                    Some(value) => Data::new(Op::Constant(value)),
                    None => {
                        let text = dstruct_tree::Scalar::Text(value.text().into());
                        throw(Throw::Unreadable(key.name.clone(), text))
                    }
                }
            }
            Meaning::Absent => throw(Throw::Other(format!("needs `{}`", key.name))),
        }
    }

    /// As in the engine, nothing is written through a port that names no key.
    fn store(&self, target: &KeyName, value: Data, clause: Clause) -> Option<Effect> {
        let Meaning::Key { name, is_outermost, .. } = clause.meaning(self.instance, target) else {
            return None;
        };
        let slots = self.context.slots.borrow();
        let id = slots.find_bare(self.instance, name, is_outermost);
        let code = Data::assign(id, slots.keys[id.index()].ty.kinds, Assign::Create, value);
        Some(Effect::Run(Computation::of_script(clause.port(), code), Expr::Number(0)))
    }
}

struct InlineWriter<'d, 'a> {
    draft: &'d mut Draft<'a>,
    clause: Clause,
    terms: u32,
}

impl InlineWriter<'_, '_> {
    /// `None` if it is too large.
    fn test(&mut self, formula: &Formula, depth: u32) -> Option<Test> {
        let context = self.draft.context;
        self.terms += 1;
        if self.terms > MAX_TERMS || depth > MAX_DEPTH {
            return None;
        }
        if !self.draft.compares(formula) {
            let has_events = self.clause != Clause::Model;
            return Some(context.routines.borrow_mut().test(context.world, formula, has_events));
        }
        match formula.root().term() {
            Term::Test(test) => {
                let code = lower_test(test, &mut |key, _| self.draft.load(key, self.clause));
                let question = Source::Compute(Computation::of_script(self.clause.port(), code));
                Some(Test::of(whether(question)))
            }
            Term::Atom(name) => self.test(&context.world.defined[name], depth + 1),
            Term::Unary(_, operand) => Some(self.test(&operand.to_formula(), depth + 1)?.negated()),
            Term::Chain(op, operands) => self.chain(op, &operands, depth),
            Term::Constant(_) | Term::Event(..) => unreachable!("it has a comparison"),
        }
    }

    fn chain(&mut self, op: BinaryOp, operands: &[Subformula<'_>], depth: u32) -> Option<Test> {
        let (truth, mut code) = (self.draft.local("truth", 1), Block::new());
        for (index, operand) in operands.iter().enumerate() {
            let mut test = self.test(&operand.to_formula(), depth + 1)?;
            if op == BinaryOp::Implies && index + 1 < operands.len() {
                test = test.negated();
            }
            let keep = |test: Test| test.branch(set(truth, 1), set(truth, 0));
            code.extend(match op {
                _ if index == 0 => keep(test),
                BinaryOp::Iff => {
                    test.branch(Block::new(), either(truth, set(truth, 0), set(truth, 1)))
                }
                BinaryOp::And => block![when(truth, keep(test))],
                _ => block![when(not(truth), keep(test))],
            });
        }
        Some(Test { code, holds: Cond::from(truth) })
    }
}

//! Leaves to the run what source text would be refused for.
//!
//! In the copy of a subtree a port has become its argument, so `n != 0 & k / n > 1` may now divide
//! by the constant 0. Such a constant becomes a private variable that nothing assigns.

use std::sync::Arc;

use dstruct_model::{
    Assigned, Assignment, Call, Definition, Domain, Expression, Formula, FormulaBuilder, Function,
    KeyName, KeyScope, Literal, Name, ScalarType, Structure, StructureNode, Term, ValueTest,
    Variable, World, deep,
};
use dstruct_syntax::quote_atom;

pub(super) fn defer(definition: &mut Definition, world: &World) {
    let computes = |node: &StructureNode| {
        !node.call.assignments.is_empty() || node.formulas().any(|it| it.tests().next().is_some())
    };
    if !definition.structure.nodes_at_any_depth().any(computes) {
        return;
    }
    let mut deferral = Deferral { world, variables: definition.variables.to_vec() };
    definition.structure = deferral.structure(&definition.structure);
    definition.variables = deferral.variables.into();
}

struct Deferral<'a> {
    world: &'a World,
    variables: Vec<(Name, Variable)>,
}

impl Deferral<'_> {
    fn structure(&mut self, old: &Structure) -> Arc<Structure> {
        let nodes = old.nodes().iter().map(|node| self.node(node)).collect();
        Arc::new(Structure::new(old.graph().clone(), nodes))
    }

    fn node(&mut self, old: &StructureNode) -> StructureNode {
        let mut call = Call::clone(&old.call);
        call.children = call.children.iter().map(|child| deep(|| self.structure(child))).collect();
        call.formula = call.formula.map(|formula| self.formula(&formula));
        call.assignments = call.assignments.iter().map(|it| self.assignment(it)).collect();
        if !call.assignments.is_empty() {
            call.action = Assignment::list_to_text(&call.assignments, quote_atom).into();
        }
        let guard = old.guard.as_ref().map(|guard| self.formula(guard));
        StructureNode { call: Arc::new(call), guard, ..old.clone() }
    }

    fn formula(&mut self, old: &Formula) -> Formula {
        let mut builder = FormulaBuilder::default();
        old.fold(|term| match term {
            Term::Constant(value) => builder.constant(value),
            Term::Atom(name) => builder.atom(name.clone()),
            Term::Event(event, node) => builder.event(event, node.clone()),
            Term::Test(test) => {
                let (left, right) = (self.expression(&test.left), self.expression(&test.right));
                builder.test(ValueTest { left, right, ..*test });
            }
            Term::Unary(op, ()) => builder.unary(op),
            Term::Chain(op, operands) => builder.chain(op, operands.len()),
        });
        builder.finish()
    }

    fn assignment(&mut self, Assignment { target, value }: &Assignment) -> Assignment {
        let value = match value {
            Assigned::Truth(formula) => Assigned::Truth(self.formula(formula)),
            Assigned::Value(value) => {
                let value = self.expression(value);
                Assigned::Value(match constant(&value).zip(self.bounds(target)) {
                    Some((known, (least, greatest))) if !(least..=greatest).contains(&known) => {
                        self.variable(known)
                    }
                    _ => value,
                })
            }
        };
        Assignment { target: target.clone(), value }
    }

    fn expression(&mut self, old: &Expression) -> Expression {
        let Expression::Apply(function, operands) = old else { return old.clone() };
        let mut operands = Vec::from_iter(operands.iter().map(|it| self.expression(it)));
        let last = operands.len() - 1;
        let divides = matches!(function, Function::Divide | Function::Remainder);
        let all: Option<Vec<i64>> = operands.iter().map(constant).collect();
        let overflows = all.is_some_and(|all| function.apply(&all).is_err());
        if let Some(known) = constant(&operands[last]).filter(|&it| overflows || divides && it == 0)
        {
            operands[last] = self.variable(known);
        }
        Expression::Apply(*function, operands.into())
    }

    fn bounds(&self, KeyName { name, scope }: &KeyName) -> Option<(i64, i64)> {
        ScalarType::bounds(match scope {
            KeyScope::Local => &self.variables.iter().find(|it| it.0 == *name)?.1.ty,
            _ => self.world.type_of(name)?,
        })
    }

    /// One that always holds `value`.
    fn variable(&mut self, value: i64) -> Expression {
        let name = Name::from(format!("given {value}"));
        if self.variables.iter().all(|it| it.0 != name) {
            let (ty, initial) = (Domain::spell_range(value, value), Some(Literal::Integer(value)));
            self.variables.push((name.clone(), Variable { ty, initial }));
        }
        Expression::Key(KeyName::local(name))
    }
}

fn constant(expression: &Expression) -> Option<i64> {
    match expression.evaluate(&|_| None) {
        Ok(Some(Literal::Integer(value))) => Some(value),
        _ => None,
    }
}

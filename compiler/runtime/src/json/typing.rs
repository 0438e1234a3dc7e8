//! Checks the names and types in a graph's expressions, which an edit may have spoilt.
//!
//! A key or port may have no type. A selection reports a value of such a one that does not fit.

use std::fmt;

use dstruct_model::{
    Assigned, Assignment, Expression, Formula, KeyName, KeyScope, Literal, Name, NodeType, Program,
    ScalarType, StructureNode, ValueTest, World,
};

#[derive(Clone, Copy, PartialEq)]
enum Sort<'a> {
    Bool,
    Integer,
    Real,
    Text,
    Enum(&'a Name),
    Unknown,
}

type Checked<T = ()> = Result<T, String>;

pub(super) fn check(Program { definitions, bodies, world }: &Program) -> Checked {
    let typing = Typing { world, action: None };
    for (name, formula) in &world.defined {
        typing.formula(formula).map_err(|fault| format!("conditions: in `{name}`, {fault}"))?;
    }
    for ty in world.types.values() {
        let checked = Typing { world, action: Some(ty) }.action(ty);
        checked.map_err(|fault| format!("actions: in `{}`, {fault}", ty.name))?;
    }
    for (list, definitions) in [("structures", definitions), ("bodies", bodies)] {
        for (index, definition) in definitions.iter().enumerate() {
            for node in definition.structure.nodes_at_any_depth() {
                let place = |fault| format!("{list}[{index}]: in `{}`, {fault}", node.title());
                typing.node(node).map_err(place)?;
            }
        }
    }
    Ok(())
}

struct Typing<'a> {
    world: &'a World,
    /// The action whose ports the local names are.
    action: Option<&'a NodeType>,
}

impl<'a> Typing<'a> {
    fn action(&self, ty: &NodeType) -> Checked {
        let clauses = self.world.model(&ty.name).into_iter().flat_map(|model| &model.returns);
        clauses.map(|(_, when)| when).try_for_each(|when| self.formula(when))?;
        ty.effects.iter().flat_map(|it| &it.assignments).try_for_each(|it| self.assignment(it))
    }

    fn node(&self, node: &StructureNode) -> Checked {
        node.guard.iter().chain(&node.call.formula).try_for_each(|it| self.formula(it))?;
        node.call.assignments.iter().try_for_each(|it| self.assignment(it))
    }

    fn formula(&self, formula: &Formula) -> Checked {
        formula.tests().try_for_each(|test| self.test(test))
    }

    fn test(&self, test: &ValueTest) -> Checked {
        let (left, right) = (self.sort(&test.left)?, self.sort(&test.right)?);
        let is_number = |sort| matches!(sort, Sort::Integer | Sort::Real | Sort::Unknown);
        let are_alike = left == right || left == Sort::Unknown || right == Sort::Unknown;
        if is_number(left) && is_number(right) || are_alike && test.relation.is_equality() {
            return Ok(());
        }
        Err(format!("`{}` cannot compare {left} with {right}", test.relation.symbol()))
    }

    fn assignment(&self, Assignment { target, value }: &Assignment) -> Checked {
        let given = match value {
            Assigned::Value(expression) => self.sort(expression)?,
            Assigned::Truth(formula) => self.formula(formula).map(|()| Sort::Bool)?,
        };
        match self.key(target)? {
            Sort::Real if given == Sort::Integer => Ok(()),
            held if held == given || held == Sort::Unknown || given == Sort::Unknown => Ok(()),
            held => Err(format!("`{}` holds {held}, but is assigned {given}", target.name)),
        }
    }

    fn sort(&self, expression: &Expression) -> Checked<Sort<'a>> {
        match expression {
            Expression::Literal(value) => self.literal(value),
            Expression::Constant(name, value) => match self.world.constants.get(name) {
                Some(declared) if declared == value => self.literal(value),
                Some(_) => Err(format!("`{name}` has another `value` than in `constants`")),
                None => Err(format!("`{name}` is not among the `constants`")),
            },
            Expression::Key(key) => self.key(key),
            Expression::Next(inner) => self.sort(inner),
            Expression::Apply(function, operands) => {
                for operand in operands {
                    let sort = self.sort(operand)?;
                    if !matches!(sort, Sort::Integer | Sort::Unknown) {
                        return Err(format!("`{}` takes integers, not {sort}", function.symbol()));
                    }
                }
                Ok(Sort::Integer)
            }
        }
    }

    fn literal(&self, literal: &Literal) -> Checked<Sort<'a>> {
        Ok(match literal {
            Literal::Bool(_) => Sort::Bool,
            Literal::Integer(_) => Sort::Integer,
            Literal::Real(_) => Sort::Real,
            Literal::Text(_) => Sort::Text,
            Literal::Member(name) => {
                let owner = self.world.enums.iter().find(|it| it.values.contains(name));
                Sort::Enum(&owner.ok_or_else(|| format!("no enum has the value `{name}`"))?.name)
            }
        })
    }

    fn key(&self, KeyName { name, scope }: &KeyName) -> Checked<Sort<'a>> {
        let world = self.world;
        // A library's keys are not listed.
        let may_exist = world.keys.contains_key(name)
            || world.variables.contains_key(name)
            || world.has_engine();
        let ty = match (scope, self.action) {
            (KeyScope::Outermost, _) if may_exist => world.type_of(name),
            (KeyScope::Outermost, _) => {
                return Err(format!("`{name}` is not among the `keys` or `variables`"));
            }
            (_, Some(action)) => {
                action.port(name).ok_or_else(|| format!("`{name}` is not a port"))?.ty.as_ref()
            }
            (_, None) => None,
        };
        Ok(match ty.and_then(|ty| ScalarType::named(ty, world)) {
            Some(ScalarType::Bool) => Sort::Bool,
            Some(ScalarType::Integer(..)) => Sort::Integer,
            Some(ScalarType::Float | ScalarType::Double) => Sort::Real,
            Some(ScalarType::Text) => Sort::Text,
            Some(ScalarType::Enum(declared)) => Sort::Enum(&declared.name),
            None => Sort::Unknown,
        })
    }
}

impl fmt::Display for Sort<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Sort::Bool => f.write_str("a Boolean"),
            Sort::Integer => f.write_str("an integer"),
            Sort::Real => f.write_str("a real"),
            Sort::Text => f.write_str("a string"),
            Sort::Enum(name) => write!(f, "a value of `{name}`"),
            Sort::Unknown => f.write_str("a value of no stated type"),
        }
    }
}

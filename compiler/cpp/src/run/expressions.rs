//! Expressions other than calls.

use dstruct_model::{Category, Direction};

use super::value::field_position;
use super::{Frame, Runner, Value, convert};
use crate::code::{Expression, Statement, Variable};
use crate::item::ItemKind;
use crate::lookup::Scope;
use crate::name::Qualified;

impl<'p> Runner<'_, 'p> {
    pub(super) fn evaluate(
        &mut self,
        expression: &'p Expression,
        frame: &mut Frame<'p>,
    ) -> Value<'p> {
        let Some(_level) = self.resolver.descend() else { return Value::Unknown };
        let value = match expression {
            Expression::Text(text, span) => Value::Text(text.clone(), *span),
            Expression::Number(number) => Value::Number(number.clone()),
            Expression::Bool(value) => Value::Bool(*value),
            Expression::Lambda(function) => Value::Lambda(function),
            Expression::Name(name) => match frame.local(expression) {
                Some(local) => local.value.clone(),
                None => self.constant(name, &frame.scope),
            },
            Expression::List(items) => Value::list(self.evaluate_all(items, frame)),
            Expression::Call(callee, arguments) => self.call(callee, arguments, frame),
            Expression::Field(owner, field) => self.evaluate(owner, frame).field(&field.name),
            Expression::Index(a, b) => {
                Value::opaque(&[self.evaluate(a, frame), self.evaluate(b, frame)])
            }
            Expression::Add(a, b) => self.evaluate(a, frame).concatenate(self.evaluate(b, frame)),
            Expression::Either(a, b) => self.evaluate(a, frame).join(self.evaluate(b, frame)),
            Expression::Assign(target, value) => {
                let value = self.evaluate(value, frame);
                self.assign(target, value, frame);
                Value::Unknown
            }
            Expression::Spread(pack) => self.evaluate(pack, frame),
            Expression::Other(operands) => Value::opaque(&self.evaluate_all(operands, frame)),
        };
        self.resolver.spend(value.size() / 4 + frame.locals.len() / 64);
        value
    }

    pub(super) fn evaluate_all(
        &mut self,
        all: &'p [Expression],
        frame: &mut Frame<'p>,
    ) -> Vec<Value<'p>> {
        let mut values = Vec::with_capacity(all.len());
        for expression in all {
            match (expression, self.evaluate(expression, frame)) {
                (Expression::Spread(_), Value::List(pack)) => values.extend(pack),
                (_, value) => values.push(value),
            }
        }
        values
    }

    pub(super) fn initial_value(
        &mut self,
        variable: &'p Variable,
        frame: &mut Frame<'p>,
    ) -> Value<'p> {
        let ty = variable.ty.last();
        if self.helpers.contains_key(ty) && !variable.is_indirect {
            let arguments = match &variable.value {
                Some(Expression::List(arguments)) => Some(&arguments[..]),
                Some(_) => None,
                None => Some(&[][..]),
            };
            if let Some(arguments) = arguments {
                return self.call_named(&variable.ty, arguments, frame);
            }
        }
        let Some(initializer) = &variable.value else {
            let starts_empty = matches!(ty, "PortsList" | "TreeNodeManifest" | "vector");
            return if starts_empty { Value::List(Vec::new()) } else { Value::Unknown };
        };
        let value = self.evaluate(initializer, frame);
        if variable.is_indirect && !variable.is_const {
            // It may be changed under its new name.
            frame.local(initializer).into_iter().for_each(|local| local.value.forget());
        }
        value
    }

    /// The value of a name that is not a local variable.
    pub(crate) fn constant(&mut self, name: &Qualified, scope: &Scope) -> Value<'p> {
        if let Some(value) = enumerator(name) {
            return value;
        }
        let program = self.resolver.program;
        let mut values = Vec::new();
        for found in self.resolver.values(name, scope) {
            let item = &program[found.item];
            let has = |words| program.mentions(found.item.file, item.tokens.clone(), words);
            let is_variable = matches!(item.kind, ItemKind::Declaration) && has(&["=", "{", "("]);
            if !(is_variable && has(&["const", "constexpr", "PortsList"])) {
                continue;
            }
            let code = program.code(found.item);
            if let ([Statement::Declare(variable), ..], false) = (&code.body[..], code.has_errors) {
                let value = self.initial_value(variable, &mut Frame::new(found.scope(Vec::new())));
                let mut value = convert(variable.ty.last(), value);
                if !variable.is_const {
                    value.forget();
                }
                values.push(value);
            }
        }
        let owner = || self.resolver.prefix(name.segments.split_last()?.1, scope);
        match values.into_iter().reduce(Value::join) {
            Some(value) => value,
            None => Value::opaque(&Vec::from_iter(owner().map(Value::KindOf))),
        }
    }

    fn assign(&mut self, target: &'p Expression, value: Value<'p>, frame: &mut Frame<'p>) {
        let (owner, key) = match target {
            Expression::Index(owner, key) => (&**owner, Some(self.evaluate(key, frame))),
            Expression::Field(owner, _) => (&**owner, None),
            _ => (target, None),
        };
        if let Value::Lambda(function) = value
            && frame.local(target).is_none()
        {
            return self.call_later(function, frame);
        }
        // A `const char*` may be assigned to.
        frame.local(target).into_iter().for_each(|local| local.is_const = false);
        let Some((place, is_certain)) = frame.place(if key.is_some() { owner } else { target })
        else {
            return;
        };
        match (place, key) {
            (Value::Ports(ports), Some(key)) => {
                ports.call("insert_or_assign", vec![key, value], is_certain);
            }
            (place, Some(_)) => place.forget(),
            (place @ Value::Ports(_), None) if is_certain => *place = convert("PortsList", value),
            (place, None) if is_certain => *place = value,
            (place, None) => *place = std::mem::take(place).join(value),
        }
    }
}

impl<'p> Frame<'p> {
    /// The local variable, or the field of one, that an expression names, and whether code here
    /// runs exactly once after its declaration.
    pub(super) fn place(&mut self, expression: &Expression) -> Option<(&mut Value<'p>, bool)> {
        let (owner, field) = match expression {
            Expression::Field(owner, field) => (&**owner, Some(&field.name)),
            _ => (expression, None),
        };
        let is_sure = self.returned.is_none();
        let branches = self.branches;
        let local = self.local(owner).filter(|local| !local.is_const)?;
        let is_certain = is_sure && local.branches == branches;
        let place = match (field, &mut local.value) {
            (None, value) => value,
            (Some(field), Value::List(fields)) => fields.get_mut(field_position(field)?)?,
            (Some(_), value) => {
                value.forget();
                return None;
            }
        };
        Some((place, is_certain))
    }
}

/// A value of the engine's `PortDirection` or `NodeType`.
fn enumerator<'p>(name: &Qualified) -> Option<Value<'p>> {
    let [.., ty, value] = &name.segments[..] else { return None };
    Some(match (&*ty.name, &*value.name) {
        ("PortDirection", "INPUT") => Value::Direction(Direction::In),
        ("PortDirection", "OUTPUT") => Value::Direction(Direction::Out),
        ("PortDirection", "INOUT") => Value::Direction(Direction::InOut),
        ("NodeType", "ACTION") => Value::Kind((Category::Action, None)),
        ("NodeType", "CONDITION") => Value::Kind((Category::Condition, None)),
        ("NodeType", "CONTROL") => Value::Kind((Category::Control, None)),
        ("NodeType", "DECORATOR") => Value::Kind((Category::Decorator, None)),
        _ => return None,
    })
}

//! Runs a function as far as its text allows, to see what it registers or which ports it returns.
//!
//! Both arms of every branch are taken, and a variable then holds what is true of either.

mod calls;
mod engine;
mod expressions;
mod ports;
mod value;

use dstruct_model::Name;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::engine::{ENUM_REGISTRARS, NODE_REGISTRARS, Registration};
pub(crate) use self::value::{Ports, Value};
use crate::code::{Expression, Function, Statement, Variable};
use crate::item::ItemId;
use crate::lookup::{Resolver, Scope};
use crate::name::{FUNDAMENTAL, Qualified};
use crate::token::FileId;

/// The functions that register what their callers tell them to, by name.
pub(crate) type Helpers = FxHashMap<Name, Vec<ItemId>>;

#[derive(Default)]
pub(crate) struct Effects {
    pub(crate) registrations: Vec<Registration>,
    pub(crate) enum_values: Vec<Name>,
    pub(crate) has_unread_enums: bool,
    /// Whether some registration has an ID that is not known.
    pub(crate) has_unread: bool,
    /// Whether some registration depends on the parameters of the function that is read.
    pub(crate) needs_caller: bool,
    /// The tokens that name the registering calls that were followed.
    pub(crate) followed: FxHashSet<(FileId, usize)>,
    pub(crate) called_helpers: Vec<ItemId>,
}

pub(crate) struct Runner<'r, 'p> {
    resolver: &'r Resolver<'p>,
    helpers: &'r Helpers,
    /// The functions that are being called. Recursion is not followed.
    active: Vec<ItemId>,
    pub(crate) effects: Effects,
}

/// One call of a function.
struct Frame<'p> {
    scope: Scope,
    /// The innermost come last.
    locals: Vec<Local<'p>>,
    /// How many branches and loops surround the statement that runs.
    branches: usize,
    returned: Option<Value<'p>>,
    /// Whether the parser may have missed a statement.
    has_errors: bool,
}

#[derive(Clone)]
struct Local<'p> {
    name: Name,
    value: Value<'p>,
    is_const: bool,
    /// Those of its frame when it was declared.
    branches: usize,
}

impl<'p> Frame<'p> {
    fn new(scope: Scope) -> Frame<'p> {
        Frame { scope, locals: Vec::new(), branches: 0, returned: None, has_errors: false }
    }

    fn local(&mut self, expression: &Expression) -> Option<&mut Local<'p>> {
        let name = expression.variable()?;
        self.locals.iter_mut().rev().find(|local| local.name == *name)
    }

    fn declare(&mut self, variable: &Variable, value: Value<'p>) {
        let values = match (&variable.names[..], value) {
            ([_], value) => vec![convert(variable.ty.last(), value)],
            (names, Value::List(fields)) if fields.len() == names.len() => fields,
            ([_, _], entry @ Value::Ports(_)) => {
                vec![entry.clone().field("first"), entry.field("second")]
            }
            (names, value) => vec![Value::opaque(&[value]); names.len()],
        };
        self.bind(variable, values);
    }

    fn bind(&mut self, variable: &Variable, values: Vec<Value<'p>>) {
        for (name, value) in variable.names.iter().zip(values) {
            let (is_const, branches) = (variable.is_const, self.branches);
            self.locals.push(Local { name: name.clone(), value, is_const, branches });
        }
    }
}

/// A value as a variable of some type holds it.
fn convert<'p>(ty: &str, value: Value<'p>) -> Value<'p> {
    match (ty, value) {
        ("PortsList", value) => Value::Ports(value.into_ports()),
        ("TreeNodeManifest", Value::List(mut fields)) => {
            fields.resize(fields.len().max(2), Value::Unknown);
            fields.resize(3, Value::Ports(Ports::default()));
            Value::List(fields)
        }
        (_, Value::List(mut one)) if one.len() == 1 && is_scalar(ty) => one.remove(0),
        (_, value) => value,
    }
}

/// Whether it may be a macro that we cannot see, which adds to a list that it is not given.
fn may_add_ports(name: &Qualified) -> bool {
    name.last().split('_').any(|word| matches!(word, "PORT" | "PORTS"))
}

fn is_scalar(ty: &str) -> bool {
    matches!(ty, "string" | "string_view" | "StringView" | "auto") || FUNDAMENTAL.contains(&ty)
}

impl<'r, 'p> Runner<'r, 'p> {
    pub(crate) fn new(resolver: &'r Resolver<'p>, helpers: &'r Helpers) -> Runner<'r, 'p> {
        Runner { resolver, helpers, active: Vec::new(), effects: Effects::default() }
    }

    /// Runs an item whose arguments are open.
    pub(crate) fn run(&mut self, id: ItemId) {
        let function = self.resolver.program.code(id);
        let mut frame = Frame::new(self.resolver.found(id).scope(Vec::new()));
        self.call_function(function, vec![Value::Open; function.parameters.len()], &mut frame);
    }

    /// Leaves the parameters at the end of the frame's locals.
    fn call_function(
        &mut self,
        function: &'p Function,
        arguments: Vec<Value<'p>>,
        frame: &mut Frame<'p>,
    ) -> Value<'p> {
        frame.has_errors |= function.has_errors;
        let mut arguments = arguments.into_iter();
        for parameter in &function.parameters {
            if parameter.is_pack {
                frame.bind(parameter, vec![Value::list(arguments.by_ref().collect())]);
                continue;
            }
            let default = parameter.value.as_ref();
            let value = arguments.next().or_else(|| default.map(|it| self.evaluate(it, frame)));
            frame.declare(parameter, value.unwrap_or_default());
        }
        let outer = frame.returned.take();
        self.block(&function.body, frame);
        let mut returned = std::mem::replace(&mut frame.returned, outer).unwrap_or_default();
        if function.has_errors {
            returned = returned.join(Value::Unknown);
        }
        returned
    }

    fn block(&mut self, statements: &'p [Statement], frame: &mut Frame<'p>) {
        let outer = frame.locals.len();
        statements.iter().for_each(|statement| self.execute(statement, frame));
        frame.locals.truncate(outer);
    }

    fn execute(&mut self, statement: &'p Statement, frame: &mut Frame<'p>) {
        let Some(_level) = self.resolver.descend() else { return };
        match statement {
            Statement::Declare(variable) => {
                let value = self.initial_value(variable, frame);
                frame.declare(variable, value);
            }
            Statement::Evaluate(Expression::Name(name)) => frame.has_errors |= may_add_ports(name),
            Statement::Evaluate(expression) => _ = self.evaluate(expression, frame),
            Statement::Return(expression) => {
                let value = self.evaluate(expression, frame);
                frame.returned = Some(match frame.returned.take() {
                    Some(earlier) => earlier.join(value),
                    None => value,
                });
            }
            Statement::Block(statements) => self.block(statements, frame),
            Statement::Maybe(statements) => self.maybe(statements, frame),
            Statement::ForEach(variable, body) => {
                let range = variable.value.as_ref().map(|range| self.evaluate(range, frame));
                let items = match range.unwrap_or_default() {
                    Value::List(items) => items,
                    Value::Ports(ports) => ports.into_entries().map(Value::Ports).collect(),
                    other => vec![Value::opaque(&[other])],
                };
                for item in items {
                    let outer = frame.locals.len();
                    frame.declare(variable, item);
                    self.maybe(body, frame);
                    frame.locals.truncate(outer);
                }
            }
        }
    }

    fn maybe(&mut self, statements: &'p [Statement], frame: &mut Frame<'p>) {
        frame.branches += 1;
        self.block(statements, frame);
        frame.branches -= 1;
    }
}

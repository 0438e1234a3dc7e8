//! Calls of the project's own functions, of methods, and of what we cannot see.

use std::rc::Rc;

use super::{Frame, Local, Ports, Runner, Value, convert, may_add_ports};
use crate::code::{Expression, Function};
use crate::item::{ItemId, ItemKind};
use crate::lookup::{Class, Found, Type, Wanted};
use crate::name::{Qualified, Segment};

/// How deep calls are followed.
const MAX_CALLS: usize = 12;

/// What a function returns if it makes a name or a kind.
const NAME_TYPES: [&str; 5] = ["auto", "char", "string", "string_view", "NodeType"];
/// What a function mentions if it makes or changes ports.
const PORT_WORDS: [&str; 7] = [
    "PortsList",
    "PortInfo",
    "TreeNodeManifest",
    "InputPort",
    "OutputPort",
    "BidirectionalPort",
    "CreatePort",
];

impl<'p> Runner<'_, 'p> {
    pub(super) fn call(
        &mut self,
        callee: &'p Expression,
        arguments: &'p [Expression],
        frame: &mut Frame<'p>,
    ) -> Value<'p> {
        match callee {
            Expression::Field(owner, method) => self.call_method(owner, method, arguments, frame),
            Expression::Name(name) if frame.local(callee).is_none() => {
                self.call_named(name, arguments, frame)
            }
            _ => match (self.evaluate(callee, frame), self.evaluate_all(arguments, frame)) {
                (Value::Lambda(function), values) => {
                    let outer = frame.locals.len();
                    let value = self.call_function(function, values, frame);
                    let parameters = frame.locals.split_off(outer);
                    write_back(function, parameters, arguments, frame);
                    value
                }
                (_, values) => self.call_unknown(arguments, &values, frame),
            },
        }
    }

    pub(super) fn call_named(
        &mut self,
        name: &Qualified,
        arguments: &'p [Expression],
        frame: &mut Frame<'p>,
    ) -> Value<'p> {
        let values = self.evaluate_all(arguments, frame);
        let Some((last, prefix)) = name.segments.split_last() else {
            return self.call_unknown(arguments, &values, frame);
        };
        let mut found = self.resolver.values(name, &frame.scope);
        if self.helpers.contains_key(&last.name)
            && let Type::Class(class) = self.resolver.ty(name, &frame.scope)
        {
            found = self.resolver.members(&class, &last.name, Wanted::Value);
        }
        if found.is_empty() {
            if let Some(value) = self.call_engine(last, &values, frame) {
                return value;
            }
            let owner = self.resolver.prefix(prefix, &frame.scope);
            if matches!(owner, Some(Type::Open)) {
                return Value::Open;
            }
            frame.has_errors |= may_add_ports(name);
        }
        self.call_found(found, last, arguments, values, frame)
    }

    fn call_method(
        &mut self,
        owner: &'p Expression,
        method: &Segment,
        arguments: &'p [Expression],
        frame: &mut Frame<'p>,
    ) -> Value<'p> {
        if let ("setDefaultValue", [default]) = (&*method.name, arguments)
            && let Some((list, key)) = entry(owner)
        {
            let (key, default) = (self.evaluate(key, frame), self.evaluate(default, frame));
            if let Some((Value::Ports(ports), is_certain)) = frame.place(list) {
                ports.set_default(&key, if is_certain { &default } else { &Value::Unknown });
            }
            return Value::Unknown;
        }
        let (receiver, values) = (self.evaluate(owner, frame), self.evaluate_all(arguments, frame));
        match &*method.name {
            // `insert(list.begin(), list.end())` then inserts the list and nothing more.
            "c_str" | "data" | "begin" | "cbegin" => return receiver,
            "end" | "cend" => return Value::List(Vec::new()),
            _ => {}
        }
        match (frame.place(owner), &*method.name) {
            (Some((Value::Ports(ports), is_certain)), name) => {
                ports.call(name, values, is_certain);
                return Value::Unknown;
            }
            (Some((place @ Value::List(_), _)), "push_back") => {
                if let Value::List(items) = std::mem::take(place) {
                    *place = Value::list(items.into_iter().chain(values).collect());
                }
                return Value::Unknown;
            }
            (Some((place, _)), _) => place.forget(),
            (None, _) => {}
        }
        if let Some(value) = self.call_factory(method, &values, frame) {
            return value;
        }
        // We do not know the types of objects, so a helper is taken by its name.
        let helpers = self.helpers_named(&method.name).iter();
        let found = helpers.map(|&id| self.resolver.found(id)).filter(|it| it.owner.is_some());
        match self.call_found(found.collect(), method, arguments, values, frame) {
            Value::Unknown => Value::opaque(&[receiver]),
            value => value,
        }
    }

    /// Calls each of the overloads that takes that many arguments.
    fn call_found(
        &mut self,
        found: Vec<Found>,
        name: &Segment,
        arguments: &'p [Expression],
        values: Vec<Value<'p>>,
        frame: &mut Frame<'p>,
    ) -> Value<'p> {
        let mut results = Vec::new();
        for found in found {
            let is_helper = self.helpers_named(&name.name).contains(&found.item);
            if self.active.len() >= MAX_CALLS || self.active.contains(&found.item) {
                self.effects.has_unread |= is_helper;
                continue;
            }
            if !is_helper && !self.is_telling(found.item) {
                continue;
            }
            let function = self.resolver.program.code(found.item);
            if !takes(function, values.len()) {
                continue;
            }
            if is_helper {
                self.effects.followed.insert((frame.scope.item.file, name.at));
                self.effects.called_helpers.push(found.item);
            }
            for types in self.instantiations(found.item, name, frame) {
                let mut inner = Frame::new(found.scope(types));
                self.active.push(found.item);
                let mut value = self.call_function(function, values.clone(), &mut inner);
                self.active.pop();
                if self.returns(found.item, &["PortsList"]) {
                    value = convert("PortsList", value);
                }
                results.push(if inner.has_errors { value.join(Value::Unknown) } else { value });
                write_back(function, inner.locals, arguments, frame);
            }
        }
        let result = results.into_iter().reduce(Value::join);
        result.unwrap_or_else(|| self.call_unknown(arguments, &values, frame))
    }

    fn helpers_named(&self, name: &str) -> &[ItemId] {
        self.resolver.afford(self.helpers.get(name).map_or(&[], Vec::as_slice))
    }

    /// The template arguments to run a function with. A pack gives a run for each of its types,
    /// which is what a fold over it does.
    fn instantiations(&self, id: ItemId, name: &Segment, frame: &Frame<'p>) -> Vec<Vec<Type>> {
        let types = self.resolver.arguments(name, &frame.scope);
        let pack = self.resolver.program[id].template.iter().position(|it| it.is_pack);
        match pack.and_then(|at| types.split_at_checked(at)) {
            Some((fixed, pack @ [_, _, ..])) => {
                pack.iter().map(|ty| fixed.iter().chain([ty]).cloned().collect()).collect()
            }
            _ => vec![types],
        }
    }

    /// Whether a function's return type has one of these words.
    fn returns(&self, id: ItemId, words: &[&str]) -> bool {
        let item = &self.resolver.program[id];
        let ItemKind::Function { parameters, .. } = &item.kind else { return false };
        self.resolver.program.mentions(id.file, item.tokens.start..parameters.start, words)
    }

    /// Whether a function may make ports or names. No other is parsed.
    fn is_telling(&self, id: ItemId) -> bool {
        let (program, item) = (self.resolver.program, &self.resolver.program[id]);
        self.resolver.spend(item.tokens.len() / 64);
        item.is_function()
            && (self.returns(id, &NAME_TYPES)
                || program.mentions(id.file, item.tokens.clone(), &PORT_WORDS))
    }

    /// It may change the variables that it is given, and call the lambdas.
    fn call_unknown(
        &mut self,
        arguments: &[Expression],
        values: &[Value<'p>],
        frame: &mut Frame<'p>,
    ) -> Value<'p> {
        for value in values {
            if let Value::Lambda(function) = value {
                self.call_later(function, frame);
            }
        }
        for argument in arguments {
            frame.place(argument).into_iter().for_each(|(place, _)| place.forget());
        }
        Value::opaque(values)
    }

    /// Runs a lambda that is handed to code that we do not follow.
    pub(super) fn call_later(&mut self, function: &'p Function, frame: &mut Frame<'p>) {
        let outer = frame.locals.len();
        frame.branches += 1;
        self.call_function(function, Vec::new(), frame);
        frame.branches -= 1;
        frame.locals.truncate(outer);
    }

    /// The ports that the engine finds for a class.
    pub(super) fn provided_ports(&mut self, class: &Rc<Class>) -> Option<Ports> {
        let found = self.resolver.members(class, "providedPorts", Wanted::Value);
        if found.is_empty() {
            return None;
        }
        let mut lists = Vec::new();
        for found in self.resolver.through_aliases(found) {
            if self.resolver.program[found.item].is_function() {
                let mut frame = Frame::new(found.scope(Vec::new()));
                let function = self.resolver.program.code(found.item);
                let mut ports = self.call_function(function, Vec::new(), &mut frame).into_ports();
                ports.has_unread |= frame.has_errors;
                lists.push(Value::Ports(ports));
            }
        }
        Some(lists.into_iter().reduce(Value::join).unwrap_or_default().into_ports())
    }
}

/// The list and the key in `list[key]` or `list.at(key)`.
fn entry(expression: &Expression) -> Option<(&Expression, &Expression)> {
    match expression {
        Expression::Index(list, key) => Some((list, key)),
        Expression::Call(callee, arguments) => match (&**callee, &arguments[..]) {
            (Expression::Field(list, method), [key]) if method.name == "at" => Some((list, key)),
            _ => None,
        },
        _ => None,
    }
}

/// Defaults may stand in a prototype that we do not read, so fewer arguments fit too.
fn takes(function: &Function, count: usize) -> bool {
    count <= function.parameters.len() || function.parameters.iter().any(|it| it.is_pack)
}

/// Gives the caller's variables what a function left in its reference parameters.
fn write_back<'p>(
    function: &Function,
    mut locals: Vec<Local<'p>>,
    arguments: &[Expression],
    frame: &mut Frame<'p>,
) {
    for (parameter, argument) in function.parameters.iter().zip(arguments) {
        let local = locals.iter_mut().find(|local| parameter.names.contains(&local.name));
        if parameter.is_indirect
            && !parameter.is_const
            && let Some((local, (place, is_certain))) = local.zip(frame.place(argument))
        {
            let value = convert(parameter.ty.last(), std::mem::take(&mut local.value));
            *place = if is_certain { value } else { std::mem::take(place).join(value) };
            if function.has_errors {
                place.forget();
            }
        }
    }
}

//! The functions of the engine and of the standard library that we know the meaning of.

use dstruct_model::{Category, Direction, Name, Port, Timing};

use super::ports::{port, spell};
use super::{Frame, Ports, Runner, Value, convert};
use crate::classes::Kind;
use crate::item::{ItemId, ItemKind};
use crate::lookup::Type;
use crate::name::Segment;
use crate::token::Span;

/// The methods of the engine's factory that register a node type.
pub(crate) const NODE_REGISTRARS: [&str; 5] = [
    "registerNodeType",
    "registerBuilder",
    "registerSimpleAction",
    "registerSimpleCondition",
    "registerSimpleDecorator",
];

pub(crate) const ENUM_REGISTRARS: [&str; 2] = ["registerScriptingEnum", "registerScriptingEnums"];

pub(crate) struct Registration {
    pub(crate) id: Name,
    /// The text of its ID.
    pub(crate) span: Span,
    pub(crate) class_name: Option<Name>,
    /// Its class, and then all that this derives from.
    pub(crate) classes: Vec<ItemId>,
    pub(crate) kind: Option<Kind>,
    pub(crate) ports: Ports,
}

impl<'p> Runner<'_, 'p> {
    /// `None` for a function that we do not know.
    pub(super) fn call_engine(
        &mut self,
        name: &Segment,
        values: &[Value<'p>],
        frame: &mut Frame<'p>,
    ) -> Option<Value<'p>> {
        let resolver = self.resolver;
        let ty = || resolver.arguments(name, &frame.scope).into_iter().next();
        let make = |direction, values| {
            port(direction, ty().and_then(|ty| resolver.spelling(&ty)).and_then(spell), values)
        };
        let direction = match values {
            [Value::Direction(direction), ..] => Some(*direction),
            _ => None,
        };
        Some(match (&*name.name, values) {
            ("InputPort", _) => make(Some(Direction::In), values),
            ("OutputPort", _) => make(Some(Direction::Out), values),
            ("BidirectionalPort", _) => make(Some(Direction::InOut), values),
            ("CreatePort", [_, rest @ ..]) => make(direction, rest),
            ("PortInfo", _) => Value::Info(Port { direction, ..Port::default() }),
            ("getType", []) => Value::KindOf(ty()?),
            ("getProvidedPorts", []) => Value::Ports(self.ports_of(&ty()?, None)),
            ("CreateManifest" | "buildManifest", [id, rest @ ..]) => {
                let (ty, ports) = (ty()?, rest.first().cloned().map(Value::into_ports));
                let ports = ports.unwrap_or_else(|| self.ports_of(&ty, None));
                Value::list(vec![Value::KindOf(ty), id.clone(), Value::Ports(ports)])
            }
            ("move" | "forward" | "string" | "string_view" | "StringView", [value]) => {
                value.clone()
            }
            // That of a base class that we cannot see.
            ("providedBasicPorts", [added]) => {
                Value::Ports(Ports { has_unread: true, ..added.clone().into_ports() })
            }
            ("begin" | "cbegin", [list]) => list.clone(),
            ("end" | "cend", [_]) => Value::List(Vec::new()),
            ("PortsList" | "TreeNodeManifest" | "pair" | "make_pair" | "vector", _) => {
                convert(&name.name, Value::list(values.to_vec()))
            }
            // A class of the project may derive from the factory.
            _ => return self.call_factory(name, values, frame),
        })
    }

    /// `None` for a method that registers nothing.
    pub(super) fn call_factory(
        &mut self,
        method: &Segment,
        values: &[Value<'p>],
        frame: &mut Frame<'p>,
    ) -> Option<Value<'p>> {
        if !NODE_REGISTRARS.contains(&&*method.name) && !ENUM_REGISTRARS.contains(&&*method.name) {
            return None;
        }
        self.effects.followed.insert((frame.scope.item.file, method.at));
        let class = self.resolver.arguments(method, &frame.scope).into_iter().next();
        let argument = |at: usize| values.get(at).cloned();
        let given = |ports: Value<'p>| {
            let mut ports = ports.into_ports();
            ports.has_unread |= frame.has_errors;
            ports
        };
        let simple = |category, timing| {
            (Value::Kind((category, timing)), argument(2).map(given).unwrap_or_default())
        };
        let mut id = argument(0).unwrap_or_default();
        let (kind, ports) = match (&*method.name, class) {
            ("registerScriptingEnum" | "registerScriptingEnums", ty) => {
                self.register_enum(ty, id);
                return Some(Value::Unknown);
            }
            ("registerSimpleAction", _) => simple(Category::Action, Some(Timing::Instant)),
            ("registerSimpleCondition", _) => simple(Category::Condition, None),
            ("registerSimpleDecorator", _) => simple(Category::Decorator, None),
            (name, Some(class)) => {
                let ports = match argument(1).filter(|_| name == "registerNodeType") {
                    Some(ports) if ports.has_ports() => given(ports),
                    other => self.ports_of(&class, other),
                };
                (Value::KindOf(class), ports)
            }
            (_, None) => match convert("TreeNodeManifest", std::mem::take(&mut id)) {
                Value::List(fields) => {
                    let [kind, name, ports] = <[_; 3]>::try_from(fields).ok()?;
                    id = name;
                    (kind, given(ports))
                }
                other => {
                    id = Value::opaque(&[other]);
                    (Value::Unknown, Ports::UNREAD)
                }
            },
        };
        self.register(id, kind, ports);
        Some(Value::Unknown)
    }

    /// `argument` follows the ID in the registration, where it may be a list of ports.
    fn ports_of(&mut self, ty: &Type, argument: Option<Value<'p>>) -> Ports {
        let Some(class) = ty.class() else { return Ports::UNREAD };
        let ancestry = self.resolver.ancestry(class);
        if ancestry.is_ambiguous {
            return Ports::UNREAD;
        }
        self.provided_ports(class).unwrap_or_else(|| {
            let may_be_ports = matches!(argument, Some(Value::Unknown | Value::Open));
            Ports { known: Vec::new(), has_unread: ancestry.has_unseen_parts || may_be_ports }
        })
    }

    fn register(&mut self, id: Value<'p>, kind: Value<'p>, ports: Ports) {
        let (id, span) = match (id, &kind) {
            (Value::Open, _) | (_, Value::Open | Value::KindOf(Type::Open)) => {
                return self.effects.needs_caller = true;
            }
            (Value::Text(id, span), _) => (id, span),
            _ => return self.effects.has_unread = true,
        };
        let mut node =
            Registration { id, span, class_name: None, classes: Vec::new(), kind: None, ports };
        match kind {
            Value::Kind(kind) => node.kind = Some(kind),
            Value::KindOf(Type::External(class)) => node.class_name = Some(class.spelling),
            Value::KindOf(Type::Class(class)) => {
                let ancestry = self.resolver.ancestry(&class);
                node.class_name = Some(self.resolver.program[class.found.item].qualified_name());
                (node.classes, node.kind) = (ancestry.classes, ancestry.kind);
            }
            _ => {}
        }
        if !self.resolver.is_exhausted() {
            self.effects.registrations.push(node);
        }
    }

    fn register_enum(&mut self, ty: Option<Type>, name: Value<'p>) {
        match (name, ty) {
            (Value::Text(name, _), _) => self.effects.enum_values.push(name),
            (_, Some(Type::Enum(id))) => {
                if let ItemKind::Enum { values } = &self.resolver.program[id].kind {
                    self.resolver.spend(values.len());
                    self.effects.enum_values.extend_from_slice(values);
                }
            }
            _ => self.effects.has_unread_enums = true,
        }
    }
}

//! The engine's functions that make ports, and the methods of its lists.

use dstruct_model::{self as model, Direction, Name, Port};

use super::value::{Ports, Value};

/// A call of `InputPort` or its like: a name, a default if a description follows, and a description.
pub(super) fn port<'p>(
    direction: Option<Direction>,
    ty: Option<Name>,
    arguments: &[Value<'p>],
) -> Value<'p> {
    let Some(Value::Text(name, span)) = arguments.first() else {
        return Value::Ports(Ports::UNREAD);
    };
    let mut port = Port { name: name.clone(), direction, ty, ..Port::default() };
    if let [_, default, _] = arguments {
        port.default = literal(default, port.ty.as_deref());
    }
    Value::Ports(Ports::one(port, *span))
}

/// A type as source text spells it. `None` for one that takes any value.
pub(super) fn spell(ty: Name) -> Option<Name> {
    let bare = ty.strip_prefix("std::").or(ty.strip_prefix("BT::")).unwrap_or(&ty);
    let sized = bare.strip_suffix("_t").filter(|name| is_integer(name));
    Some(match sized.unwrap_or(bare) {
        "void" | "Any" | "AnyTypeAllowed" => return None,
        "unsigned int" => "unsigned".into(),
        name if sized.is_some() || matches!(name, "string" | "size_t" | "NodeStatus") => {
            name.into()
        }
        _ => ty.clone(),
    })
}

fn is_integer(ty: &str) -> bool {
    let last = ty.rsplit(' ').next().unwrap_or(ty);
    let width = last.trim_start_matches('u').strip_prefix("int");
    matches!(last, "unsigned" | "long" | "short" | "size_t")
        || matches!(width, Some("" | "8" | "16" | "32" | "64"))
}

/// A default, unless C++ would change it to fit the port's type.
fn literal(value: &Value<'_>, ty: Option<&str>) -> Option<model::Value> {
    match (value, ty) {
        (Value::Text(text, _), _) => Some(model::Value::String(text.clone())),
        (&Value::Bool(value), None | Some("bool")) => Some(model::Value::Bool(value)),
        (Value::Number(written), _) => {
            let number = decimal(written)?;
            let fits = match ty {
                None | Some("double" | "float") => true,
                Some(ty) if ty.starts_with('u') || ty == "size_t" => {
                    is_integer(ty) && number.parse::<u64>().is_ok()
                }
                Some(ty) => is_integer(ty) && number.parse::<i64>().is_ok(),
            };
            fits.then(|| model::Value::Number(number.into()))
        }
        _ => None,
    }
}

/// A decimal number as JSON writes it.
fn decimal(written: &str) -> Option<String> {
    let written = written.replace('\'', "");
    let number = written.trim_start_matches('+').trim_end_matches(['f', 'F', 'u', 'U', 'l', 'L']);
    number.parse::<f64>().ok().filter(|value| value.is_finite())?;
    let (sign, number) = number.split_at(usize::from(number.starts_with('-')));
    let (mantissa, exponent) = number.split_at(number.find(['e', 'E']).unwrap_or(number.len()));
    // A leading zero makes an integer octal.
    if matches!(mantissa.as_bytes(), [b'0', b'0'..=b'9', ..]) {
        return None;
    }
    let zero = |is_missing| if is_missing { "0" } else { "" };
    let (before, after) = (zero(mantissa.starts_with('.')), zero(mantissa.ends_with('.')));
    Some(format!("{sign}{before}{mantissa}{after}{exponent}"))
}

impl Ports {
    /// Calls a method of a `PortsList`. Unless `is_certain`, the call may not be reached.
    pub(super) fn call(&mut self, method: &str, arguments: Vec<Value<'_>>, is_certain: bool) {
        match (method, &arguments[..]) {
            ("insert" | "emplace" | "try_emplace" | "merge" | "push_back" | "emplace_back", _) => {
                let added = Value::List(arguments).into_ports();
                if is_certain { self.insert(added) } else { self.join(added) }
            }
            ("insert_or_assign", _) => {
                let mut added = Value::List(arguments).into_ports();
                if is_certain {
                    added.known.iter().for_each(|(port, _)| self.remove(&port.name));
                }
                added.has_unread |= self.has_unread;
                self.join(added);
            }
            ("erase", [Value::Text(name, _)]) if is_certain => self.remove(name),
            ("erase" | "reserve" | "size" | "empty" | "count" | "contains" | "find" | "at", _) => {}
            _ => self.has_unread = true,
        }
    }

    /// `ports[name].setDefaultValue(value)`
    pub(super) fn set_default(&mut self, name: &Value<'_>, value: &Value<'_>) {
        let Value::Text(text, span) = name else { return self.has_unread = true };
        self.insert(Ports::one(Port { name: text.clone(), ..Port::default() }, *span));
        if let Some(port) = self.get_mut(text) {
            port.default = literal(value, port.ty.as_deref());
        }
    }
}

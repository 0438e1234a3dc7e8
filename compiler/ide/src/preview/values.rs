//! The values of the variables and keys that the simulator shows.

use dstruct_machine::{Key, KeyId};
use dstruct_model::Name;
use dstruct_sim::Simulator;
use dstruct_tree::Type;
use dstruct_tree::blackboard::{AtLoad, KeyDomain};

use super::inputs::MOST_INPUTS;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShownValue {
    /// As a step names it.
    pub name: Name,
    pub ty: ValueType,
    /// `None` while it is unset.
    pub value: Option<String>,
    /// Whether the last step changed it.
    pub has_changed: bool,
    /// Whether the next step may set it.
    pub is_settable: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ValueType {
    Bool,
    Enum(Vec<Name>),
    /// With the least and the greatest value, if it has a range.
    Integer(Option<(i64, i64)>),
    Real,
    Text,
}

/// The variables, and the keys of the outermost blackboard that hold a number, a Boolean or text.
/// The list is the same after every step. `before` is the simulator before its last step.
pub(super) fn shown_values(simulator: &Simulator, before: Option<&Simulator>) -> Vec<ShownValue> {
    let shown = simulator.machine().keys().iter().enumerate().filter_map(|(index, key)| {
        let is_shown = key.ty.is_variable || key.owner.is_none() && key.entry.subtree.is_none();
        let (id, ty) = (KeyId::new(index), value_type(key).filter(|_| is_shown)?);
        let value = simulator.blackboard().value(id);
        let is_open = matches!(key.ty.at_load, AtLoad::Open(_));
        Some(ShownValue {
            name: simulator.names().key(&key.entry),
            ty,
            value: value.map(|value| key.ty.show(value)),
            has_changed: before.is_some_and(|before| before.blackboard().value(id) != value),
            is_settable: key.ty.is_hosts && !key.ty.is_variable || is_open && before.is_none(),
        })
    });
    let mut shown = Vec::from_iter(shown.take(MOST_INPUTS));
    shown.sort_by(|left, right| left.name.cmp(&right.name));
    shown
}

fn value_type(key: &Key) -> Option<ValueType> {
    Some(match (&key.ty.domain, key.ty.ty()) {
        (Some(KeyDomain::Enum(declared)), _) => ValueType::Enum(declared.values.to_vec()),
        (_, Type::Bool) => ValueType::Bool,
        (domain, Type::Integer { .. }) => {
            ValueType::Integer(domain.as_ref().and_then(KeyDomain::bounds))
        }
        (_, Type::Float | Type::Double) => ValueType::Real,
        (_, Type::String) => ValueType::Text,
        _ => return None,
    })
}

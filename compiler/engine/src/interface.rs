//! Resolves the ports of a call, for the back ends that call the user's code or compare calls.

use dstruct_machine::{Binding, BoundPort, Interface};
use dstruct_model::{Name, Value, is_attribute};
use dstruct_tree::blackboard::{Access, Keys, MentionKind};
use dstruct_tree::{Expr, Instance, Type};

pub(crate) fn interface(node: Instance<'_>, keys: &Keys) -> Option<Interface> {
    let (Expr::Call(call), false) = (node.expr(), node.is_subtree()) else { return None };
    let given = call.args.iter().map(|argument| (&argument.name, &argument.value, false));
    let declared = call.ty.iter().flat_map(|ty| ty.ports.iter().flatten());
    let left_out = declared.filter(|port| call.argument(&port.name).is_none());
    let defaults = left_out.filter_map(|port| Some((&port.name, port.default.as_ref()?, true)));
    let mentions = keys.mentions_at(node.id());
    let bind = |(name, value, is_default): (&Name, &Value, bool)| {
        let key = mentions
            .iter()
            .find(|it| it.naming.kind == MentionKind::Port && it.naming.port == *name);
        let (binding, access) = match key {
            Some(mention) => (Binding::Key(mention.entry.into()), mention.naming.access),
            None => (Binding::Literal(value.text().into()), Access::Read),
        };
        BoundPort { name: name.clone(), binding, guessed: Type::guess(value), is_default, access }
    };
    let goals = ["goal", "goals"].into_iter().filter(|_| call.facts().watches_goal);
    let goals = goals.filter(|key| call.argument(key).is_none());
    Some(Interface {
        type_name: call.action.clone(),
        kind: call.kind,
        declaration: call.ty.clone(),
        given_name: call
            .argument("name")
            .map(Value::text)
            .filter(|it| !it.is_empty())
            .map(Name::from),
        instance_name: node.instance_name().map(Name::from),
        implicit_inputs: goals.map(|key| keys.scopes().resolve(node, key)).collect(),
        has_memory: node.missing_subtree().is_some()
            || call.ty.as_ref().is_some_and(|ty| ty.is_volatile),
        spelling: call.key(),
        ports: given.chain(defaults).filter(|(name, ..)| !is_attribute(name)).map(bind).collect(),
    })
}

//! Calls of the user's functions, with a node's ports as their arguments.

use dstruct_machine::{Binding, Interface, KeyAccess, KeyId};
use dstruct_model::Name;
use dstruct_tree::blackboard::Reference;

use super::Lowering;
use super::ranges::Bounds;
use super::signatures::takes_items;
use crate::Subject;
use crate::code::{Block, Expr, Stmt, Ty, Wrap};
use crate::names::ascii;
use crate::unit::{Hook, Param, Returns};

/// A hook with a longer name is called from a function of its own, to keep lines short.
const MAX_SHORT_NAME: usize = 24;

/// A longer literal gets a line of its own.
const MAX_SHORT_TEXT: usize = 50;

const CALL: &str = "call";

impl<'a> Lowering<'a> {
    pub(super) fn call_action(&mut self, call: Expr) -> Expr {
        let name = self.node_type();
        let hook = self.hook(name, true, |this| {
            let (mut doc, mut returns) =
                (this.shared.doc("action", name), Returns::Value(Ty::Status));
            if this.shared.world.model(name).is_some() {
                doc += "\n\nIts `returns` clauses give its status.";
                returns = Returns::Ignored;
            }
            let params = [vec![Param::plain(CALL, Ty::Call)], this.params(name)].concat();
            Hook { name: name.clone(), doc, params, returns }
        });
        self.call_hook("call", hook, Some((CALL, Ty::Call, call)))
    }

    pub(super) fn check_condition(&mut self) -> Expr {
        let name = self.node_type();
        self.enum_test(name).unwrap_or_else(|| {
            let hook = self.condition_hook(name);
            self.call_hook("check", hook, None)
        })
    }

    pub(super) fn condition_hook(&mut self, name: &Name) -> usize {
        self.hook(name, true, |this| Hook {
            name: name.clone(),
            doc: this.shared.doc("condition", name),
            params: this.params(name),
            returns: Returns::Value(Ty::Bool),
        })
    }

    /// Leaves a question of the current node to the user. `first` comes before the ports.
    pub(super) fn ask_user(
        &mut self,
        what: &str,
        question: &str,
        first: Option<(&'static str, Ty, Expr)>,
    ) -> Expr {
        let ty = self.node_type();
        let name = format!("{ty}_{what}");
        let hook = self.hook(&name, false, |this| {
            let about = (this.shared.docs)(Subject::Name(ty)).map(|doc| format!("\n\n{doc}"));
            let first = first.iter().map(|first| Param::plain(first.0, first.1));
            Hook {
                name: name.as_str().into(),
                doc: format!("{question}, for a `{ty}`.{}", about.unwrap_or_default()),
                params: first.chain(this.params(ty)).collect(),
                returns: Returns::Value(Ty::Bool),
            }
        });
        self.call_hook(what, hook, first)
    }

    /// Refuses a known node that writes a key in the engine, but not in its code.
    pub(super) fn check_outputs(&mut self) {
        let id = self.current.instance.id();
        let mut uses = self.machine.key_uses().at(id).iter();
        if self.machine.writes_first(id)
            && !self.machine.interface(id).is_some_and(takes_items)
            && let Some(output) =
                uses.find(|it| it.access == KeyAccess::Output { is_declared: true })
        {
            let reason = format!("needs ROS to write its `{}`", output.port);
            self.refuse(&reason, "write the key from an action of yours");
        }
    }

    pub(super) fn is_short(&self, hook: usize) -> bool {
        let hook = &self.leaves.hooks[hook];
        let has_ports = hook.params.iter().any(|param| param.ty != Ty::Call);
        !has_ports && ascii(&hook.name).len() <= MAX_SHORT_NAME
    }

    /// A function's body that calls `hook`. With no node, as in a formula, ports have their defaults.
    pub(super) fn call_with_ports(
        &mut self,
        hook: usize,
        node: Option<&Interface>,
        mut arguments: Vec<Expr>,
    ) -> Block {
        let Hook { name, params, returns, .. } = &self.leaves.hooks[hook];
        let (name, params, returns) = (name.clone(), params[arguments.len()..].to_vec(), *returns);
        let values: Vec<Argument> =
            params.iter().map(|it| self.argument(&name, node, it)).collect();
        let (mut body, mut outputs) = (Block::new(), Block::new());
        for (at, (param, value)) in params.iter().zip(&values).enumerate() {
            let temporary = |body: &mut Block, value, is_mutable| {
                let name = Name::from(format!("port_{}", at + 1));
                body.push(Stmt::Let { name: name.clone(), ty: param.ty, value, is_mutable });
                Expr::Local(name)
            };
            let mut rivals = params.iter().zip(&values).enumerate();
            let has_rival =
                rivals.any(|(other, it)| other != at && it.0.is_written && it.1 == value);
            let place = match value {
                Argument::Absent => {
                    arguments.push(Expr::Absent);
                    continue;
                }
                Argument::Literal(text) if param.is_written => {
                    temporary(&mut body, self.stored(&param.name, text, param.ty), true)
                }
                Argument::Literal(text) => match self.literal(&param.name, text, param.ty) {
                    long @ Expr::Text(_) if text.escape_default().count() > MAX_SHORT_TEXT => {
                        let name = temporary(&mut body, long, false);
                        arguments.push(if param.is_optional {
                            name.wrap(Wrap::Some)
                        } else {
                            name
                        });
                        continue;
                    }
                    text @ Expr::Text(_) => text,
                    value if param.is_optional || !param.ty.is_scalar() => {
                        temporary(&mut body, value, false)
                    }
                    value => value,
                },
                &Argument::Key(key) if self.field(key).1 != param.ty => {
                    let (checks, value) = self.converted(key, param);
                    body.extend(checks);
                    temporary(&mut body, value, param.is_written)
                }
                &Argument::Key(key) => {
                    let field = self.field(key).0;
                    if has_rival && !param.is_written {
                        temporary(&mut body, self.copied(field, param.ty), false)
                    } else {
                        field
                    }
                }
            };
            if let (&Argument::Key(key), true) = (value, param.is_written) {
                if has_rival {
                    let name = self.machine.key(key).name();
                    let reason = format!("writes the key `{name}` through two ports");
                    self.refuse(&reason, "give each output a key of its own");
                }
                outputs.extend(self.take_output(param, key, place.clone()));
            }
            arguments.push(passed(place, param));
        }
        let call = Expr::Hook(hook, arguments);
        match returns {
            Returns::Value(ty) => {
                let result = self.local("result", ty);
                body.push(Stmt::Set(result.clone(), call));
                outputs.push(Stmt::Return(result));
            }
            Returns::Ignored | Returns::Never => body.push(Stmt::Do(call)),
        }
        [body, outputs].concat()
    }

    /// A script may give a key another type than its ports have, and the engine then converts it.
    /// A key with a range has a smaller type than most ports.
    fn converted(&mut self, key: KeyId, param: &Param) -> (Block, Expr) {
        let (plan, held) = (&self.keys[key], self.field(key).1);
        let converts = match (held, param.ty) {
            (Ty::Integer { .. }, Ty::Integer { .. })
                if Bounds::of(param.ty).includes(plan.range.unwrap_or(Bounds::of(held))) =>
            {
                true
            }
            // The leaf must find the old value there, since it need not write a new one.
            _ if param.is_written => false,
            (_, Ty::Integer { .. } | Ty::Float | Ty::Double) if plan.range.is_some() => true,
            _ => {
                !plan.is_external
                    && plan.is_typed
                    && self.type_of(&self.machine.key(key).ty.stated) == param.ty
            }
        };
        if converts {
            return self.read_key(&param.name, key, param.ty, false);
        }
        let (reason, help) = self.wrong_type(&param.name, key);
        (Block::new(), self.refuse(&reason, help))
    }

    fn interface(&self) -> &'a Interface {
        self.machine.interface(self.current.instance.id()).expect("only a call has ports")
    }

    fn node_type(&self) -> &'a Name {
        &self.interface().type_name
    }

    /// The ports that some node of this type sets.
    fn params(&mut self, ty: &Name) -> Vec<Param> {
        let Some(signature) = self.signatures.by_type.get(ty) else { return Vec::new() };
        let (count, ports) = (signature.count, signature.ports.clone());
        let params = ports.into_iter().filter(|port| port.1.count > 0).map(|(name, usage)| Param {
            doc: (self.shared.docs)(Subject::Port(ty, &name)).unwrap_or_default(),
            ty: self.type_of(&self.signatures.type_of_port(ty, &name)),
            is_written: usage.is_written,
            is_optional: usage.count < count,
            name,
        });
        params.collect()
    }

    fn call_hook(
        &mut self,
        verb: &str,
        hook: usize,
        first: Option<(&'static str, Ty, Expr)>,
    ) -> Expr {
        let params: Vec<_> = first.iter().map(|first| (first.0, first.1)).collect();
        let arguments = first.into_iter().map(|first| first.2).collect();
        if self.is_short(hook) {
            return Expr::Hook(hook, arguments);
        }
        let (interface, name) =
            (self.interface(), self.name_with(verb, self.current.instance.id()));
        if self.current.functions.iter().all(|function| function.name != name) {
            let returns = match self.leaves.hooks[hook].returns {
                Returns::Value(ty) => Some(ty),
                Returns::Ignored | Returns::Never => None,
            };
            let first = params.iter().map(|param| Expr::local(param.0)).collect();
            let write = |this: &mut Self| this.call_with_ports(hook, Some(interface), first);
            let function = self.function(name.clone(), &params, returns, write);
            self.current.functions.push(function);
        }
        Expr::Own(name, arguments)
    }

    fn argument(&mut self, ty: &Name, node: Option<&Interface>, param: &Param) -> Argument {
        if let Some(node) = node {
            return match node.port(&param.name).map(|port| &port.binding) {
                None => Argument::Absent,
                Some(Binding::Literal(text)) => Argument::Literal(text.clone()),
                Some(&Binding::Key(key)) => match self.keys[key].first_text {
                    Some(text) if self.keys[key].is_constant() => Argument::Literal(text.into()),
                    _ => Argument::Key(key),
                },
            };
        }
        let port = self.shared.world.types.get(ty).and_then(|ty| ty.port(&param.name));
        let default = port.and_then(|port| port.default.as_ref());
        if default.is_some_and(|value| Reference::in_port(&param.name, value.text()).is_some()) {
            let reason =
                format!("has `{ty}` in a formula, which cannot give `{}` a key", param.name);
            self.refuse(&reason, "use the condition as a node");
        }
        default.map_or(Argument::Absent, |value| Argument::Literal(value.text().into()))
    }
}

#[derive(PartialEq)]
enum Argument {
    Absent,
    Literal(Name),
    Key(KeyId),
}

/// A variable or a literal, as `param` takes it.
fn passed(value: Expr, param: &Param) -> Expr {
    let value = match (param.ty, value) {
        (_, place) if param.is_written => place.wrap(Wrap::BorrowMut),
        (Ty::Text, text @ Expr::Text(_)) => text,
        (Ty::Text, place) => place.wrap(Wrap::View),
        (Ty::Opaque(_), place) => place.wrap(Wrap::Borrow),
        (_, place) if param.is_optional => return place.wrap(Wrap::SomeScalar),
        (_, value) => value,
    };
    if param.is_optional { value.wrap(Wrap::Some) } else { value }
}

//! Lowers scripts and the names of keys to [`Data`]. The engine does that once, for the text in a
//! tree, and the simulator does it for [`Op::Late`].

use dstruct_model::Release;
use dstruct_tree::script::{self, ExprKind, Kinds, Parsed, Script};

use crate::data::{Data, Op, SetRule, Usage};
use crate::key::KeyId;
use crate::throw::Throw;

/// The blackboards as one node sees them.
pub trait Scope {
    fn release(&self) -> Release;
    fn resolve(&mut self, name: &str) -> Resolved;
}

pub struct Resolved {
    pub key: KeyId,
    pub kinds: Kinds,
    /// Whether it is on the node's own blackboard, and not on one further out.
    pub is_own: bool,
    /// See [`KeyType::may_lack_type`](dstruct_tree::blackboard::KeyType::may_lack_type).
    pub may_lack_type: bool,
}

impl Usage {
    pub fn lower(&self, text: &str, scope: &mut impl Scope) -> Data {
        let is_absolute = text.starts_with('@');
        Data::new(match self {
            Usage::Script { may_be_empty: true } if text.is_empty() => Op::Nothing,
            Usage::Script { .. } => {
                return lower_script(&Script::parse_in(text, scope.release()), scope);
            }
            Usage::PrepareCopy { source } => {
                Op::PrepareCopy { target: scope.resolve(text).key, source: *source }
            }
            Usage::Set { value } => {
                let Resolved { key, is_own, may_lack_type, .. } = scope.resolve(text);
                // Where the rules agree, they are one expression for `diff`.
                let rule = match scope.release() {
                    Release::V3_8 if may_lack_type || value.key().is_some() => SetRule::Verbatim,
                    _ if is_own || is_absolute || !may_lack_type => SetRule::Direct,
                    _ => SetRule::Remapped,
                };
                Op::Set { target: key, value: value.clone(), rule }
            }
            // The engine removes an entry only from the node's own blackboard, and knows no `@` there.
            Usage::Remove => match scope.resolve(text) {
                Resolved { key, is_own: true, .. } if !is_absolute => Op::Remove(key),
                _ => Op::Nothing,
            },
        })
    }
}

pub fn lower_script(script: &Parsed, scope: &mut impl Scope) -> Data {
    match script.as_ref().map(|script| &script.statements[..]) {
        Ok([only]) => lower(only, scope),
        Ok(all) => Data::new(Op::Sequence(all.iter().map(|it| lower(it, scope)).collect())),
        Err(error) => Data::new(Op::Throw(Throw::Syntax(error.message.clone()))),
    }
}

fn lower(expr: &script::Expr, scope: &mut impl Scope) -> Data {
    Data::new(match &expr.kind {
        ExprKind::Literal(value) => Op::Constant(value.clone()),
        ExprKind::Name(name) => {
            let Resolved { key, kinds, .. } = scope.resolve(name);
            return Data::load(key, kinds);
        }
        ExprKind::Prefix(operator, operand) => {
            let operand = lower(operand, scope);
            // A negative literal is a constant like any other, for those who look for constants.
            match &operand.op {
                Op::Constant(value)
                    if let Some(value) = script::operators::prefix(*operator, value) =>
                {
                    Op::Constant(value)
                }
                _ => Op::Prefix(*operator, Box::new(operand)),
            }
        }
        ExprKind::Infix(first, rest) => {
            Op::Infix(Box::new(lower(first, scope)), chain(rest, scope))
        }
        ExprKind::Compare(first, rest) => {
            Op::Compare(Box::new(lower(first, scope)), chain(rest, scope))
        }
        ExprKind::Choice(parts) => {
            Op::Choice(Box::new(parts.each_ref().map(|it| lower(it, scope))))
        }
        ExprKind::Assign(assignment) => match assignment.target.name() {
            Some(name) => {
                let Resolved { key, kinds, .. } = scope.resolve(name);
                return Data::assign(
                    key,
                    kinds,
                    assignment.operator,
                    lower(&assignment.value, scope),
                );
            }
            None => Op::Throw(Throw::BadTarget),
        },
    })
}

fn chain<T: Copy>(links: &[(T, script::Expr)], scope: &mut impl Scope) -> Vec<(T, Data)> {
    links.iter().map(|(operator, operand)| (*operator, lower(operand, scope))).collect()
}

//! Narrows the range of a key by the tests that lead to a node.
//!
//! In `[ammo > 0] -> [ammo := ammo - 1]` the subtraction needs no check. This looks only at a leaf
//! that compares the key with a number, under a node that ticks it anew each time.

use dstruct_machine::dsl::{either, give, yes};
use dstruct_machine::{Computation, KeyAccess, KeyId, KeyUse, Machine, Op, Status, Stmt};
use dstruct_model::{Flow, Memory};
use dstruct_tree::script::Comparison;
use dstruct_tree::{Expr, Instance, Scalar};

use super::ranges::Bounds;

/// A key with more uses keeps its checks, since each of its reads looks at all of them.
const MAX_USES: usize = 256;

/// What `key` may hold when `node` starts this computation, given that it is within `bounds`.
pub(super) fn narrow(
    machine: &Machine,
    key: KeyId,
    node: Instance<'_>,
    computation: &Computation,
    mut bounds: Bounds,
) -> Bounds {
    let uses = machine.key_uses().of_key(key);
    let is_here = |it: &&KeyUse| it.node == node.id() && it.port == computation.port;
    // A node may be halted without passing the tests.
    if uses.clone().nth(MAX_USES).is_some() || uses.clone().filter(is_here).any(KeyUse::is_on_halt)
    {
        return bounds;
    }
    let own_writes = usize::from(matches!(computation.code.op, Op::Assign(it, ..) if it == key));
    for used in uses.clone().filter(|it| it.node < node.id()) {
        let test = machine.instance_tree().get(used.node);
        let Some((comparison, number)) = comparison(machine, test, key) else { continue };
        let Some((parent, has_succeeded)) = outcome(machine, test, node) else { continue };
        let writes = uses.clone().filter(|it| it.access != KeyAccess::Read);
        if writes.filter(|it| parent.extent().contains(&it.node.index())).count() == own_writes {
            bounds = passing(bounds, comparison, number, has_succeeded);
        }
    }
    bounds
}

/// What a leaf tests, if all that it does is to compare `key` with a number.
fn comparison(machine: &Machine, test: Instance<'_>, key: KeyId) -> Option<(Comparison, i128)> {
    let code = machine.node(test.id());
    let [ask @ Stmt::Ask(_), answer] = &code.body[..] else { return None };
    let Op::Compare(left, rest) = &ask.computation()?.code.op else { return None };
    let [(comparison, right)] = &rest[..] else { return None };
    let Op::Constant(Scalar::Integer(number)) = right.op else { return None };
    let is_plain = code.gate.is_empty()
        && *answer == either(yes(), give(Status::SUCCESS), give(Status::FAILURE));
    (is_plain && left.op == Op::Load(key)).then_some((*comparison, number.into()))
}

/// The parent of `test`, and whether `test` has succeeded or failed in each tick of that parent
/// which reaches `node`. `None` if it may be either, or if such a tick may reach `node` twice.
fn outcome<'a>(
    machine: &Machine,
    test: Instance<'a>,
    node: Instance<'a>,
) -> Option<(Instance<'a>, bool)> {
    let parent = test.parent().filter(|it| it.extent().contains(&node.id().index()))?;
    let code = machine.node(parent.id());
    let mut repeats = false;
    for above in node.ancestors().take_while(|above| above.id() >= parent.id()) {
        machine.node(above.id()).visit(|stmt| {
            repeats |= matches!(stmt, Stmt::Loop { rounds, .. } if *rounds != Some(1));
        });
    }
    let has_succeeded = match code.traits.flow {
        _ if repeats || code.traits.memory != Memory::None => return None,
        Flow::Sequence => true,
        Flow::Fallback => false,
        // Its children are a test and a branch in turn.
        _ if matches!(parent.expr(), Expr::If) => {
            let at = code.children.binary_search(&test.id()).ok().filter(|at| at % 2 == 0)?;
            node.id() < *code.children.get(at + 2)?
        }
        _ => return None,
    };
    Some((parent, has_succeeded))
}

/// Those of `bounds` for which the comparison with `number` has this truth.
fn passing(bounds: Bounds, comparison: Comparison, number: i128, holds: bool) -> Bounds {
    let Bounds(least, greatest) = bounds;
    let allowed = match (comparison, holds) {
        (Comparison::Equal, true) | (Comparison::NotEqual, false) => Bounds(number, number),
        (Comparison::Equal, false) | (Comparison::NotEqual, true) => {
            Bounds(least + i128::from(least == number), greatest - i128::from(greatest == number))
        }
        (Comparison::Less, true) | (Comparison::AtLeast, false) => Bounds(least, number - 1),
        (Comparison::AtMost, true) | (Comparison::Greater, false) => Bounds(least, number),
        (Comparison::Greater, true) | (Comparison::AtMost, false) => Bounds(number + 1, greatest),
        (Comparison::AtLeast, true) | (Comparison::Less, false) => Bounds(number, greatest),
    };
    if allowed.0 <= allowed.1 { allowed.clamp(bounds) } else { bounds }
}

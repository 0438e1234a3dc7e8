//! What the calls of a definition have, so that an analysis can pass over the trees that give it
//! nothing to work on without making their instance trees.

use std::ops::BitOr;

use dstruct_model::{Formula, Timing};
use dstruct_tree::{Expr, Tree};

/// Each holds if it does of any call in a definition, or in one that it uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Features {
    /// An argument, or the default of a port, may name a key.
    pub may_name_keys: bool,
    /// A node type has an `in`, `out` or `inout` port.
    pub has_directed_port: bool,
    pub has_typed_port: bool,
    pub has_script: bool,
    pub has_lasting_action: bool,
    /// A comparison, an assignment or an effect is written in it, or on a node type that it uses.
    pub has_values: bool,
}

impl Features {
    /// Those of the tree's own calls.
    pub(super) fn of(tree: &Tree) -> Features {
        let of_calls = tree.exprs().filter_map(|(id, expr)| {
            let compares = |formula: &Formula| formula.tests().next().is_some();
            if let Expr::Guard(formula) = expr {
                return Some(Features { has_values: compares(formula), ..Features::default() });
            }
            let call = expr.call()?;
            let ports = || call.ty.iter().flat_map(|ty| ty.ports.iter().flatten());
            Some(Features {
                may_name_keys: !call.args.is_empty()
                    || matches!(expr, Expr::Subtree(_))
                    || ports().any(|port| port.default.is_some()),
                has_directed_port: ports().any(|port| port.direction.is_some()),
                has_typed_port: ports().any(|port| port.ty.is_some()),
                has_script: tree.scripts(id).next().is_some(),
                has_lasting_action: call.ty.iter().any(|ty| ty.timing == Some(Timing::Lasting)),
                has_values: !call.assignments.is_empty()
                    || call.formula.as_ref().is_some_and(compares)
                    || call.ty.iter().any(|ty| !ty.effects.is_empty()),
            })
        });
        of_calls.fold(Features::default(), BitOr::bitor)
    }
}

impl BitOr for Features {
    type Output = Features;

    fn bitor(self, other: Features) -> Features {
        Features {
            may_name_keys: self.may_name_keys || other.may_name_keys,
            has_directed_port: self.has_directed_port || other.has_directed_port,
            has_typed_port: self.has_typed_port || other.has_typed_port,
            has_script: self.has_script || other.has_script,
            has_lasting_action: self.has_lasting_action || other.has_lasting_action,
            has_values: self.has_values || other.has_values,
        }
    }
}

//! Puts into the machine what the lints need to know of a node besides its code.

use dstruct_machine::Traits;
use dstruct_model::{Facts, Memory};
use dstruct_tree::Instance;

pub(crate) fn traits(instance: Instance<'_>) -> Traits {
    let of_operator = Facts { memory: Memory::None, ..Facts::UNKNOWN };
    let Facts { memory, purpose, .. } = instance.call().map_or(of_operator, |call| *call.facts());
    Traits { flow: instance.expr().flow(), memory, purpose }
}

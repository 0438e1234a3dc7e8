use dstruct_model::{Name, World};
use rustc_hash::FxHashMap;

/// Finds a world's enum values by name. Building it reads every enum, so many queries share one
/// index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EnumIndex(FxHashMap<Name, (usize, usize)>);

impl EnumIndex {
    pub fn new(world: &World) -> EnumIndex {
        let values = world.enums.iter().enumerate().flat_map(|(index, declared)| {
            declared.values.iter().zip(0..).map(move |(name, value)| (name.clone(), (index, value)))
        });
        EnumIndex(values.collect())
    }

    /// The enum's place in the world, and the value's place in the enum.
    pub(crate) fn get(&self, name: &str) -> Option<(usize, usize)> {
        self.0.get(name).copied()
    }
}

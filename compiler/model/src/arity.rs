/// How many children a node may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arity {
    pub min: u32,
    pub max: Option<u32>,
}

impl Arity {
    pub const fn exactly(count: u32) -> Arity {
        Arity::between(count, count)
    }

    pub const fn between(min: u32, max: u32) -> Arity {
        Arity { min, max: Some(max) }
    }

    pub const fn at_least(min: u32) -> Arity {
        Arity { min, max: None }
    }

    pub fn admits(self, children: usize) -> bool {
        self.min as usize <= children && self.max.is_none_or(|max| children <= max as usize)
    }

    /// The numbers that both admit, if there are any.
    pub fn intersection(self, other: Arity) -> Option<Arity> {
        let (min, max) = (self.min.max(other.min), self.max.into_iter().chain(other.max).min());
        max.is_none_or(|max| min <= max).then_some(Arity { min, max })
    }
}

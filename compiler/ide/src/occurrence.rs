use dstruct_db::Location;

/// A place that mentions a name or a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub location: Location,
    pub usage: Usage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    Declaration,
    /// The declaration of a key. It gives the key no value, so it is not a write.
    KeyDeclaration,
    Write,
    Read,
    /// A key on a port whose direction is not known.
    Other,
}

impl Occurrence {
    pub fn is_declaration(self) -> bool {
        matches!(self.usage, Usage::Declaration | Usage::KeyDeclaration)
    }
}

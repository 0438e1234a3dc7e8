/// What stands between a word and the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gap {
    None,
    Space,
    /// Nothing, or a new line if its group is broken.
    SoftLine,
    /// A space, or a new line if its group is broken.
    Line,
    /// Nothing, or a comma and a new line if its group is broken.
    ListEnd,
    /// A space, or a comma and a new line if its group is broken.
    SpacedListEnd,
    /// A space, or a new line if what follows up to the next break does not fit.
    Fill,
    /// A new line.
    Hard,
    /// A new line, and a blank one if the source has any.
    Paragraph,
}

impl Gap {
    pub(super) fn is_hard(self) -> bool {
        matches!(self, Gap::Hard | Gap::Paragraph)
    }

    pub(super) fn can_break(self) -> bool {
        !matches!(self, Gap::None | Gap::Space)
    }

    pub(super) fn ends_list(self) -> bool {
        matches!(self, Gap::ListEnd | Gap::SpacedListEnd)
    }

    pub(super) fn has_space(self) -> bool {
        !matches!(self, Gap::None | Gap::SoftLine | Gap::ListEnd)
    }
}

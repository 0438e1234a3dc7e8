/// A release of BehaviorTree.CPP that loads or ticks trees in its own way. Older ones are less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Release {
    V3_8,
    V4_8,
    V4_9_0,
    V4_9_1,
    V4_10,
}

impl Release {
    /// Such as "4.9.1".
    pub fn number(self) -> &'static str {
        match self {
            Release::V3_8 => "3.8",
            Release::V4_8 => "4.8",
            Release::V4_9_0 => "4.9.0",
            Release::V4_9_1 => "4.9.1",
            Release::V4_10 => "4.10",
        }
    }

    /// The library of the nodes that it registers by itself.
    pub fn library(self) -> Library {
        match self {
            Release::V3_8 => Library::Btcpp3_8,
            Release::V4_8 => Library::Btcpp4_8,
            Release::V4_9_0 | Release::V4_9_1 => Library::Btcpp4_9,
            Release::V4_10 => Library::Btcpp,
        }
    }
}

/// A built-in set of node types, with the engine that runs them.
///
/// The engine's own come first and then Nav2's, each oldest first. So `library >= Nav2Jazzy` means
/// "Nav2, from Jazzy on". To compare engines, use [`Library::release`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Library {
    Btcpp3_8,
    Btcpp4_8,
    Btcpp4_9,
    /// `btcpp_4_10`, or `btcpp` for short.
    Btcpp,
    Nav2Humble,
    Nav2Jazzy,
    Nav2Kilted,
    Nav2Lyrical,
}

impl Library {
    pub const ALL: [Library; 8] = [
        Library::Btcpp3_8,
        Library::Btcpp4_8,
        Library::Btcpp4_9,
        Library::Btcpp,
        Library::Nav2Humble,
        Library::Nav2Jazzy,
        Library::Nav2Kilted,
        Library::Nav2Lyrical,
    ];

    /// The shortest name that may stand after `use`.
    pub fn name(self) -> &'static str {
        if self == Library::Btcpp { "btcpp" } else { self.full_name() }
    }

    /// The name that tells it from the other releases.
    pub fn full_name(self) -> &'static str {
        match self {
            Library::Btcpp3_8 => "btcpp_3_8",
            Library::Btcpp4_8 => "btcpp_4_8",
            Library::Btcpp4_9 => "btcpp_4_9",
            Library::Btcpp => "btcpp_4_10",
            Library::Nav2Humble => "nav2_humble",
            Library::Nav2Jazzy => "nav2_jazzy",
            Library::Nav2Kilted => "nav2_kilted",
            Library::Nav2Lyrical => "nav2_lyrical",
        }
    }

    /// Every name that may stand after `use`.
    pub fn names() -> impl Iterator<Item = &'static str> + Clone {
        [Library::Btcpp.name()].into_iter().chain(Library::ALL.map(Library::full_name))
    }

    pub fn from_name(name: &str) -> Option<Library> {
        Library::ALL.into_iter().find(|it| it.name() == name || it.full_name() == name)
    }

    /// The engine that loads and ticks its trees.
    pub fn release(self) -> Release {
        match self {
            Library::Btcpp3_8 | Library::Nav2Humble => Release::V3_8,
            Library::Btcpp4_8 => Release::V4_8,
            Library::Nav2Kilted => Release::V4_9_0,
            Library::Btcpp4_9 | Library::Nav2Jazzy => Release::V4_9_1,
            Library::Btcpp | Library::Nav2Lyrical => Release::V4_10,
        }
    }

    pub fn is_nav2(self) -> bool {
        self >= Library::Nav2Humble
    }

    pub fn is_version_3(self) -> bool {
        self.release() == Release::V3_8
    }

    /// The library of its engine's own nodes, which it includes.
    pub fn engine(self) -> Library {
        self.release().library()
    }
}

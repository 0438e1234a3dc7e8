/// A built-in set of node types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Library {
    Btcpp,
    Nav2Humble,
    Nav2Jazzy,
    Nav2Kilted,
    Nav2Lyrical,
}

impl Library {
    /// Nav2's distributions come oldest first.
    pub const ALL: [Library; 5] = [
        Library::Btcpp,
        Library::Nav2Humble,
        Library::Nav2Jazzy,
        Library::Nav2Kilted,
        Library::Nav2Lyrical,
    ];

    /// As after `use`.
    pub fn name(self) -> &'static str {
        match self {
            Library::Btcpp => "btcpp",
            Library::Nav2Humble => "nav2_humble",
            Library::Nav2Jazzy => "nav2_jazzy",
            Library::Nav2Kilted => "nav2_kilted",
            Library::Nav2Lyrical => "nav2_lyrical",
        }
    }

    pub fn from_name(name: &str) -> Option<Library> {
        Library::ALL.into_iter().find(|library| library.name() == name)
    }
}

/// What a formula can ask about a node in one tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Event {
    Ticked,
    Started,
    Succeeded,
    Failed,
    Halted,
    Running,
}

impl Event {
    pub const ALL: [Event; 6] = [
        Event::Ticked,
        Event::Started,
        Event::Succeeded,
        Event::Failed,
        Event::Halted,
        Event::Running,
    ];

    /// How a formula spells it.
    pub fn word(self) -> &'static str {
        match self {
            Event::Ticked => "ticked",
            Event::Started => "started",
            Event::Succeeded => "succeeded",
            Event::Failed => "failed",
            Event::Halted => "halted",
            Event::Running => "running",
        }
    }
}

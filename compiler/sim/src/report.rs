//! What a tree did in one step.

use dstruct_model::{Label, Name};
use dstruct_tree::{InstanceId, Scalar};
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use dstruct_machine::Status;

/// Serde writes it as `dstruct tick --json` does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub outcome: Outcome,
    /// The calls of the user's leaves, in order.
    pub events: Vec<Event>,
    /// The answer to each question that [follows from the step](dstruct_machine::Source::follows_from_step),
    /// in order, as it was before any assumed answer took its place.
    pub answers: Vec<(InstanceId, u32)>,
    /// What every node did, in order.
    pub trace: Vec<(InstanceId, Happening)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Running,
    Finished(Label),
    Skipped,
    /// The step was `haltTree`.
    Halted,
    /// An exception left the tick. The reason has the node as its subject.
    Threw {
        node: InstanceId,
        reason: String,
    },
    /// The tick was given up in this node's loop.
    Endless {
        node: InstanceId,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Event {
    #[serde(rename = "event")]
    pub kind: EventKind,
    /// The instance name, or else the type. In a formula, the condition's name.
    #[serde(rename = "node", serialize_with = "as_text")]
    pub name: Name,
    #[serde(skip)]
    pub node: InstanceId,
    /// What the call returned. `None` if it is running, and for a halt.
    #[serde(skip)]
    pub result: Option<Label>,
    /// If they are recorded: the ports that only read a key, each with that key's value.
    #[serde(skip)]
    pub inputs: Box<[(Name, Option<Scalar>)]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum EventKind {
    Check,
    Start,
    Tick,
    Halt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Happening {
    /// It began to run, and was not running just before.
    Started,
    /// It began to run, and was running already.
    Resumed,
    /// It ran, and returned this.
    Returned(Status),
    /// It returned this without running: a precondition decided, or it repeated its result.
    Answered(Status),
    /// It was halted while running.
    Halted,
    Yielded,
}

/// What one node did in one step. Whether it is running afterwards is in the simulator's state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Activity {
    pub ticked: bool,
    pub started: bool,
    pub succeeded: bool,
    pub failed: bool,
    pub halted: bool,
}

impl Report {
    /// By [`InstanceId::index`], for a tree of `count` instances.
    pub fn activity(&self, count: usize) -> Vec<Activity> {
        let mut all = vec![Activity::default(); count];
        for &(node, happening) in &self.trace {
            let activity = &mut all[node.index()];
            match happening {
                Happening::Started => (activity.ticked, activity.started) = (true, true),
                Happening::Resumed => activity.ticked = true,
                Happening::Returned(Status::SUCCESS) => activity.succeeded = true,
                Happening::Returned(Status::FAILURE) => activity.failed = true,
                Happening::Halted => activity.halted = true,
                _ => {}
            }
        }
        all
    }

    /// Whether a node raised the wake-up signal.
    pub fn has_yielded(&self) -> bool {
        self.trace.iter().any(|&(_, happening)| happening == Happening::Yielded)
    }
}

impl Outcome {
    /// The `status` of a JSON answer: a label, `skipped`, or else none.
    pub fn status(&self) -> Option<&str> {
        match self {
            Outcome::Finished(label) => Some(label.as_str()),
            Outcome::Skipped => Some("skipped"),
            _ => None,
        }
    }

    /// Whether the tree can take another step.
    pub fn goes_on(&self) -> bool {
        !matches!(self, Outcome::Threw { .. } | Outcome::Endless { .. })
    }
}

impl EventKind {
    pub fn word(self) -> &'static str {
        match self {
            EventKind::Check => "check",
            EventKind::Start => "start",
            EventKind::Tick => "tick",
            EventKind::Halt => "halt",
        }
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(2))?;
        map.serialize_entry("status", &self.outcome.status())?;
        map.serialize_entry("events", &self.events)?;
        map.end()
    }
}

fn as_text<S: Serializer>(name: &Name, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(name)
}

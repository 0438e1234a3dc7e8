//! How the names and ports of Nav2's nodes change from one distribution to the next.

use dstruct_model::Library::{self, Nav2Kilted, Nav2Lyrical};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Renamed(&'static str),
    /// The old name of the port, and the new.
    PortRenamed(&'static str, &'static str),
    /// The port is gone, and the node did not read it before either.
    PortRemoved(&'static str),
    /// The node does what it did only if this port is given this value.
    PortNeeded(&'static str, &'static str),
}

/// Each node by its old name, with the first distribution that has the change.
const CHANGES: &[(&str, Library, Change)] = &[
    ("GoalReached", Nav2Kilted, Change::PortRemoved("global_frame")),
    ("RemovePassedGoals", Nav2Kilted, Change::PortRemoved("global_frame")),
    ("IsPathValid", Nav2Lyrical, Change::Renamed("ValidatePath")),
    // The default rose to 254, with which a path may touch the inflated zone around an obstacle.
    ("IsPathValid", Nav2Lyrical, Change::PortNeeded("max_cost", "253")),
    ("IsStopped", Nav2Lyrical, Change::Renamed("CheckStopStatus")),
    ("RoundRobin", Nav2Lyrical, Change::PortNeeded("wrap_around", "true")),
    ("TruncatePathLocal", Nav2Lyrical, Change::PortRenamed("robot_frame", "robot_base_frame")),
];

/// What becomes of a node of `from` in `to`. Nothing does unless both are Nav2's, and `to` is later.
pub fn changes(node: &str, from: Library, to: Library) -> impl Iterator<Item = Change> {
    let applies = move |&&(name, since, _): &&(&str, Library, Change)| {
        name == node && from.is_nav2() && from < since && since <= to
    };
    CHANGES.iter().filter(applies).map(|&(.., change)| change)
}

//! Nav2's leaves that do not tick as a user's do.

use dstruct_model::Call;

use super::leaves::runs_again;
use super::{Kind, LEAF};

/// These may be running, but do their work again when ticked after they finish.
pub(super) const KINDS: &[Kind] = &[
    // The clients of services.
    Kind("ClearCostmapAroundPose", LEAF, runs_again),
    Kind("ClearCostmapAroundRobot", LEAF, runs_again),
    Kind("ClearCostmapExceptRegion", LEAF, runs_again),
    Kind("ClearEntireCostmap", LEAF, runs_again),
    Kind("ReinitializeGlobalLocalization", LEAF, runs_again),
    Kind("RemoveInCollisionGoals", LEAF, runs_again),
    Kind("ToggleCollisionMonitor", LEAF, runs_again),
    Kind("ValidatePath", LEAF, runs_again),
    // These run until the robot has stood still for long enough, although the second is a condition.
    Kind("CheckStopStatus", LEAF, runs_again),
    Kind("IsStopped", LEAF, runs_again),
];

/// Whether it is a condition that compares with what it saw when it was last ticked. Two calls of
/// such a one need not agree.
pub(crate) fn remembers(call: &Call) -> bool {
    let measures = ["DistanceTraveled", "PathExpiringTimer", "TimeExpired"];
    watches_goal(call) || call.behavior().is_some_and(|name| measures.contains(&name))
}

/// Whether it reads `goal` and `goals` from its own blackboard, unless ports give them.
pub(crate) fn watches_goal(call: &Call) -> bool {
    matches!(
        call.behavior(),
        Some("GlobalUpdatedGoal" | "GoalUpdated" | "GoalUpdatedController" | "SpeedController")
    )
}

//! Nav2's leaves that may be running, but do their work again when ticked after they finish. Its
//! other leaves tick as a user's do.

use super::leaves::runs_again;
use super::{Kind, LEAF};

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

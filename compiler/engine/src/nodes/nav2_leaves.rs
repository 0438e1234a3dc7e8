//! Nav2's leaves that do not tick as a user's do.

use dstruct_model::Facts;

use super::leaves::{runs_again, test};
use super::{Drafted, Kind, LEAF};
use crate::draft::Draft;
use dstruct_machine::dsl::*;
use dstruct_machine::{Input, Source};

pub(super) const KINDS: &[Kind] = &[
    Kind("DistanceTraveled", LEAF, compares_with_last_tick),
    Kind("GoalUpdated", WATCHES_GOAL, compares_with_last_tick),
    Kind("GlobalUpdatedGoal", WATCHES_GOAL, succeeds_at_first),
    Kind("TimeExpired", LEAF, compares_with_last_tick),
    // The clients of services may be running, but send a new request when ticked after they finish.
    Kind("CheckPoseOccupancy", LEAF, runs_again),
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

const WATCHES_GOAL: Facts = Facts { watches_goal: true, ..LEAF };

/// A condition that is ticked from idle has nothing to compare with, so it takes note and fails.
fn compares_with_last_tick(draft: &mut Draft<'_>) -> Drafted {
    let take_note = block![ask(Input::up_to(Source::Condition, 0)), give(FAILURE)];
    Ok(block![either(draft.is_idle(), take_note, test(whether(Source::Condition)))])
}

/// To its very first tick, any goal is a new one.
fn succeeds_at_first(draft: &mut Draft<'_>) -> Drafted {
    let has_goal = draft.memory("has_goal", 1);
    let take_note = block![whether(Source::Condition), set(has_goal, 1), give(SUCCESS)];
    Ok(block![either(has_goal, test(whether(Source::Condition)), take_note)])
}

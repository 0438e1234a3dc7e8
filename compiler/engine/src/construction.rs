//! What Nav2's nodes do as they are built, before the first tick.

use std::ops::RangeInclusive;

use dstruct_model::Library::{self, Nav2Humble, Nav2Jazzy, Nav2Kilted, Nav2Lyrical};
use dstruct_model::{NodeType, PortRole};
use dstruct_tree::Instance;

type Names = &'static [&'static str];

/// Some nodes, the releases in which they do something, and the ports or keys to which they do it.
type Row = (Names, RangeInclusive<Library>, Names);

const ALL: RangeInclusive<Library> = Nav2Humble..=Nav2Lyrical;
const HUMBLE: RangeInclusive<Library> = Nav2Humble..=Nav2Humble;
const TO_JAZZY: RangeInclusive<Library> = Nav2Humble..=Nav2Jazzy;
const FROM_JAZZY: RangeInclusive<Library> = Nav2Jazzy..=Nav2Lyrical;
const LYRICAL: RangeInclusive<Library> = Nav2Lyrical..=Nav2Lyrical;

/// The port by which the clients of actions, and those of services, are known.
const ACTION_NAME: &str = "server_name";
const SERVICE_NAME: &str = "service_name";

const SELECTORS: Names = &[
    "ControllerSelector",
    "GoalCheckerSelector",
    "PathHandlerSelector",
    "PlannerSelector",
    "ProgressCheckerSelector",
    "SmootherSelector",
];

const FRAMES: Names = &["global_frame", "robot_base_frame"];

/// Besides the ports of clients, and those with [`PortRole::ReadAtLoadIn`].
const PORTS_READ_ONCE: &[Row] = &[
    (&["DistanceController", "GetCurrentPose", "IsGoalNearby"], ALL, FRAMES),
    (&["DistanceController"], ALL, &["distance"]),
    (&["SpeedController"], ALL, &["min_rate", "max_rate", "min_speed", "max_speed"]),
    (&["GoalReached"], ALL, &["robot_base_frame"]),
    (&["ArePosesNear"], ALL, &["global_frame"]),
    (&["PauseResumeController"], ALL, &["pause_service_name", "resume_service_name"]),
    (SELECTORS, TO_JAZZY, &["topic_name"]),
    (&["IsBatteryCharging"], TO_JAZZY, &["battery_topic"]),
    (&["DistanceTraveled", "GoalReached", "RemovePassedGoals"], HUMBLE, FRAMES),
    (&["AssistedTeleop"], HUMBLE, &["time_allowance", "is_recovery"]),
    (&["BackUp"], HUMBLE, &["backup_dist", "backup_speed", "time_allowance"]),
    (&["DistanceTraveled", "TruncatePath"], HUMBLE, &["distance"]),
    (&["DriveOnHeading"], HUMBLE, &["dist_to_travel", "speed", "time_allowance"]),
    (&["IsBatteryLow"], HUMBLE, &["battery_topic", "is_voltage", "min_battery"]),
    (&["IsPathValid"], HUMBLE, &["server_timeout"]),
    (&["PathExpiringTimer", "TimeExpired"], HUMBLE, &["seconds"]),
    (&["RateController"], HUMBLE, &["hz"]),
    (&["RemovePassedGoals"], HUMBLE, &["radius"]),
    (&["Spin"], HUMBLE, &["spin_dist", "time_allowance", "is_recovery"]),
    (&["TransformAvailable"], HUMBLE, &["child", "parent"]),
    (&["Wait"], HUMBLE, &["wait_duration"]),
];

/// Besides the keys of clients.
const KEYS_NEEDED: &[Row] = &[
    (SELECTORS, ALL, &["node"]),
    (
        &[
            "ArePosesNear",
            "GlobalUpdatedGoal",
            "GoalUpdater",
            "IsBatteryCharging",
            "IsStuck",
            "IsWithinPathTrackingBounds",
            "PathExpiringTimer",
            "PathLongerOnApproach",
            "PauseResumeController",
        ],
        ALL,
        &["node"],
    ),
    (
        &["DistanceController", "GetCurrentPose", "IsGoalNearby", "TransformAvailable"],
        ALL,
        &["node", "tf_buffer"],
    ),
    (&["CheckStopStatus", "IsStopped", "SpeedController"], ALL, &["node", "odom_smoother"]),
    (&["IsPathValid"], ALL, &["node", "server_timeout"]),
    (&["TruncatePathLocal"], ALL, &["tf_buffer"]),
    (&["DistanceTraveled", "RemovePassedGoals"], HUMBLE, &["node", "tf_buffer"]),
    (&["IsBatteryLow", "TimeExpired"], HUMBLE, &["node"]),
    (&["IsBatteryLow"], Nav2Kilted..=Nav2Lyrical, &["node"]),
    (&["GoalReached"], FROM_JAZZY, &["node"]),
    (SELECTORS, LYRICAL, &["bt_loop_duration"]),
    (&["GoalUpdater", "IsBatteryCharging", "IsBatteryLow"], LYRICAL, &["bt_loop_duration"]),
];

/// The constructor of a node type in one release of Nav2.
#[derive(Clone, Copy)]
pub struct Constructor<'a> {
    ty: &'a NodeType,
    release: Library,
}

impl<'a> Constructor<'a> {
    /// `None` unless a library declares the type, and `release` is one of Nav2.
    pub fn of(ty: &'a NodeType, release: Library) -> Option<Constructor<'a>> {
        (ty.is_builtin && ALL.contains(&release)).then_some(Constructor { ty, release })
    }

    /// Whether it reads the port, and no tick reads it again.
    pub fn reads_once(self, port: &str) -> bool {
        let role = self.ty.behavior.as_ref().and_then(|behavior| behavior.facts.role(port));
        let is_of_client =
            matches!(port, ACTION_NAME | SERVICE_NAME | "server_timeout" | "cancel_timeout")
                && (self.has(ACTION_NAME)
                    || self.has(SERVICE_NAME) && TO_JAZZY.contains(&self.release));
        is_of_client
            || role == Some(PortRole::ReadAtLoadIn(self.release))
            || self.listed_in(PORTS_READ_ONCE).any(|listed| listed == port)
    }

    /// The keys without which it throws. It looks for them on the node's own blackboard.
    pub fn needed_keys(self) -> Vec<&'static str> {
        let mut keys = Vec::from_iter(self.listed_in(KEYS_NEEDED));
        if self.has(ACTION_NAME) || self.has(SERVICE_NAME) {
            keys.extend(["node", "wait_for_service_timeout"]);
            keys.extend((!self.ty.name.starts_with("Cancel")).then_some("bt_loop_duration"));
            keys.extend((self.release == Nav2Humble).then_some("server_timeout"));
        }
        keys
    }

    /// Whether it connects to the server or topic that the port names, even if that name is empty.
    pub fn connects_to(self, port: &str) -> bool {
        match port {
            ACTION_NAME | "topic_name" | "battery_topic" => true,
            SERVICE_NAME => TO_JAZZY.contains(&self.release),
            _ => false,
        }
    }

    fn has(self, port: &str) -> bool {
        self.ty.port(port).is_some()
    }

    fn listed_in(self, rows: &'static [Row]) -> impl Iterator<Item = &'static str> {
        let applies = move |(nodes, releases, _): &&Row| {
            nodes.contains(&self.ty.name.as_str()) && releases.contains(&self.release)
        };
        rows.iter().filter(applies).flat_map(|(.., names)| names.iter().copied())
    }
}

/// Whether the engine builds the node on the blackboard of a subtree. The body of a described node
/// has a blackboard too, but the engine never builds it.
pub fn is_in_real_subtree(node: Instance<'_>) -> bool {
    node.subtree().is_some_and(|subtree| !subtree.expr().is_described())
}

//! The keys that Nav2's own code reads by name, which no port need show. An edit must leave their
//! names alone.

use dstruct_model::Library::{self, Nav2Jazzy, Nav2Kilted, Nav2Lyrical};
use dstruct_tree::blackboard::Entry;
use dstruct_tree::{Instance, InstanceTree};

use crate::{Db, File};

/// A node reads these from its own blackboard.
const READ_BY_NODES: [&str; 9] = [
    "bt_loop_duration",
    "cancel_timeout",
    "initial_pose_received",
    "node",
    "number_recoveries",
    "odom_smoother",
    "server_timeout",
    "tf_buffer",
    "wait_for_service_timeout",
];

/// The default of the navigator's parameter `error_code_name_prefixes` in Kilted.
const ERROR_PREFIXES: [&str; 11] = [
    "assisted_teleop",
    "backup",
    "compute_path",
    "dock_robot",
    "drive_on_heading",
    "follow_path",
    "nav_thru_poses",
    "nav_to_pose",
    "spin",
    "undock_robot",
    "wait",
];

/// Whether Nav2 reads a key by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ByName {
    No,
    /// It is named as an error is, and the navigator's parameters may list it.
    IfConfigured,
    Yes,
}

/// What the releases of Nav2 that may run a file read by name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Nav2Keys {
    releases: Vec<Library>,
}

impl Nav2Keys {
    pub fn of(db: &dyn Db, root: File) -> Nav2Keys {
        let libraries = root.possible_libraries(db).iter().copied();
        Nav2Keys { releases: libraries.filter(|it| it.is_nav2()).collect() }
    }

    pub fn reads(&self, instance_tree: &InstanceTree, key: &Entry) -> ByName {
        let name = key.name.as_str();
        let is_watched = || {
            matches!(name, "goal" | "goals")
                && instance_tree
                    .instances()
                    .filter_map(Instance::call)
                    .any(|call| call.facts().watches_goal)
        };
        let by_release = self.releases.iter().map(|&release| match key.subtree {
            _ if READ_BY_NODES.contains(&name) || is_watched() => ByName::Yes,
            None => by_navigator(release, name),
            Some(_) => ByName::No,
        });
        by_release.max().unwrap_or(ByName::No)
    }
}

/// A navigator reads the outermost blackboard for its feedback and its result.
fn by_navigator(release: Library, name: &str) -> ByName {
    let has_messages = release >= Nav2Kilted;
    let prefix = name.strip_suffix("_error_code");
    let prefix = prefix.or(name.strip_suffix("_error_msg").filter(|_| has_messages));
    let is_default = match (name, prefix) {
        ("goal" | "goals" | "path", _) => true,
        ("waypoint_statuses", _) => release >= Nav2Kilted,
        ("tracking_feedback", _) | (_, Some("follow_object")) => release >= Nav2Lyrical,
        (_, Some("compute_path" | "follow_path")) => release >= Nav2Jazzy,
        (_, Some(prefix)) => release >= Nav2Kilted && ERROR_PREFIXES.contains(&prefix),
        (_, None) => false,
    };
    if is_default {
        ByName::Yes
    } else if prefix.is_some() && release >= Nav2Jazzy {
        ByName::IfConfigured
    } else {
        ByName::No
    }
}

// Registers the real nodes of the Nav2 distribution whose headers are found, and makes the world
// around each of them what a command asks for. It needs access to their private members.
#include "engine.h"

#if __has_include("nav2_behavior_tree/plugins/control/recovery_node.hpp")
#include "ros.h"

namespace std::chrono {
struct fake_clock {
  using duration = nanoseconds;
  static time_point<fake_clock> now() { return time_point<fake_clock>(milliseconds(fake_now_ms)); }
};
}
#define high_resolution_clock fake_clock

#include "nav2_behavior_tree/plugins/condition/distance_traveled_condition.hpp"
#include "nav2_behavior_tree/plugins/condition/globally_updated_goal_condition.hpp"
#include "nav2_behavior_tree/plugins/condition/goal_updated_condition.hpp"
#include "nav2_behavior_tree/plugins/condition/time_expired_condition.hpp"
#include "nav2_behavior_tree/plugins/control/pipeline_sequence.hpp"
#include "nav2_behavior_tree/plugins/control/recovery_node.hpp"
#include "nav2_behavior_tree/plugins/control/round_robin_node.hpp"
#include "nav2_behavior_tree/plugins/decorator/distance_controller.hpp"
#include "nav2_behavior_tree/plugins/decorator/goal_updated_controller.hpp"
#include "nav2_behavior_tree/plugins/decorator/goal_updater_node.hpp"
#include "nav2_behavior_tree/plugins/decorator/path_longer_on_approach.hpp"
#include "nav2_behavior_tree/plugins/decorator/rate_controller.hpp"
#include "nav2_behavior_tree/plugins/decorator/single_trigger_node.hpp"
#include "nav2_behavior_tree/plugins/decorator/speed_controller.hpp"
#if __has_include("nav2_behavior_tree/plugins/control/pause_resume_controller.hpp")
#define LYRICAL
#include "nav2_behavior_tree/plugins/control/nonblocking_sequence.hpp"
#include "nav2_behavior_tree/plugins/control/pause_resume_controller.hpp"
#include "nav2_behavior_tree/plugins/control/persistent_sequence.hpp"
#endif

namespace mocked {
using namespace nav2_behavior_tree;
using geometry_msgs::msg::PoseStamped;

const double FAR = 1e3, LONG_AGO = 1e5;

// Each `prepare` runs just before a node's own tick. So each node has a world of its own.
void prepare(BT::TreeNode&) {}

template <class Node> void set_goal(Node& node, bool is_new) {
  PoseStamped goal = node.goal_;
  goal.pose.position += is_new;
  node.config().blackboard->set("goal", goal);
}
void prepare(GoalUpdatedController& node) { set_goal(node, is_signalled(node.name())); }
void prepare(SpeedController& node) { set_goal(node, false); }
void prepare(GoalUpdatedCondition& node) { set_goal(node, check_condition(node)); }
void prepare(GloballyUpdatedGoalCondition& node) { set_goal(node, check_condition(node)); }
void prepare(TimeExpiredCondition& node) { node.start_ = fake_now_ms / 1e3 - LONG_AGO * check_condition(node); }

// A look-up tells by its frame which node is asking.
std::map<std::string, std::function<bool(PoseStamped&)>> look_ups;

template <class Node> void set_pose(Node& node, bool has_moved) {
  look_ups[node.name()] = [&node, has_moved](PoseStamped& pose) {
    bool is_start = &pose == &node.start_pose_;
    bool is_after_child = is_start && node.status() == BT::NodeStatus::RUNNING;
    if (is_signalled(node.name() + (is_after_child ? ".lost_after" : ".lost"))) return false;
    pose.pose.position = has_moved && !is_start ? FAR : 0;
    return true;
  };
  node.global_frame_ = node.name();
  // DistanceTraveled reads its frame again when it is idle, but is a leaf, and so asks at once.
  look_ups[""] = look_ups[node.name()];
}
void prepare(DistanceController& node) { set_pose(node, is_signalled(node.name())); }
void prepare(DistanceTraveledCondition& node) {
  node.start_pose_ = {};
  set_pose(node, check_condition(node));
}

void prepare(PathLongerOnApproach& node) {
  nav_msgs::msg::Path path = node.old_path_;
  if (path.poses.empty()) path = {{PoseStamped()}, 1e-300};
  if (is_signalled(node.name())) {
    path.poses.emplace_back();
    path.length *= 3;
  }
  node.new_path_ = path;
}

#ifdef LYRICAL
void prepare(PauseResumeController& node) {
  on_spin = [&node] {
    bool is_paused = node.getState() == PAUSED;
    if (!is_signalled(node.name()) && !is_signalled(node.name() + (is_paused ? ".resume" : ".pause"))) return;
    auto response = std::make_shared<Trigger::Response>();
    if (is_paused) node.resumeServiceCallback({}, {}, response); else node.pauseServiceCallback({}, {}, response);
  };
}
#endif

// The navigator's keys go on the node's own blackboard, so that it loads in any subtree.
const BT::NodeConfig& with_keys(const BT::NodeConfig& config) {
  config.blackboard->set("node", std::make_shared<rclcpp::Node>());
  config.blackboard->set("tf_buffer", std::make_shared<tf2_ros::Buffer>());
  config.blackboard->set("odom_smoother", std::make_shared<nav2_util::OdomSmoother>());
  config.blackboard->set("bt_loop_duration", std::chrono::milliseconds(10));
  return config;
}

template <class Node> struct Prepared : Node {
  Prepared(const std::string& name, const BT::NodeConfig& config) : Node(name, with_keys(config)) {}
  BT::NodeStatus tick() override {
    prepare(static_cast<Node&>(*this));
    return Node::tick();
  }
};
}  // namespace mocked

void register_nav2(BT::BehaviorTreeFactory& factory) {
  using namespace nav2_behavior_tree;
  factory.registerNodeType<RecoveryNode>("RecoveryNode");
  factory.registerNodeType<PipelineSequence>("PipelineSequence");
  factory.registerNodeType<RoundRobinNode>("RoundRobin");
  factory.registerNodeType<SingleTrigger>("SingleTrigger");
  factory.registerNodeType<RateController>("RateController");
#ifdef LYRICAL
  factory.registerNodeType<NonblockingSequence>("NonblockingSequence");
  factory.registerNodeType<PersistentSequenceNode>("PersistentSequence");
#endif
}

void register_nav2_on_mocks(BT::BehaviorTreeFactory& factory) {
  using namespace mocked;
  on_look_up = [](PoseStamped& pose, const std::string& frame) { return look_ups.at(frame)(pose); };
  factory.registerNodeType<Prepared<DistanceController>>("DistanceController");
  factory.registerNodeType<Prepared<SpeedController>>("SpeedController");
  factory.registerNodeType<Prepared<GoalUpdatedController>>("GoalUpdatedController");
  factory.registerNodeType<Prepared<GoalUpdater>>("GoalUpdater");
  factory.registerNodeType<Prepared<PathLongerOnApproach>>("PathLongerOnApproach");
  factory.registerNodeType<Prepared<GoalUpdatedCondition>>("GoalUpdated");
  factory.registerNodeType<Prepared<GloballyUpdatedGoalCondition>>("GlobalUpdatedGoal");
  factory.registerNodeType<Prepared<TimeExpiredCondition>>("TimeExpired");
  factory.registerNodeType<Prepared<DistanceTraveledCondition>>("DistanceTraveled");
#ifdef LYRICAL
  factory.registerNodeType<Prepared<PauseResumeController>>("PauseResumeController");
#endif
}

void elapse_nav2(BT::TreeNode* node) {
  using namespace mocked;
  if (auto* rate = dynamic_cast<RateController*>(node)) rate->start_ -= std::chrono::hours(24);
  if (auto* speed = dynamic_cast<SpeedController*>(node)) speed->start_ = speed->start_.seconds() - LONG_AGO;
}

#ifdef VERSION_3
#include "nav2_behavior_tree/behavior_tree_engine.hpp"
void halt_as_host(BT::Tree& tree) { nav2_behavior_tree::BehaviorTreeEngine({}).haltAllActions(tree.rootNode()); }
#else
void halt_as_host(BT::Tree& tree) { tree.haltTree(); }
#endif

#else
void register_nav2(BT::BehaviorTreeFactory&) {}
void register_nav2_on_mocks(BT::BehaviorTreeFactory&) {}
void elapse_nav2(BT::TreeNode*) {}
void halt_as_host(BT::Tree& tree) { tree.haltTree(); }
#endif

// Stands in for ROS and for Nav2's utilities, as far as Nav2's decorators, its PauseResumeController
// and its conditions with memory need them. A pose is one number, and a path knows its length.
#pragma once
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "engine.h"

#define RCLCPP_DEBUG(...)
#define RCLCPP_INFO(...)
#define RCLCPP_WARN(...)
#define RCLCPP_ERROR(...)
#define RCLCPP_FATAL(...)
#define POINTERS(T) using SharedPtr = std::shared_ptr<T>; using ConstSharedPtr = std::shared_ptr<const T>;
#define EQUAL_BY(T, member) \
  bool operator==(const T& other) const { return member == other.member; } \
  bool operator!=(const T& other) const { return member != other.member; }

namespace builtin_interfaces::msg { struct Time { double value = 0; EQUAL_BY(Time, value) }; }
struct Header { builtin_interfaces::msg::Time stamp; };
namespace geometry_msgs::msg {
struct Pose { double position = 0; EQUAL_BY(Pose, position) };
struct PoseStamped { Header header; Pose pose; EQUAL_BY(PoseStamped, pose) POINTERS(PoseStamped) };
}
namespace nav_msgs::msg {
struct Goals { Header header; std::vector<geometry_msgs::msg::PoseStamped> goals; EQUAL_BY(Goals, goals) POINTERS(Goals) };
struct Path { std::vector<geometry_msgs::msg::PoseStamped> poses; double length = 0; };
}
namespace std_srvs::srv { struct Trigger { struct Request {}; struct Response { bool success; std::string message; }; }; }
namespace tf2_ros { struct Buffer { POINTERS(Buffer) }; }
struct rmw_request_id_t {};

// What the test makes of a look-up of the robot's pose, and of a wait for requests.
inline std::function<bool(geometry_msgs::msg::PoseStamped&, const std::string& frame)> on_look_up;
inline std::function<void()> on_spin;

namespace rclcpp {
struct Time : builtin_interfaces::msg::Time {
  Time(double seconds = 0) { value = seconds; }
  Time(builtin_interfaces::msg::Time stamp) { value = stamp.value; }
  double seconds() const { return value; }
  Time operator-(Time other) const { return value - other.value; }
  bool operator>(Time other) const { return value > other.value; }
  bool operator>=(Time other) const { return value >= other.value; }
};
// Humble's navigator needs these, for a loop that is never run here.
struct WallRate {
  WallRate(std::chrono::milliseconds) {}
  bool sleep() { return true; }
};
inline bool ok() { return false; }
struct Logger {};
inline Logger get_logger(const char*) { return {}; }
struct SystemDefaultsQoS {};
enum class CallbackGroupType { MutuallyExclusive };
struct CallbackGroup { POINTERS(CallbackGroup) };
struct SubscriptionOptions { CallbackGroup::SharedPtr callback_group; };
template <class T> struct Subscription { POINTERS(Subscription) };
struct Node {
  POINTERS(Node)
  Time now() { return fake_now_ms / 1e3; }
  int get_node_base_interface() { return 0; }
  template <class T> void get_parameter(const char*, T&) {}
  template <class T> void get_parameter_or(const char*, T& value, T otherwise) { value = otherwise; }
  CallbackGroup::SharedPtr create_callback_group(CallbackGroupType, bool) { return {}; }
  template <class T, class... A> std::shared_ptr<Subscription<T>> create_subscription(A...) { return {}; }
  template <class T, class... A> std::shared_ptr<Subscription<T>> create_service(A...) { return {}; }
};
namespace executors {
struct SingleThreadedExecutor {
  POINTERS(SingleThreadedExecutor)
  void add_callback_group(CallbackGroup::SharedPtr, int) {}
  void spin_some() { if (on_spin) std::exchange(on_spin, nullptr)(); }
  void spin_all(std::chrono::milliseconds) {}
};
}
}  // namespace rclcpp

namespace nav2 {
using LifecycleNode = rclcpp::Node;
using TransformBuffer = tf2_ros::Buffer;
using rclcpp::Subscription;
template <class T> using ServiceServer = Subscription<T>;
namespace qos { struct StandardTopicQoS {}; }
}

namespace nav2_util {
struct OdomSmoother { struct Twist { struct { double x = 0, y = 0; } linear; }; Twist getTwist() { return {}; } };
template <class... A> bool getCurrentPose(geometry_msgs::msg::PoseStamped& pose, tf2_ros::Buffer&, const std::string& frame, A...) {
  return on_look_up(pose, frame);
}
inline bool isPathUpdated(nav_msgs::msg::Path& now, nav_msgs::msg::Path& before) { return now.length != before.length; }
namespace geometry_utils {
inline double euclidean_distance(geometry_msgs::msg::Pose a, geometry_msgs::msg::Pose b) { return std::abs(a.position - b.position); }
inline double calculate_path_length(const nav_msgs::msg::Path& path, int) { return path.length; }
}
}  // namespace nav2_util

#ifndef VERSION_3
#include "behaviortree_cpp/json_export.h"
namespace BT {
template <class T> void without_json() {}
template <class T, class... A> T deconflictPortAndParamFrame(A...) { return {}; }
template <class T> bool read_key(Blackboard& board, const char* key, T& value) { return board.get(key, value); }
}
#define RegisterJsonDefinition without_json
#define getInputOrBlackboard(key, value) read_key(*config().blackboard, key, value)
#endif

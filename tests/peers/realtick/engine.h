// The engine's headers, and what realtick does in one way for version 3 and in another for version 4.
#pragma once
#include <functional>
#include <map>
#include <string>

#if __has_include("behaviortree_cpp_v3/bt_factory.h")
#define VERSION_3
#include "behaviortree_cpp_v3/bt_factory.h"
#include "behaviortree_cpp_v3/decorators/timer_queue.h"
#include "behaviortree_cpp_v3/xml_parsing.h"

namespace BT {
using NodeConfig = NodeConfiguration;
inline bool isStatusCompleted(NodeStatus status) { return StatusCompleted(status); }
inline NodeStatus tick_once(Tree& tree) { return tree.tickRoot(); }
inline void visit_nodes(Tree& tree, std::function<void(TreeNode*)> visit) { applyRecursiveVisitor(tree.rootNode(), visit); }
// It has no callback for a tick, but each round of a loop changes some status.
inline void after_each_tick(TreeNode* node, std::function<void()> call) {
  static std::map<TreeNode*, TreeNode::StatusChangeSubscriber> subscribers;
  subscribers[node] = node->subscribeToStatusChange([call](auto&&...) { call(); });
}
inline bool is_text_key(Blackboard& board, const std::string& key) {
  auto* info = board.portInfo(key);
  return info && info->type() && *info->type() == typeid(std::string);
}
}  // namespace BT

#else
#include "behaviortree_cpp/bt_factory.h"
#include "behaviortree_cpp/utils/timer_queue.h"
#include "behaviortree_cpp/xml_parsing.h"

namespace BT {
inline NodeStatus tick_once(Tree& tree) { return tree.tickExactlyOnce(); }
inline void visit_nodes(Tree& tree, std::function<void(TreeNode*)> visit) { tree.applyVisitor(visit); }
inline void after_each_tick(TreeNode* node, std::function<void()> call) {
  node->setPostTickFunction([call](TreeNode&, NodeStatus) {
    call();
    return NodeStatus::IDLE;  // no override
  });
}
inline bool is_text_key(Blackboard& board, const std::string& key) {
  auto* info = board.entryInfo(key);
  return info && info->type() == typeid(std::string);
}
}  // namespace BT
#endif

// Defined in realtick.cpp: whether this command names the signal, and a condition's planned answer.
bool is_signalled(const std::string& name);
bool check_condition(const BT::TreeNode&);

// Defined in nav2.cpp. Without Nav2 they register nothing.
// Nav2's control nodes and decorators that need no ROS, on the clock `fake_now_ms`.
void register_nav2(BT::BehaviorTreeFactory&);
// Those that run on the mocks of ros.h.
void register_nav2_on_mocks(BT::BehaviorTreeFactory&);
// Makes the node's period pass, if it has one.
void elapse_nav2(BT::TreeNode*);
// Stops a tree as the navigator does, or else with `haltTree`.
void halt_as_host(BT::Tree&);

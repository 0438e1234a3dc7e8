// What the libraries that projects build on declare, as far as it bears on node types. A project's
// own copy of a class or a macro wins. A `providedPorts` without a body has ports that we leave open.

#define CreateRosNodePlugin(Class, id) \
  void BT_RegisterRosNodeFromPlugin() { factory.registerNodeType<Class>(id); }

namespace BT {

// The reader knows the category and the timing of these by name.
class ActionNodeBase {};
class SyncActionNode {};
class StatefulActionNode {};
class ConditionNode {};
class ControlNode {};
class DecoratorNode {};

// These are running on their first tick.
class AsyncActionNode : StatefulActionNode {};
class ThreadedAction : StatefulActionNode {};
class StatefulAsyncAction : StatefulActionNode {};

class CoroActionNode : ActionNodeBase {};
class ActionNode : ActionNodeBase {};
class TreeNode {};

class AlwaysSuccessNode : SyncActionNode {};
class AlwaysFailureNode : SyncActionNode {};
class SimpleActionNode : SyncActionNode {};
class SimpleConditionNode : ConditionNode {};
class SetBlackboard : SyncActionNode { static PortsList providedPorts(); };
class SetBlackboardNode : SyncActionNode { static PortsList providedPorts(); };
class SleepNode : StatefulActionNode { static PortsList providedPorts(); };

class SequenceNode : ControlNode {};
class SequenceStarNode : ControlNode {};
class SequenceWithMemory : ControlNode {};
class ReactiveSequence : ControlNode {};
class FallbackNode : ControlNode {};
class ReactiveFallback : ControlNode {};
class IfThenElseNode : ControlNode {};
class WhileDoElseNode : ControlNode {};
class ParallelNode : ControlNode { static PortsList providedPorts(); };
class ParallelAllNode : ControlNode { static PortsList providedPorts(); };
class SwitchNode : ControlNode { static PortsList providedPorts(); };

class InverterNode : DecoratorNode {};
class ForceSuccessNode : DecoratorNode {};
class ForceFailureNode : DecoratorNode {};
class KeepRunningUntilFailureNode : DecoratorNode {};
class SimpleDecoratorNode : DecoratorNode {};
class RetryNode : DecoratorNode { static PortsList providedPorts(); };
class RepeatNode : DecoratorNode { static PortsList providedPorts(); };
class TimeoutNode : DecoratorNode { static PortsList providedPorts(); };
class DelayNode : DecoratorNode { static PortsList providedPorts(); };
class LoopNode : DecoratorNode { static PortsList providedPorts(); };
class ConsumeQueue : DecoratorNode { static PortsList providedPorts(); };
class BlackboardPreconditionNode : DecoratorNode { static PortsList providedPorts(); };

// The rest have the ports of all their releases together, and so no defaults. A derived class's own
// port wins, since the release in use may lack ours.
#define BASIC_PORTS(...) \
  static PortsList providedBasicPorts(PortsList ports) { \
    ports.insert({__VA_ARGS__}); \
    return ports; \
  } \
  static PortsList providedPorts() { return providedBasicPorts({}); }

// BehaviorTree.ROS2. The first two have the same names in BehaviorTree.ROS.
class RosActionNode : StatefulActionNode {
  BASIC_PORTS(InputPort<std::string>("action_name"), InputPort<std::string>("server_name"),
              InputPort("timeout"), InputPort("server_timeout"))
};
class RosServiceNode : ActionNodeBase {
  BASIC_PORTS(InputPort<std::string>("service_name"), InputPort("timeout"))
};
class RosTopicSubNode : ConditionNode { BASIC_PORTS(InputPort<std::string>("topic_name")) };
class RosTopicPubNode : ConditionNode { BASIC_PORTS(InputPort<std::string>("topic_name")) };

// BehaviorTree.ROS.
template <class T>
void RegisterRosAction(BehaviorTreeFactory& factory, std::string id, NodeHandle node) {
  PortsList ports = getProvidedPorts<T>();
  ports.insert({InputPort<std::string>("server_name"), InputPort<unsigned>("timeout")});
  factory.registerNodeType<T>(id, ports);
}
template <class T>
void RegisterRosService(BehaviorTreeFactory& factory, std::string id, NodeHandle node) {
  PortsList ports = getProvidedPorts<T>();
  ports.insert({InputPort<std::string>("service_name"), InputPort<unsigned>("timeout")});
  factory.registerNodeType<T>(id, ports);
}

}

namespace nav2_behavior_tree {

#define SERVER_TIMEOUT InputPort<std::chrono::milliseconds>("server_timeout")

class BtActionNode : BT::StatefulActionNode {
  BASIC_PORTS(InputPort<std::string>("server_name"), SERVER_TIMEOUT,
              OutputPort<uint16_t>("error_code_id"), OutputPort<std::string>("error_msg"))
};
class BtCancelActionNode : BT::SyncActionNode {
  BASIC_PORTS(InputPort<std::string>("server_name"), SERVER_TIMEOUT)
};
class BtServiceNode : BT::ActionNodeBase {
  BASIC_PORTS(InputPort<std::string>("service_name"), SERVER_TIMEOUT)
};

}

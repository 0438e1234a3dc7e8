#include <behaviortree_cpp/bt_factory.h>

#define PORT(type, name) BT::InputPort<type>(#name)
#define REGISTER(Class) \
  factory.registerNodeType<robot::Class>(#Class) // with a comment

namespace robot {

using Meters = double;
constexpr char GOAL[] = "goal";
enum class Gear { Low, High = 4 };

template <typename T>
class Drive : public BT::StatefulActionNode {
 public:
  Drive(const std::string& name, const BT::NodeConfig& config) : StatefulActionNode{name, config} {}
  static BT::PortsList providedPorts() {
    return {BT::InputPort<T>(GOAL), BT::InputPort<Meters>("speed", .5f, R"(In "m/s")")};
  }
};

class Dock : public Drive<geometry_msgs::msg::Pose> {
 public:
  static BT::PortsList providedPorts();
};

BT::PortsList Dock::providedPorts() {
  auto ports = Drive::providedPorts();
  ports.insert(PORT(bool, is_gentle));
#if 0
  ports.insert(PORT(int, isn't_here));
#endif
  for (const std::string side : {"left", "right"}) ports.insert(BT::OutputPort<int>(side + "_gap"));
  return ports;
}

struct Forgotten : BT::ConditionNode {};

}  // namespace robot

template <class T>
void add(BT::BehaviorTreeFactory& factory, const std::string& id) {
  factory.registerBuilder<T>(id, [](auto& name, auto& config) { return make<T>(name, config); });
}

int main() {
  BT::BehaviorTreeFactory factory;
  REGISTER(Dock);
  add<robot::Drive<int>>(factory, "Drive");
  BT::PortsList ports = {BT::BidirectionalPort<std::vector<std::string>>("words")};
  factory.registerSimpleCondition("IsHeard", &is_heard, ports);
  factory.registerScriptingEnums<robot::Gear>();
  tree.rootBlackboard()->set<int>("laps", 0);
}

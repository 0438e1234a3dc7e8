// Prints the engine's own model of the nodes that it registers.
#include <iostream>

#include "behaviortree_cpp/xml_parsing.h"

int main() { std::cout << BT::writeTreeNodesModelXML(BT::BehaviorTreeFactory(), true); }

<root main_tree_to_execute="Main"><BehaviorTree ID="Main"><Sequence><Sleep msec="5"/><Work/></Sequence></BehaviorTree></root>

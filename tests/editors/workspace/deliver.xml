<?xml version="1.0"?>
<root BTCPP_format="4" main_tree_to_execute="Deliver">
  <BehaviorTree ID="Deliver">
    <RecoveryNode number_of_retries="3" name="Delivery">
      <PipelineSequence>
        <RateController hz="2.0">
          <ComputePathToPose goal="{goal}" path="{route}" planner_id="GridBased"/>
        </RateController>
        <SubTree ID="Drive" way="{route}" _autoremap="true"/>
      </PipelineSequence>
      <Sequence name="Unstick">
        <Script code="tries := 1"/>
        <BackUp backup_dist="0.2" backup_speed="0.1" _skipIf="tries &gt; 2"/>
        <Wait wait_duration="2.0"/>
      </Sequence>
    </RecoveryNode>
  </BehaviorTree>

  <!-- Follows a path to its end. -->
  <BehaviorTree ID="Drive">
    <FollowPath path="{way}" controller_id="FollowPath"/>
  </BehaviorTree>

  <TreeNodesModel>
    <SubTree ID="Drive">
      <input_port name="way" type="nav_msgs::msg::Path">Where to drive.</input_port>
    </SubTree>
  </TreeNodesModel>
</root>

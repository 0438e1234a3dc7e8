<root BTCPP_format="4" main_tree_to_execute="Main">
  <BehaviorTree ID="Main">
    <Sequence>
      <ComputePathToPose goal="{goal}" path="{path}"/>
      <SubTree ID="Drive" _autoremap="true"/>
    </Sequence>
  </BehaviorTree>
  <BehaviorTree ID="Drive">
    <DistanceController distance="1.0">
      <FollowPath path="{path}"/>
    </DistanceController>
  </BehaviorTree>
</root>

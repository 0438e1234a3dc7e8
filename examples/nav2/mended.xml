<!-- deliver.xml, with a ReactiveSequence at the root and a RoundRobin that wraps around. -->
<root BTCPP_format="4" main_tree_to_execute="Mended">
  <BehaviorTree ID="Mended">
    <ReactiveSequence>
      <Inverter>
        <IsBatteryLow min_battery="0.15"/>
      </Inverter>
      <RecoveryNode number_of_retries="3">
        <PipelineSequence>
          <RateController hz="0.5">
            <ComputePathToPose goal="{goal}" path="{path}"/>
          </RateController>
          <FollowPath path="{path}"/>
        </PipelineSequence>
        <RoundRobin wrap_around="true">
          <Wait wait_duration="3.0"/>
          <BackUp backup_dist="0.2"/>
        </RoundRobin>
      </RecoveryNode>
    </ReactiveSequence>
  </BehaviorTree>
</root>

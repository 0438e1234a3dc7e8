<!-- Drives to a goal while the battery lasts. It has two faults, which claims.dstruct finds. -->
<root BTCPP_format="4" main_tree_to_execute="Deliver">
  <BehaviorTree ID="Deliver">
    <Sequence>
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
        <RoundRobin>
          <Wait wait_duration="3.0"/>
          <BackUp backup_dist="0.2"/>
        </RoundRobin>
      </RecoveryNode>
    </Sequence>
  </BehaviorTree>
</root>

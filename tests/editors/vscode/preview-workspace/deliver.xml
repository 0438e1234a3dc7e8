<root BTCPP_format="4" main_tree_to_execute="Deliver">
  <BehaviorTree ID="Deliver">
    <RecoveryNode name="DeliverOrRecover" number_of_retries="3">
      <ReactiveSequence name="WhileCharged">
        <Inverter>
          <IsBatteryLow min_battery="0.15"/>
        </Inverter>
        <PipelineSequence name="Drive">
          <RateController hz="2.0">
            <ComputePathToPose goal="{goal}" path="{route}"/>
          </RateController>
          <SmoothPath unsmoothed_path="{route}"
                      smoothed_path="{smooth_route}"/>
          <FollowPath path="{smoth_route}"/>
        </PipelineSequence>
      </ReactiveSequence>
      <SubTree ID="GetUnstuck" distance="0.3" _autoremap="true"/>
    </RecoveryNode>
  </BehaviorTree>

  <BehaviorTree ID="GetUnstuck">
    <ReactiveFallback>
      <GlobalUpdatedGoal/>
      <Sequence name="MakeRoom">
        <BackUp backup_dist="{distance}"/>
        <Spin spin_dist="0.8"/>
        <Wait wait_duration="2"/>
      </Sequence>
    </ReactiveFallback>
  </BehaviorTree>
</root>

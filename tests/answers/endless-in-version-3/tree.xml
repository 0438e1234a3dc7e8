<root main_tree_to_execute="Main">
  <BehaviorTree ID="Main">
    <Repeat num_cycles="-1">
      <Switch2 variable="{mode}" case_1="idle" case_2="off">
        <AlwaysSuccess/>
        <AlwaysFailure/>
        <Work/>
      </Switch2>
    </Repeat>
  </BehaviorTree>
</root>

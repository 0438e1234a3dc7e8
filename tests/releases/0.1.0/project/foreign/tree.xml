<root BTCPP_format="4" main_tree_to_execute="Main">
  <BehaviorTree ID="Main">
    <ReactiveFallback name="top">
      <Sequence><Open door="{door}"/><Enter/></Sequence>
      <Knock/>
    </ReactiveFallback>
  </BehaviorTree>
</root>

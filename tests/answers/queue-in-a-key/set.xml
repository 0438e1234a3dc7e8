<root BTCPP_format="4"><BehaviorTree ID="Main"><Sequence><SetBlackboard output_key="q" value="1"/><LoopInt queue="{q}"><AlwaysSuccess name="item"/></LoopInt></Sequence></BehaviorTree></root>

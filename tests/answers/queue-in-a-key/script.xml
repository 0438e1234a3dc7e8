<root BTCPP_format="4"><BehaviorTree ID="Main"><Sequence><Script code="q := '1'"/><LoopInt queue="{q}"><AlwaysSuccess name="item"/></LoopInt></Sequence></BehaviorTree></root>

<?xml?><!-- c --><ParameterList>
<ParameterList name="a"><Parameter name="b" type="int" value="&lt;1"/></ParameterList></ParameterList>
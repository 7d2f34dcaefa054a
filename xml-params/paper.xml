<!-- The paper's method, without this solver's additions. -->
<ParameterList name="Block GCRODR">
  <Parameter name="Num Blocks" type="int" value="100"/>
  <Parameter name="Num Recycled Blocks" type="int" value="50"/>
  <!-- Random vectors fill the block where right-hand sides are lacking. -->
  <Parameter name="Block Size" type="int" value="3"/>
  <Parameter name="Adaptive Block Size" type="bool" value="false"/>
  <!-- Every step expands the whole block, until the block as a whole has converged. -->
  <Parameter name="Partial Convergence" type="bool" value="false"/>
  <Parameter name="Residual Norm" type="string" value="Frobenius"/>
  <!-- Exact inner products. -->
  <Parameter name="Basis Type" type="string" value="Fused"/>
</ParameterList>

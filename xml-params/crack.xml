<!-- Algorithm 1 with fixed sizes, for a sequence with one right-hand side. -->
<ParameterList name="Block GCRODR">
  <Parameter name="Convergence Tolerance" type="double" value="1e-10"/>
  <!-- m, the steps per cycle. -->
  <Parameter name="Num Blocks" type="int" value="40"/>
  <!-- k, in vectors. Once it is set, the space is updated after every cycle. -->
  <Parameter name="Num Recycled Blocks" type="int" value="20"/>
</ParameterList>

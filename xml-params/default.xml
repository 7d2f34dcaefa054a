<!-- A tolerance is all that the solver needs. It chooses the cycle length and the recycle space. -->
<ParameterList name="Block GCRODR">
  <!-- On each column's recomputed residual, relative to its right-hand side. -->
  <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
  <!-- Say why a solve failed. 1 is Belos::Warnings. -->
  <Parameter name="Verbosity" type="int" value="1"/>
</ParameterList>

<!-- For a Stratimikos builder that has been given to bgcrodr::addToStratimikos. -->
<ParameterList name="Stratimikos">
  <Parameter name="Linear Solver Type" type="string" value="Block GCRODR"/>
  <ParameterList name="Linear Solver Types">
    <!-- The solver's own parameters. The caller's solve criteria replace the tolerance. -->
    <ParameterList name="Block GCRODR">
      <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
      <Parameter name="Num Blocks" type="int" value="40"/>
    </ParameterList>
  </ParameterList>
  <!-- Any preconditioner that the builder knows. -->
  <Parameter name="Preconditioner Type" type="string" value="Ifpack2"/>
  <ParameterList name="Preconditioner Types">
    <ParameterList name="Ifpack2">
      <Parameter name="Prec Type" type="string" value="RILUK"/>
    </ParameterList>
  </ParameterList>
</ParameterList>

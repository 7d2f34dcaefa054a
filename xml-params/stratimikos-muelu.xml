<!-- A program's list for stock GMRES with MueLu, in which only the first value has been changed. -->
<ParameterList name="Stratimikos">
  <Parameter name="Linear Solver Type" type="string" value="Block GCRODR"/>
  <ParameterList name="Linear Solver Types">
    <ParameterList name="Belos">
      <Parameter name="Solver Type" type="string" value="Pseudo Block GMRES"/>
    </ParameterList>
  </ParameterList>
  <Parameter name="Preconditioner Type" type="string" value="MueLu"/>
  <ParameterList name="Preconditioner Types">
    <ParameterList name="MueLu">
      <Parameter name="verbosity" type="string" value="none"/>
    </ParameterList>
  </ParameterList>
</ParameterList>

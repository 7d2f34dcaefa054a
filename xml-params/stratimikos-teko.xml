<!-- A flow code's list for stock GMRES with Teko, in which only the first value has been changed. -->
<ParameterList name="Stratimikos">
  <Parameter name="Linear Solver Type" type="string" value="Block GCRODR"/>
  <ParameterList name="Linear Solver Types">
    <ParameterList name="Belos">
      <Parameter name="Solver Type" type="string" value="Pseudo Block GMRES"/>
      <ParameterList name="Solver Types">
        <ParameterList name="Pseudo Block GMRES">
          <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
          <Parameter name="Maximum Iterations" type="int" value="600"/>
        </ParameterList>
      </ParameterList>
    </ParameterList>
  </ParameterList>
  <Parameter name="Preconditioner Type" type="string" value="Teko"/>
  <ParameterList name="Preconditioner Types">
    <ParameterList name="Teko">
      <Parameter name="Inverse Type" type="string" value="LSC"/>
      <ParameterList name="Inverse Factory Library">
        <ParameterList name="LSC">
          <Parameter name="Type" type="string" value="NS LSC"/>
          <Parameter name="Strategy Name" type="string" value="Basic Inverse"/>
          <ParameterList name="Strategy Settings">
            <Parameter name="Inverse Velocity Type" type="string" value="Velocity"/>
            <Parameter name="Inverse Pressure Type" type="string" value="Pressure"/>
            <Parameter name="Assume Stable Discretization" type="bool" value="true"/>
          </ParameterList>
        </ParameterList>
        <ParameterList name="SIMPLE">
          <Parameter name="Type" type="string" value="NS SIMPLE"/>
          <Parameter name="Inverse Velocity Type" type="string" value="Velocity"/>
          <Parameter name="Inverse Pressure Type" type="string" value="Pressure"/>
        </ParameterList>
        <ParameterList name="Gauss-Seidel">
          <Parameter name="Type" type="string" value="Block Gauss-Seidel"/>
          <Parameter name="Use Upper Triangle" type="bool" value="true"/>
          <!-- Teko looks up this default too. Its own is Amesos, which a build may lack. -->
          <Parameter name="Inverse Type" type="string" value="Velocity"/>
          <Parameter name="Inverse Type 1" type="string" value="Velocity"/>
          <Parameter name="Inverse Type 2" type="string" value="Pressure Mass"/>
        </ParameterList>
        <ParameterList name="Velocity">
          <Parameter name="Type" type="string" value="MueLu"/>
          <Parameter name="verbosity" type="string" value="none"/>
          <Parameter name="number of equations" type="int" value="3"/>
        </ParameterList>
        <ParameterList name="Pressure">
          <Parameter name="Type" type="string" value="MueLu"/>
          <Parameter name="verbosity" type="string" value="none"/>
        </ParameterList>
        <ParameterList name="Pressure Mass">
          <Parameter name="Type" type="string" value="Ifpack2"/>
          <Parameter name="Prec Type" type="string" value="RELAXATION"/>
          <ParameterList name="Ifpack2 Settings">
            <Parameter name="relaxation: type" type="string" value="Symmetric Gauss-Seidel"/>
          </ParameterList>
        </ParameterList>
      </ParameterList>
    </ParameterList>
  </ParameterList>
</ParameterList>

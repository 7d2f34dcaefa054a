<!-- For a right preconditioner that varies from call to call, such as an inner solve. -->
<ParameterList name="Block GCRODR">
  <Parameter name="Flexible Gmres" type="bool" value="true"/>
  <!-- MiB per rank. The automatic sizes stay within it. -->
  <Parameter name="Memory Budget" type="double" value="512"/>
</ParameterList>

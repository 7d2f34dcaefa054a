<!-- Learns the recycle space with a wide block on the first system, then goes on with the right-hand sides alone. -->
<ParameterList name="Block GCRODR">
  <Parameter name="Block Size" type="int" value="4"/>
  <Parameter name="Enlarged Systems" type="int" value="1"/>
</ParameterList>

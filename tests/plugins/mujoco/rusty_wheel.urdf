<robot name="rusty wheel">
  <link name="stand"/>
  <joint name="axle" type="continuous">
    <parent link="stand"/><child link="wheel"/>
    <limit velocity="2" effort="5"/><dynamics damping="0.5" friction="2"/>
  </joint>
  <link name="wheel">
    <inertial>
      <mass value="1"/><inertia ixx="0.002" iyy="0.001" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
</robot>

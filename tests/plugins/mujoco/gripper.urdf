<!-- A turned wrist with two fingers, one of which mimics the other. -->
<robot name="gripper">
  <link name="world"/>
  <joint name="wrist" type="continuous">
    <parent link="world"/><child link="palm"/>
    <origin xyz="0 0 0.5" rpy="0.3 -0.4 0.5"/><axis xyz="0 3 4"/>
  </joint>
  <link name="palm">
    <inertial>
      <origin xyz="0.1 0.02 0" rpy="0.1 0.2 0.3"/><mass value="1"/>
      <inertia ixx="0.002" iyy="0.003" izz="0.004" ixy="0.0005" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="right" type="revolute">
    <parent link="palm"/><child link="right"/>
    <origin xyz="0.2 -0.03 0"/><axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" velocity="2" effort="3"/>
    <mimic joint="left" multiplier="-2" offset="0.2"/>
  </joint>
  <link name="right">
    <inertial>
      <origin xyz="0.08 0 0"/><mass value="0.3"/>
      <inertia ixx="0.0001" iyy="0.0001" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="left" type="revolute">
    <parent link="palm"/><child link="left"/>
    <origin xyz="0.2 0.03 0"/><axis xyz="0 1 0"/>
    <limit lower="-1" upper="1" velocity="1" effort="3"/>
  </joint>
  <link name="left"/>
</robot>

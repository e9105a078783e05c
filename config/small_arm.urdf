<?xml version="1.0"?>
<!-- A six-joint arm of 9.3 kg. At zero its forearm points forward. Each link is a uniform solid. -->
<robot name="Small arm">
  <material name="grey"><color rgba="0.75 0.76 0.78 1"/></material>
  <material name="blue"><color rgba="0.16 0.42 0.75 1"/></material>

  <link name="base">
    <inertial>
      <origin xyz="0 0 0.05"/>
      <mass value="3.0"/>
      <inertia ixx="0.0073" iyy="0.0073" izz="0.0096" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.05"/>
      <geometry><cylinder radius="0.08" length="0.1"/></geometry>
      <material name="grey"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.05"/>
      <geometry><cylinder radius="0.08" length="0.1"/></geometry>
    </collision>
  </link>

  <joint name="joint_1" type="revolute">
    <parent link="base"/>
    <child link="shoulder"/>
    <origin xyz="0 0 0.1"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" velocity="2.5" effort="60"/>
  </joint>
  <link name="shoulder">
    <inertial>
      <origin xyz="0 0 0.06"/>
      <mass value="2.0"/>
      <inertia ixx="0.00391" iyy="0.00391" izz="0.00302" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.06"/>
      <geometry><cylinder radius="0.055" length="0.12"/></geometry>
      <material name="blue"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.06"/>
      <geometry><cylinder radius="0.055" length="0.12"/></geometry>
    </collision>
  </link>

  <joint name="joint_2" type="revolute">
    <parent link="shoulder"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.1"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.9" upper="1.9" velocity="2.5" effort="60"/>
  </joint>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0 0 0.15"/>
      <mass value="2.0"/>
      <inertia ixx="0.0158" iyy="0.0158" izz="0.0016" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.15"/>
      <geometry><cylinder radius="0.04" length="0.3"/></geometry>
      <material name="grey"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.15"/>
      <geometry><cylinder radius="0.04" length="0.3"/></geometry>
    </collision>
  </link>

  <joint name="joint_3" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0 0 0.3"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.4" upper="2.4" velocity="2.5" effort="30"/>
  </joint>
  <link name="forearm">
    <inertial>
      <origin xyz="0.1 0 0"/>
      <mass value="1.2"/>
      <inertia ixx="0.00072" iyy="0.00436" izz="0.00436" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.1 0 0"/>
      <geometry><box size="0.2 0.06 0.06"/></geometry>
      <material name="blue"/>
    </visual>
    <collision>
      <origin xyz="0.1 0 0"/>
      <geometry><box size="0.2 0.06 0.06"/></geometry>
    </collision>
  </link>

  <joint name="joint_4" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0.2 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-3.0" upper="3.0" velocity="3.5" effort="10"/>
  </joint>
  <link name="wrist">
    <inertial>
      <origin xyz="0.04 0 0"/>
      <mass value="0.5"/>
      <inertia ixx="0.000208" iyy="0.000371" izz="0.000371" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.04 0 0"/>
      <geometry><box size="0.08 0.05 0.05"/></geometry>
      <material name="grey"/>
    </visual>
    <collision>
      <origin xyz="0.04 0 0"/>
      <geometry><box size="0.08 0.05 0.05"/></geometry>
    </collision>
  </link>

  <joint name="joint_5" type="revolute">
    <parent link="wrist"/>
    <child link="palm"/>
    <origin xyz="0.08 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" velocity="3.5" effort="10"/>
  </joint>
  <link name="palm">
    <inertial>
      <origin xyz="0.03 0 0"/>
      <mass value="0.3"/>
      <inertia ixx="0.00008" iyy="0.00013" izz="0.00013" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.03 0 0"/>
      <geometry><box size="0.06 0.04 0.04"/></geometry>
      <material name="blue"/>
    </visual>
    <collision>
      <origin xyz="0.03 0 0"/>
      <geometry><box size="0.06 0.04 0.04"/></geometry>
    </collision>
  </link>

  <joint name="joint_6" type="revolute">
    <parent link="palm"/>
    <child link="plate"/>
    <origin xyz="0.06 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-3.0" upper="3.0" velocity="3.5" effort="5"/>
  </joint>
  <link name="plate">
    <inertial>
      <origin xyz="0.01 0 0"/>
      <mass value="0.3"/>
      <inertia ixx="0.000223" iyy="0.000073" izz="0.00017" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.01 0 0"/>
      <geometry><box size="0.02 0.08 0.05"/></geometry>
      <material name="grey"/>
    </visual>
    <collision>
      <origin xyz="0.01 0 0"/>
      <geometry><box size="0.02 0.08 0.05"/></geometry>
    </collision>
  </link>

  <joint name="tool0_joint" type="fixed">
    <parent link="plate"/>
    <child link="tool0"/>
    <origin xyz="0.02 0 0" rpy="0 1.5707963267948966 0"/>
  </joint>
  <link name="tool0"/>
</robot>

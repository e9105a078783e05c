<?xml version="1.0"?>
<package format="3">
  <name>tf2_msgs</name>
  <version>0.0.0</version>
  <description>The fields of tf2_msgs that the tests need. ROS demands the two tags below.</description>
  <maintainer email="none@example.invalid">none</maintainer>
  <license>That of Tactus</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>

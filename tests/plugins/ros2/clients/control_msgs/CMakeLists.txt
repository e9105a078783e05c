cmake_minimum_required(VERSION 3.22)
project(control_msgs C CXX)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(trajectory_msgs REQUIRED)
rosidl_generate_interfaces(control_msgs
  msg/JointTolerance.msg msg/JointComponentTolerance.msg action/FollowJointTrajectory.action
  DEPENDENCIES trajectory_msgs)
ament_package()

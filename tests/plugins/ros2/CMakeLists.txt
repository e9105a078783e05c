if(NOT TARGET tactus_ros2_node)
  return()
endif()

tactus_add_test(ros2_test SOURCES node_test.cpp LIBRARIES tactus_ros2_node)
tactus_add_fuzzer(ros2_fuzzer SOURCES fuzzer.cpp INSTRUMENT tactus_ros2_node)

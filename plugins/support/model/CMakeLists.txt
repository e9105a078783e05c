# The readers of a robot's model, which any device may use.
add_library(tactus_robot_info STATIC robot_info.cpp yaml_tree.cpp yaml_value.cpp)
target_link_libraries(tactus_robot_info PUBLIC tactus_support PRIVATE yaml-cpp::yaml-cpp)
tactus_cold(tactus_robot_info)
set_target_properties(tactus_robot_info PROPERTIES CXX_VISIBILITY_PRESET hidden)

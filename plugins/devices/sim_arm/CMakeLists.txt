add_library(sim_arm_robot_info STATIC robot_info.cpp yaml_tree.cpp yaml_value.cpp)
target_include_directories(sim_arm_robot_info PUBLIC .)
target_link_libraries(sim_arm_robot_info PUBLIC tactus::interfaces PRIVATE yaml-cpp::yaml-cpp)
target_compile_options(sim_arm_robot_info PRIVATE -O0)  # it runs once
set_target_properties(sim_arm_robot_info PROPERTIES CXX_VISIBILITY_PRESET hidden)

tactus_add_device(sim_arm device.cpp imperfect_arm.cpp model.cpp)
target_link_libraries(sim_arm PRIVATE sim_arm_robot_info)
tactus_ship_plugin(sim_arm)

tactus_add_device(sim_arm device.cpp imperfect_arm.cpp model.cpp)
target_link_libraries(sim_arm PRIVATE tactus_robot_info tactus::urdf)
tactus_hot(sim_arm)
tactus_ship_plugin(sim_arm)

tactus_add_device(sim_arm device.cpp model.cpp)
tactus_ship_plugin(sim_arm)

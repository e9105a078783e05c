tactus_add_controller(impedance impedance.cpp)
tactus_hot(impedance)
tactus_ship_plugin(impedance)

tactus_add_controller(follow follow.cpp)
tactus_hot(follow)
tactus_ship_plugin(follow)

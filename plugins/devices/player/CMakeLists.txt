# A library, so that the tests and the simulator can link it. None of it runs on the loop.
add_library(player_parts STATIC
  drivers.cpp framing.cpp goal.cpp link.cpp odometer.cpp odometry_reset.cpp protocol.cpp settings.cpp)
target_include_directories(player_parts PUBLIC .)
target_link_libraries(player_parts PUBLIC tactus_support Boost::headers)
set_target_properties(player_parts PROPERTIES CXX_VISIBILITY_PRESET hidden)
tactus_cold(player_parts)

tactus_add_device(player device.cpp)
target_link_libraries(player PRIVATE player_parts)
tactus_hot(player)
tactus_ship_plugin(player)

tactus_add_simulator(player sim/base.cpp sim/main.cpp sim/server.cpp)
target_link_libraries(tactus-sim-player PRIVATE player_parts)

# All but the device itself, so that the tests can link it.
add_library(robomaster_parts STATIC
  commands.cpp driver.cpp joints.cpp link.cpp protocol.cpp push_port.cpp settings.cpp
  table_accessories.cpp table_motion.cpp telemetry.cpp)
target_include_directories(robomaster_parts PUBLIC .)
target_link_libraries(robomaster_parts PUBLIC tactus_support)
set_target_properties(robomaster_parts PROPERTIES CXX_VISIBILITY_PRESET hidden)

tactus_add_device(robomaster device.cpp session.cpp)
target_link_libraries(robomaster PRIVATE robomaster_parts)
tactus_ship_plugin(robomaster)

tactus_add_simulator(robomaster
  sim/body.cpp sim/firmware.cpp sim/main.cpp sim/server.cpp sim/verbs.cpp)

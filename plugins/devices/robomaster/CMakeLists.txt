# A library, so that the tests can link it. None of it runs on the loop.
add_library(robomaster_parts STATIC
  commands.cpp discovery.cpp driver.cpp jobs.cpp joint_limits.cpp joints.cpp link.cpp move.cpp
  protocol.cpp push_port.cpp session.cpp settings.cpp table_accessories.cpp table_motion.cpp
  telemetry.cpp)
target_include_directories(robomaster_parts PUBLIC .)
target_link_libraries(robomaster_parts PUBLIC tactus_support)
set_target_properties(robomaster_parts PROPERTIES CXX_VISIBILITY_PRESET hidden)
tactus_cold(robomaster_parts)

tactus_add_device(robomaster device.cpp)
target_link_libraries(robomaster PRIVATE robomaster_parts)
tactus_hot(robomaster)
tactus_ship_plugin(robomaster)

tactus_add_simulator(robomaster
  sim/body.cpp sim/firmware.cpp sim/main.cpp sim/server.cpp sim/verbs.cpp)

# A library, so that the tests can link it.
add_library(robomaster_parts STATIC
  commands.cpp device.cpp driver.cpp jobs.cpp joints.cpp link.cpp move.cpp protocol.cpp
  push_port.cpp session.cpp telemetry.cpp)
target_include_directories(robomaster_parts PUBLIC .)
target_link_libraries(robomaster_parts PUBLIC tactus_support robomaster_tables)
tactus_hot(robomaster_parts)

# These seldom run, and are slow to optimise.
add_library(robomaster_tables STATIC
  discovery.cpp joint_limits.cpp settings.cpp table_accessories.cpp table_motion.cpp)
target_link_libraries(robomaster_tables PRIVATE robomaster_parts)
tactus_cold(robomaster_tables)
set_target_properties(robomaster_parts robomaster_tables PROPERTIES CXX_VISIBILITY_PRESET hidden)

tactus_add_device(robomaster $<TARGET_OBJECTS:robomaster_parts>)
target_link_libraries(robomaster PRIVATE robomaster_tables)
tactus_ship_plugin(robomaster)

tactus_add_simulator(robomaster
  sim/body.cpp sim/firmware.cpp sim/main.cpp sim/server.cpp sim/verbs.cpp)

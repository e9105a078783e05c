tactus_add_test(robomaster_test
  SOURCES driver_test.cpp link_test.cpp protocol_test.cpp table_test.cpp telemetry_test.cpp
  LIBRARIES robomaster_parts)

set(plugin "${PROJECT_SOURCE_DIR}/plugins/devices/robomaster")
tactus_add_fuzzer(robomaster_fuzzer
  SOURCES fuzzer.cpp ${plugin}/commands.cpp ${plugin}/protocol.cpp ${plugin}/telemetry.cpp
  LIBRARIES robomaster_parts)

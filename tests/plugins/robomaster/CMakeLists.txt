tactus_add_test(robomaster_test
  SOURCES driver_test.cpp link_test.cpp protocol_test.cpp table_test.cpp telemetry_test.cpp
  LIBRARIES robomaster_parts)

tactus_add_fuzzer(robomaster_fuzzer SOURCES fuzzer.cpp INSTRUMENT robomaster_parts)

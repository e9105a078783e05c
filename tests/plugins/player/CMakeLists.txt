tactus_add_test(player_test SOURCES captures_test.cpp motion_test.cpp protocol_test.cpp
                LIBRARIES player_parts)

set(plugin "${PROJECT_SOURCE_DIR}/plugins/devices/player")
tactus_add_fuzzer(player_fuzzer
  SOURCES fuzzer.cpp "${plugin}/framing.cpp" "${plugin}/odometer.cpp" "${plugin}/protocol.cpp"
  LIBRARIES player_parts)

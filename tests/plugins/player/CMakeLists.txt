tactus_add_test(player_test SOURCES captures_test.cpp motion_test.cpp protocol_test.cpp
                LIBRARIES player_parts)

tactus_add_fuzzer(player_fuzzer SOURCES fuzzer.cpp INSTRUMENT player_parts)

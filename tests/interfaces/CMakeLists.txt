tactus_add_test(interfaces_test SOURCES blocking_device_test.cpp differential_drive_test.cpp
                serial_port_test.cpp text_file_test.cpp LIBRARIES tactus::interfaces)
# The headers promise to work as C++17.
set_target_properties(interfaces_test PROPERTIES CXX_STANDARD 17 UNITY_BUILD ${TACTUS_UNITY})

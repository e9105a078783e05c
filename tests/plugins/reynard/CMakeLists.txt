tactus_add_test(reynard_test SOURCES protocol_test.cpp model_test.cpp LIBRARIES tactus::interfaces)
target_include_directories(reynard_test PRIVATE "${PROJECT_SOURCE_DIR}/plugins/devices/reynard")

set(plugin "${PROJECT_SOURCE_DIR}/plugins/devices/reynard")
tactus_add_test(reynard_test SOURCES driver_test.cpp protocol_test.cpp model_test.cpp
                "${plugin}/driver.cpp" LIBRARIES tactus_support)
target_include_directories(reynard_test PRIVATE "${plugin}")

tactus_add_test(sim_arm_test SOURCES imperfect_arm_test.cpp
                "${PROJECT_SOURCE_DIR}/plugins/devices/sim_arm/imperfect_arm.cpp"
                LIBRARIES tactus_support)
target_include_directories(sim_arm_test PRIVATE "${PROJECT_SOURCE_DIR}/plugins/devices/sim_arm")

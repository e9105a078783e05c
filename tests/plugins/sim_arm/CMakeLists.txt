tactus_add_test(sim_arm_test SOURCES imperfect_arm_test.cpp robot_info_test.cpp
                "${PROJECT_SOURCE_DIR}/plugins/devices/sim_arm/imperfect_arm.cpp"
                LIBRARIES sim_arm_robot_info tactus_support)

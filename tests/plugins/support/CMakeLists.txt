tactus_add_test(support_test SOURCES child_process_test.cpp imperfections_test.cpp odometry_test.cpp
                socket_test.cpp LIBRARIES tactus_support)
tactus_add_test(robot_info_test SOURCES robot_info_test.cpp LIBRARIES tactus_robot_info)

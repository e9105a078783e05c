set(plugin "${PROJECT_SOURCE_DIR}/plugins/devices/remote_robot")
tactus_add_test(remote_robot_test SOURCES note_test.cpp observer_test.cpp "${plugin}/note.cpp"
                "${plugin}/observer.cpp" LIBRARIES tactus::interfaces)
target_include_directories(remote_robot_test PRIVATE "${plugin}")
set_target_properties(remote_robot_test PROPERTIES UNITY_BUILD ${TACTUS_UNITY})

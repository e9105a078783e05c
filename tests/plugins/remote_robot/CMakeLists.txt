set(plugin "${PROJECT_SOURCE_DIR}/plugins/devices/remote_robot")
tactus_add_test(remote_robot_test SOURCES note_test.cpp observer_test.cpp "${plugin}/note.cpp"
                "${plugin}/observer.cpp" LIBRARIES tactus::interfaces)
target_include_directories(remote_robot_test PRIVATE "${plugin}")
set_target_properties(remote_robot_test PROPERTIES UNITY_BUILD ${TACTUS_UNITY})

if(RobotRaconteurCompanion_FOUND AND NOT TACTUS_SANITIZE)  # only a Python test runs it
  add_executable(print_remote_profile print_profile.cpp "${plugin}/profile.cpp")
  target_include_directories(print_remote_profile PRIVATE "${plugin}")
  target_link_libraries(print_remote_profile PRIVATE remote_robot_link tactus_support
                        tactus_robot_info yaml-cpp::yaml-cpp)
  target_compile_options(print_remote_profile PRIVATE -O0)
  set_target_properties(print_remote_profile PROPERTIES
                        RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
  add_dependencies(tests print_remote_profile)
endif()

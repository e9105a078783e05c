if(NOT RobotRaconteurCompanion_FOUND)
  return()  # cmake/dependencies.cmake has said why
endif()

# Every file that includes Robot Raconteur: Clang takes its headers as C++17 only, and they are slow
# to optimise.
add_library(remote_robot_link STATIC link.cpp standard_types.cpp)
tactus_add_service_definition(remote_robot_link tactus_engine.robdef)
target_link_libraries(remote_robot_link PRIVATE tactus_support RobotRaconteurCompanion)
target_compile_options(remote_robot_link PRIVATE -O0)
set_target_properties(remote_robot_link PROPERTIES CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden)

tactus_add_device(remote_robot device.cpp interlocks.cpp note.cpp observer.cpp profile.cpp
                  requests.cpp settings.cpp stream.cpp)
target_link_libraries(remote_robot PRIVATE remote_robot_link tactus_robot_info yaml-cpp::yaml-cpp)
tactus_cold(remote_robot)
tactus_ship_plugin(remote_robot)
# A node that is still shutting down runs this plugin's code after the device has gone.
target_link_options(remote_robot PRIVATE LINKER:-z,nodelete)

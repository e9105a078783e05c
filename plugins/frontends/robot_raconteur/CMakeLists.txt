if(NOT RobotRaconteurCompanion_FOUND)
  return()
endif()
find_package(OpenSSL REQUIRED)

tactus_add_frontend(robot_raconteur
  attachments.cpp clients.cpp command_wire.cpp departures.cpp descriptions.cpp device_service.cpp
  frontend.cpp gateway.cpp generators.cpp library_log.cpp local_node.cpp login.cpp motions.cpp
  password.cpp remarks.cpp robot_service.cpp server.cpp service_index.cpp settings.cpp
  spare_memory.cpp state_converter.cpp tcp_listener.cpp tcp_socket.cpp units.cpp values.cpp
  workers.cpp)
# It needs the kernel's tcp_info, which clashes with the C library's shorter one.
set_source_files_properties(tcp_socket.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set(definition tactus_engine.robdef AUTO_IMPORT INCLUDE_DIRS ${RobotRaconteur_STANDARD_ROBDEF_DIRS})
tactus_add_service_definition(robot_raconteur "${definition}")
tactus_ship_plugin(robot_raconteur)
target_link_libraries(robot_raconteur PRIVATE RobotRaconteurCompanion OpenSSL::Crypto)
# This is the slowest file to compile, and at run time the library and the kernel do most of the work.
target_compile_options(robot_raconteur PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
# Clang rejects the library's headers as C++20.
set_target_properties(robot_raconteur PROPERTIES CXX_STANDARD 17)
# The library keeps static and thread-local data whose destructors must outlive the plugin's use.
target_link_options(robot_raconteur PRIVATE LINKER:-z,nodelete)

if(NOT RobotRaconteurCompanion_FOUND)
  return()
endif()
find_package(OpenSSL REQUIRED)

robotraconteur_generate_thunk(thunk_sources thunk_headers tactus_engine.robdef)
add_custom_target(robot_raconteur_thunk DEPENDS ${thunk_headers})
add_dependencies(generated robot_raconteur_thunk)
set_source_files_properties(${thunk_sources} PROPERTIES COMPILE_OPTIONS "-w;-O0")

# The library's headers are slow to compile, so whatever needs them is a header of server.cpp.
tactus_add_frontend(robot_raconteur frontend.cpp password.cpp server.cpp settings.cpp units.cpp
                    ${thunk_sources})
tactus_ship_plugin(robot_raconteur)
add_dependencies(robot_raconteur robot_raconteur_thunk)
target_include_directories(robot_raconteur SYSTEM PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(robot_raconteur PRIVATE RobotRaconteurCompanion OpenSSL::Crypto)
# Clang rejects the library's headers as C++20.
set_target_properties(robot_raconteur PROPERTIES CXX_STANDARD 17)
# The library keeps static and thread-local data whose destructors must outlive the plugin's use.
target_link_options(robot_raconteur PRIVATE LINKER:-z,nodelete)

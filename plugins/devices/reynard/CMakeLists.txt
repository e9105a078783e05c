if(NOT RobotRaconteurCompanion_FOUND)
  return()  # cmake/dependencies.cmake has said why
endif()

robotraconteur_generate_thunk(thunk_sources thunk_headers
                              "${CMAKE_CURRENT_SOURCE_DIR}/experimental.reynard_the_robot.robdef")
set_source_files_properties(${thunk_sources} PROPERTIES COMPILE_OPTIONS -w)
add_custom_target(reynard_thunk DEPENDS ${thunk_headers})
add_dependencies(generated reynard_thunk)

# Both ends of the service, and so every file that includes Robot Raconteur: Clang takes its headers
# as C++17 only, and they are slow to optimise.
add_library(reynard_service STATIC link.cpp sim/service.cpp ${thunk_sources})
add_dependencies(reynard_service reynard_thunk)
target_include_directories(reynard_service SYSTEM PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(reynard_service PRIVATE tactus::interfaces RobotRaconteurCore)
target_compile_options(reynard_service PRIVATE -O0)
set_target_properties(reynard_service PROPERTIES CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden)

tactus_add_device(reynard device.cpp description.cpp)
target_link_libraries(reynard PRIVATE reynard_service)
tactus_ship_plugin(reynard)

tactus_add_simulator(reynard sim/main.cpp)
target_link_libraries(tactus-sim-reynard PRIVATE reynard_service)

if(NOT RobotRaconteurCompanion_FOUND)
  return()  # cmake/dependencies.cmake has said why
endif()

# Both ends of the service, and so every file that includes Robot Raconteur: Clang takes its headers
# as C++17 only, and they are slow to optimise.
add_library(reynard_service STATIC link.cpp sim/service.cpp)
tactus_add_service_definition(reynard_service experimental.reynard_the_robot.robdef)
target_link_libraries(reynard_service PRIVATE tactus_support RobotRaconteurCore)
target_compile_options(reynard_service PRIVATE -O0)
set_target_properties(reynard_service PROPERTIES CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden)

tactus_add_device(reynard device.cpp description.cpp driver.cpp requests.cpp)
target_link_libraries(reynard PRIVATE reynard_service)
tactus_hot(reynard)
tactus_ship_plugin(reynard)

tactus_add_simulator(reynard sim/main.cpp)
target_link_libraries(tactus-sim-reynard PRIVATE reynard_service)

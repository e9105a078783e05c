add_library(tactus_bench STATIC bench/charts.cpp bench/machine.cpp bench/workload.cpp)
target_link_libraries(tactus_bench PUBLIC tactus_core)

add_executable(tactus
  cli/bench.cpp
  cli/check.cpp
  cli/check_plugin.cpp
  cli/main.cpp
  cli/new_plugin.cpp
  cli/plugins.cpp
  cli/report.cpp
  cli/run.cpp)
target_link_libraries(tactus PRIVATE tactus_bench tactus_cli11 nlohmann_json::nlohmann_json)

include("${PROJECT_SOURCE_DIR}/cmake/embed_template.cmake")
foreach(template device_template controller_template)
  tactus_embed_template("${CMAKE_CURRENT_SOURCE_DIR}/cli/${template}" generated/${template}.inc)
endforeach()
target_include_directories(tactus PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")

add_executable(tactus-check-plugin
  check/controller_trial.cpp
  check/exercise.cpp
  check/life_cycle.cpp
  check/main.cpp
  check/probe.cpp
  check/stand_in_host.cpp
  check/tally.cpp
  check/tripwire.cpp)
target_link_libraries(tactus-check-plugin PRIVATE tactus_core ${CMAKE_DL_LIBS})
# It replaces functions of the C library, whose headers the other files include.
set_source_files_properties(check/tripwire.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(TACTUS_SANITIZE)
  set_source_files_properties(check/tripwire.cpp PROPERTIES COMPILE_DEFINITIONS TACTUS_SANITIZED)
endif()

add_executable(tactus-device device/cycle_thread.cpp device/hosted_robot.cpp device/main.cpp)
target_link_libraries(tactus-device PRIVATE tactus_core)
add_dependencies(tactus tactus-device)

set_target_properties(tactus_bench tactus tactus-check-plugin tactus-device PROPERTIES
  UNITY_BUILD ${TACTUS_UNITY} UNITY_BUILD_BATCH_SIZE 0)
tactus_cold(tactus tactus_bench tactus-device)
add_dependencies(product tactus tactus-check-plugin)
install(TARGETS tactus tactus-check-plugin tactus-device RUNTIME DESTINATION bin)

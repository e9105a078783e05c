# Each group is compiled as one file. That more than halves the time, and lets the compiler inline
# across the whole cycle.
add_library(tactus_core STATIC)
set_target_properties(tactus_core PROPERTIES UNITY_BUILD ${TACTUS_UNITY} UNITY_BUILD_MODE GROUP)
function(add_group name)
  target_sources(tactus_core PRIVATE ${ARGN})
  set_source_files_properties(${ARGN} PROPERTIES UNITY_GROUP ${name})
endfunction()

add_group(loop
  control/cycle.cpp
  control/device_port.cpp
  control/interlocks.cpp
  control/loop_robot.cpp
  control/loop_thread.cpp
  control/motions.cpp
  control/mover.cpp
  control/state_frame.cpp
  control/supervisor.cpp
  control/trajectory_queue.cpp
  motion/point_to_point.cpp
  motion/servo.cpp
  motion/spline.cpp
  motion/time_scaling.cpp
  motion/trajectory.cpp)
add_group(eigen motion/kinematics.cpp)
add_group(host
  host/assembly.cpp
  host/command_check.cpp
  host/event_log.cpp
  host/explain.cpp
  host/frontend_host.cpp
  host/frontend_port.cpp
  host/journal.cpp
  host/request_desk.cpp
  host/robot_host.cpp
  host/runtime.cpp
  host/signal_watch.cpp
  host/submission.cpp)
add_group(setup
  bench/charts.cpp
  bench/machine.cpp
  bench/workload.cpp
  config/config.cpp
  config/document.cpp
  config/engine_settings.cpp
  config/field_check.cpp
  config/syntax_help.cpp
  loader/abi_reader.cpp
  loader/catalog.cpp
  loader/description_check.cpp
  loader/device_instance.cpp
  text/log.cpp
  text/text.cpp)

# Only what links this library can include "core/...".
target_include_directories(tactus_core PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(tactus_core
  PUBLIC tactus::interfaces tactus_rt spdlog::spdlog
  PRIVATE Boost::filesystem Eigen3::Eigen tomlplusplus::tomlplusplus ${CMAKE_DL_LIBS})
target_compile_definitions(tactus_core
  PUBLIC TACTUS_VERSION="${PROJECT_VERSION}"
  PRIVATE BOOST_DLL_USE_STD_FS TACTUS_PLUGIN_DIRECTORY="${TACTUS_PLUGIN_DIRECTORY}")
# Lets sqrt and friends be single instructions; results are unchanged.
target_compile_options(tactus_core PRIVATE -fno-math-errno -fno-semantic-interposition)

add_executable(tactus
  cli/bench.cpp
  cli/check.cpp
  cli/check_plugin.cpp
  cli/main.cpp
  cli/new_device.cpp
  cli/plugins.cpp
  cli/report.cpp
  cli/run.cpp)
target_link_libraries(tactus PRIVATE tactus_core CLI11::CLI11 nlohmann_json::nlohmann_json)
# This code runs once, and CLI11 is slow to optimise.
target_compile_options(tactus PRIVATE -O0)
add_dependencies(product tactus)
install(TARGETS tactus RUNTIME DESTINATION bin)

include("${PROJECT_SOURCE_DIR}/cmake/embed_template.cmake")
tactus_embed_template("${CMAKE_CURRENT_SOURCE_DIR}/cli/device_template" generated/device_template.inc)
set_source_files_properties(cli/new_device.cpp PROPERTIES
  INCLUDE_DIRECTORIES "${CMAKE_CURRENT_BINARY_DIR}/generated")

add_subdirectory(check)

cmake_minimum_required(VERSION 3.22)
project(tactus VERSION 0.1.0 DESCRIPTION "A real-time robot control engine" LANGUAGES C CXX)

include(cmake/tactus_add_device.cmake)
add_subdirectory(interfaces)

# As another project's dependency, Tactus is its headers alone.
if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

option(TACTUS_BUILD_TESTS "Define the targets `tests` and `benchmarks`" ON)
option(TACTUS_WERROR "Treat warnings as errors" OFF)
option(TACTUS_UNITY "Compile related files together, which is quicker" ON)
set(TACTUS_SANITIZE "" CACHE STRING "The value of -fsanitize=, such as address,undefined")

include(cmake/build_options.cmake)
include(cmake/hot_and_cold.cmake)
include(cmake/dependencies.cmake)
include(cmake/cli11.cmake)
include(cmake/ruckig.cmake)
include(cmake/targets.cmake)

add_subdirectory(rt)
add_subdirectory(core)
add_subdirectory(plugins)
include(cmake/install.cmake)

if(TACTUS_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()

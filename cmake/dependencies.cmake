# The libraries that more than one folder uses. A plugin finds those that it alone needs.
include("${CMAKE_CURRENT_LIST_DIR}/warnings_for.cmake")

find_package(Threads REQUIRED)
find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS filesystem)
find_package(Eigen3 CONFIG REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(tomlplusplus CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(yaml-cpp CONFIG REQUIRED)
if(NOT TARGET yaml-cpp::yaml-cpp)  # before 0.8
  add_library(yaml-cpp::yaml-cpp ALIAS yaml-cpp)
endif()

find_package(RobotRaconteur CONFIG QUIET)
if(RobotRaconteur_FOUND)
  find_package(RobotRaconteurCompanion CONFIG QUIET)
endif()
if(TACTUS_SYSROOT)  # the generator needs the sysroot's loader
  set(RobotRaconteurGen_EXECUTABLE "${TACTUS_SYSROOT_LOADER}" --library-path
      "${TACTUS_SYSROOT_LIBRARIES}" "${TACTUS_SYSROOT}/usr/bin/RobotRaconteurGen")
endif()
if(NOT RobotRaconteurCompanion_FOUND)
  tactus_warnings_for(robot_raconteur reynard remote_robot)
  message(WARNING
    "Robot Raconteur was not found, so three plugins are left out: the frontend robot_raconteur and "
    "the devices reynard and remote_robot. To get them, install librobotraconteur-dev and "
    "librobotraconteur-companion-dev, or see the sysroot in docs/installing.md.")
  unset(CMAKE_MESSAGE_LOG_LEVEL)
endif()

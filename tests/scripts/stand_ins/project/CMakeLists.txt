# The project's targets, which only note that they were built. Plugins are left out as the real ones are.
cmake_minimum_required(VERSION 3.22)
project(stand_in LANGUAGES NONE)

add_custom_target(product)
function(add_stand_ins)
  foreach(name IN LISTS ARGN)
    add_custom_target(${name} COMMAND echo ${name} >> "$ENV{STATE}/built")
    add_dependencies(product ${name})
  endforeach()
endfunction()

file(STRINGS "$ENV{STATE}/installed" installed)
add_stand_ins(tactus sim_arm web recorder player tactus-sim-player robomaster tactus-sim-robomaster)
add_stand_ins(follow impedance)
if(TACTUS_SYSROOT OR librobotraconteur-companion-dev IN_LIST installed)
  add_stand_ins(remote_robot robot_raconteur reynard tactus-sim-reynard)
endif()
if(TACTUS_FASTDDS)
  add_stand_ins(ros2)
endif()
if(python3-gencpp IN_LIST installed)
  add_stand_ins(miro tactus-sim-miro)
endif()
if(EXISTS "${TACTUS_MUJOCO_FOLDER}")
  add_stand_ins(mujoco)
endif()
add_custom_target(broken COMMAND false)
foreach(name tests benchmarks rt_test interfaces_test core_test)
  add_custom_target(${name})
endforeach()

file(WRITE "${PROJECT_BINARY_DIR}/bin/tactus" [[#!/bin/sh
echo "tactus $*" >>"$STATE/calls"
cat "$2" >"$STATE/config"
]])
file(CHMOD "${PROJECT_BINARY_DIR}/bin/tactus" PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)

# The small program, which fails as $PROBE_FAILS says: `to build`, or `to run`.
cmake_minimum_required(VERSION 3.22)
project(probe LANGUAGES NONE)
if("$ENV{PROBE_FAILS}" STREQUAL "to build")
  add_custom_target(compile ALL COMMAND false)
endif()
file(WRITE "${PROJECT_BINARY_DIR}/probe" "#!/bin/sh\n[ \"$PROBE_FAILS\" != 'to run' ]\n")
file(CHMOD "${PROJECT_BINARY_DIR}/probe" PERMISSIONS OWNER_READ OWNER_EXECUTE)

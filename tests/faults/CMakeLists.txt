# Only the Python tests load these, and never into a sanitized program.
if(TACTUS_SANITIZE)
  return()
endif()

add_library(bad_wire MODULE bad_wire.c)
tactus_add_device(motor motor.cpp)
tactus_add_frontend(stuck stuck_frontend.cpp)
set_target_properties(bad_wire motor stuck PROPERTIES
  PREFIX "" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/faults")
add_dependencies(tests bad_wire motor stuck)

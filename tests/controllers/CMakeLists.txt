foreach(source IN ITEMS c_controller.c faulty_controller.cpp)
  get_filename_component(plugin ${source} NAME_WE)
  tactus_add_controller(${plugin} ${source})
  set_target_properties(${plugin} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/engine_plugins")
  if(NOT TACTUS_SANITIZE)  # only the Python tests load them
    add_dependencies(tests ${plugin})
  endif()
endforeach()
set_target_properties(c_controller PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)

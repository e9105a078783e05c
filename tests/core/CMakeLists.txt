tactus_add_test(core_test
  SOURCES bench_test.cpp cartesian_test.cpp controller_test.cpp cycle_test.cpp effort_test.cpp
          exchange_test.cpp follow_test.cpp imperfect_robot_test.cpp
          loaded_plugin_test.cpp loader_test.cpp messages_test.cpp motion_test.cpp path_test.cpp
          property_test.cpp request_test.cpp rig.cpp safety_test.cpp secrets_test.cpp
          stream_test.cpp threads_test.cpp trajectory_input_test.cpp trajectory_test.cpp
  LIBRARIES tactus_bench tactus_support
  SHARDS 2)
set_target_properties(core_test PROPERTIES UNITY_BUILD ${TACTUS_UNITY} UNITY_BUILD_BATCH_SIZE 0)
add_dependencies(core_test follow impedance sim_arm tactus-device)
if(NOT TACTUS_SANITIZE)  # which cannot see into MuJoCo
  target_sources(core_test PRIVATE physics_test.cpp)
  if(TARGET mujoco)
    add_dependencies(core_test mujoco)
  endif()
endif()

set(test_plugins "${PROJECT_BINARY_DIR}/tests/engine_plugins")
foreach(source IN ITEMS future_abi.c no_entry.c unruly.cpp)
  get_filename_component(plugin ${source} NAME_WE)
  tactus_add_device(${plugin} plugins/${source})
  set_target_properties(${plugin} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${test_plugins}")
  add_dependencies(core_test ${plugin})
endforeach()

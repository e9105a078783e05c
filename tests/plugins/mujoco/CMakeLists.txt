if(TARGET mujoco_simulation)
  tactus_add_test(mujoco_test SOURCES simulation_test.cpp LIBRARIES mujoco_simulation tactus_rt)
  if(NOT TACTUS_SANITIZE)  # a sanitizer has its own malloc
    target_compile_definitions(mujoco_test PRIVATE COUNTS_ALLOCATIONS)
  endif()
endif()

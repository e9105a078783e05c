tactus_add_test(rt_test
  SOURCES beat_test.cpp contention_test.cpp exchange_test.cpp histogram_test.cpp
          huge_pages_test.cpp pacer_test.cpp thread_setup_test.cpp
  LIBRARIES tactus_rt)
set_target_properties(rt_test PROPERTIES UNITY_BUILD ${TACTUS_UNITY})

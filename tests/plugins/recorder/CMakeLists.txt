if(TARGET recorder)
  tactus_add_test(recorder_test SOURCES file_series_test.cpp repair_test.cpp transcriber_test.cpp
                  LIBRARIES recorder_parts)
  set_target_properties(recorder_test PROPERTIES UNITY_BUILD ${TACTUS_UNITY})
  target_compile_options(recorder_test PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endif()
